package linkstate

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
	"unicode"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// node is what all fragments of a router or LAN say.
type node struct {
	state.TopologyNode
	flags        pdu.LSPFlags
	name         pdu.Hostname
	areas        []pdu.Area
	topologies   pdu.Topologies
	routerIDs    []netip.Addr
	capabilities []pdu.Capability
	risks        []pdu.RiskGroups
	links        []link // wide metrics before narrow ones, and then the cheapest first
	prefixes     []prefix
	bindings     []pdu.Binding

	advertised objects // what the collector has been sent for this node
}

// form is what an entry takes from the TLV that it is in.
type form struct {
	topology pdu.Topology
	narrow   bool
}

// rank puts narrow forms last.
func (f form) rank() byte { return flag(f.narrow, 1) }

// topologyDescriptor names a topology other than the standard one (5.2.2.1).
func topologyDescriptor(t pdu.Topology) tlvs {
	if t == pdu.Standard {
		return nil
	}
	return tlvs{{tlvTopology, be16(uint16(t))}}
}

func read(in state.TopologyNode, advertised objects) *node {
	n := &node{TopologyNode: in, advertised: advertised}
	for i, raw := range in.Fragments {
		decoded, _ := pdu.Decode(raw) // the database has taken it
		if lsp, ok := decoded.(*pdu.LSP); ok {
			if i == 0 {
				n.flags = lsp.Flags
			}
			for _, t := range lsp.TLVs {
				if !ignored(t, i) {
					n.take(t)
				}
			}
		}
	}
	// An entry with nothing but SIDs may continue another, and so goes after it.
	continuation := func(l link) byte { return flag(l.Sub == l.adjacencySIDs(), 1) }
	slices.SortStableFunc(n.links, func(a, b link) int {
		return cmp.Or(
			cmp.Compare(a.rank(), b.rank()),
			cmp.Compare(a.Metric, b.Metric),
			cmp.Compare(continuation(a), continuation(b)))
	})
	slices.SortStableFunc(n.prefixes, func(a, b prefix) int {
		return cmp.Or(cmp.Compare(a.rank(), b.rank()), cmp.Compare(a.Metric, b.Metric))
	})
	return n
}

// ignored reports whether IS-IS takes no notice of a TLV: areas or the list of
// topologies outside fragment 0, or a multi-topology TLV for topology 0 (RFC 5120
// section 7, RFC 8667 section 2.5).
func ignored(t pdu.TLV, fragment int) bool {
	switch t := t.(type) {
	case pdu.Areas, pdu.Topologies:
		return fragment != 0
	case pdu.ISReach:
		return t.Type == pdu.CodeMTISReach && t.Topology == pdu.Standard
	case pdu.IPReach:
		return (t.Type == pdu.CodeMTIPv4Reach || t.Type == pdu.CodeMTIPv6Reach) && t.Topology == pdu.Standard
	case pdu.Binding:
		return t.Type == pdu.CodeMTBinding && t.Topology == pdu.Standard
	}
	return false
}

func (n *node) take(t pdu.TLV) {
	switch t := t.(type) {
	case pdu.Hostname:
		n.name = cmp.Or(n.name, t)
	case pdu.Areas:
		n.areas = append(n.areas, t...)
	case pdu.Topologies:
		n.topologies = append(n.topologies, t...)
	case pdu.RouterID:
		n.routerIDs = append(n.routerIDs, t.Addr)
	case pdu.Capability:
		n.capabilities = append(n.capabilities, t)
	case pdu.Binding:
		n.bindings = append(n.bindings, t)
	case pdu.RiskGroups:
		n.risks = append(n.risks, t)
	case pdu.ISReach:
		for _, l := range t.Neighbors {
			n.links = append(n.links, link{l, form{t.Topology, t.Type == pdu.CodeNarrowISReach}})
		}
	case pdu.IPReach:
		for _, p := range t.Prefixes {
			n.prefixes = append(n.prefixes, prefix{p, form{t.Topology, t.Narrow()}})
		}
	}
}

// attribute returns the node attribute TLVs (5.3.1, and RFC 9085 section 2.1).
func (n *node) attribute() (all tlvs) {
	const overload, attached = 0x80, 0x40
	if !n.ID.IsPseudonode() {
		all.add(tlvNodeFlags, []byte{
			flag(n.flags.Has(pdu.FlagOverload), overload) | flag(n.flags.Has(pdu.FlagAttached), attached),
		})
	}
	all.add(tlvNodeName, []byte(strings.Map(toASCII, string(n.name))))
	for _, a := range n.areas {
		all.add(tlvArea, a.Bytes())
	}
	var topologies []byte
	for _, t := range n.topologies {
		topologies = append(topologies, byte(t.ID>>8)|flag(t.Overload, overload)|flag(t.Attached, attached), byte(t.ID))
	}
	all.add(tlvTopology, topologies)
	all.addresses(tlvLocalRouterIPv4, tlvLocalRouterIPv6, n.routerIDs)

	const ipv4, ipv6 = 0x80, 0x40
	capabilities := n.ownCapabilities()
	segments := capabilities.SegmentCapabilities()
	all.add(tlvGlobalBlock, block(flag(segments.IPv4, ipv4)|flag(segments.IPv6, ipv6), segments.Global))
	all.add(tlvLocalBlock, block(0, segments.Local))
	var algorithms, depths []byte
	for _, a := range segments.Algorithms {
		algorithms = append(algorithms, byte(a))
	}
	for _, d := range segments.Depths {
		depths = append(depths, d.Type, d.Value)
	}
	all.add(tlvAlgorithms, algorithms)
	all.add(tlvNodeDepths, depths)
	all.add(tlvMappingPreference, subValue(capabilities, subMappingPreference, 1))
	return all
}

// ownCapabilities are the sub-TLVs that describe this router. A capability that
// crosses levels may be another router's, and tells of no blocks or algorithms
// (RFC 8667 section 3).
func (n *node) ownCapabilities() (subs pdu.SubTLVs) {
	ownIDs := slices.Clone(n.routerIDs)
	for _, c := range n.capabilities {
		if !c.Flood {
			ownIDs = append(ownIDs, c.RouterID)
		}
	}
	for _, c := range n.capabilities {
		switch {
		case !c.Flood:
			subs += c.Sub
		case !c.Down && !c.RouterID.IsUnspecified() && slices.Contains(ownIDs, c.RouterID):
			subs += c.Sub.Only(pdu.SubDepths, subMappingPreference)
		}
	}
	return subs
}

// toASCII keeps a name to the seven bits of 5.3.1.3, and to what can be printed.
func toASCII(r rune) rune {
	if r > unicode.MaxASCII || !unicode.IsPrint(r) {
		return '?'
	}
	return r
}

func block(flags byte, b pdu.Block) []byte {
	if len(b) == 0 {
		return nil
	}
	value := []byte{flags, 0}
	for _, r := range b {
		value = slices.Concat(value, be24(r.Size), tlv{tlvLabel, be24(uint32(r.First))}.encode())
	}
	return value
}
