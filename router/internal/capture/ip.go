package capture

import (
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// A datagram is an IPv4 or IPv6 packet, or a fragment of one.
type datagram struct {
	source, destination netip.Addr
	protocol            layers.IPProtocol
	payload             []byte
	moreFragments       bool // the payload goes on in another packet
	laterFragment       bool // the payload goes on from another packet, and so starts with no header
}

// readIP reports false for what is no IP, or has broken headers.
func readIP(b []byte) (_ datagram, ok bool) {
	if len(b) == 0 {
		return datagram{}, false
	}
	switch version := b[0] >> 4; version {
	case 4:
		return readIPv4(b)
	case 6:
		return readIPv6(b)
	}
	return datagram{}, false
}

func readIPv4(b []byte) (_ datagram, ok bool) {
	var ip layers.IPv4
	if err := ip.DecodeFromBytes(b, gopacket.NilDecodeFeedback); err != nil {
		return datagram{}, false
	}
	return datagram{
		source:        netip.AddrFrom4([4]byte(ip.SrcIP)),
		destination:   netip.AddrFrom4([4]byte(ip.DstIP)),
		protocol:      ip.Protocol,
		payload:       ip.Payload,
		moreFragments: ip.Flags&layers.IPv4MoreFragments != 0,
		laterFragment: ip.FragOffset != 0,
	}, true
}

// readIPv6 passes over the extension headers. Linux has one before GRE by default, for the limit of RFC 2473.
func readIPv6(b []byte) (_ datagram, ok bool) {
	var ip layers.IPv6
	if err := ip.DecodeFromBytes(b, gopacket.NilDecodeFeedback); err != nil {
		return datagram{}, false
	}
	d := datagram{
		source:      netip.AddrFrom16([16]byte(ip.SrcIP)),
		destination: netip.AddrFrom16([16]byte(ip.DstIP)),
		protocol:    ip.NextHeader,
		payload:     ip.Payload,
	}
	if ip.HopByHop != nil { // gopacket has taken that one off the payload
		d.protocol = ip.HopByHop.NextHeader
	}
	for !d.laterFragment {
		switch d.protocol {
		case layers.IPProtocolIPv6Destination, layers.IPProtocolIPv6Routing:
			var header layers.IPv6ExtensionSkipper
			if err := header.DecodeFromBytes(d.payload, gopacket.NilDecodeFeedback); err != nil {
				return datagram{}, false
			}
			d.protocol = header.NextHeader
			d.payload = header.Payload
		case layers.IPProtocolIPv6Fragment:
			var header layers.IPv6Fragment
			if err := header.DecodeFromBytes(d.payload, gopacket.NilDecodeFeedback); err != nil {
				return datagram{}, false
			}
			d.protocol = header.NextHeader
			d.payload = header.Payload
			d.moreFragments = header.MoreFragments
			d.laterFragment = header.FragmentOffset != 0
		default:
			return d, true
		}
	}
	return d, true
}
