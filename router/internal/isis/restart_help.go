package isis

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// grace is an adjacency's part in graceful restart (RFC 8706).
type grace struct {
	capable    bool             // its hellos have the Restart TLV
	mode       pdu.RestartFlags // RestartRequest while it restarts, RestartPlanned while it is about to
	suppressed bool             // it is starting, and asks not to be advertised
	restarting bool             // it has asked for the database, and so has little of one to describe
	// earliestExpiry is until when a DIS that has announced a restart is kept, whatever happens.
	earliestExpiry time.Time
	waitsFor       pdu.SystemID // the router on its LAN whose announcement of a restart it has last acknowledged
	suppliedAt     time.Time    // when it was last sent the database

	remembered bool             // from our last life, and not heard since
	answered   pdu.RestartFlags // the acknowledgements that it has sent us
}

// resupply is the least time between two copies of the database for one
// neighbour, whose hellos may come in bursts.
const resupply = 500 * time.Millisecond

// signalsRestart reports whether a circuit's hellos of a level have the Restart
// TLV; level 0 is point to point.
func (r *Router) signalsRestart(c *circuit, level pdu.Level) bool {
	return c.levelsOf(level)&^r.config.Restart.Levels == 0
}

// levelsOf returns the levels that a hello is for.
func (c *circuit) levelsOf(level pdu.Level) pdu.Levels {
	if level == 0 {
		return c.levels
	}
	return level.Set()
}

// sender returns the adjacency that a hello belongs to, or nil.
func (c *circuit) sender(from pdu.MAC, h *pdu.Hello, levels pdu.Levels) *adjacency {
	for _, a := range c.adjacencies {
		if a.system == h.Source && a.levels == levels && (c.config.PointToPoint || a.mac == from) {
			return a
		}
	}
	return nil
}

// greet takes a hello that has passed all checks through the table of RFC 8706
// section 4.1, and through the usual one where that leaves it to.
func (r *Router) greet(c *circuit, from pdu.MAC, h *pdu.Hello, g greeting, levels pdu.Levels) bool {
	t, capable := pdu.Find[pdu.Restart](h.TLVs)
	if capable = capable && t.Flags.Valid(); !capable || !r.signalsRestart(c, h.Level) {
		t = pdu.Restart{}
	}
	if r.config.Restart.UnplannedOnly {
		t.Flags &^= pdu.RestartPlanned
	}
	a := c.sender(from, h, levels)
	var mode pdu.RestartFlags
	if a != nil && a.state == pdu.Up {
		mode = t.Flags & (pdu.RestartRequest | pdu.RestartPlanned)
	}
	if t.Flags.Has(pdu.RestartRequest) {
		if g.lanID = (pdu.NodeID{}); a != nil { // section 3.3.1
			g.lanID = a.lanID
		} else {
			startHandshake(h)
		}
	}
	if mode != 0 {
		r.holdFor(c, a, h, g, t)
	} else if !r.receiveUsualHello(c, from, h, g, levels) {
		return false
	} else if a = c.sender(from, h, levels); a == nil {
		return true
	}
	r.noteGrace(c, a, t, capable, mode)
	r.heardAgain(c, a, h, t)
	if t.Flags.Has(pdu.RestartRequest) || mode != 0 {
		r.answer(c, a, h.Level, t.Flags)
	}
	return true
}

func (r *Router) receiveUsualHello(c *circuit, from pdu.MAC, h *pdu.Hello, g greeting, levels pdu.Levels) bool {
	if c.config.PointToPoint {
		return r.receiveP2PHello(c, from, h, g, levels)
	}
	return r.receiveLANHello(c, from, h, g)
}

// startHandshake has the hello of a restarting router, whom we have forgotten,
// name no neighbour. The adjacency is reinitialised, and the answer shows it.
func startHandshake(h *pdu.Hello) {
	for i, t := range h.TLVs {
		if t, ok := t.(pdu.ThreeWay); ok {
			h.TLVs[i] = pdu.ThreeWay{State: pdu.Down, HasCircuit: t.HasCircuit, Circuit: t.Circuit}
		}
	}
}

