package capture

import "isis-ttz/router/internal/pdu"

func describeSID(kind string, s pdu.SID) object {
	return object{{"name", text(kind)}}.
		with(s.Local, "label", integer(s.Value)).
		with(!s.Local, "index", integer(s.Value))
}

func describePrefixSID(s pdu.PrefixSID) object {
	return append(describeSID("prefix-sid", s.SID), object{
		{"algorithm", integer(s.Algorithm)},
		{"readvertised", flag(s.Readvertised)},
		{"node", flag(s.Node)},
		{"no_php", flag(s.NoPHP)},
		{"explicit_null", flag(s.ExplicitNull)},
	}...)
}

func describeAdjacencySID(s pdu.AdjacencySID) object {
	o := describeSID("adjacency-sid", s.SID)
	if s.Neighbor != nil {
		o = append(o, field{"neighbor_id", name(s.Neighbor)})
	}
	return append(o, object{
		{"weight", integer(s.Weight)},
		{"ipv6", flag(s.IPv6)},
		{"backup", flag(s.Backup)},
		{"set", flag(s.Set)},
		{"persistent", flag(s.Persistent)},
	}...)
}

// describeSegmentCapability describes a sub-TLV of the router capability.
func describeSegmentCapability(sub pdu.Unknown) object {
	switch c := pdu.Sub(sub.Type, sub.Value).SegmentCapabilities(); {
	case c.Global != nil:
		return tlv(sub, "sr-global-block",
			field{"ipv4", flag(c.IPv4)},
			field{"ipv6", flag(c.IPv6)},
			field{"ranges", lines(c.Global, describeRange)})
	case c.Local != nil:
		return tlv(sub, "sr-local-block", field{"ranges", lines(c.Local, describeRange)})
	case c.Algorithms != nil:
		return tlv(sub, "sr-algorithms", field{"algorithms", each(c.Algorithms, integer)})
	case c.Depths != nil:
		return tlv(sub, "node-msd", field{"depths", lines(c.Depths, describeDepth)})
	case c.SRv6 != nil:
		return tlv(sub, "srv6-capabilities", field{"flags", integer(*c.SRv6)})
	}
	return describeUnknown(sub)
}

func describeRange(r pdu.LabelRange) object {
	return object{{"first", integer(r.First)}, {"size", integer(r.Size)}}
}

func describeDepth(d pdu.Depth) object {
	return object{{"name", text("msd")}, {"type", integer(d.Type)}, {"depth", integer(d.Value)}}
}

func describeBinding(t pdu.Binding) object {
	sids, others := t.SIDs()
	return tlv(t, "sid-binding",
		field{"prefix", name(t.Prefix)},
		field{"range", integer(t.Range)},
		field{"mirror", flag(t.Mirror)},
		field{"flood", flag(t.Flood)},
		field{"down", flag(t.Down)},
		field{"attached", flag(t.Attached)}).
		with(t.Type == pdu.CodeMTBinding, "topology_id", integer(t.Topology)).
		with(sids != nil, "sids", lines(sids, describePrefixSID)).
		with(others != nil, "sub_tlvs", lines(others, describeUnknown))
}

func describeLocator(l pdu.Locator) object {
	return append(describePrefix(l.Reach()), field{"algorithm", integer(l.Algorithm)})
}

func describeRiskGroups(t pdu.RiskGroups) object {
	return tlv(t, "shared-risk-link-groups",
		field{"neighbor_id", name(t.Neighbor)},
		field{"unnumbered", flag(t.Unnumbered)},
		field{"local", name(t.Local)}).
		with(t.Remote.IsValid(), "remote", name(t.Remote)).
		with(true, "groups", each(t.Groups, integer))
}
