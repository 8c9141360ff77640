package view

import (
	"cmp"
	"slices"
	"strconv"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/state"
)

// Links is the state of the kernel's interfaces.
func (p Paths) Links(q *tree.Query, links []state.Link) *tree.Node {
	root := p.newRoot()
	byIndex := func(a, b state.Link) int { return cmp.Compare(a.Index, b.Index) }
	for _, l := range slices.SortedFunc(slices.Values(links), byIndex) {
		if at := p.Root.To("interfaces/interface", text(l.Name)...); q.Overlaps(at) {
			link(withStateKeys(root.Reach(at)), l)
		}
	}
	return root
}

func link(n *tree.Node, l state.Link) {
	s := n.At("state")
	s.Set("type", either(l.Loopback, "softwareLoopback", "ethernetCsmacd"))
	s.Set("ifindex", strconv.Itoa(int(l.Index)))
	s.Set("mtu", number(uint16(min(l.MTU, 1<<16-1)))) // a loopback's is one more than the leaf holds
	s.Set("admin-status", either(l.AdminUp, "UP", "DOWN"))
	s.Set("oper-status", either(l.Up, "UP", "DOWN"))
	n.Set("ethernet/state/mac-address", when(!l.Loopback, l.MAC.String())...)

	sub := entry(n, "subinterfaces/subinterface", "0")
	for _, a := range l.Addresses {
		family := sub.At(either(a.Addr().Is4(), "ipv4", "ipv6"))
		entry(family, "addresses/address", a.Addr().String()).Set("state/prefix-length", strconv.Itoa(a.Bits()))
	}
}
