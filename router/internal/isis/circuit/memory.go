package circuit

import (
	"slices"
	"time"

	"isis-ttz/router/internal/neighbor"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Memory returns what the circuit would need after a restart, but for its neighbours' labels.
func (c *Circuit) Memory() state.CircuitMemory {
	m := state.CircuitMemory{
		Interface:    c.Config.Interface,
		Link:         c.Link.Index,
		Identity:     c.Identity.System,
		Pseudonode:   c.Election.pseudonode,
		LANID:        [2]pdu.NodeID{c.Election.LANID(pdu.Level1), c.Election.LANID(pdu.Level2)},
		IPv4:         c.ipv4.first,
		IPv6:         c.ipv6.first,
		AliasOnly:    c.Identity.Alias.Only,
		AliasPresent: c.Identity.Alias.Present,
		AliasSpeaks:  c.Identity.Alias.Speaks,
	}
	for _, a := range c.Adjacencies {
		if a.State == pdu.Up {
			m.Neighbors = append(m.Neighbors, state.NeighborMemory{
				System:     a.System,
				MAC:        a.MAC,
				Levels:     a.Levels,
				HasCircuit: a.ThreeWay.HasCircuit,
				Circuit:    a.ThreeWay.Circuit,
			})
		}
	}
	return m
}

// Resumption is what a circuit carries over a graceful restart of the router.
type Resumption struct {
	// Memory is what the circuit was before the restart, until that is over. It is nil otherwise.
	Memory *state.CircuitMemory

	circuit *Circuit
}

// Active reports whether the circuit stays as it was before the restart.
func (r *Resumption) Active() bool { return r.Memory != nil }

// Begin gives a circuit that opens what it had before a restart, and keeps the neighbours
// for a time. Its hellos then name them from the first one on, so that even a neighbour
// that cannot help finds no reason to end its adjacency.
func (r *Resumption) Begin(m *state.CircuitMemory, keep time.Duration) {
	c := r.circuit
	r.Memory = m
	c.Identity.System = m.Identity
	c.Identity.Alias = Alias{Present: m.AliasPresent, Speaks: m.AliasSpeaks, Only: m.AliasOnly}
	c.Election.pseudonode = m.Pseudonode
	c.ipv4.first, c.ipv6.first = m.IPv4, m.IPv6
	for _, n := range m.Neighbors {
		if n.Levels&^c.Levels != 0 {
			continue
		}
		c.Adjacencies = append(c.Adjacencies, &Adjacency{
			System:      n.System,
			MAC:         n.MAC,
			Levels:      n.Levels,
			State:       pdu.Initializing,
			Since:       c.is.Now,
			HelloFields: HelloFields{CircuitType: n.Levels, Areas: c.is.Config.Areas, Traits: neighbor.Unrecognised()},
			ThreeWay:    pdu.ThreeWay{HasCircuit: n.HasCircuit, Circuit: n.Circuit},
			Restart:     NeighborRestart{Remembered: true},
			expires:     c.is.Now.Add(keep),
		})
	}
}

// Remembers reports whether a neighbour in one of some levels has not been heard since the restart.
func (r *Resumption) Remembers(levels pdu.Levels) bool {
	return slices.ContainsFunc(r.circuit.Adjacencies, func(a *Adjacency) bool {
		return a.Restart.Remembered && a.Levels&levels != 0
	})
}

// Recognise notes that a remembered neighbour has been heard again.
func (a *Adjacency) Recognise() { a.Restart.Remembered = false }

// AwaitAcknowledgement forgets that the neighbour has acknowledged an earlier planned restart.
func (a *Adjacency) AwaitAcknowledgement() { a.Restart.Acknowledged &^= pdu.PlannedAck }

// End lets the circuit go its own way from what it was before the restart.
func (r *Resumption) End() { r.Memory = nil }

// Abandon drops all that the circuit has resumed, without a word under its old identity.
func (r *Resumption) Abandon(reason string) {
	c := r.circuit
	c.DropAdjacencies(reason)
	r.End()
	c.Identity.System = c.is.Config.SystemID
	c.Identity.Alias = Alias{}
	c.set.seam.Identify(c)
}