// holdFor keeps an adjacency up whomever the hello names. Only the first such
// hello renews it, so that no string of restarts keeps it for ever (sections
// 3.2.1 a and 3.2.3 a).
func (r *Router) holdFor(c *circuit, a *adjacency, h *pdu.Hello, g greeting, t pdu.Restart) {
	expires, usualHold := a.expires, a.holdingTime
	if theirs, ok := pdu.Find[pdu.ThreeWay](h.TLVs); ok {
		a.threeWay = theirs
	}
	if a.hear(r.now, h, g) {
		r.adjacenciesChanged(c)
	}
	if t.Flags.Has(a.mode) {
		a.expires = expires
	} else if t.Flags.Has(pdu.RestartPlanned) && t.HasRemaining {
		a.expires, a.earliestExpiry = r.now.Add(time.Duration(t.Remaining)*time.Second), r.now.Add(usualHold)
	}
}

func (r *Router) noteGrace(c *circuit, a *adjacency, t pdu.Restart, capable bool, mode pdu.RestartFlags) {
	suppressed := t.Flags.Has(pdu.SuppressAdjacency)
	restarting := t.Flags.Has(pdu.RestartRequest) && !suppressed
	if t.Flags.Has(pdu.RestartAck | pdu.PlannedAck) {
		suppressed, restarting = a.suppressed, a.restarting // an acknowledgement has no other flag
		if !t.HasNeighbor || t.Neighbor == c.identity || c.voices.virtual && t.Neighbor == r.member.VirtualID() {
			a.answered |= t.Flags
		}
	}
	a.restarting = restarting
	if t.Flags.Has(pdu.PlannedAck) && t.HasNeighbor {
		a.waitsFor = t.Neighbor
	}
	if mode != a.mode && mode != 0 && !suppressed {
		what := map[pdu.RestartFlags]string{pdu.RestartRequest: "is restarting", pdu.RestartPlanned: "is about to restart"}[mode]
		r.log(config.LogInfo, c, fmt.Sprintf("%s %s, and its adjacency is kept", a.system, what))
	}
	if mode != 0 {
		r.excuseBFD(c)
	}
	if mode != a.mode || capable != a.capable {
		a.mode, a.capable, r.out.Changed = mode, capable, true
	}
	if suppressed != a.suppressed {
		a.suppressed = suppressed
		r.adjacenciesChanged(c)
	}
}

// answer acknowledges a request at once, and has the database follow (section 3.2.1 b and c).
func (r *Router) answer(c *circuit, a *adjacency, level pdu.Level, request pdu.RestartFlags) {
	ack := pdu.Restart{Flags: pdu.PlannedAck, HasRemaining: true, Remaining: wholeSeconds(a.expires.Sub(r.now)), HasNeighbor: true, Neighbor: a.system}
	if request.Has(pdu.RestartRequest) {
		ack.Flags = pdu.RestartAck
	}
	if c.restart.answer = &ack; level == 0 {
		r.sendP2PHello(c)
	} else {
		r.sendLANHello(c, r.level(level))
	}
	c.restart.answer = nil
	if ack.Flags == pdu.RestartAck && a.state == pdu.Up && r.now.Sub(a.suppliedAt) >= resupply && (level == 0 || r.supplies(c, level)) {
		a.suppliedAt, c.restart.owed = r.now, c.restart.owed|a.levels
	}
}

func wholeSeconds(d time.Duration) uint16 { return uint16(min(max(d/time.Second, 0), math.MaxUint16)) }

// supplies reports whether this router would be a LAN's DIS among those that
// can help. One that has announced a restart may be gone already.
func (r *Router) supplies(c *circuit, level pdu.Level) bool {
	priority, mac := r.priority(c, level), c.link.MAC
	if c.voices.muted {
		mac = virtualMAC(r.config.Zone.ID)
	}
	return !slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool {
		return a.upIn(level) && a.capable && a.mode == 0 && !a.restarting &&
			(a.priority > priority || a.priority == priority && bytes.Compare(a.mac[:], mac[:]) > 0)
	})
}

// supply describes and sends the whole database, if a restarting neighbour is owed it.
func (r *Router) supply(c *circuit, l *level) {
	if !c.restart.owed.Has(l.number) {
		return
	}
	c.restart.owed &^= l.number.Set()
	cl := c.in(l)
	if cl.supplying {
		return // it asks until it has a whole set of CSNPs, and a long one must get to its end
	}
	cl.supplying = true
	r.describeDatabase(c, l)
	for _, e := range l.database.All() {
		cl.outbox.Flood(e)
	}
}
