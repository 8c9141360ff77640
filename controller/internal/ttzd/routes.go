package ttzd

import (
	"net/netip"
	"strings"

	"isis-ttz/controller/internal/network"
)

type aftEntry struct {
	Prefix netip.Prefix
	State  struct {
		Level    network.Level
		Metric   uint64
		Group    uint64 `json:"next-hop-group"`
		Protocol string `json:"origin-protocol"`
	}
}

type aftHops struct {
	Hop []struct {
		Index uint64
		State struct {
			Gateway netip.Addr `json:"ip-address"`
			Pushed  []uint32   `json:"pushed-mpls-label-stack"`
		}
		Ref struct{ State struct{ Interface string } } `json:"interface-ref"`
	} `json:"next-hop"`
}

type aftsTree struct {
	IPv4 struct {
		Entries []aftEntry `json:"ipv4-entry"`
	} `json:"ipv4-unicast"`
	IPv6 struct {
		Entries []aftEntry `json:"ipv6-entry"`
	} `json:"ipv6-unicast"`
	Groups struct {
		Group []struct {
			ID   uint64
			Hops aftHops `json:"next-hops"`
		} `json:"next-hop-group"`
	} `json:"next-hop-groups"`
	Hops aftHops `json:"next-hops"`
}

// groups returns the next hops of each group.
func (t *aftsTree) groups() map[uint64][]network.LabelHop {
	hops := map[uint64]network.LabelHop{}
	for _, h := range t.Hops.Hop {
		hop := network.LabelHop{NextHop: network.NextHop{Interface: h.Ref.State.Interface, Gateway: h.State.Gateway}}
		if len(h.State.Pushed) > 0 {
			hop.Out = &h.State.Pushed[0]
		}
		hops[h.Index] = hop
	}
	groups := map[uint64][]network.LabelHop{}
	for _, g := range t.Groups.Group {
		for _, h := range g.Hops.Hop {
			groups[g.ID] = append(groups[g.ID], hops[h.Index])
		}
	}
	return groups
}

func (t *aftsTree) routes() []network.Route {
	groups := map[uint64][]network.NextHop{}
	for id, hops := range t.groups() {
		for _, hop := range hops {
			groups[id] = append(groups[id], hop.NextHop)
		}
	}
	var routes []network.Route
	for _, e := range append(t.IPv4.Entries, t.IPv6.Entries...) {
		protocol := strings.TrimPrefix(strings.ToLower(e.State.Protocol), "directly_")
		routes = append(routes, network.Route{
			Prefix:   e.Prefix,
			Protocol: protocol,
			Level:    e.State.Level,
			Metric:   e.State.Metric,
			NextHops: groups[e.State.Group],
		})
	}
	return routes
}
