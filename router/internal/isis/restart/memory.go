package restart

import (
	"reflect"

	"isis-ttz/router/internal/state"
)

// Memorise brings up to date what the next run would need. It returns that if it is to be stored, and else nil.
func (p *Process) Memorise() *state.Memory {
	if p.is.RouterConfig == nil || p.holdsLSPs() {
		return nil
	}
	var m state.Memory
	if cfg := p.is.Config; cfg != nil && cfg.Restarts() && p.Stop.step < diverting {
		m = state.Memory{System: cfg.SystemID, Started: p.started}
		for _, l := range p.parts.Origin.Levels {
			m.Levels[l.Number.Index()] = l.Memory()
		}
		if !p.is.Changed && m.Levels == p.memory.Levels {
			return nil
		}
		m.Circuits = p.circuitMemories()
	}
	worthStoring := (m.Circuits != nil || p.memory.Circuits != nil) && !reflect.DeepEqual(m, p.memory)
	p.memory = m
	if !worthStoring {
		return nil
	}
	return new(m)
}

// circuitMemories has the circuits with a neighbour.
func (p *Process) circuitMemories() (all []state.CircuitMemory) {
	for _, c := range p.parts.Circuits.All {
		m := c.Memory()
		for i := range m.Neighbors {
			p.parts.Segments.Adjacencies.Remember(c, &m.Neighbors[i])
		}
		if len(m.Neighbors) > 0 {
			all = append(all, m)
		}
	}
	return all
}

// recall takes up the last run's labels and refresh times, and what the seam had.
func (p *Process) recall() {
	p.parts.Segments.Adjacencies.Recall(p.parts.Circuits.All)
	p.parts.Segments.Invalidate()
	for _, l := range p.parts.Origin.Levels {
		l.RecallRefresh(p.memory.Levels[l.Number.Index()])
	}
	p.seam.Resume()
}
