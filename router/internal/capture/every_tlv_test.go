package capture

import (
	"net/netip"

	"isis-ttz/router/internal/pdu"
)

// everyTLV is frames with the TLVs that the captures of real routers lack.
func everyTLV() [][]byte {
	addr, prefix := netip.MustParseAddr, netip.MustParsePrefix
	peer := pdu.SystemID{5: 0x15}
	link := pdu.LinkAttributes{
		LocalAddresses:  []netip.Addr{addr("10.0.0.1")},
		RemoteAddresses: []netip.Addr{addr("10.0.0.2")},
		Metric:          new(pdu.Metric(77)),
		MaxBandwidth:    new(float32(1.25e6)),
		SIDs: []pdu.AdjacencySID{
			{SID: pdu.SID{Value: 15001, Local: true}, Weight: 3, IPv6: true},
			{SID: pdu.SID{Value: 70}, Neighbor: &peer, Backup: true, Set: true},
		},
	}
	neighbors := []pdu.Neighbor{{ID: peer.Node(), Metric: 70000, Sub: link.Encode()}}
	sids := []pdu.PrefixSID{
		{SID: pdu.SID{Value: 61}, Node: true, NoPHP: true},
		{SID: pdu.SID{Value: 900, Local: true}, Algorithm: 1, Readvertised: true, ExplicitNull: true},
	}
	segments := pdu.SegmentCapabilities{
		Global:     pdu.Block{{First: 16000, Size: 8000}},
		IPv4:       true,
		Algorithms: []pdu.PathAlgorithm{0, 1},
		Local:      pdu.Block{{First: 15000, Size: 1000}},
		Depths:     []pdu.Depth{{Type: pdu.BaseMPLSImposition, Value: 9}},
		SRv6:       new(uint16(0x4000)),
	}
	v4 := []pdu.Prefix{{
		Prefix: prefix("10.1.0.0/17"),
		Metric: 5,
		Down:   true,
		Sub:    pdu.PrefixAttributes{Node: true, SIDs: sids}.Encode(),
	}}
	v6 := []pdu.Prefix{
		{Prefix: prefix("2001:db8:1::/48"), Metric: 6, External: true},
		{Prefix: prefix("::/0"), Down: true},
	}
	lsp := testLSP(
		pdu.Authentication{Type: pdu.AuthGeneric, KeyID: 9, Value: make([]byte, 32)},
		pdu.Topologies{{ID: pdu.Standard}, {ID: pdu.IPv6Unicast}},
		pdu.RouterID{Addr: addr("2001:db8::61")},
		pdu.Addresses{Type: pdu.CodeIPv6Addresses, List: []netip.Addr{addr("2001:db8::61")}},
		pdu.ISReach{Type: pdu.CodeISReach, Neighbors: neighbors},
		pdu.ISReach{Type: pdu.CodeMTISReach, Topology: pdu.IPv6Unicast, Neighbors: neighbors},
		pdu.IPReach{Type: pdu.CodeIPv4Reach, Prefixes: v4},
		pdu.IPReach{Type: pdu.CodeMTIPv4Reach, Topology: 3, Prefixes: v4},
		pdu.IPReach{Type: pdu.CodeIPv6Reach, Prefixes: v6},
		pdu.IPReach{Type: pdu.CodeMTIPv6Reach, Topology: pdu.IPv6Unicast, Prefixes: v6},
		pdu.Capability{RouterID: addr("10.0.0.61"), Sub: segments.Encode()},
		pdu.Binding{
			Type:   pdu.CodeBinding,
			Prefix: prefix("10.9.0.1/32"),
			Range:  20,
			Flood:  true,
			Sub:    pdu.PrefixSID{SID: pdu.SID{Value: 200}}.Encode(),
		},
		pdu.Locators{
			Topology: pdu.IPv6Unicast,
			List:     []pdu.Locator{{Prefix: prefix("fc00:0:61::/48"), Metric: 4, Down: true, Algorithm: 128}},
		},
		pdu.RiskGroups{
			Neighbor: peer.Node(),
			Local:    addr("10.0.0.1"),
			Remote:   addr("10.0.0.2"),
			Groups:   []uint32{7, 8},
		},
	)
	hello := pdu.Hello{CircuitType: pdu.BothLevels, Source: pdu.SystemID{5: 0x61}, HoldingTime: 30, TLVs: []pdu.TLV{
		pdu.Instance{ID: 4, Topologies: []uint16{1, 2}},
		pdu.Protocols{pdu.IPv4, pdu.IPv6},
		pdu.Restart{Flags: pdu.RestartAck, HasRemaining: true, Remaining: 29, HasNeighbor: true, Neighbor: peer},
		pdu.ThreeWay{
			State:              pdu.Initializing,
			HasCircuit:         true,
			Circuit:            3,
			HasNeighbor:        true,
			Neighbor:           peer,
			HasNeighborCircuit: true,
			NeighborCircuit:    8,
		},
		pdu.Addresses{Type: pdu.CodeIPv6Addresses, List: []netip.Addr{addr("fe80::61")}},
	}}
	return [][]byte{onEthernet(lsp), onEthernet(hello.Encode(400, nil))}
}
