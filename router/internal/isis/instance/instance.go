// Package instance owns what all parts of one IS-IS instance have in common: the
// configuration in force, the time of the event at hand, jitter, and the log.
// It knows none of the parts.
package instance

import (
	"math/rand/v2"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Instance is shared by the parts. Only their router sets the time and the configuration.
type Instance struct {
	// Now is the time of the event that is being handled. It never falls.
	Now time.Time
	// RouterConfig is the whole configuration. It is nil until the startup configuration has come.
	RouterConfig *config.Router
	// Config is the configuration of IS-IS. It is nil while IS-IS is off.
	Config *config.ISIS

	// Changed is set by a part whose status has changed in more than a counter. Only then are
	// the status published, the BFD sessions reviewed, and the neighbours stored for a restart.
	Changed bool
	// Events are the log lines that have not been given out yet.
	Events []state.Event

	random *rand.Rand
}

// New returns an instance with no configuration. The seed decides all its random numbers.
func New(seed uint64) *Instance {
	return &Instance{random: rand.New(rand.NewPCG(seed, 0))}
}

// Level returns the settings of a level.
func (i *Instance) Level(level pdu.Level) *config.Level { return &i.Config.Level[level.Index()] }

// Log adds a line to the log.
func (i *Instance) Log(severity config.LogLevel, message string) {
	i.Events = append(i.Events, state.Event{Severity: severity, Message: message})
}

// Random draws a number.
func (i *Instance) Random() uint64 { return i.random.Uint64() }

// Jitter takes up to a quarter off a period, so that routers do not fall into step (ISO 10589 section 10.1).
func (i *Instance) Jitter(period time.Duration) time.Duration {
	return period - time.Duration(i.random.Int64N(int64(period)/4+1))
}
