package origin

import (
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// LinkState is what a node's LSPs say, before that is put into fragments.
type LinkState struct {
	Flags pdu.LSPFlags
	// First are the TLVs for fragment 0, and Rest those for any.
	First, Rest []pdu.TLV
	// Links are by the index of their topology.
	Links    [2][]pdu.Neighbor
	Prefixes []pdu.Prefix
	// Spare is how many of the last fragments are kept for links, and take no new prefix.
	Spare int
}

// rest returns all TLVs that may go into any fragment, in a level's style of metric.
func (s *LinkState) rest(cfg *config.ISIS, level pdu.Level) []pdu.TLV {
	style := cfg.Level[level.Index()].MetricStyle
	return slices.Concat(s.Rest, linkTLVs(s.Links, style), prefixTLVs(s.Prefixes, style, cfg.MultiTopology))
}

func linkTLVs(links [2][]pdu.Neighbor, style config.MetricStyle) []pdu.TLV {
	standard, ipv6 := links[pdu.Standard.Index()], links[pdu.IPv6Unicast.Index()]
	var tlvs []pdu.TLV
	if style != config.Wide {
		unusable := func(n pdu.Neighbor) bool { return n.Metric == pdu.MaxLinkMetric }
		usable := slices.DeleteFunc(slices.Clone(standard), unusable)
		tlvs = append(tlvs, pdu.ISReach{Type: pdu.CodeNarrowISReach, Neighbors: usable})
	}
	if style != config.Narrow {
		tlvs = append(tlvs, pdu.ISReach{Type: pdu.CodeISReach, Neighbors: standard})
	}
	return append(tlvs, pdu.ISReach{Type: pdu.CodeMTISReach, Topology: pdu.IPv6Unicast, Neighbors: ipv6})
}

// prefixTLVs sorts prefixes into their TLVs. Only the narrow form has a metric
// type, so a prefix with an external metric goes there whatever the style.
func prefixTLVs(prefixes []pdu.Prefix, style config.MetricStyle, multiTopology bool) []pdu.TLV {
	internal := pdu.IPReach{Type: pdu.CodeInternalReach}
	external := pdu.IPReach{Type: pdu.CodeExternalReach}
	wide := pdu.IPReach{Type: pdu.CodeIPv4Reach}
	ipv6 := pdu.IPReach{Type: pdu.CodeIPv6Reach}
	if multiTopology {
		ipv6 = pdu.IPReach{Type: pdu.CodeMTIPv6Reach, Topology: pdu.IPv6Unicast}
	}
	for _, p := range prefixes {
		if p.Prefix.Addr().Is6() {
			ipv6.Prefixes = append(ipv6.Prefixes, p)
			continue
		}
		if style != config.Narrow && !p.ExternalMetric {
			wide.Prefixes = append(wide.Prefixes, p)
		}
		switch {
		case p.ExternalMetric || style != config.Wide && p.External:
			external.Prefixes = append(external.Prefixes, p)
		case style != config.Wide:
			internal.Prefixes = append(internal.Prefixes, p)
		}
	}
	return []pdu.TLV{internal, external, wide, ipv6}
}
