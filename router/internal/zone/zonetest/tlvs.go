package zonetest

import "isis-ttz/router/internal/pdu"

// System returns the system ID that ends in a number.
func System(n byte) pdu.SystemID { return pdu.SystemID{5: n} }

// Internal returns the Zone ID TLV of an internal router of a visible zone, of the node model in level 2.
func Internal() pdu.Zone {
	return pdu.Zone{
		Type:   pdu.DefaultZoneCodes().Zone,
		ID:     ID,
		Kind:   pdu.ZoneKind{Model: pdu.NodeModel, Levels: pdu.Level2Only},
		Status: new(pdu.ZoneStatus),
	}
}

// Edge is like [Internal], for an edge whose zone links lead to some routers.
func Edge(zoneLinks ...pdu.SystemID) pdu.Zone {
	t := Internal()
	t.Edge = true
	for _, id := range zoneLinks {
		t.Neighbors = append(t.Neighbors, pdu.ZoneNeighbor{ID: id.Node()})
	}
	return t
}

// Wide returns an Extended IS Reachability TLV.
func Wide(neighbors ...pdu.Neighbor) pdu.ISReach {
	return pdu.ISReach{Type: pdu.CodeISReach, Neighbors: neighbors}
}

// To returns a link to a router.
func To(id pdu.SystemID, metric pdu.Metric, sub ...pdu.SubTLVs) pdu.Neighbor {
	n := pdu.Neighbor{ID: id.Node(), Metric: metric}
	for _, s := range sub {
		n.Sub += s
	}
	return n
}

// IPv4 returns an Extended IP Reachability TLV.
func IPv4(prefixes ...pdu.Prefix) pdu.IPReach {
	return pdu.IPReach{Type: pdu.CodeIPv4Reach, Prefixes: prefixes}
}

// SRGB returns the capabilities of a router that has one range of labels, for IPv4 and IPv6.
func SRGB(first pdu.Label, size uint32) pdu.SegmentCapabilities {
	return pdu.SegmentCapabilities{Global: pdu.Block{{First: first, Size: size}}, IPv4: true, IPv6: true}
}
