package isis

import (
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Status describes the protocol, or is nil while it is off.
func (r *Router) Status(now time.Time) *state.ISIS {
	if r.now = now; r.config == nil {
		return nil
	}
	s := &state.ISIS{
		SystemID: r.config.SystemID, Converged: r.Converged(), Life: r.life(),
		Overloaded: r.overloaded(), Attached: r.attached != attachment{}, Segments: r.segmentStatus(),
	}
	for _, l := range r.levels {
		counters := l.counters
		counters.LSPs, counters.SPFRuns = uint32(l.database.Len()), l.table.Computations()
		counters.DatabaseFull = l.full()
		s.Levels = append(s.Levels, state.Level{Level: l.number, LevelCounters: counters})
	}
	for _, c := range r.circuits {
		s.Circuits = append(s.Circuits, r.circuitStatus(c))
	}
	if r.member != nil {
		s.Zone, s.Listings = r.member.Status(), r.listings()
	}
	return s
}

func (r *Router) circuitStatus(c *circuit) state.Circuit {
	s := state.Circuit{
		Interface: c.config.Interface, Up: c.up, Problem: r.problem(c),
		Role: r.role(c), CircuitCounters: c.counters,
	}
	s.SpeaksAs, _, _ = r.source(c)
	for _, l := range r.levels {
		if !c.levels.Has(l.number) {
			continue
		}
		cl := state.CircuitLevel{Level: l.number, DIS: c.in(l).lanID, Packets: c.in(l).packets}
		for _, a := range c.adjacencies {
			if a.levels.Has(l.number) {
				cl.Adjacencies = append(cl.Adjacencies, adjacencyStatus(c, l, a))
			}
		}
		s.Levels = append(s.Levels, cl)
	}
	return s
}

func adjacencyStatus(c *circuit, l *level, a *adjacency) state.Adjacency {
	ipv4, ipv6 := a.nextHops(c.link)
	s := state.Adjacency{
		SystemID: a.system, Hostname: l.table.Hostname(a.system), State: a.state,
		Levels: a.levels, NeighborLevels: a.offered, MAC: a.mac, IPv4: ipv4.Address, IPv6: ipv6.Address,
		Areas: a.areas, Protocols: a.protocols, Topologies: a.topologies, Priority: a.priority,
		LocalCircuitID: c.extendedID(), NeighborCircuitID: a.threeWay.Circuit, Expires: a.expires,
		CanRestart: a.capable, Restarting: a.mode != 0, Suppressed: a.suppressed,
	}
	if a.state == pdu.Up {
		s.UpSince = a.since
	}
	return s
}

// Database returns a level's LSPs in order of ID. Their bytes never change.
func (r *Router) Database(level pdu.Level) []state.LSP {
	l := r.level(level)
	if l == nil {
		return nil
	}
	lsps := make([]state.LSP, 0, l.database.Len())
	for _, e := range l.database.All() {
		lsps = append(lsps, describe(l, e))
	}
	return lsps
}
