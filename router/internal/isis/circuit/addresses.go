package circuit

import (
	"cmp"
	"net/netip"
	"slices"
)

// maxHelloAddresses is how many addresses of a family a hello names. A neighbour needs one.
const maxHelloAddresses = 15

// helloAddresses are a link's addresses of one family, in the order that hellos
// list them. A neighbour may take the first as its next hop and as its BFD peer,
// whether or not that is in one of its subnets.
type helloAddresses struct {
	list []netip.Prefix
	// first is the first of the list. Before there is a list, it is the first before a restart.
	first netip.Addr
}

// IPv4Address returns the first that the circuit's hellos list. It is zero on an unnumbered link.
func (c *Circuit) IPv4Address() netip.Addr { return c.ipv4.first }

// chooseAddresses follows a change of the circuit's addresses or neighbours.
func (c *Circuit) chooseAddresses() {
	ipv4Changed := c.ipv4.choose(c, netip.Addr.Is4)
	ipv6Changed := c.ipv6.choose(c, func(a netip.Addr) bool { return a.Is6() && a.IsLinkLocalUnicast() })
	if ipv4Changed || ipv6Changed {
		c.Hellos.Hasten(0)
	}
}

// choose puts first the address whose subnet the most neighbours are in. Among
// equals the first stays the first, so that adding an address disturbs no
// neighbour. It reports whether the list has changed.
func (h *helloAddresses) choose(c *Circuit, inFamily func(netip.Addr) bool) bool {
	list := slices.DeleteFunc(slices.Clone(c.Link.Addresses), func(p netip.Prefix) bool { return !inFamily(p.Addr()) })
	if len(list) > 1 {
		merit := make(map[netip.Prefix]int, len(list))
		for _, own := range list {
			merit[own] = 2 * countIn(own, c.Adjacencies)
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

// countIn counts the neighbours that have an address in a subnet.
func countIn(subnet netip.Prefix, adjacencies []*Adjacency) int {
	count := 0
	for _, a := range adjacencies {
		if slices.ContainsFunc(a.Addresses, subnet.Contains) {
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
func (h *helloAddresses) usedBy(a *Adjacency) netip.Addr {
	for _, own := range h.list {
		if slices.ContainsFunc(a.Addresses, own.Contains) {
			return own.Addr()
		}
	}
	return h.first
}
