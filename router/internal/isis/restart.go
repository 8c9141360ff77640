package isis

import (
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/state"
)

// restart is the router's way from its start to running (RFC 8706 section 3.4).
type restart struct {
	phase  restartPhase
	began  time.Time
	memory state.Memory // of the last life until the restart is over, and then of this one

	kept      bool // a neighbour's adjacency is up
	awaited   bool // and has been for certain, so the router was not gone for long
	forgotten bool // a neighbour's is not

	acquired bool      // the databases, when it was last asked
	lsps     int       // in all databases
	quietAt  time.Time // when no more of them are expected
	limit    time.Time // of the wait for the kernel
	late     bool      // T3 has run out
}

type restartPhase uint8

const (
	running restartPhase = iota
	// starting has no routes in place. It asks not to be advertised, and is overloaded.
	starting
	// resynchronising changes no route and no LSP, and takes its own LSPs as anyone's.
	resynchronising
	// reinstalling has its routes brought up to date, and holds its LSPs back.
	reinstalling
	// catchingUp has run out of time for that, and is overloaded until it has the database.
	catchingUp
)

const (
	// quietTime without a new LSP ends a flood that no CSNP has announced.
	quietTime = 250 * time.Millisecond
	// installTime is the longest that a restart waits for the kernel.
	installTime = 5 * time.Second
)

// begin is the start of IS-IS. Only the first can be a restart.
func (r *Router) begin(booting bool) {
	s := &r.restart
	r.started = r.now
	switch *s = (restart{began: r.now, memory: s.memory}); {
	case r.config.Restarts() && booting && s.memory.System == r.config.SystemID && len(s.memory.Circuits) > 0:
		// The stored time is the wall clock's, which may have been set back since.
		s.phase, r.started = resynchronising, r.now.Add(-max(r.now.Sub(s.memory.Started), 0))
		r.log(config.LogInfo, nil, "restarting on the routes that are in place")
	default:
		s.phase = r.freshPhase()
	}
}

// freshPhase is where a router without routes begins. A member does not ask to
// be left out or avoided: that could cut its zone in two, and it would take
// itself for a half. Its boundary is silent until it has the database.
func (r *Router) freshPhase() restartPhase {
	if r.config.Restarts() && r.config.Zone == nil {
		return starting
	}
	return running
}

func (s *restart) holdsLSPs() bool { return s.phase == resynchronising || s.phase == reinstalling }

// unready reports whether the router is overloaded for want of the database.
func (r *Router) unready() bool {
	return (r.restart.phase == starting || r.restart.phase == catchingUp) && r.adjacent()
}

func (r *Router) adjacent() bool {
	return slices.ContainsFunc(r.circuits, func(c *circuit) bool { return c.level[0].flooding || c.level[1].flooding })
}

// restartTime is the longest T2.
func (r *Router) restartTime() (longest time.Duration) {
	for _, l := range r.levels {
		longest = max(longest, r.config.Restart.Time[l.number.Index()])
	}
	return longest
}

// watchRestart moves a start or restart on, and reports whether the router may
// compute and originate.
func (r *Router) watchRestart() bool {
	s := &r.restart
	if s.phase == running || s.phase == reinstalling {
		return true
	}
	s.acquired = r.acquireAll()
	if s.phase != resynchronising {
		if s.acquired && (r.adjacent() && r.settled() || r.due(s.began.Add(r.restartTime()))) || r.freshPhase() == running {
			r.enter(running)
		}
		return true
	}
	r.withhold()
	switch {
	case s.forgotten && !s.kept && !slices.ContainsFunc(r.circuits, r.expectsAnswer):
		r.log(config.LogInfo, nil, "the neighbours have not waited for the restart; starting afresh")
		r.leaveResynchronisation()
		r.enter(r.freshPhase())
	case s.acquired:
		r.recompute()
	case r.member == nil && r.lapsed():
		r.log(config.LogWarning, nil, "the database has not come within a neighbour's holding time; overloaded until it has")
		s.late = true
		r.recompute()
	}
	return s.phase != resynchronising
}

func (r *Router) expectsAnswer(c *circuit) bool { return !r.hushed(c) && c.remembers() }

// lapsed is T3. It counts only where requests go on: any other hello renews the adjacency.
func (r *Router) lapsed() bool {
	return slices.ContainsFunc(r.circuits, func(c *circuit) bool {
		return slices.ContainsFunc(c.restart.level[:], func(q acquisition) bool { return q.asking && r.due(q.lapses) })
	})
}

