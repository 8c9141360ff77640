package view

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/translate"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/state"
)

func (p Paths) bgp() tree.Path {
	instance := p.Root.To("network-instances/network-instance", translate.Instance)
	return instance.To("protocols/protocol", "BGP", translate.Instance).To("bgp")
}

func familyName(f int) string {
	return either(config.Family(f) == config.IPv4, "IPV4_UNICAST", "IPV6_UNICAST")
}

func count(n int) string { return number(uint32(n)) }

// BGP is the speaker's status, and nil with none.
func (p Paths) BGP(s *state.BGP) *tree.Node {
	if s == nil {
		return nil
	}
	root := p.newRoot()
	bgp := root.Reach(p.bgp())
	bgp.Set("global/state/total-paths", count(s.Paths))
	bgp.Set("global/state/total-prefixes", count(s.Prefixes))
	bgp.Set("global/state/problem", text(s.Problem)...)
	bgp.Set("global/redistribution/state/prefixes", count(s.Redistributed))
	bgp.Set("global/redistribution/state/refused-prefixes", count(s.Refused))
	for _, n := range s.Neighbors {
		neighborStatus(entry(bgp, "neighbors/neighbor", n.Address.String()), n)
	}
	return root
}

func neighborStatus(out *tree.Node, n state.Neighbor) {
	s := out.At("state")
	sessionStates := [...]string{"IDLE", "CONNECT", "ACTIVE", "OPENSENT", "OPENCONFIRM", "ESTABLISHED"}
	s.Set("session-state", sessionStates[n.Session])
	s.Set("problem", text(n.Problem)...)
	s.Set("last-established", when(n.Transitions > 0, number(uint64(n.Established.UnixNano())))...)
	s.Set("established-transitions", number(n.Transitions))
	for direction, m := range map[string]state.Messages{"sent": n.Sent, "received": n.Received} {
		s.Set("messages/"+direction+"/UPDATE", number(m.Updates))
		s.Set("messages/"+direction+"/NOTIFICATION", number(m.Notifications))
	}
	out.Set("timers/state/negotiated-hold-time",
		when(n.Session == state.SessionEstablished, number(uint16(n.HoldTime/time.Second)))...)
	if n.LinkState.Set {
		entry(out, "afi-safis/afi-safi", "LINKSTATE").Set("state/prefixes/sent", count(n.LinkState.Value))
	}
	for family, counts := range n.Prefixes {
		if counts.Set {
			prefixes := entry(out, "afi-safis/afi-safi", familyName(family)).At("state/prefixes")
			prefixes.Set("received-pre-policy", count(counts.Value.Received))
			prefixes.Set("received", count(counts.Value.Accepted))
			prefixes.Set("installed", count(counts.Value.Best))
			prefixes.Set("sent", count(counts.Value.Sent))
		}
	}
}

// bgpInForce sets the state whose value is derived.
func bgpInForce(bgp *tree.Node, c *config.BGP) {
	session := func(n config.Session, timers config.SessionTimers) *tree.Node {
		out := bgp.At("neighbors/neighbor", n.Address.String())
		out.Set("state/peer-type", either(n.AS == c.AS, "INTERNAL", "EXTERNAL"))
		out.Set("timers/state/keepalive-interval", number(uint16(timers.Keepalive/time.Second)))
		return out
	}
	for _, n := range c.Collectors {
		s := session(n.Session, n.Timers).At("afi-safis/afi-safi", "LINKSTATE").At("link-state/state")
		s.Set("view", either(n.View == config.RealView, "real", "exported"))
		s.Set("instance-id", number(n.Instance))
		s.Set("default-routes", boolean(n.DefaultRoutes))
	}
	for _, n := range c.Neighbors {
		out := session(n.Session, n.Timers)
		out.Set("route-reflector/state/route-reflector-cluster-id", when(n.Cluster.IsValid(), n.Cluster.String())...)
		out.Set("apply-policy/state/default-import-policy",
			either(n.Import.AcceptByDefault, "ACCEPT_ROUTE", "REJECT_ROUTE"))
		out.Set("apply-policy/state/default-export-policy",
			either(n.Export.AcceptByDefault, "ACCEPT_ROUTE", "REJECT_ROUTE"))
		for family, enabled := range n.Families {
			if enabled {
				implied(out, "afi-safis/afi-safi", familyName(family))
			}
		}
	}
}
