package rib

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// Interior is the best routes that are not BGP's. BGP next hops resolve
// through these alone, so no route can come to depend on itself.
type Interior map[netip.Prefix]state.Route

// NextHop is the NEXT_HOP of BGP paths, and the way to it.
type NextHop struct {
	Address netip.Addr
	// Route has the gateways that reach Address. With none, it is unresolved.
	Route state.Route
}

// Resolved reports whether traffic can be sent to the next hop.
func (h *NextHop) Resolved() bool { return len(h.Route.NextHops) > 0 }

// Pending reports whether no route may be moved to the next hop yet: see [state.Detail].
func (h *NextHop) Pending() bool { return h.Route.Details().Pending }

// Covering returns the longest route to an address. A default route does not
// count: it would keep an exit in use that has long been gone.
func (in Interior) Covering(address netip.Addr) state.Route {
	for bits := address.BitLen(); bits > 0; bits-- {
		if r, ok := in[netip.PrefixFrom(address, bits).Masked()]; ok {
			return r
		}
	}
	return state.Route{}
}

// Resolve finds the way to an address. On a connected subnet it is its own gateway.
func (in Interior) Resolve(address netip.Addr) NextHop {
	r := in.Covering(address)
	if slices.ContainsFunc(r.NextHops, func(h state.NextHop) bool { return !h.Address.IsValid() }) {
		r.NextHops = slices.Clone(r.NextHops)
		for i := range r.NextHops {
			if hop := &r.NextHops[i]; !hop.Address.IsValid() {
				hop.Address = address
				hop.OnLink = r.Source != config.Connected
			}
		}
		slices.SortFunc(r.NextHops, state.NextHop.Compare)
		r.NextHops = slices.Compact(r.NextHops)
	}
	return NextHop{address, r}
}
