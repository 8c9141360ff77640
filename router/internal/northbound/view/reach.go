package view

import (
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"math"
	"net/netip"
	"slices"
	"strconv"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
)

func isReach(lsp *tree.Node, t pdu.ISReach) {
	for _, neighbor := range t.Neighbors {
		switch id := nodeID(neighbor.ID); t.Type {
		case pdu.CodeNarrowISReach:
			n := entry(tlvAt(lsp, "IIS_NEIGHBORS", "is-reachability"), "neighbors/neighbor", id)
			if s := n.At("default-metric/state"); lowerMetric(s, neighbor.Metric) {
				s.Set("flags", "INTERNAL")
			}
		case pdu.CodeMTISReach:
			wideLink(entry(tlvAt(lsp, "MT_ISN", "mt-isn"), "neighbors/neighbor", number(t.Topology), id), neighbor)
		default:
			neighbors := tlvAt(lsp, "EXTENDED_IS_REACHABILITY", "extended-is-reachability")
			wideLink(entry(neighbors, "neighbors/neighbor", id), neighbor)
		}
	}
}

// lowerMetric sets the metric in s unless it has a lower one, and reports whether it
// did. The model has one entry for what an LSP may list twice.
func lowerMetric(s *tree.Node, metric pdu.Metric) bool {
	value := number(metric)
	for _, old := range s.Child(s.Schema.Child("metric")).Values() {
		if cmp.Or(cmp.Compare(len(old), len(value)), cmp.Compare(old, value)) <= 0 {
			return false
		}
	}
	s.Set("metric", value)
	return true
}

func wideLink(neighbor *tree.Node, link pdu.Neighbor) {
	n := nextEntry(neighbor, "instances/instance")
	n.Set("state/metric", number(link.Metric))

	a := link.Attributes()
	if a.AdminGroup != nil {
		subAt(n, "IS_REACHABILITY_ADMIN_GROUP", "admin-group/state").Set("admin-group", number(*a.AdminGroup))
	}
	linkAddresses(n, "INTERFACE_ADDRESS", "interface-address", a.LocalAddresses)
	linkAddresses(n, "NEIGHBOR_ADDRESS", "neighbor-address", a.RemoteAddresses)
	if a.MaxBandwidth != nil {
		bandwidth(subAt(n, "IS_REACHABILITY_MAX_LINK_BANDWIDTH", "max-link-bandwidth"), *a.MaxBandwidth)
	}
	if a.ReservableBandwidth != nil {
		bandwidth(subAt(n, "IS_REACHABILITY_MAX_RESERVABLE_BANDWIDTH", "max-reservable-link-bandwidth"),
			*a.ReservableBandwidth)
	}
	if a.UnreservedBandwidth != nil {
		unreserved := subAt(n, "IS_REACHABILITY_UNRESERVED_BANDWIDTH", "unreserved-bandwidth")
		for priority, b := range a.UnreservedBandwidth {
			bandwidth(entry(unreserved, "setup-priority", strconv.Itoa(priority)), b)
		}
	}
	if a.Metric != nil {
		subAt(n, "IS_REACHABILITY_TE_DEFAULT_METRIC", "te-default-metric/state").Set("metric", number(*a.Metric))
	}
	for _, sid := range a.SIDs {
		adjacencySID(n, sid)
	}
	undefinedSubs(n, a.Unknown...)
}

// linkAddresses adds each address to the sub-TLV of its family. The names come without the family.
func linkAddresses(link *tree.Node, identity, container string, addresses []netip.Addr) {
	for _, addr := range addresses {
		identity := either(addr.Is4(), "IS_REACHABILITY_IPV4_", "IS_REACHABILITY_IPV6_") + identity
		container := either(addr.Is4(), "ipv4-", "ipv6-") + container
		subAt(link, identity, container).Add("state/address", addr.String())
	}
}

func bandwidth(n *tree.Node, bytesPerSecond float32) {
	ieee754 := binary.BigEndian.AppendUint32(nil, math.Float32bits(bytesPerSecond))
	n.Set("state/bandwidth", base64.StdEncoding.EncodeToString(ieee754))
}

func ipReach(lsp *tree.Node, t pdu.IPReach) {
	for _, p := range t.Prefixes {
		n := prefixEntry(lsp, t, p.Prefix.String())
		switch s := n.At("state"); {
		case t.Narrow():
			if metric := n.At("default-metric/state"); lowerMetric(metric, p.Metric) {
				metric.Set("flags", when(!p.ExternalMetric, "INTERNAL")...)
				s.Set("up-down", boolean(p.Down))
			}
		case lowerMetric(s, p.Metric):
			s.Set("up-down", boolean(p.Down))
			s.Set("x-bit", when(t.IPv6(), boolean(p.External))...)
			prefixAttributes(n, p.Attributes())
		}
	}
}

func prefixEntry(lsp *tree.Node, t pdu.IPReach, prefix string) *tree.Node {
	const list = "prefixes/prefix"
	switch t.Type {
	case pdu.CodeInternalReach:
		return entry(tlvAt(lsp, "IPV4_INTERNAL_REACHABILITY", "ipv4-internal-reachability"), list, prefix)
	case pdu.CodeExternalReach:
		return entry(tlvAt(lsp, "IPV4_EXTERNAL_REACHABILITY", "ipv4-external-reachability"), list, prefix)
	case pdu.CodeIPv6Reach:
		return entry(tlvAt(lsp, "IPV6_REACHABILITY", "ipv6-reachability"), list, prefix)
	case pdu.CodeMTIPv4Reach:
		return entry(tlvAt(lsp, "MT_IPV4_REACHABILITY", "mt-ipv4-reachability"), list, number(t.Topology), prefix)
	case pdu.CodeMTIPv6Reach:
		return entry(tlvAt(lsp, "MT_IPV6_REACHABILITY", "mt-ipv6-reachability"), list, prefix, number(t.Topology))
	}
	return entry(tlvAt(lsp, "EXTENDED_IPV4_REACHABILITY", "extended-ipv4-reachability"), list, prefix)
}

func prefixAttributes(n *tree.Node, a pdu.PrefixAttributes) {
	if len(a.Tags) > 0 {
		subAt(n, "IP_REACHABILITY_TAG", "tag/state").Add("tag32", each(a.Tags, number)...)
	}
	flags := slices.Concat(
		when(a.External, "EXTERNAL_FLAG"),
		when(a.Readvertised, "READVERTISEMENT_FLAG"),
		when(a.Node, "NODE_FLAG"),
		when(a.EntropyLabel, "ELC_FLAG"),
		when(a.Anycast, "ANYCAST_FLAG"),
	)
	if len(flags) > 0 {
		subAt(n, "IP_REACHABILITY_PREFIX_FLAGS", "flags/state").Set("flags", flags...)
	}
	for _, sid := range a.SIDs {
		prefixSID(subAt(n, "IP_REACHABILITY_PREFIX_SID", "prefix-sids"), sid)
	}
	for _, source := range a.Sources {
		if source.Is4() {
			subAt(n, "IP_REACHABILITY_IPV4_ROUTER_ID", "ipv4-source-router-id/state").Set("router-id", source.String())
		} else {
			subAt(n, "IP_REACHABILITY_IPV6_ROUTER_ID", "ipv6-source-router-id/state").Set("router-id", source.String())
		}
	}
	undefinedSubs(n, a.Unknown...)
}
