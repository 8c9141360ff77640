package pdu

import (
	"encoding/binary"
	"net/netip"
)

// AreaProxy is the Area Proxy TLV (RFC 9666 section 3.1). It marks a level-2
// LSP as one of the inside, and its router as ready.
type AreaProxy struct {
	ProxyID SystemID // a candidate for leader sends it while the proxy is active; else it is zero
	SIDs    []AreaSID
}

// AreaSID is a segment that ends at any edge of the area (RFC 9666 section 4.3.2).
type AreaSID struct {
	Prefix netip.Prefix
	Value  uint32 // an index into the SRGB, or a label
	Label  bool
}

const (
	subProxyID = 1
	subAreaSID = 2

	areaSIDIPv6  = 0x80
	areaSIDValue = 0x40
	areaSIDLocal = 0x20

	areaSIDLabelMask = 1<<20 - 1
)

// Code implements [TLV].
func (AreaProxy) Code() Code { return CodeAreaProxy }

func (a AreaProxy) items(list []item) []item {
	var b []byte
	if a.ProxyID != (SystemID{}) {
		b = appendSub(b, subProxyID, a.ProxyID[:])
	}
	for _, s := range a.SIDs {
		value := []byte{bit(s.Prefix.Addr().Is6(), areaSIDIPv6) | bit(s.Label, areaSIDValue|areaSIDLocal)}
		if s.Label {
			value = appendUint24(value, Metric(s.Value))
		} else {
			value = binary.BigEndian.AppendUint32(value, s.Value)
		}
		b = appendSub(b, subAreaSID, appendPrefixBytes(append(value, byte(s.Prefix.Bits())), s.Prefix))
	}
	return whole(list, CodeAreaProxy, b)
}

func decodeAreaProxy(_ Code, r *reader) TLV {
	var a AreaProxy
	for code, sub := range r.subTLVs {
		switch code {
		case subProxyID:
			a.ProxyID = sub.systemID()
		case subAreaSID:
			if s, ok := decodeAreaSID(sub); ok {
				a.SIDs = append(a.SIDs, s)
			}
		}
	}
	return a
}

// decodeAreaSID ignores a SID whose V and L flags differ (RFC 8667 section 2.1.1.1).
func decodeAreaSID(r *reader) (s AreaSID, ok bool) {
	flags := r.byte()
	switch flags & (areaSIDValue | areaSIDLocal) {
	case 0:
		s.Value = r.uint32()
	case areaSIDValue | areaSIDLocal:
		s.Value = uint32(r.uint24() & areaSIDLabelMask)
		s.Label = true
	default:
		return s, false
	}
	s.Prefix = r.prefix(flags&areaSIDIPv6 != 0, int(r.byte()))
	return s, true
}
