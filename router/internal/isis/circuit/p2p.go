package circuit

import "isis-ttz/router/internal/pdu"

// extendedID is the extended local circuit ID of RFC 5303.
func (c *Circuit) extendedID() uint32 { return uint32(c.Link.Index) }

// threeWay is our side of the handshake with an adjacency, which may be nil. A neighbour
// that names no circuit is not named, as it would refuse a guess (RFC 5303 section 3.2).
func (c *Circuit) threeWay(a *Adjacency) pdu.ThreeWay {
	t := pdu.ThreeWay{State: pdu.Down, HasCircuit: true, Circuit: c.extendedID()}
	if a == nil {
		return t
	}
	t.State = a.State
	if a.ThreeWay.HasCircuit {
		t.HasNeighbor, t.Neighbor = true, a.System
		t.HasNeighborCircuit, t.NeighborCircuit = true, a.ThreeWay.Circuit
	}
	return t
}

// handshake is the table of RFC 5303 section 3.2.
func handshake(ours, theirs pdu.AdjacencyState) pdu.AdjacencyState {
	return [...][3]pdu.AdjacencyState{
		pdu.Down:         {pdu.Down: pdu.Initializing, pdu.Initializing: pdu.Up, pdu.Up: pdu.Down},
		pdu.Initializing: {pdu.Down: pdu.Initializing, pdu.Initializing: pdu.Up, pdu.Up: pdu.Up},
		pdu.Up:           {pdu.Down: pdu.Initializing, pdu.Initializing: pdu.Up, pdu.Up: pdu.Up},
	}[ours][theirs]
}

// shakeHands takes a point-to-point hello through the three-way handshake.
func (h *receivedHello) shakeHands() bool {
	c := h.circuit
	theirs, hasThreeWay := pdu.Find[pdu.ThreeWay](h.TLVs)
	forOtherRouter := theirs.HasNeighbor && theirs.Neighbor != c.Identity.System
	forEarlierCircuit := theirs.HasNeighborCircuit && theirs.NeighborCircuit != c.extendedID()
	if forOtherRouter || forEarlierCircuit {
		return false
	}
	// A new neighbour starts with this very hello. So when the far end hands its adjacency
	// over to another identity, no route is computed between the old adjacency and the new.
	c.dropAdjacencies("another router, or other levels, took its place", func(a *Adjacency) bool {
		return a.System != h.Source || a.Levels != h.levels
	})
	a := c.Neighbor()
	if a == nil {
		a = &Adjacency{System: h.Source, Levels: h.levels, State: pdu.Down}
	}
	next := pdu.Up // a neighbour with no handshake is up when it is heard (8.2.5.2)
	if hasThreeWay {
		next = handshake(a.State, theirs.State)
	}
	if c.Identity.AwaitsAnswer() {
		next = pdu.Up // the adjacency carries traffic throughout a hand-over
		c.Identity.hearAnswer(theirs.State)
	}
	if theirs.State == pdu.Initializing || next == pdu.Down {
		c.Hellos.Hasten(0) // the neighbour is waiting to hear us
	}
	if next == pdu.Down {
		return true
	}
	c.Adjacencies = append(c.Adjacencies[:0], a)
	a.MAC = h.from
	a.ThreeWay = theirs
	h.enter(a, next, "the neighbour restarted the handshake")
	return true
}
