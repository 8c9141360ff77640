package view

import (
	"net/netip"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
)

func zoneTLV(n *tree.Node, t pdu.Zone) {
	s := n.At("state")
	s.Set("zone-id", number(t.ID))
	s.Set("role", role(t.Edge))
	s.Set("operation", t.Operation.String())
	if t.Kind.Levels != 0 {
		s.Set("model", t.Kind.Model.String())
		s.Set("level", levelType(t.Kind.Levels)...)
	}
	if t.Candidate {
		s.Set("leader-priority", number(t.Priority))
	}
	s.Set("proxy-system-id", systemID(t.ProxyID)...)
	s.Add("link-subnets", each(t.Subnets, netip.Prefix.String)...)
	s.Add("summaries", each(t.Summaries, netip.Prefix.String)...)
	for _, neighbor := range t.Neighbors {
		entry(n, "neighbors/neighbor", nodeID(neighbor.ID)).Set("state/metric", number(neighbor.Metric))
	}
	for _, system := range t.EndSystems {
		entry(n, "end-systems/end-system", nodeID(system.ID)).Set("state/metric", number(system.Metric))
	}
	if status := t.Status; status != nil {
		s := n.At("status/state")
		s.Set("token", number(status.Token))
		s.Set("command-counter", number(status.Command.Counter))
		s.Set("command", either(status.Command.Hide, "hidden", either(status.Command.Prepare, "prepared", "visible")))
		s.Set("order-counter", number(status.Order.Counter))
		s.Set("stage", status.Order.Stage.String())
		s.Set("backward", boolean(status.Order.Backward))
		s.Set("crossing-cost", number(status.Order.CrossingCost))
		s.Set("ramp-steps", number(status.Order.RampSteps))
		s.Set("confirmed", boolean(status.Confirmed))
		s.Set("seceded", boolean(status.Order.Seceded))
		s.Set("shown", boolean(status.Shown))
		s.Set("turn", status.Turn.String())
	}
}

func virtualTLV(s *tree.Node, t pdu.Virtual) {
	s.Set("zone-id", number(t.Zone))
	s.Set("crossing-cost", number(t.CrossingCost))
	s.Set("turn", t.Turn.String())
	s.Set("settle-time", number(t.SettleMillis))
	s.Set("leader-priority", number(t.Priority))
	s.Set("leader-token", number(t.Token))
}

func areaProxyTLV(n *tree.Node, t pdu.AreaProxy) {
	n.Set("state/proxy-system-id", systemID(t.ProxyID)...)
	for _, sid := range t.SIDs {
		s := entry(n, "area-sids/area-sid", sid.Prefix.String()).At("state")
		s.Set("value", number(sid.Value))
		s.Set("is-label", boolean(sid.Label))
	}
}
