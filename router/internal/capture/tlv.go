package capture

import (
	"net/netip"
	"unicode/utf8"

	"isis-ttz/router/internal/pdu"
)

// describeTLVs makes one object of each run of padding.
func describeTLVs(tlvs []pdu.TLV, zone pdu.ZoneCodes) objects {
	all := objects{}
	var padding list
	for i, t := range tlvs {
		p, isPadding := t.(pdu.Padding)
		if !isPadding {
			all = append(all, describeTLV(zone.Interpret(t)))
			continue
		}
		padding = append(padding, integer(p))
		if endsRun := i+1 == len(tlvs) || tlvs[i+1].Code() != pdu.CodePadding; endsRun {
			all = append(all, tlv(t, "padding", field{"lengths", padding}))
			padding = nil
		}
	}
	return all
}

func tlv(t pdu.TLV, kind string, fields ...field) object {
	return append(object{{"name", text(kind)}, {"code", integer(t.Code())}}, fields...)
}

func describeTLV(t pdu.TLV) object {
	switch t := t.(type) {
	case pdu.Areas:
		return tlv(t, "area-addresses", field{"areas", each(t, name)})
	case pdu.LANNeighbors:
		return tlv(t, "lan-neighbors", field{"macs", each(t, name)})
	case pdu.Instance:
		return tlv(t, "instance",
			field{"instance_id", integer(t.ID)},
			field{"topology_ids", each(t.Topologies, integer)})
	case pdu.LSPEntries:
		return tlv(t, "lsp-entries", field{"entries", lines(t, describeSummary)})
	case pdu.Authentication:
		return describeAuthentication(t)
	case pdu.PurgeOriginator:
		o := tlv(t, "purge-originator", field{"system_id", name(t.Originator)})
		if t.ReceivedFrom != nil {
			o = append(o, field{"received_from", name(t.ReceivedFrom)})
		}
		return o
	case pdu.BufferSize:
		return tlv(t, "lsp-buffer-size", field{"size", integer(t)})
	case pdu.Protocols:
		return tlv(t, "protocols", field{"protocols", each(t, name)})
	case pdu.Addresses:
		return tlv(t, "interface-addresses", field{"addresses", each(t.List, name)})
	case pdu.RouterID:
		return tlv(t, "te-router-id", field{"router_id", name(t.Addr)})
	case pdu.Hostname:
		return tlv(t, "hostname", field{"hostname", text(t)}).
			with(!utf8.ValidString(string(t)), "raw", octets([]byte(t)))
	case pdu.Topologies:
		return tlv(t, "topologies", field{"topologies", lines(t, describeTopology)})
	case pdu.Restart:
		return describeRestart(t)
	case pdu.Flooding:
		return tlv(t, "flooding-parameters").
			with(t.Burst != 0, "burst_size", integer(t.Burst)).
			with(t.Interval != 0, "interval_us", integer(int(t.Interval.Microseconds()))).
			with(t.PerPSNP != 0, "lsps_per_psnp", integer(t.PerPSNP)).
			with(t.PSNPInterval != 0, "psnp_interval_ms", integer(int(t.PSNPInterval.Milliseconds()))).
			with(t.Window != 0, "receive_window", integer(t.Window))
	case pdu.ThreeWay:
		return tlv(t, "three-way", field{"state", name(t.State)}).
			with(t.HasCircuit, "circuit_id", integer(t.Circuit)).
			with(t.HasNeighbor, "neighbor_id", name(t.Neighbor)).
			with(t.HasNeighborCircuit, "neighbor_circuit_id", integer(t.NeighborCircuit))
	case pdu.Capability:
		return describeCapability(t)
	case pdu.ISReach:
		return describeISReach(t)
	case pdu.IPReach:
		return describeIPReach(t)
	case pdu.Binding:
		return describeBinding(t)
	case pdu.Locators:
		return tlv(t, "srv6-locators",
			field{"topology_id", integer(t.Topology)},
			field{"locators", lines(t.List, describeLocator)})
	case pdu.RiskGroups:
		return describeRiskGroups(t)
	case pdu.AreaProxy:
		return describeAreaProxy(t)
	case pdu.Zone:
		return describeZone(t)
	case pdu.Virtual:
		return describeVirtual(t)
	case pdu.Invalid:
		return tlv(t, "invalid", field{"error", text(t.Problem)}, field{"raw", octets(t.Value)})
	}
	const typeAndLength = 2
	raw := pdu.EncodeTLVs(t)
	return tlv(t, "unknown", field{"raw", octets(raw[min(len(raw), typeAndLength):])})
}

func describeUnknown(u pdu.Unknown) object { return describeTLV(u) }

// describeAuthentication shows a clear-text password: it was on the wire for all to see.
func describeAuthentication(a pdu.Authentication) object {
	return tlv(a, "authentication", field{"method", name(a.Type)}).
		with(a.Type == pdu.AuthGeneric, "key_id", integer(a.KeyID)).
		with(a.Type == pdu.AuthClearText, "password", text(a.Value)).
		with(a.Type != pdu.AuthClearText, "digest", octets(a.Value))
}

func describeTopology(t pdu.TopologyEntry) object {
	return object{{"topology_id", integer(t.ID)}, {"overload", flag(t.Overload)}, {"attached", flag(t.Attached)}}
}

func describeCapability(c pdu.Capability) object {
	const (
		ipv6RouterID = 12 // RFC 7981
		areaLeader   = 27 // RFC 9667
	)
	var subs objects
	for code, value := range c.Sub.All {
		switch sub := (pdu.Unknown{Type: code, Value: value}); {
		case code == ipv6RouterID && len(value) == 16:
			subs = append(subs, tlv(sub, "ipv6-router-id", field{"router_id", name(netip.AddrFrom16([16]byte(value)))}))
		case code == areaLeader && len(value) == 2:
			subs = append(subs,
				tlv(sub, "area-leader", field{"priority", integer(value[0])}, field{"algorithm", integer(value[1])}))
		default:
			subs = append(subs, describeSegmentCapability(sub))
		}
	}
	return tlv(c, "router-capability",
		field{"router_id", name(c.RouterID)},
		field{"flood", flag(c.Flood)},
		field{"down", flag(c.Down)}).
		with(subs != nil, "sub_tlvs", subs)
}

// describeRestart leaves out a time that no flag gives a meaning, as some routers always send one.
func describeRestart(t pdu.Restart) object {
	timeCounts := t.HasRemaining && t.Flags.Has(pdu.RestartAck|pdu.RestartPlanned|pdu.PlannedAck)
	return tlv(t, "restart",
		field{"request", flag(t.Flags.Has(pdu.RestartRequest))},
		field{"acknowledgement", flag(t.Flags.Has(pdu.RestartAck))},
		field{"suppress_adjacency", flag(t.Flags.Has(pdu.SuppressAdjacency))},
		field{"planned", flag(t.Flags.Has(pdu.RestartPlanned))},
		field{"planned_acknowledgement", flag(t.Flags.Has(pdu.PlannedAck))}).
		with(timeCounts, "remaining_time", integer(t.Remaining)).
		with(t.HasNeighbor, "neighbor_id", name(t.Neighbor))
}
