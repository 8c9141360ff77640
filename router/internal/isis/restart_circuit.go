package isis

import (
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// circuitRestart is a circuit's part in graceful restart.
type circuitRestart struct {
	answer *pdu.Restart // for the hello that is being built
	owed   pdu.Levels   // whose databases a restarting neighbour has asked for

	resumed  *state.CircuitMemory // until the router's own restart is over
	expected bool                 // a neighbour's hellos still name it as it was
	level    [2]acquisition
}

// acquisition is the wait for one level's database from a circuit: timer T1.
type acquisition struct {
	askAt, until time.Time // zero until it begins
	lapses       time.Time // a helper's adjacency, for as long as it is asked: T3
	asking, over bool

	next      uint64 // the first LSP ID that no CSNP has covered
	described bool   // by a complete set of them
}

// resume gives a circuit that opens what it had in the router's last life. Its
// hellos then name the neighbours from the first one on, so that even one which
// cannot help finds no reason to end its adjacency.
func (r *Router) resume(c *circuit) bool {
	memory := r.restart.memory
	i := slices.IndexFunc(memory.Circuits, func(m state.CircuitMemory) bool { return m.Interface == c.config.Interface && m.Link == c.link.Index })
	if r.restart.phase != resynchronising || i < 0 || c.passive() || c.restart.resumed != nil {
		return false
	}
	m := &memory.Circuits[i]
	if c.config.PointToPoint != (m.Pseudonode == 0) || r.role(c) != state.BoundaryLink && (m.Identity != r.config.SystemID || m.Virtual) {
		return false // it was configured anew meanwhile
	}
	c.restart.resumed, c.identity, c.pseudonode, c.voices = m, m.Identity, m.Pseudonode, voices{m.Muted, m.Virtual, m.Speaker}
	c.ipv4.first, c.ipv6.first = m.IPv4, m.IPv6
	for _, n := range m.Neighbors {
		if n.Levels&^c.levels != 0 {
			continue
		}
		c.adjacencies = append(c.adjacencies, &adjacency{
			system: n.System, mac: n.MAC, levels: n.Levels, state: pdu.Initializing, since: r.now, expires: r.after(r.patience(c)),
			greeting: greeting{offered: n.Levels, areas: r.config.Areas},
			threeWay: pdu.ThreeWay{HasCircuit: n.HasCircuit, Circuit: n.Circuit}, grace: grace{remembered: true},
		})
		for level := range n.Levels.All {
			c.restart.level[level.Index()].asking = true
		}
	}
	return true
}

func (r *Router) retryTime(c *circuit) time.Duration {
	return c.config.RestartRetry.Or(r.config.Restart.Retry)
}

// patience is T1 as often as it may run out.
func (r *Router) patience(c *circuit) time.Duration {
	return r.retryTime(c) * time.Duration(c.config.RestartTries.Or(r.config.Restart.Tries))
}

// hushed reports whether a boundary link must not be heard yet. If the router
// has been gone for long, its zone may have been hidden meanwhile. So a link on
// which it was itself waits for a hello that names it, and any other for a
// sign that some neighbour has waited.
func (r *Router) hushed(c *circuit) bool {
	if c.restart.resumed == nil || c.restart.expected || r.role(c) != state.BoundaryLink {
		return false
	}
	return !r.restart.awaited || c.identity == r.config.SystemID && !c.voices.muted && r.member.HandsOver()
}

// heardAgain takes note of what a neighbour's hello says of our restart.
func (r *Router) heardAgain(c *circuit, a *adjacency, h *pdu.Hello, t pdu.Restart) {
	s := &r.restart
	if s.phase != resynchronising {
		return
	}
	kept := a.state == pdu.Up && a.threeWay.State == pdu.Up
	if !c.config.PointToPoint { // the virtual node's address may be listed for another edge
		kept = a.state == pdu.Up && (c.voices.muted || slices.Contains(pdu.Join[pdu.LANNeighbors](h.TLVs), c.link.MAC))
	}
	if kept && t.Flags.Has(pdu.RestartAck) && t.HasRemaining && a.answered.Has(pdu.RestartAck) {
		for level := range a.levels.All {
			r.hasten(&c.restart.level[level.Index()].lapses, time.Duration(t.Remaining)*time.Second)
		}
	}
	if !a.remembered {
		return
	}
	a.remembered = false
	hushed := r.hushed(c)
	if !kept && hushed && !c.config.PointToPoint && len(pdu.Join[pdu.LANNeighbors](h.TLVs)) == 0 && c.remembers() {
		return // a farewell, as another edge's when the zone hides: the others will tell
	}
	if !kept {
		if s.forgotten = true; hushed {
			r.giveUp(c)
		}
		return
	}
	s.kept, c.restart.expected = true, true
	if !a.capable { // it sends the database unasked, a CSNP interval from now at worst
		for level := range a.levels.All {
			c.restart.level[level.Index()].until = r.after(max(r.patience(c), c.config.CSNPInterval+r.retryTime(c)))
		}
	}
	r.hastenHellos(c)
	// Any other neighbour may just have come up for our hello.
	if !s.awaited && (hushed && !c.voices.muted || c.config.PointToPoint && a.capable) {
		s.awaited = true
		for _, c := range r.circuits {
			r.hastenHellos(c)
		}
	}
}

func (c *circuit) remembers() bool {
	return slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.remembered })
}

