package isis

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/state"
)

// maxHelloAddresses is how many addresses of a family a hello names. A
// neighbour needs one.
const maxHelloAddresses = 15

// helloAddresses are a link's addresses of one family, in the order that hellos
// list them. FRR takes the first as its next hop and as its BFD peer, whether or
// not that is in one of its subnets.
type helloAddresses struct {
	list  []netip.Prefix
	first netip.Addr // of the list; before there is one, that of the router's last life
}

// reviewAddresses follows a change of a circuit's addresses or neighbours.
func (r *Router) reviewAddresses(c *circuit) {
	ipv4Changed := c.ipv4.choose(c, netip.Addr.Is4)
	ipv6Changed := c.ipv6.choose(c, func(a netip.Addr) bool { return a.Is6() && a.IsLinkLocalUnicast() })
	if ipv4Changed || ipv6Changed {
		r.hastenHellos(c)
	}
}

// choose puts first the address whose subnet the most neighbours are in. Among
// equals the first stays the first, so that adding an address disturbs no
// neighbour. It reports whether the list has changed.
func (h *helloAddresses) choose(c *circuit, inFamily func(netip.Addr) bool) bool {
	list := slices.DeleteFunc(slices.Clone(c.link.Addresses), func(p netip.Prefix) bool { return !inFamily(p.Addr()) })
	if len(list) > 1 {
		merit := make(map[netip.Prefix]int, len(list))
		for _, own := range list {
			merit[own] = 2 * c.neighborsIn(own)
			if own.Addr() == h.first {
				merit[own]++
			}
		}
		slices.SortStableFunc(list, func(a, b netip.Prefix) int { return cmp.Compare(merit[b], merit[a]) })
	}
	list = list[:min(len(list), maxHelloAddresses)]
	changed := !slices.Equal(list, h.list)
	*h = helloAddresses{list: list}
	if len(list) > 0 {
		h.first = list[0].Addr()
	}
	return changed
}

func (c *circuit) neighborsIn(subnet netip.Prefix) int {
	count := 0
	for _, a := range c.adjacencies {
		if slices.ContainsFunc(a.addresses, subnet.Contains) {
			count++
		}
	}
	return count
}

func (h *helloAddresses) addresses() []netip.Addr {
	var addresses []netip.Addr
	for _, p := range h.list {
		addresses = append(addresses, p.Addr())
	}
	return addresses
}

// usedBy is the address that a neighbour has as its next hop: the first in one
// of its subnets, or else the first of all.
func (h *helloAddresses) usedBy(a *adjacency) netip.Addr {
	for _, own := range h.list {
		if slices.ContainsFunc(a.addresses, own.Contains) {
			return own.Addr()
		}
	}
	return h.first
}

// nextHops are the neighbour's gateways. An IPv4 one in none of our subnets,
// as on an unnumbered link, is reached on the link all the same.
func (g *greeting) nextHops(link state.Link) (ipv4, ipv6 state.NextHop) {
	for _, addr := range g.addresses {
		_, connected := link.SubnetOf(addr)
		switch {
		case addr.Is4() && usableGateway(addr) && (!ipv4.Address.IsValid() || connected && ipv4.OnLink):
			ipv4 = state.NextHop{Link: link.Index, Address: addr, OnLink: !connected}
		case addr.Is6() && addr.IsLinkLocalUnicast() && !addr.Is4In6() && !ipv6.Address.IsValid():
			ipv6 = state.NextHop{Link: link.Index, Address: addr}
		}
	}
	return ipv4, ipv6
}

func usableGateway(addr netip.Addr) bool { return addr.IsGlobalUnicast() || addr.IsLinkLocalUnicast() }
