// Package isis is the protocol as one state machine: circuits and adjacencies,
// flooding, origination, and the choice of routes across levels. Events go in
// through the methods of [Router], and [Router.Advance] gives out their effects.
//
// It has no socket, goroutine, lock or clock, so the daemon and the simulator
// drive the same code, and a seed reproduces any run. Section numbers are those
// of ISO 10589 unless they name an RFC.
package isis

import (
	"math/rand/v2"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// Options are what a router starts with.
type Options struct {
	Seed uint64     // of all jitter, and of the router's zone token
	Walk state.Walk // as it was stored, or zero
	// Memory is as it was stored, if the routes of that life are still in place.
	Memory state.Memory
	// Pool is shared by the routers of a simulated network, and nil in a real one.
	Pool *lsdb.Pool
}

// Output is the effects of all events since the last [Router.Advance].
type Output struct {
	Frames []state.Frame
	// Routes are changes, to be applied in order. One may repeat what is
	// installed, or withdraw what is not.
	Routes []state.Route
	Labels []state.LabelRoute // changes likewise, which the version covers too
	// RoutesVersion, unless it is zero, wants an answer through [Router.Installed].
	RoutesVersion uint64
	LSPs          []state.LSP // changed or gone
	Changed       bool        // more of [Router.Status] than its counters
	Computed      bool        // shortest paths, in any level
	Events        []state.Event
	Walk          *state.Walk   // to be stored
	Memory        *state.Memory // likewise
	// Restarted says that a graceful restart is over: a route or label of the
	// last life that has not been given out again is stale.
	Restarted bool
	Plan      *zone.Plan // to be run elsewhere, and answered through [Router.Planned]
	Deadline  time.Time  // of the next Advance; it may be now, and zero is never
}

// Router is one IS-IS instance. One goroutine drives it, with a time that never falls.
type Router struct {
	now    time.Time
	random *rand.Rand
	pool   *lsdb.Pool
	out    Output
	copies []byte // room for the LSPs among its frames, if the caller recycles

	host    *config.Router // nil until the startup configuration
	config  *config.ISIS   // nil while IS-IS is off
	started time.Time
	stored  state.Walk
	restart restart
	stop    stop

	links    map[state.LinkIndex]state.Link
	circuits []*circuit // in the order of the configuration
	byLink   map[state.LinkIndex]*circuit
	levels   []*level // those in use, level 1 first
	member   *membership

	sources        sources
	exterior       []policy.Route // from BGP
	ranked         ranked
	segments       segments
	labels         labelTable
	leakedLocators leakedLocators
	attached       attachment

	overloadConfigured bool // the configuration asks for overload now, by the bit or by high metrics

	routesVersion, installedVersion uint64
	converged                       bool
}

// New returns a router that does nothing until it is configured.
func New(o Options) *Router {
	return &Router{
		random:  rand.New(rand.NewPCG(o.Seed, 0)), //nolint:gosec // jitter, which a seed must reproduce
		pool:    o.Pool,
		stored:  o.Walk,
		restart: restart{memory: o.Memory},
		links:   map[state.LinkIndex]state.Link{},
		byLink:  map[state.LinkIndex]*circuit{},
	}
}

// Advance does all that is due, hellos first.
func (r *Router) Advance(now time.Time) Output {
	r.now, r.out.Deadline = now, time.Time{}
	if r.config != nil {
		r.advance()
	} else {
		r.reviewSegments()
	}
	if len(r.out.Routes) > 0 || len(r.out.Labels) > 0 {
		r.routesVersion++
		r.out.RoutesVersion = r.routesVersion
	}
	r.memorise()
	if converged := r.Converged(); converged != r.converged {
		r.converged, r.out.Changed = converged, true
	}
	out := r.out
	r.out = Output{}
	return out
}

func (r *Router) advance() {
	for _, c := range r.circuits {
		if r.due(c.pausedUntil) {
			c.pausedUntil = time.Time{}
		}
		if c.active() {
			r.expireAdjacencies(c)
			r.reviewFailures(c)
			if r.member == nil {
				r.placeInZone(c) // to end what a zone that was left has begun
			}
			r.sendHellos(c)
		}
	}
	r.watchOverload()
	for _, l := range r.levels {
		r.watchKeys(l)
	}
	r.reviewSources()
	if r.watchRestart() {
		r.decide()
	}
	if r.restart.acquired && r.unready() && r.settled() {
		r.wake(r.now) // that was the last that a start waited for, and no event need follow
	}
	r.watchStop()
	for _, c := range r.circuits {
		for _, l := range r.levels {
			if _, _, speaks := r.source(c); !speaks {
				c.in(l).listenOnly()
			} else if c.in(l).flooding {
				r.supply(c, l)
				r.sendLSPs(c, l)
				r.sendSNPs(c, l)
			}
		}
	}
}

// decide brings the router's LSPs, its routes and its zone up to date.
func (r *Router) decide() {
	r.reviewSegments()
	for _, l := range r.levels {
		r.age(l)
		r.watchRoom(l)
		r.originate(l)
		r.compute(l)
	}
	if r.due(r.ranked.next) {
		r.releaseRanked(r.due)
	}
	r.advanceZone()
	r.finishRestart()
}

// Recycle gives back the last [Output], of which nothing has been kept, as room for the
// next. Finding fresh memory for many routes or frames takes longer than making them.
func (r *Router) Recycle(used Output) {
	if len(r.out.Routes) == 0 && len(r.out.Frames) == 0 {
		clear(used.Frames)
		r.out.Routes, r.out.Frames, r.copies = used.Routes[:0], used.Frames[:0], slices.Grow(r.copies[:0], copiesRoom)
	}
}

// Installed says that the kernel has all route changes up to a version.
func (r *Router) Installed(now time.Time, version uint64) {
	r.now, r.installedVersion = now, max(r.installedVersion, version)
}

// Stop tells the neighbours that the router is going, and withdraws its routes.
func (r *Router) Stop(now time.Time) {
	r.now = now
	r.shutDown()
}

// Converged reports whether no LSP waits to be built or acknowledged, and the
// routes are installed.
func (r *Router) Converged() bool {
	for _, l := range r.levels {
		for _, c := range r.circuits {
			if cl := c.in(l); !cl.outbox.Idle() || len(cl.wanted) > 0 || !cl.floodAllAt.IsZero() {
				return false
			}
		}
	}
	return r.settled() && !r.arriving()
}

// settled reports whether the router's own LSPs and routes are up to date.
func (r *Router) settled() bool {
	for _, l := range r.levels {
		if l.generation.pending() || l.spf.pending() {
			return false
		}
	}
	return !r.sources.stale && len(r.ranked.due) == 0 && len(r.out.Routes) == 0 && r.installedVersion == r.routesVersion
}

func (r *Router) level(number pdu.Level) *level {
	for _, l := range r.levels {
		if l.number == number {
			return l
		}
	}
	return nil
}

// due reports whether a timer has run out, and if not asks to be woken for it.
// The zero time is a timer that is not running.
func (r *Router) due(t time.Time) bool {
	if t.After(r.now) {
		r.wake(t)
		return false
	}
	return !t.IsZero()
}

// wake asks for an Advance at t, unless that is zero.
func (r *Router) wake(t time.Time) {
	if !t.IsZero() && (r.out.Deadline.IsZero() || t.Before(r.out.Deadline)) {
		r.out.Deadline = t
	}
}

// after starts a timer.
func (r *Router) after(d time.Duration) time.Time {
	t := r.now.Add(d)
	r.wake(t)
	return t
}

// hasten makes a timer run out within d.
func (r *Router) hasten(timer *time.Time, d time.Duration) {
	if timer.IsZero() || timer.After(r.now.Add(d)) {
		*timer = r.after(d)
	}
}

// jitter takes up to a quarter off a period, so that routers do not fall into step (10.1).
func (r *Router) jitter(d time.Duration) time.Duration {
	return d - time.Duration(r.random.Int64N(int64(d)/4+1))
}

func (r *Router) log(severity config.LogLevel, c *circuit, message string) {
	e := state.Event{Severity: severity, Message: message}
	if c != nil {
		e.Interface = c.config.Interface
	}
	r.out.Events = append(r.out.Events, e)
}
