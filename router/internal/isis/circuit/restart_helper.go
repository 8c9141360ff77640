package circuit

import (
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// This file helps a neighbour that restarts. Its section numbers are those of RFC 8706.

// NeighborRestart is an adjacency's part in graceful restart.
type NeighborRestart struct {
	// Capable is set if the neighbour's hellos have the Restart TLV.
	Capable bool
	// Suppressed is set while the neighbour starts, and asks not to be advertised.
	Suppressed bool
	// Requesting is set while the neighbour asks for the database, and so has little of one to describe.
	Requesting bool
	// Acknowledged has the acknowledgements that the neighbour has sent us.
	Acknowledged pdu.RestartFlags
	// Remembered is set for a neighbour from before our own restart, until it is heard again.
	Remembered bool

	// mode is RestartRequest while the neighbour restarts, RestartPlanned while it is about to, and else zero.
	mode pdu.RestartFlags
	// earliestExpiry is until when a DIS that has announced a restart is kept, whatever happens.
	earliestExpiry time.Time
	// waitsFor is the router on the LAN whose planned restart the neighbour has last acknowledged.
	waitsFor pdu.SystemID
	// suppliedAt is when the neighbour was last sent the database.
	suppliedAt time.Time
}

// resupplyTime is the least time between two copies of the database for one
// neighbour, whose hellos may come in bursts.
const resupplyTime = 500 * time.Millisecond

// signalsRestart reports whether the circuit's hellos of a level have the Restart TLV.
func (c *Circuit) signalsRestart(level pdu.Level) bool {
	return c.HelloLevels(level)&^c.is.Config.Restart.Levels == 0
}

// restartTLV returns as much of the hello's Restart TLV as the configuration lets count, and whether it has one.
func (h *receivedHello) restartTLV() (t pdu.Restart, capable bool) {
	t, capable = pdu.Find[pdu.Restart](h.TLVs)
	capable = capable && t.Flags.Valid()
	if !capable || !h.circuit.signalsRestart(h.Level) {
		return pdu.Restart{}, capable
	}
	if h.circuit.is.Config.Restart.UnplannedOnly {
		t.Flags &^= pdu.RestartPlanned
	}
	return t, true
}

// process takes an admitted hello through the table of section 4.1, and through
// the usual state machine where that table says so.
func (h *receivedHello) process() bool {
	t, capable := h.restartTLV()
	requests := t.Flags.Has(pdu.RestartRequest)
	a := h.adjacency()
	var mode pdu.RestartFlags
	if a != nil && a.State == pdu.Up {
		mode = t.Flags & (pdu.RestartRequest | pdu.RestartPlanned)
	}
	if requests {
		h.discountRestarter(a)
	}
	if mode != 0 {
		h.keepUp(a, t)
	} else {
		if !h.updateAdjacency() {
			return false
		}
		a = h.adjacency()
	}
	if a == nil {
		return true
	}
	h.noteRestart(a, t, capable, mode)
	h.circuit.set.restarter.Heard(h.circuit, a, h.Hello, t)
	if requests || mode != 0 {
		h.acknowledge(a, requests)
	}
	return true
}

// discountRestarter drops from the hello what a router that restarts cannot know: the LAN ID
// (section 3.3.1) and, if we have no adjacency to it, the state of the handshake. The
// adjacency is then initialised anew, and our answer shows that.
func (h *receivedHello) discountRestarter(a *Adjacency) {
	if a != nil {
		h.fields.LANID = a.LANID
		return
	}
	h.fields.LANID = pdu.NodeID{}
	for i, t := range h.TLVs {
		if t, ok := t.(pdu.ThreeWay); ok {
			h.TLVs[i] = pdu.ThreeWay{State: pdu.Down, HasCircuit: t.HasCircuit, Circuit: t.Circuit}
		}
	}
}

// keepUp keeps an adjacency up whomever the hello names. Only the first such hello
// renews it, so that no string of restarts keeps it for ever (sections 3.2.1 a and 3.2.3 a).
func (h *receivedHello) keepUp(a *Adjacency, t pdu.Restart) {
	now := h.circuit.is.Now
	expires, usualHoldingTime := a.expires, a.holdingTime
	if theirs, ok := pdu.Find[pdu.ThreeWay](h.TLVs); ok {
		a.ThreeWay = theirs
	}
	if news := a.renew(now, h); news {
		h.circuit.adjacenciesChanged()
	}
	switch {
	case t.Flags.Has(a.Restart.mode):
		a.expires = expires
	case t.Flags.Has(pdu.RestartPlanned) && t.HasRemaining:
		a.expires = now.Add(time.Duration(t.Remaining) * time.Second)
		a.Restart.earliestExpiry = now.Add(usualHoldingTime)
	}
}

// noteRestart keeps what the hello's Restart TLV says of its sender.
func (h *receivedHello) noteRestart(a *Adjacency, t pdu.Restart, capable bool, mode pdu.RestartFlags) {
	c, r := h.circuit, &a.Restart
	wasSuppressed := r.Suppressed
	if t.Flags.Has(pdu.RestartAck | pdu.PlannedAck) { // an acknowledgement has no other flag
		r.noteAcknowledgement(t, !t.HasNeighbor || c.Identity.hasSystem(t.Neighbor))
	} else {
		r.Suppressed = t.Flags.Has(pdu.SuppressAdjacency)
		r.Requesting = t.Flags.Has(pdu.RestartRequest) && !r.Suppressed
	}
	if mode != r.mode && mode != 0 && !r.Suppressed {
		doing := "is restarting"
		if mode == pdu.RestartPlanned {
			doing = "is about to restart"
		}
		c.log(config.LogInfo, fmt.Sprintf("%s %s, and its adjacency is kept", a.System, doing))
	}
	if mode != 0 {
		c.BFD.expectNewSession()
	}
	if mode != r.mode || capable != r.Capable {
		r.mode = mode
		r.Capable = capable
		c.is.Changed = true
	}
	if r.Suppressed != wasSuppressed {
		c.adjacenciesChanged()
	}
}

func (r *NeighborRestart) noteAcknowledgement(t pdu.Restart, forUs bool) {
	if forUs {
		r.Acknowledged |= t.Flags
	}
	if t.Flags.Has(pdu.PlannedAck) && t.HasNeighbor {
		r.waitsFor = t.Neighbor
	}
}

// acknowledge answers a restart, or its announcement, at once. The database follows a request (section 3.2.1 b and c).
func (h *receivedHello) acknowledge(a *Adjacency, requests bool) {
	c := h.circuit
	t := pdu.Restart{
		Flags:        pdu.PlannedAck,
		HasRemaining: true,
		Remaining:    WholeSeconds(a.expires.Sub(c.is.Now)),
		HasNeighbor:  true,
		Neighbor:     a.System,
	}
	if requests {
		t.Flags = pdu.RestartAck
	}
	c.Hellos.acknowledgeRestart(h.Level, t)

	needsDatabase := requests && a.State == pdu.Up && c.is.Now.Sub(a.Restart.suppliedAt) >= resupplyTime
	if needsDatabase && (h.Level == PointToPointHello || h.fallsToUs()) {
		a.Restart.suppliedAt = c.is.Now
		for level := range a.Levels.All {
			c.set.listener.DatabaseRequested(c, level)
		}
	}
}

// fallsToUs reports whether this router would be the LAN's DIS among those that
// can help. One that has announced a restart may be gone already.
func (h *receivedHello) fallsToUs() bool {
	c := h.circuit
	priority, mac := c.Election.priority(h.Level), c.Link.MAC
	if c.Identity.Alias.Only {
		_, mac = c.Identity.Source()
	}
	return !slices.ContainsFunc(c.Adjacencies, func(a *Adjacency) bool {
		canHelp := a.UpIn(h.Level) && a.Restart.Capable && a.Restart.mode == 0 && !a.Restart.Requesting
		return canHelp && a.outranks(priority, mac)
	})
}
