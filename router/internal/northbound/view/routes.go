package view

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/state"
)

// RoutePath is the place of a prefix's route.
func (p Paths) RoutePath(prefix netip.Prefix) tree.Path {
	return p.AFTs.To(routeList(prefix.Addr().Is4()), prefix.String())
}

func routeList(ipv4 bool) string {
	return either(ipv4, "ipv4-unicast/ipv4-entry", "ipv6-unicast/ipv6-entry")
}

// Route is the entry at a RoutePath, and nil for a withdrawal.
func Route(at tree.Path, r state.Route) *tree.Node {
	if r.Withdrawn() {
		return nil
	}
	sources := [...]string{
		config.Connected: "DIRECTLY_CONNECTED",
		config.Static:    "STATIC",
		config.FromISIS:  "ISIS",
		config.FromBGP:   "BGP",
	}
	n := withStateKeys(tree.NewEntry(at.Schema(), r.Prefix.String()))
	s := n.At("state")
	s.Set("origin-protocol", text(sources[r.Source])...)
	s.Set("metric", number(r.Metric))
	s.Set("level", when(r.Level != 0, number(r.Level))...)
	s.Set("bgp-next-hop", when(r.Source == config.FromBGP, r.Details().Exit.String())...)
	if r.Discard {
		s.Set("discard", boolean(true))
	} else {
		s.Set("next-hop-group", number(idOf(r.NextHops...)))
	}
	return n
}

// Routes is the table, whose entries are made only as they are read.
func (p Paths) Routes(routes []state.Route) *tree.Node {
	root := p.newRoot()
	for _, ipv4 := range []bool{true, false} {
		list := p.AFTs.To(routeList(ipv4))
		root.Reach(list).Generate(func(keys []string) iter.Seq[*tree.Node] {
			var only netip.Prefix
			if keys != nil {
				only = netip.MustParsePrefix(keys[0])
			}
			chosen := slices.DeleteFunc(slices.Clone(routes), func(r state.Route) bool {
				return r.Withdrawn() || r.Prefix.Addr().Is4() != ipv4 || (only.IsValid() && r.Prefix != only)
			})
			slices.SortFunc(chosen, func(a, b state.Route) int {
				return cmp.Or(a.Prefix.Addr().Compare(b.Prefix.Addr()), cmp.Compare(a.Prefix.Bits(), b.Prefix.Bits()))
			})
			return rendered(chosen, func(r state.Route) *tree.Node { return Route(list, r) })
		})
	}
	return root
}

func rendered[T any](items []T, render func(T) *tree.Node) iter.Seq[*tree.Node] {
	return func(yield func(*tree.Node) bool) {
		for _, item := range items {
			if !yield(render(item)) {
				return
			}
		}
	}
}

// contentID names a next hop or a group of them. It follows from the content, so
// every reader finds the same one with no table to keep; and it has 53 bits, so
// every JSON reader holds it exactly.
type contentID uint64

func idOf(hops ...state.NextHop) contentID {
	var content []byte
	for _, hop := range hops {
		content = fmt.Appendf(content, "%d %s %t;", hop.Link, hop.Address, hop.OnLink)
	}
	return digest(content)
}

func digest(content []byte) contentID {
	sum := sha256.Sum256(content)
	return contentID(binary.BigEndian.Uint64(sum[:]) >> 11)
}

// Groups is the next-hop groups that a set of routes uses.
type Groups map[contentID]*group

type group struct {
	hops   []state.NextHop
	routes int
}

// Add counts a route in, and reports whether its group is new.
func (g Groups) Add(r state.Route) bool {
	if r.Discard || r.Withdrawn() {
		return false
	}
	id := idOf(r.NextHops...)
	if g[id] == nil {
		g[id] = &group{hops: r.NextHops}
	}
	g[id].routes++
	return g[id].routes == 1
}

// Remove undoes Add, and reports whether the route's group has gone.
func (g Groups) Remove(r state.Route) bool {
	if r.Discard || r.Withdrawn() {
		return false
	}
	id := idOf(r.NextHops...)
	g[id].routes--
	if g[id].routes > 0 {
		return false
	}
	delete(g, id)
	return true
}

// NextHops is the groups, and the next hops in them.
func (p Paths) NextHops(groups Groups, links []state.Link) *tree.Node {
	names := map[state.LinkIndex]config.InterfaceName{}
	for _, l := range links {
		names[l.Index] = l.Name
	}
	root := p.newRoot()
	afts := root.Reach(p.AFTs)
	for _, id := range slices.Sorted(maps.Keys(groups)) {
		members := entry(afts, "next-hop-groups/next-hop-group", number(id))
		for _, hop := range groups[id].hops {
			index := number(idOf(hop))
			entry(members, "next-hops/next-hop", index)
			nextHop(entry(afts, "next-hops/next-hop", index), hop, names[hop.Link])
		}
	}
	return root
}

func nextHop(n *tree.Node, hop state.NextHop, link config.InterfaceName) {
	n.Set("state/ip-address", when(hop.Address.IsValid(), hop.Address.String())...)
	n.Set("state/on-link", boolean(hop.OnLink))
	n.Set("interface-ref/state/interface", text(link)...)
}
