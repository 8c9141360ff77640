package network

import (
	"cmp"
	"net/netip"
	"slices"
)

// Route is an entry of a routing or forwarding table.
type Route struct {
	Prefix   netip.Prefix `json:"prefix"`
	Protocol string       `json:"protocol"`
	Level    Level        `json:"level,omitempty"`
	Metric   uint64       `json:"metric"`
	// NextHops is empty if the route discards packets.
	NextHops []NextHop `json:"next_hops,omitempty"`
}

// Equal reports whether two routes are the same in all respects.
func (r Route) Equal(o Route) bool {
	sameSource := r.Protocol == o.Protocol && r.Level == o.Level
	return r.Prefix == o.Prefix && sameSource && r.Metric == o.Metric && slices.Equal(r.NextHops, o.NextHops)
}

// NextHop is one way out.
type NextHop struct {
	Interface string `json:"interface"`
	// Gateway is the zero address if the destination is on the link.
	Gateway netip.Addr `json:"gateway,omitzero"`
}

// SortRoutes sorts routes by prefix, with the preferred route to each prefix first, and sorts their next hops.
// Routes that tie keep their order, as the kernel uses the first of them.
func SortRoutes(routes []Route) {
	slices.SortStableFunc(routes, func(a, b Route) int {
		if order := a.Prefix.Compare(b.Prefix); order != 0 {
			return order
		}
		// FRR 10 has a loopback twice, as connected and as local.
		return cmp.Or(cmp.Compare(a.Metric, b.Metric), cmp.Compare(a.Protocol, b.Protocol))
	})
	for _, r := range routes {
		slices.SortFunc(r.NextHops, func(a, b NextHop) int {
			return cmp.Or(CompareNames(a.Interface, b.Interface), a.Gateway.Compare(b.Gateway))
		})
	}
}
