package pdu

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// The sub-TLVs of a [Capability] that tell of segment routing.
const (
	SubGlobalBlock Code = 2  // SR-Capabilities (RFC 8667 section 3.1)
	SubAlgorithms  Code = 19 // RFC 8667 section 3.2
	SubLocalBlock  Code = 22 // RFC 8667 section 3.3
	SubDepths      Code = 23 // Node MSD (RFC 8491 section 2)
	SubSRv6        Code = 25 // RFC 9352 section 2

	subSIDLabel   = 1
	labelSize     = 3
	blockIPv4MPLS = 0x80
	blockIPv6MPLS = 0x40
)

// LabelRange is a run of labels.
type LabelRange struct {
	First Label
	Size  uint32
}

// Last returns the range's highest label.
func (r LabelRange) Last() Label { return r.First + Label(r.Size) - 1 }

// Contains reports whether l is in the range.
func (r LabelRange) Contains(l Label) bool { return l >= r.First && uint32(l-r.First) < r.Size }

func (r LabelRange) String() string { return fmt.Sprintf("%d to %d", r.First, r.Last()) }

// Block is a global or local block: an index counts through its ranges in order.
type Block []LabelRange

// Label returns the label of an index, if the block reaches that far.
func (b Block) Label(index uint32) (Label, bool) {
	for _, r := range b {
		if index < r.Size {
			return r.First + Label(index), true
		}
		index -= r.Size
	}
	return 0, false
}

// Resolve returns the label that a SID has in a router with this global block.
func (b Block) Resolve(s SID) (Label, bool) {
	if s.Local {
		return Label(s.Value), Label(s.Value) >= MinLabel
	}
	return b.Label(s.Value)
}

// Index is the inverse of [Block.Label].
func (b Block) Index(l Label) (index uint32, ok bool) {
	for _, r := range b {
		if r.Contains(l) {
			return index + uint32(l-r.First), true
		}
		index += r.Size
	}
	return 0, false
}

func (b Block) String() string {
	parts := make([]string, len(b))
	for i, r := range b {
		parts[i] = r.String()
	}
	return strings.Join(parts, ", ")
}

// Size returns the number of labels.
func (b Block) Size() (size uint32) {
	for _, r := range b {
		size += r.Size
	}
	return size
}

// Usable reports whether the block has labels, none of them reserved, too large
// or in two ranges. Any other is ignored whole (RFC 8660 section 2.3).
func (b Block) Usable() bool {
	for i, r := range b {
		if r.Size == 0 || r.First < MinLabel || r.Last() > MaxLabel {
			return false
		}
		for _, earlier := range b[:i] {
			if r.Contains(earlier.First) || earlier.Contains(r.First) {
				return false
			}
		}
	}
	return len(b) > 0
}

func (b Block) encode(code Code, flags byte) SubTLVs {
	value := []byte{flags}
	for _, r := range b {
		value = appendSub(appendUint24(value, Metric(r.Size)), subSIDLabel, appendUint24(nil, Metric(r.First)))
	}
	return Sub(code, value)
}

func (r *reader) block() Block {
	var b Block
	for r.more() || b == nil {
		size := uint32(r.uint24())
		if r.byte() != subSIDLabel || r.byte() != labelSize {
			r.fail("a range does not start with a label")
		}
		b = append(b, LabelRange{r.label(), size})
	}
	return b
}

// Depth is one maximum SID depth.
type Depth struct{ Type, Value uint8 }

// BaseMPLSImposition is the type of the [Depth] that counts the labels which a router can push.
const BaseMPLSImposition = 1

// SegmentCapabilities is what a router says of its segment routing. What is absent is nil.
type SegmentCapabilities struct {
	Global     Block // the SRGB
	IPv4, IPv6 bool  // the router takes labelled packets of the family; sent only with Global
	Algorithms []PathAlgorithm
	Local      Block // the SRLB
	Depths     []Depth
	SRv6       *uint16 // the flags of SRv6 Capabilities
}

// SegmentCapabilities decodes the sub-TLVs of a [Capability], or the joined ones
// of all that a router has. Of each type the first counts.
func (s SubTLVs) SegmentCapabilities() SegmentCapabilities {
	c, _ := firstSub(s, SubGlobalBlock, func(r *reader) SegmentCapabilities {
		flags := r.byte()
		return SegmentCapabilities{Global: r.block(), IPv4: flags&blockIPv4MPLS != 0, IPv6: flags&blockIPv6MPLS != 0}
	})
	c.Algorithms, _ = firstSub(s, SubAlgorithms, func(r *reader) (list []PathAlgorithm) {
		for r.more() {
			list = append(list, PathAlgorithm(r.byte()))
		}
		return list
	})
	c.Local, _ = firstSub(s, SubLocalBlock, func(r *reader) Block {
		r.byte() // no flags are defined
		return r.block()
	})
	c.Depths, _ = firstSub(s, SubDepths, func(r *reader) (list []Depth) {
		for r.more() {
			list = append(list, Depth{r.byte(), r.byte()})
		}
		return list
	})
	c.SRv6, _ = firstSub(s, SubSRv6, func(r *reader) *uint16 {
		flags := r.uint16()
		r.framed(r.rest())
		return &flags
	})
	return c
}

// Encode is the inverse of [SubTLVs.SegmentCapabilities].
func (c SegmentCapabilities) Encode() SubTLVs {
	var s SubTLVs
	if len(c.Global) > 0 {
		s += c.Global.encode(SubGlobalBlock, bit(c.IPv4, blockIPv4MPLS)|bit(c.IPv6, blockIPv6MPLS))
	}
	if len(c.Algorithms) > 0 {
		var b []byte
		for _, a := range c.Algorithms {
			b = append(b, byte(a))
		}
		s += Sub(SubAlgorithms, b)
	}
	if len(c.Local) > 0 {
		s += c.Local.encode(SubLocalBlock, 0)
	}
	if len(c.Depths) > 0 {
		var b []byte
		for _, d := range c.Depths {
			b = append(b, d.Type, d.Value)
		}
		s += Sub(SubDepths, b)
	}
	if c.SRv6 != nil {
		s += Sub(SubSRv6, binary.BigEndian.AppendUint16(nil, *c.SRv6))
	}
	return s
}
