package bgp

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
)

// interior is what BGP knows of the rest of the router: its addresses, and the best
// routes that are not BGP's. It resolves BGP's next hops through those.
type interior struct {
	routes     rib.Interior
	own        map[netip.Addr]state.Link // the link of each of the router's addresses
	management state.LinkIndex           // the link that no route may use, or 0
	nextHops   map[netip.Addr]*nextHop
}

// nextHop follows the way to an address for as long as a path names it.
type nextHop struct {
	rib.NextHop
	detail *state.Detail // shared by the routes through it
	paths  int           // how many paths name it
}

func newInterior() interior {
	return interior{routes: rib.Interior{}, nextHops: map[netip.Addr]*nextHop{}}
}

func (in *interior) setLinks(links []state.Link, management config.InterfaceName) {
	in.own = map[netip.Addr]state.Link{}
	in.management = 0
	for _, link := range links {
		if management != "" && link.Name == management {
			in.management = link.Index
		}
		for _, p := range link.Addresses {
			in.own[p.Addr()] = link
		}
	}
}

// setRoute takes a changed or withdrawn route, and reports whether that changes anything.
func (in *interior) setRoute(r state.Route) bool {
	old, had := in.routes[r.Prefix]
	overManagement := slices.ContainsFunc(r.NextHops, func(h state.NextHop) bool { return h.Link == in.management })
	switch {
	case r.Withdrawn() || overManagement:
		delete(in.routes, r.Prefix)
		return had
	case old.Equal(r):
		return false
	}
	in.routes[r.Prefix] = r
	return true
}

// track counts a path in to the next hop with an address.
func (in *interior) track(address netip.Addr) *nextHop {
	h := in.nextHops[address]
	if h == nil {
		h = &nextHop{NextHop: in.resolve(address), detail: &state.Detail{Exit: address}}
		in.nextHops[address] = h
	}
	h.paths++
	return h
}

// release undoes track.
func (in *interior) release(h *nextHop) {
	h.paths--
	if h.paths == 0 {
		delete(in.nextHops, h.Address)
	}
}

// resolve finds the way to a next hop. There is none to an address of our own (RFC 4271 section 6.3).
func (in *interior) resolve(address netip.Addr) rib.NextHop {
	if _, own := in.own[address]; own {
		return rib.NextHop{Address: address}
	}
	return in.routes.Resolve(address)
}

// resolveAll resolves every next hop again, and returns those whose route has changed.
func (in *interior) resolveAll() map[*nextHop]bool {
	moved := map[*nextHop]bool{}
	for _, h := range in.nextHops {
		if now := in.resolve(h.Address); !now.Route.Equal(h.Route) {
			h.NextHop = now
			moved[h] = true
		}
	}
	return moved
}

func (in *interior) allResolved() bool {
	for _, h := range in.nextHops {
		if !h.Resolved() {
			return false
		}
	}
	return true
}

// selfOn is our next hops for a session that ends at local: that, and the first
// address of the other family on the same link.
func (in *interior) selfOn(local netip.Addr) (self [2]netip.Addr) {
	for _, p := range slices.Backward(in.own[local].Addresses) {
		if p.Addr().IsGlobalUnicast() {
			self[config.FamilyOf(p.Addr())] = p.Addr()
		}
	}
	if local.IsValid() {
		self[config.FamilyOf(local)] = local
	}
	return self
}
