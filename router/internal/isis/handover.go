package isis

import (
	"fmt"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// handOver is a change of identity on an adjacency that stays up. It ends with
// the neighbour's new LSP.
type handOver struct {
	began    time.Time
	answered bool // the neighbour's hellos name the new identity
}

const (
	// handOverHellos go out back to back. FRR spends the first on ending the
	// old adjacency and comes up with the second; the third is for a loss.
	handOverHellos = 3
	handOverRepeat = 20 * time.Millisecond
	// handOverWindow is the most that the handshake and the new LSP should take.
	handOverWindow = time.Second
)

func (h *handOver) unanswered(now time.Time) bool {
	return h != nil && !h.answered && now.Sub(h.began) < handOverWindow
}

// identityOn is the system ID that a circuit should speak under. A LAN has [voices]
// instead. To a neighbour in no level of the zone, the edge remains itself.
func (r *Router) identityOn(c *circuit) pdu.SystemID {
	if a := c.neighbor(); c.config.PointToPoint && r.role(c) == state.BoundaryLink && (a == nil || a.levels&r.config.Zone.Levels != 0) {
		return r.member.Identity()
	}
	return r.config.SystemID
}

// offeredLevels are a circuit's. The virtual node exists in the zone's levels only.
func (r *Router) offeredLevels(c *circuit) pdu.Levels {
	if r.member != nil && c.identity != r.config.SystemID && c.levels&r.config.Zone.Levels != 0 {
		return c.levels & r.config.Zone.Levels
	}
	return c.levels
}

// placeInZone silences a circuit, or changes its identity, as its zone needs.
// The virtual node cannot be overloaded on one link, so such an edge falls silent.
func (r *Router) placeInZone(c *circuit) {
	if c.restart.resumed != nil {
		return // it stays as it was until the restart is over
	}
	m, boundary := r.member, r.role(c) == state.BoundaryLink
	refusesTransit := r.overloadBitConfigured() || r.stop.step == parting
	silent := boundary && (m.Silent() || refusesTransit && m.Identity() != r.config.SystemID)
	if silent != c.silent {
		if c.active() && len(c.adjacencies) > 0 {
			r.sayFarewell(c)
		}
		c.silent, c.upSince, r.out.Changed = silent, r.now, true
		r.dropAdjacencies(c, "the edge cannot speak for its zone", func(*adjacency) bool { return true })
		r.hastenHellos(c)
	}
	r.placeOnLAN(c)
	a, want := c.neighbor(), r.identityOn(c)
	switch {
	case c.handOver != nil:
		r.watchHandOver(c, a)
	case want == c.identity:
	case a == nil || a.state != pdu.Up || !c.config.PointToPoint:
		c.identity, r.out.Changed = want, true
		r.hastenHellos(c)
	case !boundary || a.levels&r.config.Zone.Levels == 0:
		r.beginHandOver(c, want)
	default:
		if at, ok := m.SwitchTime(a.system); ok && (at.IsZero() || r.due(at)) {
			r.beginHandOver(c, want)
		}
	}
}

func (r *Router) beginHandOver(c *circuit, identity pdu.SystemID) {
	r.log(config.LogInfo, c, fmt.Sprintf("handing the adjacency to %s over to %s", c.neighbor().system, identity))
	c.identity, c.handOver, r.out.Changed = identity, &handOver{began: r.now}, true
	r.excuseBFD(c)
	for range handOverHellos {
		r.sendP2PHello(c)
	}
}

// handOverAnswered completes the handshake. To the neighbour the adjacency is
// new, so it expects to be told what we hold.
func (r *Router) handOverAnswered(c *circuit) {
	c.handOver.answered = true
	r.hastenHellos(c)
	for i := range c.level {
		r.hasten(&c.level[i].csnpAt, 0)
	}
}

func (r *Router) watchHandOver(c *circuit, a *adjacency) {
	h, patience, listed := c.handOver, handOverWindow, true
	if r.member != nil {
		patience += r.config.Zone.HoldDown
	}
	for _, l := range r.levels {
		rebuilt := false
		for e := range l.database.Node(a.system.Node()) {
			rebuilt = rebuilt || e.Arrived.After(h.began)
		}
		listed = listed && (!a.levels.Has(l.number) || rebuilt && l.table.Lists(a.system.Node(), c.identity.Node()))
	}
	if listed && !h.unanswered(r.now) || r.due(h.began.Add(patience)) {
		c.handOver = nil
		r.wake(r.now)
	}
}

// holdsLSPs keeps LSPs back until the neighbour has rebuilt its own: FRR would
// run SPF for any of them, and find no first hop.
func (r *Router) holdsLSPs(c *circuit) bool {
	return c.handOver != nil && !r.due(c.handOver.began.Add(handOverWindow))
}
