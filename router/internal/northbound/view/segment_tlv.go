package view

import (
	"slices"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
)

func sidFlags(s pdu.SID) []string { return append(when(s.Local, "VALUE"), when(s.Local, "LOCAL")...) }

func prefixSID(n *tree.Node, sid pdu.PrefixSID) {
	s := entry(n, "prefix-sid", number(sid.Value)).At("state")
	s.Set("algorithm", number(sid.Algorithm))
	s.Set("flags", slices.Concat(
		when(sid.Readvertised, "READVERTISEMENT"), when(sid.Node, "NODE"), when(sid.NoPHP, "NO_PHP"),
		when(sid.ExplicitNull, "EXPLICIT_NULL"), sidFlags(sid.SID),
	)...)
}

func adjacencySID(link *tree.Node, sid pdu.AdjacencySID) {
	var s *tree.Node
	if sid.Neighbor == nil {
		sids := subAt(link, "IS_REACHABILITY_ADJ_SID", "adjacency-sids")
		s = entry(sids, "adjacency-sid", number(sid.Value)).At("state")
	} else {
		sids := subAt(link, "IS_REACHABILITY_ADJ_LAN_SID", "lan-adjacency-sids")
		s = entry(sids, "lan-adjacency-sid", number(sid.Value)).At("state")
		s.Set("neighbor-id", sid.Neighbor.String())
	}
	s.Set("weight", number(sid.Weight))
	s.Set("flags", slices.Concat(
		when(sid.IPv6, "ADDRESS_FAMILY"), when(sid.Backup, "BACKUP"), sidFlags(sid.SID), when(sid.Set, "SET"),
		when(sid.Persistent, "PERSISTENT"),
	)...)
}

// segmentCapability renders a sub-TLV of a router capability, and reports
// whether the model holds all that it says.
func segmentCapability(n *tree.Node, c pdu.SegmentCapabilities) bool {
	switch {
	case c.Global != nil && sizesDiffer(c.Global):
		sub := subAt(n, "ROUTER_CAPABILITY_SR_CAPABILITY", "segment-routing-capability")
		sub.Set("state/flags", append(when(c.IPv4, "IPV4_MPLS"), when(c.IPv6, "IPV6_MPLS")...)...)
		descriptors(sub, "srgb-descriptors/srgb-descriptor", c.Global)
	case c.Local != nil && sizesDiffer(c.Local):
		sub := subAt(n, "ROUTER_CAPABILITY_SR_LOCAL_BLOCK", "segment-routing-local-block")
		descriptors(sub, "srlb-descriptor", c.Local)
	case c.Algorithms != nil:
		names := named(c.Algorithms, map[pdu.PathAlgorithm]string{pdu.ShortestPath: "SPF", 1: "STRICT_SPF"})
		subAt(n, "ROUTER_CAPABILITY_SR_ALGORITHM", "segment-routing-algorithms/state").Set("algorithm", names...)
		return len(names) == len(c.Algorithms)
	case c.Depths != nil:
		for _, d := range c.Depths {
			sub := subAt(n, "ROUTER_CAPABILITY_NODE_MSD", "node-msds")
			entry(sub, "node-msd", number(d.Type)).Set("state/depth", number(d.Value))
		}
	case c.SRv6 != nil:
		subAt(n, "ROUTER_CAPABILITY_SRV6", "srv6-capabilities/state").Set("flags", number(*c.SRv6))
	default:
		return false
	}
	return true
}

// sizesDiffer reports whether a block fits OpenConfig's list, whose key is the size.
func sizesDiffer(b pdu.Block) bool {
	sizes := map[uint32]bool{}
	for _, r := range b {
		sizes[r.Size] = true
	}
	return len(sizes) == len(b)
}

func descriptors(n *tree.Node, list string, b pdu.Block) {
	for _, r := range b {
		entry(n, list, number(r.Size)).Set("state/label", number(r.First))
	}
}

func locators(lsp *tree.Node, t pdu.Locators) {
	for _, l := range t.List {
		list := tlvAt(lsp, "SRV6_LOCATOR", "srv6-locators")
		n := entry(list, "locator", number(t.Topology), number(l.Algorithm), l.Prefix.String())
		if s := n.At("state"); lowerMetric(s, l.Metric) {
			s.Set("up-down", boolean(l.Down))
			prefixAttributes(n, l.Reach().Attributes())
		}
	}
}

func binding(lsp *tree.Node, t pdu.Binding) {
	n := nextEntry(tlvAt(lsp, "SID_BINDING", "sid-bindings"), "binding")
	s := n.At("state")
	s.Set("prefix", t.Prefix.String())
	s.Set("range", number(t.Range))
	s.Set("mt-id", when(t.Type == pdu.CodeMTBinding, number(t.Topology))...)
	s.Set("flags", slices.Concat(
		when(t.Mirror, "MIRROR"), when(t.Flood, "FLOOD"), when(t.Down, "DOWN"), when(t.Attached, "ATTACHED"),
	)...)
	sids, others := t.SIDs()
	for _, sid := range sids {
		prefixSID(n.At("prefix-sids"), sid)
	}
	undefinedSubs(n, others...)
}

func riskGroups(lsp *tree.Node, t pdu.RiskGroups) {
	var s *tree.Node
	family := either(t.Local.Is4(), "ipv4", "ipv6")
	if t.Local.Is4() {
		s = nextEntry(tlvAt(lsp, "IPV4_SRLG", "ipv4-srlgs"), "ipv4-srlg").At("state")
		s.Set("flags", when(!t.Unnumbered, "NUMBERED")...)
	} else {
		s = nextEntry(tlvAt(lsp, "IPV6_SRLG", "ipv6-srlgs"), "ipv6-srlg").At("state")
	}
	s.Set("system-id", t.Neighbor.System.String())
	s.Set("psn-number", number(t.Neighbor.Pseudonode))
	s.Set(family+"-interface-address", t.Local.String())
	s.Set(family+"-neighbor-address", when(t.Remote.IsValid(), t.Remote.String())...)
	s.Add("srlg-value", each(t.Groups, number)...)
}
