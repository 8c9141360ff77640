package zone

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Phase is where the zone is on its walk.
func (z *Zone) Phase() state.Phase {
	o := z.order
	switch {
	case z.awaitsProxyID():
		return state.Hide
	case z.handingBack():
		return state.HandBack
	case z.mesh() && o.Stage == pdu.StageHandedOver && !o.Backward:
		return state.Offer
	}
	return [...][2]state.Phase{ // forward, backward
		pdu.StageVisible:    {state.Visible, state.Visible},
		pdu.StageWithdrawn:  {state.Withdraw, state.Withdraw},
		pdu.StageOffered:    {state.Offer, state.RampUp},
		pdu.StageRamp:       {state.Ramp, state.RampUp},
		pdu.StageHandedOver: {state.HandOver, state.Reveal},
		pdu.StageFiltered:   {state.Hide, state.Reveal},
		pdu.StagePurged:     {state.Hide, state.Reveal},
		pdu.StageHidden:     {state.Hidden, state.Hidden},
	}[o.Stage][rank(o.Backward)]
}

// Status describes the zone.
func (z *Zone) Status() *state.Zone {
	home := z.home()
	s := &state.Zone{
		ID: z.config.ID, Model: z.config.Model, VirtualID: z.virtual, Edge: z.Edge(),
		Desired: z.intent, Phase: z.Phase(), RampSteps: uint32(z.order.RampSteps), Alarms: z.alarms,
	}
	if s.Desired == config.NoIntent {
		s.Desired = intentOf(z.command)
	}
	if z.order.Stage >= pdu.StageOffered && !z.mesh() {
		s.CrossingCost = config.Some(z.order.CrossingCost)
	}
	if home.survey.leader != nil {
		s.Leader = home.survey.leader.id
	}
	switch {
	case !z.ready:
		s.WaitingFor = "the zone's database"
	case z.awaitsProxyID():
		s.WaitingFor = "every router of the area to be turned on"
	case z.leading != nil:
		s.WaitingFor = z.leading.waitingFor
	case !z.atRest() && !z.order.Seceded:
		s.WaitingFor = "the leader, " + z.Describe(s.Leader)
	}
	for _, id := range slices.SortedFunc(maps.Keys(home.roster.members), pdu.SystemID.Compare) {
		m := home.roster.members[id]
		if home.outsider(m) {
			continue
		}
		s.Members = append(s.Members, state.Member{
			SystemID: id, Hostname: home.Table.Hostname(id), Edge: m.edge, Priority: m.priority,
			Reachable: home.survey.reaches(id), Confirmed: z.confirmed(m), Shown: !m.marked && (m.status.Shown || z.order.Stage < pdu.StageFiltered && !z.order.Seceded),
		})
	}
	for _, p := range z.parts {
		for _, c := range p.survey.boundary {
			handedOver := p.Table.Lists(c.neighbor, z.virtual.Node()) && !p.Table.Lists(c.neighbor, c.edge.Node())
			if !slices.ContainsFunc(s.Boundary, func(b state.Boundary) bool { return b.Edge == c.edge && b.Neighbor == c.neighbor }) {
				s.Boundary = append(s.Boundary, state.Boundary{Edge: c.edge, Neighbor: c.neighbor, Metric: c.metric, HandedOver: handedOver})
			}
		}
	}
	return s
}

// Describe names a router for people. A host name that is not a plain word is quoted.
func (z *Zone) Describe(id pdu.SystemID) string {
	var name string
	for _, p := range z.parts {
		name = cmp.Or(name, p.Table.Hostname(id))
	}
	if area := z.home().Area; name == "" && area != nil {
		name = area.Table.Hostname(id)
	}
	if name == "" {
		return id.String()
	}
	if quoted := strconv.QuoteToASCII(name); len(quoted) > len(name)+2 || strings.Contains(name, " ") {
		return quoted
	}
	return name
}
