package translate

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
)

// segments reads the blocks even while segment routing is off, as the
// interfaces' SIDs are given in their labels.
func (t *translator) segments(at tree.Path, global *isisGlobal, c *config.ISIS) {
	in := global.GetSegmentRouting()
	s := config.DefaultSegments()
	leaves := in.GetConfig()
	blocks := t.device.GetNetworkInstances().GetNetworkInstance(Instance).GetSegmentRouting()
	defined := t.root.To("network-instances/network-instance", Instance).To("segment-routing")
	if name := leaves.GetSrgb(); name != "" {
		srgb := blocks.GetSrgbs().GetSrgb(name)
		s.Global = nil
		if srgb == nil {
			t.refuse(at.To("config/srgb"), "segment-routing/srgbs has no %q", name)
		}
		for _, block := range srgb.GetConfig().GetMplsLabelBlocks() {
			s.Global = append(s.Global,
				t.labelRange(defined.To("srgbs/srgb", name).To("config/mpls-label-blocks"), block))
		}
	}
	if name := leaves.GetSrlb(); name != "" {
		srlb := blocks.GetSrlbs().GetSrlb(name)
		if srlb == nil {
			t.refuse(at.To("config/srlb"), "segment-routing/srlbs has no %q", name)
		}
		s.Local = t.labelRange(defined.To("srlbs/srlb", name).To("config/mpls-label-block"),
			srlb.GetConfig().GetMplsLabelBlock())
	}
	s.MaxDepth = optional[uint8](orZero(leaves).MaximumSidDepth)
	t.srgb = s.Global
	if leaves.GetEnabled() {
		c.Segments = s
	}

	if in.GetSrv6().GetConfig().GetEnabled() {
		c.SRv6 = new(config.SRv6)
		for _, l := range byKey(orZero(in.GetSrv6().GetLocators()).Locator) {
			locator := config.Locator{
				Prefix: netip.MustParsePrefix(l.GetPrefix()),
				Metric: pdu.Metric(l.GetConfig().GetMetric()),
			}
			c.SRv6.Locators = append(c.SRv6.Locators, locator)
		}
	}
}

// labelRange resolves the name of a reserved label block, which is written at a path.
func (t *translator) labelRange(at tree.Path, name string) pdu.LabelRange {
	mpls := t.device.GetNetworkInstances().GetNetworkInstance(Instance).GetMpls()
	block := mpls.GetGlobal().GetReservedLabelBlocks().GetReservedLabelBlock(name)
	first := block.GetConfig().GetLowerBound()
	last := block.GetConfig().GetUpperBound()
	switch {
	case block == nil:
		t.refuse(at, "mpls/global/reserved-label-blocks has no %q", name)
	case first == 0 || last < first:
		instance := t.root.To("network-instances/network-instance", Instance)
		t.refuse(instance.To("mpls/global/reserved-label-blocks/reserved-label-block", name),
			"it needs a lower-bound, and an upper-bound that is not below it")
	}
	return pdu.LabelRange{First: pdu.Label(first), Size: last - first + 1}
}

// sids gathers an interface's SIDs from its levels and families.
func (t *translator) sids(at tree.Path, in *isisCircuit, c *config.Circuit) {
	for level := range pdu.BothLevels.All {
		for _, family := range []afi{ipv4, ipv6} {
			af := in.GetLevels().GetLevel(uint8(level)).GetAfiSafi().GetAf(family, unicast)
			if af.GetSegmentRouting() == nil {
				continue
			}
			at := at.To("levels/level", levelKey(level)).To("afi-safi/af", family.String(), "UNICAST")
			t.prefixSIDs(at.To("segment-routing"), in, level, family, c)
			t.adjacencySIDs(at.To("segment-routing"), in, level, family, c)
		}
	}
}

func (t *translator) prefixSIDs(at tree.Path, in *isisCircuit, level pdu.Level, family afi, c *config.Circuit) {
	af := in.GetLevels().GetLevel(uint8(level)).GetAfiSafi().GetAf(family, unicast)
	lastHops := map[string]config.LastHop{"NO_PHP": config.KeepLabel, "EXPLICIT_NULL": config.SwapForNull}
	for _, entry := range byKey(orZero(af.SegmentRouting.PrefixSids).PrefixSid) {
		at := at.To("prefix-sids/prefix-sid", entry.GetPrefix())
		leaves := orZero(entry.Config)
		sid := config.PrefixSID{
			Prefix:  netip.MustParsePrefix(entry.GetPrefix()),
			Index:   leaves.GetIndex(),
			LastHop: lastHops[leaves.LabelOptions.String()],
			Anycast: leaves.GetAnycast(),
		}
		index, global := t.srgb.Index(pdu.Label(leaves.GetSidId()))
		switch {
		case sid.Prefix.Addr().Is4() != (af.AfiName == ipv4):
			t.refuse(at, "this prefix is of the other address family")
		case (leaves.SidId == nil) == (leaves.Index == nil):
			t.refuse(at, "give either sid-id, a label of the SRGB, or index")
		case leaves.SidId == nil:
		case global:
			sid.Index = index
		default:
			t.refuse(at.To("config/sid-id"), "label %d is not in the SRGB (%v); an index goes in the leaf index",
				*leaves.SidId, t.srgb)
		}
		if !slices.Contains(c.PrefixSIDs, sid) {
			c.PrefixSIDs = append(c.PrefixSIDs, sid)
		}
	}
}

func (t *translator) adjacencySIDs(at tree.Path, in *isisCircuit, level pdu.Level, family afi, c *config.Circuit) {
	af := in.GetLevels().GetLevel(uint8(level)).GetAfiSafi().GetAf(family, unicast)
	for key, entry := range orZero(af.SegmentRouting.AdjacencySids).AdjacencySid {
		sid := config.AdjacencySID{
			Neighbor: netip.MustParseAddr(key.Neighbor),
			SID:      pdu.SID{Value: key.SidId, Local: true},
			Group:    entry.GetConfig().GetGroup(),
		}
		if index, global := t.srgb.Index(pdu.Label(key.SidId)); global {
			sid.SID = pdu.SID{Value: index}
		}
		if sid.Neighbor.Is4() != (af.AfiName == ipv4) {
			t.refuse(at.To("adjacency-sids"), "a neighbor's address is of the other address family")
		}
		if !slices.Contains(c.AdjacencySIDs, sid) {
			c.AdjacencySIDs = append(c.AdjacencySIDs, sid)
		}
	}
	label := func(a config.AdjacencySID) pdu.Label {
		l, _ := t.srgb.Resolve(a.SID)
		return l
	}
	slices.SortStableFunc(c.AdjacencySIDs, func(a, b config.AdjacencySID) int {
		return cmp.Or(a.Neighbor.Compare(b.Neighbor), cmp.Compare(label(a), label(b)))
	})
}
