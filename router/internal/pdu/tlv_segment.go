package pdu

import "encoding/binary"

// The sub-TLVs that carry the SIDs of segment routing for MPLS (RFC 8667 section 2).
const (
	SubPrefixSID       Code = 3  // of a prefix or a [Binding]
	SubAdjacencySID    Code = 31 // of a link
	SubLANAdjacencySID Code = 32
)

// Label is an MPLS label.
type Label uint32

// The labels with a meaning of their own (RFC 3032 section 2.1), and the range of the others.
const (
	IPv4ExplicitNull Label = 0
	IPv6ExplicitNull Label = 2
	ImplicitNull     Label = 3 // never on the wire: the label is popped
	MinLabel         Label = 16
	MaxLabel         Label = 1<<20 - 1
)

// PathAlgorithm says how the paths to a SID or a locator are computed.
type PathAlgorithm uint8

// ShortestPath is the algorithm of plain IS-IS.
const ShortestPath PathAlgorithm = 0

// SID is a segment identifier: an index into each router's global block, or a
// label that only its own router knows.
type SID struct {
	Value uint32
	Local bool // the V and L flags, which go together: Value is a label
}

// Append encodes the SID: a label in three bytes, an index in four.
func (s SID) Append(b []byte) []byte {
	if s.Local {
		return appendUint24(b, Metric(s.Value))
	}
	return binary.BigEndian.AppendUint32(b, s.Value)
}

// sid reads the SID that the V and L flags announce (RFC 8667 section 2.1.1.1).
func (r *reader) sid(flags, valueAndLocal byte) SID {
	switch flags & valueAndLocal {
	case 0:
		return SID{Value: r.uint32()}
	case valueAndLocal:
		return SID{Value: uint32(r.label()), Local: true}
	}
	r.fail("the V and L flags differ")
	return SID{}
}

func (r *reader) label() Label { return Label(r.uint24()) & MaxLabel }

// PrefixSID is the segment that leads to a prefix (RFC 8667 section 2.1).
type PrefixSID struct {
	SID
	Algorithm    PathAlgorithm
	Readvertised bool // the R flag: from another level or protocol
	Node         bool // the N flag: it identifies the router
	NoPHP        bool // the P flag: the hop before the advertiser must not pop it
	ExplicitNull bool // the E flag: that hop replaces it with an explicit null
}

const (
	sidReadvertised = 0x80
	sidNode         = 0x40
	sidNoPHP        = 0x20
	sidExplicitNull = 0x10
	sidLocal        = 0x08 | 0x04
)

// Encode returns the sub-TLV.
func (p PrefixSID) Encode() SubTLVs { return Sub(SubPrefixSID, p.value()) }

func (p PrefixSID) value() []byte {
	flags := bit(p.Readvertised, sidReadvertised) | bit(p.Node, sidNode) | bit(p.NoPHP, sidNoPHP) |
		bit(p.ExplicitNull, sidExplicitNull) | bit(p.Local, sidLocal)
	return p.Append([]byte{flags, byte(p.Algorithm)})
}

func readPrefixSID(code Code, value []byte) (PrefixSID, bool) {
	if code != SubPrefixSID {
		return PrefixSID{}, false
	}
	return readSub(value, func(r *reader) PrefixSID {
		flags := r.byte()
		algorithm := PathAlgorithm(r.byte())
		return PrefixSID{
			SID:          r.sid(flags, sidLocal),
			Algorithm:    algorithm,
			Readvertised: flags&sidReadvertised != 0,
			Node:         flags&sidNode != 0,
			NoPHP:        flags&sidNoPHP != 0,
			ExplicitNull: flags&sidExplicitNull != 0,
		}
	})
}

// AdjacencySID is the segment that crosses one link (RFC 8667 section 2.2).
type AdjacencySID struct {
	SID
	Neighbor   *SystemID // set only on a LAN, where the link leads to the pseudonode
	Weight     uint8
	IPv6       bool // the F flag
	Backup     bool // the B flag: it may be protected
	Set        bool // the S flag: it stands for several adjacencies
	Persistent bool // the P flag: it outlasts restarts and flaps
}

const (
	adjacencyIPv6       = 0x80
	adjacencyBackup     = 0x40
	adjacencyLocal      = 0x20 | 0x10
	adjacencySet        = 0x08
	adjacencyPersistent = 0x04
)

// Encode returns the Adj-SID sub-TLV, or with a Neighbor the LAN-Adj-SID sub-TLV.
func (a AdjacencySID) Encode() SubTLVs {
	flags := bit(a.IPv6, adjacencyIPv6) | bit(a.Backup, adjacencyBackup) | bit(a.Local, adjacencyLocal) |
		bit(a.Set, adjacencySet) | bit(a.Persistent, adjacencyPersistent)
	code := SubAdjacencySID
	b := []byte{flags, a.Weight}
	if a.Neighbor != nil {
		code = SubLANAdjacencySID
		b = append(b, a.Neighbor[:]...)
	}
	return Sub(code, a.Append(b))
}

func readAdjacencySID(code Code, value []byte) (AdjacencySID, bool) {
	if code != SubAdjacencySID && code != SubLANAdjacencySID {
		return AdjacencySID{}, false
	}
	return readSub(value, func(r *reader) AdjacencySID {
		flags := r.byte()
		a := AdjacencySID{
			Weight:     r.byte(),
			IPv6:       flags&adjacencyIPv6 != 0,
			Backup:     flags&adjacencyBackup != 0,
			Set:        flags&adjacencySet != 0,
			Persistent: flags&adjacencyPersistent != 0,
		}
		if code == SubLANAdjacencySID {
			a.Neighbor = new(r.systemID())
		}
		a.SID = r.sid(flags, adjacencyLocal)
		return a
	})
}

// GlobalSID returns the first prefix SID that is an index and takes the shortest path.
func (s SubTLVs) GlobalSID() (PrefixSID, bool) {
	for code, value := range s.All {
		if sid, ok := readPrefixSID(code, value); ok && !sid.Local && sid.Algorithm == ShortestPath {
			return sid, true
		}
	}
	return PrefixSID{}, false
}

// AdjacencySIDs yields the SIDs among a link's sub-TLVs.
func (s SubTLVs) AdjacencySIDs(yield func(AdjacencySID) bool) {
	for code, value := range s.All {
		if sid, ok := readAdjacencySID(code, value); ok && !yield(sid) {
			return
		}
	}
}
