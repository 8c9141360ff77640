package linkstate

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// prefix is one announcement, in one topology.
type prefix struct {
	pdu.Prefix
	form
}

func prefixNLRIType(p netip.Prefix) nlriType {
	if p.Addr().Is4() {
		return ipv4NLRI
	}
	return ipv6NLRI
}

// prefixDescriptors have as many bytes of the address as its length needs (5.2.3.2).
func prefixDescriptors(p netip.Prefix, topology pdu.Topology) tlvs {
	reach := append([]byte{byte(p.Bits())}, p.Masked().Addr().AsSlice()[:(p.Bits()+7)/8]...)
	return append(topologyDescriptor(topology), tlv{tlvReachability, reach})
}

// attribute returns the prefix attribute TLVs (5.3.3, and RFC 9085 section 2.3).
func (p prefix) attribute() (all tlvs) {
	const down = 0x80
	a := p.Attributes()
	if p.Down {
		all.add(tlvIGPFlags, []byte{down})
	}
	all.add(tlvTags, be32(a.Tags...))
	all.add(tlvExtendedTags, p.extendedTags())
	all.add(tlvPrefixMetric, be32(uint32(p.Metric)))
	all.addresses(tlvSourceRouter, tlvSourceRouter, a.Sources)
	for _, sid := range a.SIDs {
		all.add(tlvPrefixSID, sidValue(sid.Encode()))
	}
	all.add(tlvPrefixFlags, p.attributeFlags())
	return all
}

// extendedTags are the tags of 64 bits (5.3.3.3).
func (p prefix) extendedTags() (tags []byte) {
	const tagLength = 8
	for code, value := range p.Sub.All {
		if code == subExtendedTags && len(value)%tagLength == 0 {
			tags = append(tags, value...)
		}
	}
	return tags
}

// attributeFlags are those of the prefix's sub-TLV, but only wide IPv4 has its X
// flag there. IPv6 has it in the fixed part of the entry, whatever the sub-TLV
// says (RFC 9085 section 2.3.2), and narrow IPv4 in the type of its TLV.
func (p prefix) attributeFlags() []byte {
	const external = 0x80
	var flags []byte
	for code, value := range p.Sub.All {
		if code == subPrefixFlags && len(flags) == 0 {
			flags = value
		}
	}
	switch {
	case len(flags) == 0 && p.External:
		flags = []byte{external}
	case len(flags) > 0 && p.Prefix.Prefix.Addr().Is6():
		flags[0] = flags[0]&^external | flag(p.External, external)
	}
	return flags
}

// rangeTLV is the binding of a mapping server, or that of a mirror SID (RFC 9085 section 2.3.5).
func rangeTLV(b pdu.Binding) tlv {
	const ipv6, mirror, flood, down, attached = 0x80, 0x40, 0x20, 0x10, 0x08 // RFC 8667 section 2.4.1
	const labelLength, indexLength = 3, 4
	flags := flag(b.Prefix.Addr().Is6(), ipv6) | flag(b.Mirror, mirror) | flag(b.Flood, flood) |
		flag(b.Down, down) | flag(b.Attached, attached)
	var subs tlvs
	sids, _ := b.SIDs()
	for _, sid := range sids {
		subs.add(tlvPrefixSID, sidValue(sid.Encode()))
	}
	subs.add(tlvLabel, subValue(b.Sub, subLabel, labelLength, indexLength))
	return tlv{tlvRange, slices.Concat([]byte{flags, 0}, be16(b.Range), subs.encode(maxAttribute))}
}
