// Package state owns the values that describe a running router: its links and
// routes, and what IS-IS and its zone are doing. They pass between the protocol,
// the kernel and the management interface, and are never changed once handed on.
// The package holds no logic of any of the three.
package state

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// LinkIndex is the kernel's number for an interface.
type LinkIndex int32

// Link is a Linux interface as the kernel has it.
type Link struct {
	Index    LinkIndex
	Name     config.InterfaceName
	MAC      pdu.MAC
	MTU      int
	Loopback bool
	AdminUp  bool
	Up       bool // administratively up, with carrier
	// Addresses carry the host's address with the subnet's length, sorted.
	// They include IPv6 link-local ones, and none that is still tentative.
	Addresses []netip.Prefix
}

// SubnetOf returns the link's own address in the longest subnet that holds addr.
func (l Link) SubnetOf(addr netip.Addr) (subnet netip.Prefix, ok bool) {
	for _, p := range l.Addresses {
		if p.Contains(addr) && p.Bits() > subnet.Bits() {
			subnet = p
			ok = true
		}
	}
	return subnet, ok
}

// Frame is one IS-IS PDU on a link, without its Ethernet and LLC headers.
type Frame struct {
	Link LinkIndex
	// Source is the sender. In a frame to send, zero is the link's own address.
	Source      pdu.MAC
	Destination pdu.MAC
	PDU         []byte
}

// Route says how to reach a prefix.
type Route struct {
	Prefix netip.Prefix
	// NextHops are sorted, and shared between routes. With none, and not
	// Discard, a route in a list of changes is a withdrawal.
	NextHops []NextHop
	Metric   uint64
	Source   config.Source
	Level    pdu.Level // only an IS-IS route has one
	Discard  bool
	Distance uint8   // the administrative distance of a BGP route
	Detail   *Detail // nil unless BGP is configured
}

// Withdrawn reports whether r takes its prefix out of the table.
func (r Route) Withdrawn() bool { return len(r.NextHops) == 0 && !r.Discard }

// Equal reports whether two routes are the same in every field.
func (r Route) Equal(o Route) bool {
	return r.Prefix == o.Prefix && r.Metric == o.Metric && r.Source == o.Source && r.Level == o.Level &&
		r.Discard == o.Discard && r.Distance == o.Distance && (r.Detail == o.Detail || r.Details() == o.Details()) &&
		slices.Equal(r.NextHops, o.NextHops)
}

// NextHop is a neighbour on a link.
type NextHop struct {
	Link    LinkIndex
	Address netip.Addr // invalid in a static route that names only an interface
	OnLink  bool       // the address is in none of the link's subnets
}

// Compare orders next hops by link, and then by address.
func (h NextHop) Compare(o NextHop) int {
	return cmp.Or(cmp.Compare(h.Link, o.Link), h.Address.Compare(o.Address))
}
