package export

import (
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/membership"
)

// commonSegments is the segment routing that every member can do, and so the virtual node (RFC 9666 sections 2.1
// and 4.4.8).
func commonSegments(members []*membership.Member) pdu.SegmentCapabilities {
	if len(members) == 0 {
		return pdu.SegmentCapabilities{}
	}
	c := members[0].Segments
	c.Local = nil // A local block is of no use to a node of many routers.
	c.Algorithms = slices.Clone(c.Algorithms)
	for _, m := range members {
		s := m.Segments
		c.Global = commonBlock(c.Global, s.Global)
		c.IPv4 = c.IPv4 && s.IPv4
		c.IPv6 = c.IPv6 && s.IPv6
		c.Algorithms = slices.DeleteFunc(c.Algorithms, func(a pdu.PathAlgorithm) bool {
			return !slices.Contains(s.Algorithms, a)
		})
		c.Depths = commonDepths(c.Depths, s.Depths)
		if c.SRv6 != nil && s.SRv6 != nil {
			c.SRv6 = new(*c.SRv6 & *s.SRv6)
		} else {
			c.SRv6 = nil
		}
	}
	if c.Global == nil && c.SRv6 == nil {
		c.Algorithms = nil
	}
	return c
}

// commonBlock is the indexes, from 0 on, that have the same label in both.
func commonBlock(a, b pdu.Block) (both pdu.Block) {
	for i := 0; i < min(len(a), len(b)) && a[i].First == b[i].First; i++ {
		both = append(both, pdu.LabelRange{First: a[i].First, Size: min(a[i].Size, b[i].Size)})
		if a[i].Size != b[i].Size {
			break
		}
	}
	return both
}

func commonDepths(a, b []pdu.Depth) (both []pdu.Depth) {
	for _, d := range a {
		if i := slices.IndexFunc(b, func(o pdu.Depth) bool { return o.Type == d.Type }); i >= 0 {
			both = append(both, pdu.Depth{Type: d.Type, Value: min(d.Value, b[i].Value)})
		}
	}
	return both
}

// subTLVFilter says which of a member's sub-TLVs another node may announce.
type subTLVFilter struct {
	sids       bool // The global SIDs of SR-MPLS pass.
	attributes bool // So does what describes a member or its link, and is no SID.
}

// ofPrefix is RFC 9666 section 4.4.7. The announcing node is not the last hop, so a label must reach it.
func (f subTLVFilter) ofPrefix(p pdu.Prefix) pdu.SubTLVs {
	if p.Sub == "" {
		return ""
	}
	a := p.Attributes()
	a.SIDs = slices.DeleteFunc(a.SIDs, func(s pdu.PrefixSID) bool { return s.Local || !f.sids })
	for i := range a.SIDs {
		sid := &a.SIDs[i]
		sid.NoPHP = true
		sid.ExplicitNull = false
		sid.Node = sid.Node && f.attributes
	}
	if !f.attributes { // The node flag and the source would each point at a member.
		a.Node = false
		a.Sources = nil
	}
	return a.Encode()
}

// ofLink is RFC 9666 section 4.4.5, for a boundary link. A label that one edge alone knows is left out.
func (f subTLVFilter) ofLink(sub pdu.SubTLVs) pdu.SubTLVs {
	kept := sub.Only(pdu.SubEndXSID, pdu.SubLANEndXSID)
	if f.attributes {
		kept = sub.Without(pdu.SubAdjacencySID, pdu.SubLANAdjacencySID)
	}
	for _, sid := range (pdu.Neighbor{Sub: sub}).Attributes().SIDs {
		if f.sids && !sid.Local {
			kept += sid.Encode()
		}
	}
	return kept
}
