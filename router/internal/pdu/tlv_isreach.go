package pdu

import (
	"encoding/binary"
	"math"
	"net/netip"
)

// ISReach lists links, in any of three forms: narrow (ISO 10589), wide
// (RFC 5305) and multi-topology (RFC 5120).
type ISReach struct {
	Type      Code
	Topology  Topology // only CodeMTISReach has one
	Neighbors []Neighbor
}

// Neighbor is one direction of a link.
type Neighbor struct {
	ID     NodeID
	Metric Metric
	Sub    SubTLVs // the narrow form has none
}

// unsupportedMetric fills the delay, expense and error metrics of narrow TLVs.
const unsupportedMetric = 0x80

// Code implements [TLV].
func (t ISReach) Code() Code { return t.Type }

func (t ISReach) items(list []item) []item {
	var head []byte
	switch t.Type {
	case CodeNarrowISReach:
		head = []byte{0} // not a virtual link
	case CodeMTISReach:
		head = binary.BigEndian.AppendUint16(nil, uint16(t.Topology))
	}
	for _, n := range t.Neighbors {
		key := appendNodeID([]byte{byte(t.Topology)}, n.ID)
		var b []byte
		if t.Type == CodeNarrowISReach {
			b = appendNodeID(narrowMetrics(n.Metric, 0), n.ID)
		} else {
			b = append(append(appendUint24(appendNodeID(nil, n.ID), n.Metric), byte(len(n.Sub))), n.Sub...)
		}
		list = append(list, item{t.Type, head, key, b})
	}
	return list
}

func narrowMetrics(m Metric, flags byte) []byte {
	return []byte{flags | byte(min(m, MaxNarrowMetric)), unsupportedMetric, unsupportedMetric, unsupportedMetric}
}

func decodeISReach(code Code, r *reader) TLV {
	const leastEntry = 11
	t := ISReach{Type: code, Neighbors: make([]Neighbor, 0, len(r.data)/leastEntry)}
	switch code {
	case CodeNarrowISReach:
		r.byte()
	case CodeMTISReach:
		t.Topology = Topology(r.uint16() & topologyMask)
	}
	for r.more() {
		if code == CodeNarrowISReach {
			metric := Metric(r.bytes(4)[0]) & MaxNarrowMetric
			t.Neighbors = append(t.Neighbors, Neighbor{ID: r.nodeID(), Metric: metric})
		} else {
			t.Neighbors = append(t.Neighbors, Neighbor{r.nodeID(), r.uint24(), r.framed(r.counted())})
		}
	}
	return t
}

// LinkAttributes are the traffic-engineering sub-TLVs of a link (RFC 5305
// section 3, RFC 6119) and its SIDs (RFC 8667). What is absent is nil. Bandwidths
// are in bytes a second.
type LinkAttributes struct {
	AdminGroup          *uint32
	LocalAddresses      []netip.Addr
	RemoteAddresses     []netip.Addr
	MaxBandwidth        *float32
	ReservableBandwidth *float32
	UnreservedBandwidth *[8]float32
	Metric              *Metric
	SIDs                []AdjacencySID
	Unknown             []Unknown // the other sub-TLVs, and those of a wrong length
}

const (
	subAdminGroup          = 3
	subLocalIPv4           = 6
	subRemoteIPv4          = 8
	subMaxBandwidth        = 9
	subReservableBandwidth = 10
	subUnreservedBandwidth = 11
	subLocalIPv6           = 12
	subRemoteIPv6          = 13
	subTEMetric            = 18
)

// Attributes decodes the link's sub-TLVs.
func (n Neighbor) Attributes() LinkAttributes {
	var a LinkAttributes
	for code, value := range n.Sub.All {
		r := reader{data: value}
		switch size := len(value); {
		case code == subAdminGroup && size == 4:
			a.AdminGroup = new(r.uint32())
		case code == subLocalIPv4 && size == 4, code == subLocalIPv6 && size == 16:
			a.LocalAddresses = append(a.LocalAddresses, r.addr(size == 16))
		case code == subRemoteIPv4 && size == 4, code == subRemoteIPv6 && size == 16:
			a.RemoteAddresses = append(a.RemoteAddresses, r.addr(size == 16))
		case code == subMaxBandwidth && size == 4:
			a.MaxBandwidth = new(math.Float32frombits(r.uint32()))
		case code == subReservableBandwidth && size == 4:
			a.ReservableBandwidth = new(math.Float32frombits(r.uint32()))
		case code == subUnreservedBandwidth && size == 32:
			a.UnreservedBandwidth = new([8]float32)
			for i := range a.UnreservedBandwidth {
				a.UnreservedBandwidth[i] = math.Float32frombits(r.uint32())
			}
		case code == subTEMetric && size == 3:
			a.Metric = new(r.uint24())
		default:
			if sid, ok := readAdjacencySID(code, value); ok {
				a.SIDs = append(a.SIDs, sid)
			} else {
				a.Unknown = append(a.Unknown, Unknown{code, value})
			}
		}
	}
	return a
}

// Encode is the inverse of [Neighbor.Attributes].
func (a LinkAttributes) Encode() SubTLVs {
	var b []byte
	addresses := func(list []netip.Addr, ipv4, ipv6 Code) {
		for _, addr := range list {
			if addr.Is4() {
				b = appendSub(b, ipv4, addr.AsSlice())
			} else {
				b = appendSub(b, ipv6, addr.AsSlice())
			}
		}
	}
	bandwidths := func(code Code, list ...float32) {
		b = append(b, byte(code), byte(4*len(list)))
		for _, f := range list {
			b = binary.BigEndian.AppendUint32(b, math.Float32bits(f))
		}
	}
	if a.AdminGroup != nil {
		b = appendSub(b, subAdminGroup, binary.BigEndian.AppendUint32(nil, *a.AdminGroup))
	}
	addresses(a.LocalAddresses, subLocalIPv4, subLocalIPv6)
	addresses(a.RemoteAddresses, subRemoteIPv4, subRemoteIPv6)
	if a.MaxBandwidth != nil {
		bandwidths(subMaxBandwidth, *a.MaxBandwidth)
	}
	if a.ReservableBandwidth != nil {
		bandwidths(subReservableBandwidth, *a.ReservableBandwidth)
	}
	if a.UnreservedBandwidth != nil {
		bandwidths(subUnreservedBandwidth, a.UnreservedBandwidth[:]...)
	}
	if a.Metric != nil {
		b = appendSub(b, subTEMetric, appendUint24(nil, *a.Metric))
	}
	for _, sid := range a.SIDs {
		b = append(b, sid.Encode()...)
	}
	for _, u := range a.Unknown {
		b = appendSub(b, u.Type, u.Value)
	}
	return SubTLVs(b)
}

// MaxLinkSub is the room for the sub-TLVs of one link, in any topology.
const MaxLinkSub = maxTLVValue - 2 - 11
