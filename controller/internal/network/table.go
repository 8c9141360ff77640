package network

import (
	"cmp"
	"net/netip"
	"slices"
)

// Loopback is the name of the loopback interface.
const Loopback = "lo"

// Table is what decides where a router sends a packet.
type Table struct {
	// FromKernel is false for a table that is made of what the router itself reports.
	FromKernel bool
	Devices    map[string]Device
	// Routes are sorted by prefix, with the preferred route to each prefix first.
	Routes []Route
	// NoIPv4Transit and NoIPv6Transit are set if the kernel forwards no packet of that family.
	NoIPv4Transit, NoIPv6Transit bool
}

// Forwards reports whether the router passes on other routers' packets to addr.
func (t *Table) Forwards(addr netip.Addr) bool {
	return addr.Is4() && !t.NoIPv4Transit || addr.Is6() && !t.NoIPv6Transit
}

// Device is a network interface.
type Device struct {
	Up        bool
	Addresses []netip.Addr
}

// Loopbacks returns the router's addresses on lo that others could reach.
func (t *Table) Loopbacks() []netip.Addr {
	return slices.DeleteFunc(slices.Clone(t.Devices[Loopback].Addresses), func(a netip.Addr) bool {
		return !a.IsGlobalUnicast()
	})
}

func (t *Table) has(addr netip.Addr) bool {
	for _, device := range t.Devices {
		if slices.Contains(device.Addresses, addr) {
			return true
		}
	}
	return false
}

// Lookup returns the route that a packet to addr takes, or nil.
func (t *Table) Lookup(addr netip.Addr) *Route {
	byPrefix := func(r Route, p netip.Prefix) int { return r.Prefix.Compare(p) }
	for bits := addr.BitLen(); bits >= 0; bits-- {
		prefix := netip.PrefixFrom(addr, bits).Masked()
		if i, found := slices.BinarySearchFunc(t.Routes, prefix, byPrefix); found {
			return &t.Routes[i]
		}
	}
	return nil
}

// SourceFor returns the loopback from which to reach an address that IS-IS routes, or else the zero address.
// The kernel would send from a link's own address, to which a hidden zone leaves no way back.
func (t *Table) SourceFor(addr netip.Addr) netip.Addr {
	route := t.Lookup(addr)
	if route == nil || route.Protocol != "isis" {
		return netip.Addr{}
	}
	for _, source := range t.Loopbacks() {
		if source.Is4() == addr.Is4() {
			return source
		}
	}
	return netip.Addr{}
}

// ReportedTable returns a table made of the interfaces and routes that the router itself reports.
// It stands in for the kernel's table where no command can be run.
func (v *View) ReportedTable() *Table {
	t := &Table{Devices: map[string]Device{}, Routes: v.Routes}
	for _, i := range cmp.Or(v.ISIS, new(ISIS)).Interfaces {
		d := Device{Up: i.Up}
		for _, address := range i.Addresses {
			d.Addresses = append(d.Addresses, address.Addr())
		}
		t.Devices[i.Name] = d
	}
	return t
}
