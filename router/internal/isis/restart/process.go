// Package restart owns the router's own start, graceful restart and stop: what it
// remembers for its next run, how it gets the database back, and how it drains.
// Helping a neighbour that restarts is package circuit's. Section numbers are those of RFC 8706.
package restart

import (
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/origin"
	"isis-ttz/router/internal/isis/route"
	"isis-ttz/router/internal/isis/segment"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Parts are those that a start, restart or stop directs.
type Parts struct {
	Circuits *circuit.Set
	Flooding *flood.Process
	Segments *segment.Process
	Routes   *route.Process
	Origin   *origin.Process
}

// Process is the router's way from its start to running (section 3.4).
type Process struct {
	Stop Stop

	is    *instance.Instance
	parts Parts
	seam  Seam

	// memory is of the last run until the restart is over, and then of this one.
	memory state.Memory
	// circuits has an entry for each that is up.
	circuits map[*circuit.Circuit]*circuitState
	attempt
}

// attempt is the state of one start or restart.
type attempt struct {
	phase phase
	began time.Time
	// started is when the first of a string of gracefully restarted runs began.
	started time.Time

	// kept is set once the hello of some neighbour shows that it has an adjacency with this router.
	kept bool
	// forgotten is set once that of some neighbour shows that it has none.
	forgotten bool
	// keptThroughout is set once such an adjacency is known to be from before the restart, and not just made.
	keptThroughout bool

	// synchronised is set if every level had its database, or had waited for T2, when that was last looked at.
	synchronised bool
	// lsps is the size of all databases, and quietAt is when no more LSPs are expected.
	lsps    int
	quietAt time.Time
	// installBy ends the wait for the kernel.
	installBy time.Time
	// t3Expired is set if the database has not come within a neighbour's holding time.
	t3Expired bool
}

type phase uint8

const (
	running phase = iota
	// starting has no routes in place. The router asks not to be advertised, and is overloaded.
	starting
	// resynchronising changes no route and no LSP, and takes the router's own LSPs as anyone's.
	resynchronising
	// reinstalling has the routes brought up to date, and holds the LSPs back.
	reinstalling
	// catchingUp has run out of time for that, and is overloaded until the database has come.
	catchingUp
)

const (
	// quietTime without a new LSP ends a flood that no CSNP has announced.
	quietTime = 250 * time.Millisecond
	// installTime is the longest that a restart waits for the kernel.
	installTime = 5 * time.Second
)

// New returns a process with the memory of the last run, which is zero unless that run's routes are in place.
func New(is *instance.Instance, parts Parts, seam Seam, memory state.Memory) *Process {
	p := &Process{is: is, parts: parts, seam: seam, memory: memory, circuits: map[*circuit.Circuit]*circuitState{}}
	p.Stop = Stop{is: is, parts: parts, seam: seam}
	return p
}

// Begin is the start of IS-IS. Only that of the startup configuration can be a restart.
func (p *Process) Begin(booting bool) {
	now, cfg := p.is.Now, p.is.Config
	p.attempt = attempt{phase: p.freshPhase(), began: now, started: now}
	remembers := p.memory.System == cfg.SystemID && len(p.memory.Circuits) > 0
	if booting && remembers && cfg.Restarts() {
		p.phase = resynchronising
		// The stored time is the wall clock's, which may have been set back since.
		p.started = now.Add(-max(now.Sub(p.memory.Started), 0))
		p.is.Log(config.LogInfo, "restarting on the routes that are in place")
	}
	p.parts.Origin.Begin(p.holdsLSPs())
}

// End is the end of IS-IS.
func (p *Process) End() { p.phase = running }

// freshPhase is where a router without routes begins.
func (p *Process) freshPhase() phase {
	if p.is.Config.Restarts() && p.seam.MaySetSAOrOverload() {
		return starting
	}
	return running
}

func (p *Process) holdsLSPs() bool { return p.phase == resynchronising || p.phase == reinstalling }

// Started is when IS-IS began, graceful restarts aside.
func (p *Process) Started() time.Time { return p.started }

// Resynchronising reports whether the router forwards on the routes of its last run,
// and must not compute or originate.
func (p *Process) Resynchronising() bool { return p.phase == resynchronising }

// Overloads reports whether the router is overloaded for want of the database, or because it drains.
func (p *Process) Overloads() bool { return p.lacksDatabase() || p.Stop.step >= shedding }

func (p *Process) lacksDatabase() bool {
	return (p.phase == starting || p.phase == catchingUp) && p.parts.Circuits.Adjacent()
}

// UnderWay reports whether a start or restart is still to change the router's LSPs.
func (p *Process) UnderWay() bool {
	return p.phase != running && (p.phase != starting || p.parts.Circuits.Adjacent())
}

// Lifecycle is where the router is between its start and its stop.
func (p *Process) Lifecycle() state.Lifecycle {
	switch {
	case p.Stop.step == announcing:
		return state.RestartAnnounced
	case p.Stop.step != staying:
		return state.Draining
	case p.phase == starting:
		return state.Starting
	case p.phase != running:
		return state.Restarting
	}
	return state.Running
}

// Advance moves a start or restart on. Settled says that the router's LSPs and routes are up to date.
// If it reports that the database is back, the caller must compute all routes before any is given out.
func (p *Process) Advance(settled bool) (databaseIsBack bool) {
	if p.phase == running || p.phase == reinstalling {
		return false
	}
	p.synchronised = p.synchronise()
	if p.phase == resynchronising {
		return p.advanceRestart()
	}
	complete := p.parts.Circuits.Adjacent() && settled || p.is.Due(p.began.Add(longestT2(p.is.Config)))
	if p.synchronised && complete || p.freshPhase() == running {
		p.enter(running)
	}
	return false
}

func (p *Process) advanceRestart() (databaseIsBack bool) {
	p.holdBack()
	switch {
	case p.forgotten && !p.kept && !slices.ContainsFunc(p.parts.Circuits.All, p.expectsAnswer):
		p.is.Log(config.LogInfo, "the neighbours have not waited for the restart; starting afresh")
		p.endResynchronisation()
		p.enter(p.freshPhase())
		return false
	case p.synchronised:
	case p.seam.MaySetSAOrOverload() && p.t3HasRunOut():
		p.is.Log(config.LogWarning,
			"the database has not come within a neighbour's holding time; overloaded until it has")
		p.t3Expired = true
	default:
		return false
	}
	p.endResynchronisation()
	p.phase = reinstalling
	p.installBy = p.is.Now.Add(installTime)
	p.recall()
	return true
}

func (p *Process) expectsAnswer(c *circuit.Circuit) bool {
	return !p.WithholdsHellos(c) && c.Resumption.Remembers(pdu.BothLevels)
}

// holdBack keeps from the circuits what must not be sent before the database is back.
func (p *Process) holdBack() {
	p.seam.HoldBack()
	for _, l := range p.parts.Flooding.Levels {
		for _, x := range l.Exchanges {
			if p.WithholdsHellos(x.Circuit) {
				x.SendNothing()
			}
		}
	}
}

func (p *Process) endResynchronisation() {
	for _, c := range p.parts.Circuits.All {
		if p.WithholdsHellos(c) {
			p.abandon(c)
		}
		for _, l := range p.parts.Flooding.Levels {
			l.On(c).HastenCSNPs()
		}
	}
}

// Finish lets the LSPs go once the routes are settled and the kernel has them. Only those that differ from
// the last run's are sent. It reports whether the restart has just ended with every route found again.
func (p *Process) Finish(settled bool) (graceful bool) {
	if p.phase != reinstalling || !settled && !p.is.Due(p.installBy) {
		return false
	}
	for _, l := range p.parts.Origin.Levels {
		l.AdoptFragments(p.memory.Levels[l.Number.Index()])
	}
	graceful = !p.t3Expired && !p.forgotten && p.listedByAll()
	p.is.Log(config.LogInfo, "the restart is over")
	if p.t3Expired {
		p.enter(catchingUp)
	} else {
		p.enter(running)
	}
	return graceful
}

// listedByAll reports whether each neighbour advertises its link to the router.
func (p *Process) listedByAll() bool {
	for _, l := range p.parts.Routes.Levels {
		for _, c := range p.parts.Circuits.All {
			identity, _ := c.Identity.Source()
			if far, ok := c.FarEnd(l.Number); ok && !l.Table.Lists(far, identity.Node()) {
				return false
			}
		}
	}
	return true
}

// enter begins a phase in which the router originates its LSPs.
func (p *Process) enter(next phase) {
	p.phase = next
	p.is.Changed = true
	for c, s := range p.circuits {
		c.Resumption.End()
		for i := range s.t1 {
			if next == catchingUp {
				s.t1[i].stopAsking()
			} else {
				s.t1[i] = t1{}
			}
		}
	}
	p.parts.Circuits.HastenHellos()
	p.parts.Origin.Release()
}

// Deadline is when [Process.Advance] or [Process.Finish] must next be called.
func (p *Process) Deadline(settled bool) time.Time {
	switch {
	case p.phase == running:
		return time.Time{}
	case p.phase == reinstalling:
		return p.installBy
	case p.synchronised && p.lacksDatabase() && settled:
		return p.is.Now // that was the last thing that a start waited for
	}
	next := p.is.Ahead(p.quietAt)
	for level := range p.is.Config.Levels.All {
		next = deadline.First(next, p.is.Ahead(p.t2(level)))
		for _, s := range p.circuits {
			next = deadline.First(next, s.t1[level.Index()].deadline(p.is))
		}
	}
	return next
}