// acquireAll reports whether each level has its database, or has waited for T2.
func (r *Router) acquireAll() bool {
	s, all, lsps := &r.restart, true, 0
	for _, l := range r.levels {
		for _, c := range r.circuits {
			r.acquire(c, l)
		}
		lsps += l.database.Len()
		all = (r.holdsDatabase(l) || r.due(s.began.Add(r.config.Restart.Time[l.number.Index()]))) && all
	}
	if lsps != s.lsps {
		s.lsps, s.quietAt = lsps, r.now.Add(quietTime)
	}
	return all && (s.phase == starting || s.quietAt.IsZero() || r.due(s.quietAt) || r.due(s.began.Add(r.restartTime())))
}

// holdsDatabase asks more of a router that restarts, since that withdraws the
// routes which it does not find again: some neighbour must have described the
// database, and each must be in it.
func (r *Router) holdsDatabase(l *level) bool {
	described, patient := false, false
	for _, c := range r.circuits {
		q := &c.restart.level[l.number.Index()]
		if q.until.IsZero() {
			continue
		}
		if !q.over || len(c.in(l).wanted) > 0 {
			return false
		}
		waits := r.restart.phase != starting && c.in(l).flooding && !r.due(q.until)
		if waits && slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.upIn(l.number) && l.database.Get(a.system.Node().LSP(0)) == nil }) {
			return false
		}
		described, patient = described || q.described, patient || waits
	}
	return described || !patient
}

// withhold keeps all but acknowledgements from a boundary, as the filter does
// not know all members yet.
func (r *Router) withhold() {
	if r.member == nil {
		return
	}
	r.member.Read()
	for _, l := range r.levels {
		for _, c := range r.circuits {
			if cl := c.in(l); r.hushed(c) {
				cl.listenOnly()
			} else if r.leadsOut(c, l) {
				cl.outbox, cl.purges, c.restart.owed, cl.supplying = lsdb.Outbox{}, nil, 0, false
				cl.csnpAt, cl.describeAt, cl.floodAllAt = time.Time{}, time.Time{}, time.Time{}
			}
		}
	}
}

func (r *Router) leaveResynchronisation() {
	for _, c := range r.circuits {
		if r.hushed(c) {
			r.giveUp(c)
		}
		for _, l := range r.levels {
			if cl := c.in(l); cl.dis || cl.flooding && c.config.PointToPoint {
				r.hasten(&cl.csnpAt, 0)
			}
		}
	}
}

// recompute works out all routes. The levels and the zone feed each other, so it
// goes round until they agree, and the kernel sees only the result.
func (r *Router) recompute() {
	const rounds = 8
	r.leaveResynchronisation()
	r.restart.phase, r.restart.limit = reinstalling, r.after(installTime)
	r.recall()
	r.reviewSegments()
	for range rounds {
		for _, l := range r.levels {
			l.spf.at = r.now
			r.compute(l)
		}
		if r.advanceZone(); !slices.ContainsFunc(r.levels, func(l *level) bool { return l.spf.pending() }) {
			return
		}
	}
}

// finishRestart lets the LSPs go once the kernel has the routes and the zone has
// nothing more to change. Only those that differ from the last life's are sent.
func (r *Router) finishRestart() {
	s := &r.restart
	if s.phase != reinstalling || !r.settled() && !r.due(s.limit) {
		return
	}
	r.adoptFragments()
	r.out.Restarted = !s.late && !s.forgotten && r.listedByAll()
	if r.log(config.LogInfo, nil, "the restart is over"); s.late {
		r.enter(catchingUp)
	} else {
		r.enter(running)
	}
}

// listedByAll reports whether each neighbour advertises its link to the router.
func (r *Router) listedByAll() bool {
	for _, l := range r.levels {
		for _, c := range r.circuits {
			identity, _, _ := r.source(c)
			if far, ok := c.farEnd(l); ok && !l.table.Lists(far, identity.Node()) {
				return false
			}
		}
	}
	return true
}

func (r *Router) enter(phase restartPhase) {
	r.restart.phase, r.out.Changed = phase, true
	for _, c := range r.circuits {
		if c.restart.resumed = nil; phase != catchingUp {
			c.restart.level = [2]acquisition{}
		}
		for i := range c.restart.level {
			c.restart.level[i].asking, c.restart.level[i].askAt = false, time.Time{}
		}
		r.hastenHellos(c)
	}
	for _, l := range r.levels {
		r.scheduleGeneration(l)
	}
}

func (r *Router) life() state.Life {
	switch {
	case r.stop.step == pausing:
		return state.Pausing
	case r.stop.step != staying:
		return state.Draining
	case r.restart.phase == starting:
		return state.Starting
	case r.restart.phase != running:
		return state.Restarting
	}
	return state.Running
}

// arriving reports whether a start or restart is still to change the router's LSPs.
func (r *Router) arriving() bool {
	return r.restart.phase != running && (r.restart.phase != starting || r.adjacent())
}

// Resynchronising reports whether the router forwards on the routes of its last
// life, and has yet to work out its own.
func (r *Router) Resynchronising() bool { return r.restart.phase == resynchronising }