// giveUp has a boundary link start from nothing, without a word under its old identity.
func (r *Router) giveUp(c *circuit) {
	r.dropAdjacencies(c, "the edge was gone for too long", func(*adjacency) bool { return true })
	c.restart, c.identity, c.voices = circuitRestart{}, r.config.SystemID, voices{}
	r.placeInZone(c)
}

// acquire runs T1 for a level of a circuit (RFC 8706 sections 3.3.1 and 3.3.2).
// A router that starts asks only if the usual CSNPs have not come by then.
func (r *Router) acquire(c *circuit, l *level) {
	q, cl := &c.restart.level[l.number.Index()], c.in(l)
	var unheard, helpers, answered bool
	for _, a := range c.adjacencies {
		if a.levels.Has(l.number) {
			unheard, answered = unheard || a.remembered, answered || a.answered.Has(pdu.RestartAck)
			helpers = helpers || a.capable && a.state == pdu.Up
		}
	}
	if q.over || q.until.IsZero() && !unheard && !cl.flooding {
		return
	}
	restarting := r.restart.phase == resynchronising
	if q.until.IsZero() {
		if q.askAt, q.until = r.now, r.after(r.patience(c)); !restarting && !cl.dis {
			q.askAt = r.after(r.retryTime(c))
		}
	}
	_, _, mayAsk := r.source(c)
	supplied := q.described && len(cl.wanted) == 0 && (answered || !restarting)
	q.over = r.due(q.until) || !unheard && (supplied || !helpers || !mayAsk)
	if asking := !q.over && mayAsk && r.due(q.askAt); asking != q.asking {
		q.asking = asking
		r.hastenHellos(c)
	}
	if q.asking {
		r.hasten(&c.helloAt, r.retryTime(c))
		r.hasten(&cl.helloAt, r.retryTime(c))
	}
}

// describesDatabase is false for the CSNPs of a LAN's neighbour that restarts too
// (RFC 8706 section 3.4). On a point-to-point link no other will come. They describe
// little, but that neighbour's own LSP is waited for.
func (c *circuit) describesDatabase(l *level, from pdu.MAC) bool {
	restarts := func(a *adjacency) bool { return a.mac == from && a.levels.Has(l.number) && a.restarting }
	return c.config.PointToPoint || !slices.ContainsFunc(c.adjacencies, restarts)
}

// noteDescription follows a set of CSNPs to its end.
func (c *circuit) noteDescription(l *level, snp *pdu.SNP) {
	q := &c.restart.level[l.number.Index()]
	if end := snp.End.Number(); snp.Start.Number() <= q.next && end >= q.next {
		q.next, q.described = end+1, q.described || end == math.MaxUint64
	}
}

// signalRestart adds the Restart TLV to a hello.
func (r *Router) signalRestart(c *circuit, h *pdu.Hello) {
	if !r.signalsRestart(c, h.Level) {
		return
	}
	var t pdu.Restart
	switch {
	case c.restart.answer != nil:
		t = *c.restart.answer
	case r.stop.step == pausing:
		// A neighbour that cannot help is asked for the same time in the usual way.
		h.HoldingTime = max(h.HoldingTime, wholeSeconds(r.restartTime()))
		t = pdu.Restart{Flags: pdu.RestartPlanned, HasRemaining: true, Remaining: h.HoldingTime}
	default:
		for level := range c.levelsOf(h.Level).All {
			if c.restart.level[level.Index()].asking {
				t.Flags = pdu.RestartRequest
			}
		}
		if r.restart.phase == starting {
			t.Flags |= pdu.SuppressAdjacency
		}
	}
	h.TLVs = append(h.TLVs, t)
}

// lanIDOf is what a LAN hello names. The election has no say until all its
// voters have been heard again.
func (c *circuit) lanIDOf(l *level) pdu.NodeID {
	if m := c.restart.resumed; m != nil && slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.remembered && a.levels.Has(l.number) }) {
		return m.LANID[l.number.Index()]
	}
	return c.in(l).lanID
}
