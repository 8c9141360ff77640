package pdu

import (
	"encoding/binary"
	"net/netip"
)

// RiskGroups lists the shared risk link groups of one link: for IPv4 (RFC 5307
// section 1.3) or, if Local is an IPv6 address, for IPv6 (RFC 6119 section 4.4).
type RiskGroups struct {
	Neighbor NodeID
	// Local and Remote tell parallel links apart. IPv6 may have no Remote.
	Local, Remote netip.Addr
	Unnumbered    bool // IPv4 only: the two are link identifiers, not addresses
	Groups        []uint32
}

// riskAddresses is the one flag: for IPv4 "numbered", for IPv6 "neighbour address included".
const riskAddresses = 0x01

// Code implements [TLV].
func (t RiskGroups) Code() Code {
	if t.Local.Is6() {
		return CodeIPv6RiskGroups
	}
	return CodeRiskGroups
}

func (t RiskGroups) items(list []item) []item {
	b := append(appendNodeID(nil, t.Neighbor), bit(t.Remote.IsValid() && !t.Unnumbered, riskAddresses))
	b = append(append(b, t.Local.AsSlice()...), t.Remote.AsSlice()...)
	for _, group := range t.Groups {
		b = binary.BigEndian.AppendUint32(b, group)
	}
	return whole(list, t.Code(), b)
}

func decodeRiskGroups(code Code, r *reader) TLV {
	ipv6 := code == CodeIPv6RiskGroups
	t := RiskGroups{Neighbor: r.nodeID()}
	addresses := r.byte()&riskAddresses != 0
	t.Local = r.addr(ipv6)
	t.Unnumbered = !ipv6 && !addresses
	if addresses || !ipv6 {
		t.Remote = r.addr(ipv6)
	}
	for r.more() {
		t.Groups = append(t.Groups, r.uint32())
	}
	return t
}
