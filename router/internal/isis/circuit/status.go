package circuit

import (
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Status describes the circuit. Hostname returns the name that a system gives itself in a level.
func (c *Circuit) Status(hostname func(pdu.Level, pdu.SystemID) string) state.Circuit {
	s := state.Circuit{
		Interface:       c.Config.Interface,
		Up:              c.up,
		Problem:         c.Problems.describe(),
		CircuitCounters: c.Counters,
	}
	s.SpeaksAs, _ = c.Identity.Source()
	for level := range c.Levels.All {
		l := state.CircuitLevel{Level: level, DIS: c.Election.LANID(level), Packets: *c.Packets(level)}
		for _, a := range c.Adjacencies {
			if a.Levels.Has(level) {
				l.Adjacencies = append(l.Adjacencies, a.status(c, hostname(level, a.System)))
			}
		}
		s.Levels = append(s.Levels, l)
	}
	return s
}

func (a *Adjacency) status(c *Circuit, hostname string) state.Adjacency {
	ipv4, ipv6 := a.NextHops(c.Link)
	s := state.Adjacency{
		SystemID:          a.System,
		Hostname:          hostname,
		State:             a.State,
		Levels:            a.Levels,
		NeighborLevels:    a.CircuitType,
		MAC:               a.MAC,
		IPv4:              ipv4.Address,
		IPv6:              ipv6.Address,
		Areas:             a.Areas,
		Protocols:         a.Protocols,
		Topologies:        a.Topologies,
		Priority:          a.Priority,
		LocalCircuitID:    c.extendedID(),
		NeighborCircuitID: a.ThreeWay.Circuit,
		Expires:           a.expires,
		CanRestart:        a.Restart.Capable,
		Restarting:        a.Restart.mode != 0,
		Suppressed:        a.Restart.Suppressed,
	}
	if a.State == pdu.Up {
		s.UpSince = a.Since
	}
	return s
}
