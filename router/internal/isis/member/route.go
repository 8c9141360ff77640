package member

import (
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/route"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// RouteSeam implements [route.Seam]: it gives the decision process the zone's forwarding rule and rank order.
type RouteSeam struct{ *membership }

// BeginComputation has the zone catch up with the database first.
func (s RouteSeam) BeginComputation(l *route.Level) (c route.Computation) {
	level := s.in(l.Number)
	if level == nil {
		return c
	}
	s.zone.Read()
	if level.MayMute() || l.MutesAny() {
		l.ReviewMuted(s.parts.Flooding.Level(l.Number).Database)
	}
	c.Rule = level.Routing()
	pace := level.Pace()
	c.Lead, c.Step = pace.Lead, pace.Step
	level.RoutesComputed()
	return c
}

// Mutes leaves out what only the outside is to route on.
func (s RouteSeam) Mutes(number pdu.Level, id pdu.LSPID) bool {
	level := s.in(number)
	return level != nil && level.Mutes(id)
}

// ExitCost makes members choose among BGP's exits as the outside expects.
func (s RouteSeam) ExitCost(class spf.Class, cost spf.Cost) spf.Cost {
	if s.zone == nil {
		return cost
	}
	return s.zone.ExitCost(&spf.Route{Class: class, Exit: cost})
}

// Shows returns a predicate that is true of the LSPs in a view of the topology for BGP-LS.
func (s RouteSeam) Shows(l *route.Level, view config.TopologyView) func(pdu.LSPID) bool {
	level := s.in(l.Number)
	switch {
	case view != config.RealView && s.zone != nil && s.zone.Conceals(l.Number):
		return func(pdu.LSPID) bool { return false }
	case level == nil:
		return func(id pdu.LSPID) bool { return l.Table.Reaches(id.NodeID) }
	case view == config.RealView: // without what stands in for the zone: its virtual node, or its mesh
		return func(id pdu.LSPID) bool {
			return l.Table.Reaches(id.NodeID) && id.NodeID != s.zone.VirtualID().Node() && !level.Mutes(id)
		}
	}
	return func(id pdu.LSPID) bool { // by the boundary's own filter
		return (id.System == s.zone.VirtualID() || l.Table.Reaches(id.NodeID)) && !level.Filters(id)
	}
}

// MarkInside says of a real view which nodes the virtual node stands for.
func (s RouteSeam) MarkInside(t *state.Topology, view config.TopologyView) {
	for number := range pdu.BothLevels.All {
		level := s.in(number)
		if level == nil || view != config.RealView {
			continue
		}
		nodes, ok := level.BehindVirtualNode()
		if !ok {
			continue
		}
		t.Virtual = s.zone.VirtualID().Node()
		inside := map[pdu.NodeID]bool{}
		for _, id := range nodes {
			inside[id] = true
		}
		for i, node := range t.Nodes {
			t.Nodes[i].Inside = node.Inside || node.Level == number && inside[node.ID]
		}
	}
}
