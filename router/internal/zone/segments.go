package zone

import (
	"fmt"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// commonSegments is the segment routing that every member can do, and so the
// virtual node (RFC 9666 sections 2.1 and 4.4.8).
func commonSegments(members []*member) (c pdu.SegmentCapabilities) {
	for i, m := range members {
		s := m.segments
		if i == 0 {
			c = s
			c.Local, c.Algorithms = nil, slices.Clone(s.Algorithms) // a local block is no use to a node of many routers
		}
		c.Global, c.IPv4, c.IPv6 = commonBlock(c.Global, s.Global), c.IPv4 && s.IPv4, c.IPv6 && s.IPv6
		c.Algorithms = slices.DeleteFunc(c.Algorithms, func(a pdu.PathAlgorithm) bool { return !slices.Contains(s.Algorithms, a) })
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

// inspectBlocks says why a zone whose members have SRGBs has none. A neighbour
// sends one label to whichever edge, so all must read it alike.
func (p *Part) inspectBlocks(members []*member) (found alarms) {
	i := slices.IndexFunc(members, func(m *member) bool { return m.segments.Global != nil })
	if i < 0 || p.zone.mesh() {
		return nil
	}
	name, first := p.zone.Describe(members[i].id), members[i].segments.Global[0].First
	for _, m := range members {
		theirs := "has none"
		if block := m.segments.Global; block != nil && block[0].First == first {
			continue
		} else if block != nil {
			theirs = fmt.Sprintf("has one from %d", block[0].First)
		}
		found.raise(AlarmSRGB, fmt.Sprintf("%s has an SRGB from label %d, and %s %s, so the virtual node has no SRGB and no SIDs; make all start alike",
			name, first, p.zone.Describe(m.id), theirs))
		break
	}
	return found
}

// prefixSub is a member's sub-TLVs of a prefix, as another node announces them
// (RFC 9666 section 4.4.7). That node is not the last hop, so a label must reach it.
func (x *exports) prefixSub(p pdu.Prefix) pdu.SubTLVs {
	if p.Sub == "" {
		return ""
	}
	a := p.Attributes()
	a.SIDs = slices.DeleteFunc(a.SIDs, func(s pdu.PrefixSID) bool { return s.Local || !x.sids })
	for i := range a.SIDs {
		a.SIDs[i].NoPHP, a.SIDs[i].ExplicitNull, a.SIDs[i].Node = true, false, a.SIDs[i].Node && x.proxy
	}
	if !x.proxy { // the node flag and the source would each point at a member
		a.Node, a.Sources = false, nil
	}
	return a.Encode()
}

// linkSub is the same for a boundary link (RFC 9666 section 4.4.5). A label that
// one edge alone knows is left out, and a zone passes on nothing but SIDs.
func (x *exports) linkSub(sub pdu.SubTLVs) pdu.SubTLVs {
	kept := sub.Only(pdu.SubEndXSID, pdu.SubLANEndXSID)
	if x.proxy {
		kept = sub.Without(pdu.SubAdjacencySID, pdu.SubLANAdjacencySID)
	}
	for _, sid := range (pdu.Neighbor{Sub: sub}).Attributes().SIDs {
		if x.sids && !sid.Local {
			kept += sid.Encode()
		}
	}
	return kept
}

// addAreaSID announces the Area SID as the proxy's node SID (RFC 9666 section
// 4.4.13), in place of what any member says of its prefix.
func (x *exports) addAreaSID(sid pdu.AreaSID) {
	f := form{code: pdu.CodeIPv4Reach}
	if _, multi := x.topologies[pdu.IPv6Unicast]; sid.Prefix.Addr().Is6() && multi {
		f = form{pdu.CodeMTIPv6Reach, pdu.IPv6Unicast}
	} else if sid.Prefix.Addr().Is6() {
		f = form{code: pdu.CodeIPv6Reach}
	}
	for key := range x.prefixes[f] {
		if key.prefix == sid.Prefix {
			delete(x.prefixes[f], key)
		}
	}
	sub := pdu.PrefixAttributes{Node: true, SIDs: []pdu.PrefixSID{{SID: pdu.SID{Value: sid.Value, Local: sid.Label}, Node: true}}}.Encode()
	x.addPrefix(f, prefixKey{prefix: sid.Prefix}, pdu.Prefix{Prefix: sid.Prefix, Sub: sub}, 0)
}
