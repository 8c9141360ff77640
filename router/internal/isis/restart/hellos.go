package restart

import (
	"slices"
	"time"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// This file implements [circuit.Restarter].

// Resume takes a circuit that opens, and gives it what it had before the restart if that still fits.
func (p *Process) Resume(c *circuit.Circuit) bool {
	p.circuits[c] = new(circuitState)
	m := p.memoryOf(c)
	if m == nil || m.Link != c.Link.Index || c.Passive() {
		return false
	}
	otherType := c.Config.PointToPoint != (m.Pseudonode == 0)
	otherIdentity := m.Identity != p.is.Config.SystemID || m.AliasPresent
	if otherType || otherIdentity && !p.seam.Boundary(c) {
		return false // it was configured anew meanwhile
	}
	c.Resumption.Begin(m, p.t1Limit(c))
	for _, a := range c.Adjacencies {
		for level := range a.Levels.All {
			p.circuits[c].t1[level.Index()].asking = true
		}
	}
	return true
}

// Closed forgets a circuit that has gone down.
func (p *Process) Closed(c *circuit.Circuit) { delete(p.circuits, c) }

// memoryOf returns what a circuit was in the last run, or nil once the database is back.
func (p *Process) memoryOf(c *circuit.Circuit) *state.CircuitMemory {
	ofCircuit := func(m state.CircuitMemory) bool { return m.Interface == c.Config.Interface }
	i := slices.IndexFunc(p.memory.Circuits, ofCircuit)
	if i < 0 || p.phase != resynchronising {
		return nil
	}
	return &p.memory.Circuits[i]
}

// ReservedPseudonode returns the number that a closed circuit is yet to resume, or 0.
func (p *Process) ReservedPseudonode(c *circuit.Circuit) uint8 {
	if m := p.memoryOf(c); m != nil {
		return m.Pseudonode
	}
	return 0
}

// WithholdsHellos reports whether the router must not be heard yet on a boundary circuit. While it was
// gone, the routers there may have come to know only its alias. So where it spoke under its own system ID,
// it waits for a hello on that circuit that still names that ID. Where it spoke as its alias, or can have
// none, it waits until a neighbour on any circuit is found to have kept its adjacency through the restart.
func (p *Process) WithholdsHellos(c *circuit.Circuit) bool {
	if !c.Resumption.Active() || p.circuits[c].expected || !p.seam.Boundary(c) {
		return false
	}
	spokeAsItself := c.Identity.System == p.is.Config.SystemID && !c.Identity.Alias.Only
	return !p.keptThroughout || spokeAsItself && p.seam.Renames()
}

// abandon has a boundary circuit start from nothing.
func (p *Process) abandon(c *circuit.Circuit) {
	c.Resumption.Abandon(reasonAbandoned)
	*p.circuits[c] = circuitState{}
}

// Signal returns the Restart TLV for a hello.
func (p *Process) Signal(c *circuit.Circuit, h *pdu.Hello) (t pdu.Restart) {
	if p.Stop.step == announcing {
		// A neighbour that cannot help is asked for the same time in the usual way.
		h.HoldingTime = max(h.HoldingTime, circuit.WholeSeconds(longestT2(p.is.Config)))
		return pdu.Restart{Flags: pdu.RestartPlanned, HasRemaining: true, Remaining: h.HoldingTime}
	}
	for level := range c.HelloLevels(h.Level).All {
		if p.circuits[c].t1[level.Index()].asking {
			t.Flags = pdu.RestartRequest
		}
	}
	if p.phase == starting {
		t.Flags |= pdu.SuppressAdjacency
	}
	return t
}

// Heard takes what a neighbour's hello says of our restart.
func (p *Process) Heard(c *circuit.Circuit, a *circuit.Adjacency, h *pdu.Hello, t pdu.Restart) {
	if p.phase != resynchronising {
		return
	}
	kept := keptAdjacency(c, a, h)
	acknowledged := t.Flags.Has(pdu.RestartAck) && a.Restart.Acknowledged.Has(pdu.RestartAck)
	if kept && acknowledged && t.HasRemaining {
		for level := range a.Levels.All {
			p.is.Hasten(&p.circuits[c].t1[level.Index()].t3, time.Duration(t.Remaining)*time.Second)
		}
	}
	if !a.Restart.Remembered {
		return
	}
	a.Recognise()
	if kept {
		p.foundKept(c, a)
	} else {
		p.foundForgotten(c, h)
	}
}

// keptAdjacency reports whether a hello shows that the neighbour's side of an adjacency is up.
func keptAdjacency(c *circuit.Circuit, a *circuit.Adjacency, h *pdu.Hello) bool {
	switch {
	case a.State != pdu.Up:
		return false
	case c.Config.PointToPoint:
		return a.ThreeWay.State == pdu.Up
	}
	// The address of an alias may be listed for another router that shares it.
	return c.Identity.Alias.Only || slices.Contains(pdu.Join[pdu.LANNeighbors](h.TLVs), c.Link.MAC)
}

func (p *Process) foundKept(c *circuit.Circuit, a *circuit.Adjacency) {
	// Any other neighbour may just have come up for our hello.
	certain := p.WithholdsHellos(c) && !c.Identity.Alias.Only || c.Config.PointToPoint && a.Restart.Capable
	p.kept = true
	p.circuits[c].expected = true
	if !a.Restart.Capable { // it sends the database unasked, a CSNP interval from now at worst
		wait := max(p.t1Limit(c), c.Config.CSNPInterval+p.t1Period(c))
		for level := range a.Levels.All {
			p.circuits[c].t1[level.Index()].until = p.is.Now.Add(wait)
		}
	}
	c.Hellos.Hasten(0)
	if certain && !p.keptThroughout {
		p.keptThroughout = true
		p.parts.Circuits.HastenHellos()
	}
}

func (p *Process) foundForgotten(c *circuit.Circuit, h *pdu.Hello) {
	withholds := p.WithholdsHellos(c)
	farewell := !c.Config.PointToPoint && len(pdu.Join[pdu.LANNeighbors](h.TLVs)) == 0
	if withholds && farewell && c.Resumption.Remembers(pdu.BothLevels) {
		return // that neighbour leaves the LAN, and the others will tell
	}
	p.forgotten = true
	if withholds {
		p.abandon(c)
	}
}
