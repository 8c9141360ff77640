package config

import (
	"time"

	"isis-ttz/router/internal/pdu"
)

// Restart configures graceful restart (RFC 8706).
type Restart struct {
	// Levels are those in which the router helps a neighbour that restarts.
	Levels     pdu.Levels
	HelperOnly bool
	// UnplannedOnly announces no restart of the router's own, and extends no holding time for a neighbour's.
	UnplannedOnly bool

	// T1 is the time between two requests on a circuit, and T1Expirations is how often it may run out.
	T1            time.Duration
	T1Expirations int
	// T2 is the longest wait for a level's database, by pdu.Level.Index.
	T2 [2]time.Duration

	// Drain is the longest that a stop for good moves traffic away first.
	Drain time.Duration
}

// DefaultRestart has every default. Its requests outlast the ten seconds between
// the CSNPs of a neighbour that cannot help, and its drain fits the ten that
// Docker gives a container to stop.
func DefaultRestart() Restart {
	return Restart{
		Levels:        pdu.BothLevels,
		T2:            [2]time.Duration{time.Minute, time.Minute},
		T1:            3 * time.Second,
		T1Expirations: 4,
		Drain:         8 * time.Second,
	}
}

// Restarts reports whether the router itself restarts gracefully, which it can
// do in all its levels or in none.
func (c *ISIS) Restarts() bool { return !c.Restart.HelperOnly && c.Levels&^c.Restart.Levels == 0 }
