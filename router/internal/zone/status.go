package zone

import (
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// VirtualID is the system ID of the virtual node.
func (z *Zone) VirtualID() pdu.SystemID { return z.self.virtual }

// Order is the newest order that this member knows. Package stage says what it means.
func (z *Zone) Order() pdu.ZoneOrder { return z.self.Order() }

// Phase is where the zone is on its walk.
func (z *Zone) Phase() state.Phase { return z.model.phase() }

// Ready reports whether this member knows what its zone is doing.
func (z *Zone) Ready() bool { return z.self.Ready() }

// Shown reports whether this member's own LSPs belong outside.
func (z *Zone) Shown() bool { return z.self.Shown() }

// Alone reports whether no other member can be reached over zone links.
func (z *Zone) Alone() bool { return len(z.levels.survey().Reachable) <= 1 }

// SourceLevels are those whose databases say what the zone is. A router that starts must hold them all.
func (z *Zone) SourceLevels() pdu.Levels { return z.model.sourceLevels() }

// Walk is what to store.
func (z *Zone) Walk() state.Walk {
	s := z.self
	return state.Walk{
		Zone:       s.config.ID,
		Command:    s.Command(),
		Order:      s.Order(),
		Token:      s.token,
		Configured: s.config.Desired,
	}
}

// Status describes the zone.
func (z *Zone) Status() *state.Zone {
	s := z.self
	status := &state.Zone{
		ID:         s.config.ID,
		Model:      s.config.Model,
		VirtualID:  s.virtual,
		Edge:       z.Edge(),
		Desired:    s.Desired(),
		Phase:      z.Phase(),
		RampSteps:  uint32(s.Order().RampSteps),
		Alarms:     z.alarms.board.Raised(),
		WaitingFor: "the zone's database",
		Members:    memberStates(z.levels.home()),
		Boundary:   boundaryStates(z.levels, s.virtual.Node()),
	}
	if s.Stage().Offered() && z.HandsOver() {
		status.CrossingCost = config.Some(s.Order().CrossingCost)
	}
	if leader := z.levels.survey().Leader; leader != nil {
		status.Leader = leader.ID
	}
	if s.Ready() {
		status.WaitingFor = z.model.waitingFor(z.model.describe(status.Leader))
	}
	return status
}

func memberStates(home *Level) []state.Member {
	var all []state.Member
	allShown := !home.self.Stage().Filtered && !home.self.Order().Seceded
	for _, m := range home.roster.Sorted() {
		if home.outsider(m) {
			continue
		}
		all = append(all, state.Member{
			SystemID:  m.ID,
			Hostname:  home.source.Table.Hostname(m.ID),
			Edge:      m.Edge,
			Priority:  m.Priority,
			Reachable: home.survey().Reaches(m.ID),
			Confirmed: home.model.confirmed(m),
			Shown:     !m.Marked && (m.Status.Shown || allShown),
		})
	}
	return all
}

func boundaryStates(zoneLevels levels, virtual pdu.NodeID) []state.Boundary {
	var all []state.Boundary
	for _, l := range zoneLevels {
		table := l.source.Table
		for _, c := range l.survey().Boundary {
			listed := func(b state.Boundary) bool { return b.Edge == c.Edge && b.Neighbor == c.Neighbor }
			if slices.ContainsFunc(all, listed) {
				continue
			}
			all = append(all, state.Boundary{
				Edge:       c.Edge,
				Neighbor:   c.Neighbor,
				Metric:     c.Metric,
				HandedOver: table.Lists(c.Neighbor, virtual) && !table.Lists(c.Neighbor, c.Edge.Node()),
			})
		}
	}
	return all
}
