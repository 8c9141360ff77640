// Package forwarding follows packets through the forwarding tables of a network, hop by hop and along every
// equal-cost path, and finds the loops and black holes.
//
// It works on views that others have read. It sends no packet and computes no route.
package forwarding

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"isis-ttz/controller/internal/network"
)

// Break is a place at which packets for an address do not get through.
type Break struct {
	Destination netip.Addr
	// Path leads to the break from one of the routers whose packets end there.
	Path   []string
	Reason string
	// Unknown means that the path leaves what could be read: it may be sound.
	Unknown bool
	Loop    bool
	// Lasting means that no change of routes at the last router would mend it.
	Lasting bool
}

func (b Break) String() string {
	return fmt.Sprintf("to %s by %s: %s", b.Destination, strings.Join(b.Path, " > "), b.Reason)
}

// Pair is a router, and a loopback of another that it should reach.
type Pair struct {
	From, To *network.View
	Address  netip.Addr
}

// LoopbackPairs returns the pairs among the IS-IS routers that were read with
// their Table. A router sends only in the families in which it has a loopback.
func LoopbackPairs(views []*network.View) []Pair {
	loopbacks := map[*network.View][]netip.Addr{}
	for _, v := range views {
		if v.ISIS != nil && v.Table != nil {
			loopbacks[v] = v.Table.Loopbacks()
		}
	}
	var pairs []Pair
	for _, to := range views {
		for _, address := range loopbacks[to] {
			sameFamily := func(a netip.Addr) bool { return a.Is4() == address.Is4() }
			for _, from := range views {
				if from != to && slices.ContainsFunc(loopbacks[from], sameFamily) {
					pairs = append(pairs, Pair{from, to, address})
				}
			}
		}
	}
	return pairs
}

// Follow follows packets through the tables, along every equal-cost path of every pair. It
// reports each loop and each dead end once for each destination.
func Follow(views []*network.View, wiring network.Wiring, pairs []Pair) []Break {
	f := newFollower(views, wiring)
	for _, pair := range pairs {
		if pair.Address != f.destination {
			f.destination = pair.Address
			f.visited = map[*network.View]bool{}
		}
		f.visit(pair.From, nil)
	}
	return f.breaks
}

// Hop is one way by which a router sends packets on.
type Hop struct {
	From *network.View
	network.NextHop
	// To is nil if the hop leads to no known router, and then a Break says why.
	To *network.View
}

// Trace is Follow from one router, which must have its Table. It also returns every hop.
func Trace(views []*network.View, wiring network.Wiring, from *network.View, to netip.Addr) (hops []Hop, _ []Break) {
	f := newFollower(views, wiring)
	f.destination = to
	f.visited = map[*network.View]bool{}
	f.took = func(h Hop) { hops = append(hops, h) }
	f.visit(from, nil)
	return hops, f.breaks
}

func newFollower(views []*network.View, wiring network.Wiring) *follower {
	f := &follower{
		wiring:  wiring,
		routers: map[string]*network.View{},
		owners:  map[netip.Addr][]*network.View{},
		took:    func(Hop) {},
	}
	for _, v := range views {
		if v.Table == nil {
			continue
		}
		f.routers[v.Name] = v
		for _, device := range v.Table.Devices {
			for _, address := range device.Addresses {
				if !slices.Contains(f.owners[address], v) {
					f.owners[address] = append(f.owners[address], v)
				}
			}
		}
	}
	return f
}

// follower follows the packets to one destination at a time, and collects the breaks.
type follower struct {
	wiring  network.Wiring
	routers map[string]*network.View
	owners  map[netip.Addr][]*network.View
	took    func(Hop)

	destination netip.Addr
	visited     map[*network.View]bool
	breaks      []Break
}

// visit follows the packets on from a router, which they have reached by a path.
func (f *follower) visit(v *network.View, path []string) {
	looped := slices.Contains(path, v.Name)
	path = append(path, v.Name)
	report := func(b Break) {
		b.Destination = f.destination
		b.Path = slices.Clone(path)
		f.breaks = append(f.breaks, b)
	}
	switch {
	case looped:
		report(Break{Reason: "a loop", Loop: true})
		return
	case slices.Contains(f.owners[f.destination], v):
		return
	case len(path) > 1 && !v.Table.Forwards(f.destination):
		report(Break{Reason: v.Name + " has forwarding turned off in its kernel", Lasting: true})
		return
	case f.visited[v]:
		return
	}
	f.visited[v] = true

	route := v.Table.Lookup(f.destination)
	switch {
	case route == nil:
		report(Break{Reason: v.Name + " has no route"})
		return
	case len(route.NextHops) == 0:
		report(Break{Reason: fmt.Sprintf("%s discards %s", v.Name, route.Prefix)})
	}
	for _, hop := range route.NextHops {
		next, unknown, reason := f.across(v, hop)
		f.took(Hop{v, hop, next})
		if next != nil {
			f.visit(next, path)
		} else {
			report(Break{Reason: reason, Unknown: unknown})
		}
	}
}

// across finds the router that takes a packet sent to a next hop.
func (f *follower) across(v *network.View, hop network.NextHop) (next *network.View, unknown bool, reason string) {
	port := network.Port{Node: v.Name, Interface: hop.Interface}
	address := cmp.Or(hop.Gateway, f.destination)
	if device, known := v.Table.Devices[hop.Interface]; known && !device.Up {
		return nil, false, fmt.Sprintf("%s is down", port)
	}
	if f.wiring != nil && hop.Interface == network.ManagementInterface {
		return nil, false, v.Name + " sends it to the management network"
	}

	peers := f.wiring[port]
	if len(peers) == 0 {
		if owners := f.owners[address]; len(owners) == 1 {
			return owners[0], false, ""
		}
		return nil, true, fmt.Sprintf("cannot tell which router is %s, beyond %s", address, port)
	}
	for _, peer := range peers {
		router := f.routers[peer.Node]
		if slices.Contains(f.owners[address], router) {
			return router, false, ""
		}
		unknown = unknown || router == nil
	}
	if unknown {
		return nil, true, fmt.Sprintf("the routes of %s, beyond %s, are not known", address, port)
	}
	return nil, false, fmt.Sprintf("no router on the link of %s has the address %s", port, address)
}
