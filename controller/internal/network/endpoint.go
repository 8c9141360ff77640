package network

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
)

// Endpoint is one end of a ping or a trace.
type Endpoint struct {
	// Node is nil for a destination that was given as an address.
	Node      *View
	Addresses []netip.Addr
}

// ParseAddress reads an address, also in the form in which a route to it is printed.
func ParseAddress(text string) (_ netip.Addr, ok bool) {
	if host, err := netip.ParsePrefix(text); err == nil && host.IsSingleIP() {
		return host.Addr().Unmap(), true
	}
	address, err := netip.ParseAddr(text)
	return address.Unmap().WithZone(""), err == nil
}

// Source finds a node by its name, or by an address that it alone has. The views need their Table.
func Source(views []*View, nameOrAddress string) (Endpoint, error) {
	address, isAddress := addressOf(views, nameOrAddress)
	if !isAddress {
		return endpointNamed(views, nameOrAddress)
	}
	var owner *View
	var names []string
	for _, v := range views {
		if v.Table != nil && v.Table.has(address) {
			owner = v
			names = append(names, v.Name)
		}
	}
	unread := Unread(views)
	switch {
	case len(names) > 1:
		return Endpoint{}, fmt.Errorf("%s all have the address %s: name one of them", JoinNames(names), address)
	case owner == nil && unread != nil:
		return Endpoint{}, fmt.Errorf("no node that answers has the address %s:\n%w", address, unread)
	case owner == nil:
		return Endpoint{}, fmt.Errorf("no node has the address %s, so nothing can start from it", address)
	}
	return Endpoint{owner, []netip.Addr{address}}, nil
}

// Destination takes any address, or finds a node that has one by its name. The views need their Table.
func Destination(views []*View, nameOrAddress string) (Endpoint, error) {
	if address, isAddress := addressOf(views, nameOrAddress); isAddress {
		return Endpoint{Addresses: []netip.Addr{address}}, nil
	}
	e, err := endpointNamed(views, nameOrAddress)
	switch {
	case err != nil && e.Node != nil:
		return e, fmt.Errorf("%w\ngive its address in place of its name", err)
	case err == nil && len(e.Addresses) == 0:
		return e, e.NoAddress()
	}
	return e, err
}

// NoAddress returns the error for a node that has no Addresses, which says what it lacks.
func (e Endpoint) NoAddress() error {
	if e.Node.Role.IsRouter() {
		return fmt.Errorf("%s has no loopback address: give another of its addresses", e.Node.Name)
	}
	return fmt.Errorf("%s has no address, but for those of its management interface", e.Node.Name)
}

// AddressFor returns the address from which to send to another, or the zero address if it has none of that family.
// Of a host's links, the one by which the packets leave comes first.
func (e Endpoint) AddressFor(destination netip.Addr) netip.Addr {
	candidates := e.Addresses
	if route := e.Node.Table.Lookup(destination); route != nil && len(route.NextHops) > 0 {
		onLink := e.Node.Table.Devices[route.NextHops[0].Interface].Addresses
		candidates = slices.Concat(onLink, candidates)
	}
	for _, a := range candidates {
		if a.Is4() == destination.Is4() && slices.Contains(e.Addresses, a) {
			return a
		}
	}
	return netip.Addr{}
}

// addressOf reads an address, unless a node has that as its name.
func addressOf(views []*View, text string) (_ netip.Addr, ok bool) {
	address, ok := ParseAddress(text)
	return address, ok && Named(views, text) == nil
}

func endpointNamed(views []*View, name string) (Endpoint, error) {
	v := Named(views, name)
	if v == nil {
		return Endpoint{}, fmt.Errorf("%q is no router, host or address", name)
	}
	if v.Err != nil {
		return Endpoint{Node: v}, v.Err
	}
	return Endpoint{v, v.addresses()}, nil
}

// addresses returns the addresses that stand for a node, which are its loopbacks. In a family in which a host has
// no loopback, they are the addresses of its links. A router's links would not do, as a hidden zone leaves no way
// to them.
func (v *View) addresses() []netip.Addr {
	loopbacks := v.Table.Loopbacks()
	if v.Role.IsRouter() {
		return loopbacks
	}
	all := slices.Clone(loopbacks)
	for _, name := range slices.SortedFunc(maps.Keys(v.Table.Devices), CompareNames) {
		for _, a := range v.Table.Devices[name].Addresses {
			hasLoopback := slices.ContainsFunc(loopbacks, func(l netip.Addr) bool { return l.Is4() == a.Is4() })
			if a.IsGlobalUnicast() && !hasLoopback && name != ManagementInterface {
				all = append(all, a)
			}
		}
	}
	return all
}
