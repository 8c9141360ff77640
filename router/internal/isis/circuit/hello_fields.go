package circuit

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/neighbor"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// HelloFields are what a neighbour's hellos say of it.
type HelloFields struct {
	// CircuitType is the levels that it offers.
	CircuitType pdu.Levels
	Priority    uint8
	LANID       pdu.NodeID
	Areas       pdu.Areas
	Protocols   pdu.Protocols
	Topologies  []pdu.Topology
	Addresses   []netip.Addr
	Traits      neighbor.Traits
	Affiliation Affiliation

	paddedTo      int // the size of its hellos, or 0 if they are not padded
	authenticated bool
}

func readHelloFields(h *pdu.Hello, size int) HelloFields {
	f := HelloFields{
		CircuitType: h.CircuitType,
		Priority:    h.Priority,
		LANID:       h.LANID,
		Traits:      neighbor.Of(h.TLVs),
		Affiliation: readAffiliation(h.TLVs),
	}
	for _, t := range h.TLVs {
		switch t := t.(type) {
		case pdu.Areas:
			f.Areas = append(f.Areas, t...)
		case pdu.Protocols:
			f.Protocols = append(f.Protocols, t...)
		case pdu.Topologies:
			for _, topology := range t {
				f.Topologies = append(f.Topologies, topology.ID)
			}
		case pdu.Addresses:
			f.Addresses = append(f.Addresses, t.List...)
		case pdu.Padding:
			f.paddedTo = size
		case pdu.Authentication:
			f.authenticated = true
		}
	}
	return f
}

// differ reports whether the election, LSPs or routes may have to follow.
func (f *HelloFields) differ(other *HelloFields) bool {
	return f.CircuitType != other.CircuitType ||
		f.Priority != other.Priority ||
		f.LANID != other.LANID ||
		f.Affiliation.differs(other.Affiliation) ||
		!slices.Equal(f.Areas, other.Areas) ||
		!slices.Equal(f.Protocols, other.Protocols) ||
		!slices.Equal(f.Topologies, other.Topologies) ||
		!slices.Equal(f.Addresses, other.Addresses)
}

// InTopology reports whether the neighbour is in a topology. One that names none
// is in the standard one (RFC 5120 section 2.1).
func (f *HelloFields) InTopology(topology pdu.Topology) bool {
	return slices.Contains(f.Topologies, topology) || len(f.Topologies) == 0 && topology == pdu.Standard
}

// NextHops returns the neighbour's gateways. An IPv4 one in none of the link's subnets,
// as on an unnumbered link, is reached on the link all the same.
func (f *HelloFields) NextHops(link state.Link) (ipv4, ipv6 state.NextHop) {
	for _, addr := range f.Addresses {
		_, connected := link.SubnetOf(addr)
		usableIPv4 := addr.Is4() && (addr.IsGlobalUnicast() || addr.IsLinkLocalUnicast())
		usableIPv6 := addr.Is6() && addr.IsLinkLocalUnicast() && !addr.Is4In6()
		switch {
		case usableIPv4 && (!ipv4.Address.IsValid() || connected && ipv4.OnLink):
			ipv4 = state.NextHop{Link: link.Index, Address: addr, OnLink: !connected}
		case usableIPv6 && !ipv6.Address.IsValid():
			ipv6 = state.NextHop{Link: link.Index, Address: addr}
		}
	}
	return ipv4, ipv6
}
