package circuit

import (
	"fmt"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// MaxLANNeighbors is how many adjacencies one level of a LAN may have. A hello
// must list them all, and that many fit an MTU of 1500.
const MaxLANNeighbors = 200

// joinLAN brings an adjacency up once the neighbour hears us too (8.4.2.5).
func (h *receivedHello) joinLAN() bool {
	c := h.circuit
	levels := h.Level.Set()
	c.dropAdjacencies("another router took its MAC address", func(a *Adjacency) bool {
		return a.MAC == h.from && a.Levels == levels && a.System != h.Source
	})
	var a *Adjacency
	others := 0
	for _, known := range c.Adjacencies {
		switch {
		case known.Levels != levels:
		case known.MAC == h.from:
			a = known
		default:
			others++
		}
	}
	if others >= MaxLANNeighbors {
		h.reject(fmt.Sprintf("the LAN is at its limit of %d neighbours", MaxLANNeighbors))
		return false
	}
	if a == nil {
		a = &Adjacency{System: h.Source, MAC: h.from, Levels: levels, State: pdu.Down}
		c.Adjacencies = append(c.Adjacencies, a)
	}
	next := pdu.Initializing
	if slices.ContainsFunc(pdu.Join[pdu.LANNeighbors](h.TLVs), c.Identity.hasMAC) {
		next = pdu.Up
	}
	h.enter(a, next, "the neighbour no longer hears us")
	return true
}
