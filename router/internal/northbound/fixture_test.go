package northbound

import (
	"net/netip"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

func comparers() []cmp.Option {
	return []cmp.Option{cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}, pdu.Area{}), cmpopts.EquateEmpty()}
}

func system(n byte) pdu.SystemID   { return pdu.SystemID{5: n} }
func addr(s string) netip.Addr     { return netip.MustParseAddr(s) }
func prefix(s string) netip.Prefix { return netip.MustParsePrefix(s) }

func area(address string) pdu.Area {
	a, _, err := pdu.ParseNET(address + ".0000.0000.0001.00")
	return must(a, err)
}

func makeLSP(id pdu.SystemID, sequence uint32, tlvs ...pdu.TLV) state.LSP {
	summary := pdu.LSPEntry{ID: id.Node().LSP(0), Sequence: sequence, Lifetime: 1200}
	lsp := pdu.NewLSP(pdu.Level2, summary, pdu.FlagLevel2System|pdu.FlagOverload, pdu.EncodeTLVs(tlvs...), nil)
	return state.LSP{Level: pdu.Level2, ID: summary.ID, PDU: lsp.Raw, Expires: time.Now().Add(20 * time.Minute)}
}

func viaEth1(to, gateway string) state.Route {
	hops := []state.NextHop{{Link: 2, Address: addr(gateway)}}
	return state.Route{Prefix: prefix(to), Metric: 20, Source: config.FromISIS, Level: pdu.Level2, NextHops: hops}
}

// busyRouter has something for every leaf of state.
func busyRouter() routerState {
	return routerState{
		status: busyStatus(),
		links: []state.Link{
			{
				Index:     2,
				Name:      "eth1",
				MAC:       pdu.MAC{2, 5: 1},
				MTU:       9500,
				AdminUp:   true,
				Up:        true,
				Addresses: []netip.Prefix{prefix("10.0.1.0/31"), prefix("fe80::1/64")},
			},
			{Index: 1, Name: "lo", MTU: 65536, Loopback: true, AdminUp: true, Up: true},
			{Index: 9, Name: "spare", MTU: 1500},
		},
		lsps: []state.LSP{makeLSP(system(0x15), 1, pdu.Hostname("r15")), makeLSP(system(0x65), 7, everyTLV()...)},
		routes: []state.Route{
			viaEth1("10.255.0.65/32", "10.0.1.1"),
			viaEth1("2001:db8:ff::65/128", "fe80::2"),
			{Prefix: prefix("10.1.0.0/16"), Source: config.Static, Discard: true},
			{Prefix: prefix("2001:db8:dead::/48"), Source: config.Static, Discard: true},
		},
	}
}

func busyStatus() *state.ISIS {
	lan := pdu.NodeID{System: system(0x65), Pseudonode: 2}
	return &state.ISIS{
		SystemID: system(0x61),
		Levels:   []state.Level{{Level: pdu.Level2, LevelCounters: state.LevelCounters{LSPs: 2, SPFRuns: 5}}},
		Circuits: []state.Circuit{{
			Interface:       "eth1",
			Up:              true,
			Problem:         "the MTUs differ",
			Role:            state.ZoneLink,
			SpeaksAs:        system(0x61),
			CircuitCounters: state.CircuitCounters{MalformedPDUs: 1, LastMalformed: "short at byte 8"},
			Levels: []state.CircuitLevel{{Level: pdu.Level2, DIS: lan, Adjacencies: []state.Adjacency{{
				SystemID:       system(0x65),
				Hostname:       "r65\xff<script>",
				State:          pdu.Up,
				Levels:         pdu.Level2Only,
				NeighborLevels: pdu.BothLevels,
				IPv4:           addr("10.0.1.1"),
				IPv6:           addr("fe80::2"),
				Areas:          []pdu.Area{area("49.0001")},
				Protocols:      []pdu.Protocol{pdu.IPv4, 0x81},
				Topologies:     []pdu.Topology{pdu.IPv6Unicast},
				UpSince:        time.Unix(1_800_000_000, 0),
			}}}},
		}},
		Listings: []state.Listing{{
			Interface: "eth1",
			Level:     pdu.Level2,
			Neighbor:  system(0x15),
			Received:  time.Unix(1_800_000_000, 0),
			LSPs:      []pdu.LSPEntry{{ID: system(0x65).Node().LSP(0), Sequence: 7, Checksum: 9}},
		}},
		Segments: busySegments(),
		BFD: []state.BFDSession{{
			BFDPeer: state.BFDPeer{
				BFDPath:   state.BFDPath{Link: 2, Remote: addr("10.0.1.1")},
				Interface: "eth1",
				Local:     addr("10.0.1.0"),
			},
			Discriminator:       7,
			RemoteDiscriminator: 8,
			State:               state.BFDInit,
			RemoteState:         state.BFDDown,
			Diagnostic:          state.BFDNeighborDown,
			Interval:            time.Second,
			DetectionTime:       3 * time.Second,
			Problem:             "no buffer space",
			BFDCounters: state.BFDCounters{
				LastSent:     time.Unix(1_800_000_002, 0),
				LastReceived: time.Unix(1_800_000_001, 0),
				LastFailure:  time.Unix(1_800_000_000, 0),
			},
		}},
		Zone: &state.Zone{
			ID:           600,
			VirtualID:    pdu.ZoneID(600).VirtualID(),
			Edge:         true,
			Leader:       system(0x65),
			Desired:      config.Visible,
			WaitingFor:   "r65",
			CrossingCost: config.Some[pdu.Metric](31),
			Members:      []state.Member{{SystemID: system(0x65), Hostname: "r65"}},
			Boundary:     []state.Boundary{{Edge: system(0x61), Neighbor: system(0x15).Node(), Metric: 10}},
			Alarms:       []state.Alarm{{Name: "partition", Text: "r63 cannot be reached"}},
		},
	}
}

func busySegments() *state.Segments {
	via := func(gateway string, out pdu.Label) state.LabelHop {
		return state.LabelHop{NextHop: state.NextHop{Link: 2, Address: addr(gateway)}, Interface: "eth1", Out: out}
	}
	return &state.Segments{NotInstalled: "no MPLS", Problems: []string{"a conflict"}, Labels: []state.LabelRoute{
		{Label: 15000, Kind: state.AdjacencySegment, NextHops: []state.LabelHop{via("10.0.1.1", pdu.ImplicitNull)}},
		{Label: 16061, Prefix: prefix("10.255.0.61/32"), Local: true},
		{Label: 16065, Prefix: prefix("10.255.0.65/32"), NextHops: []state.LabelHop{via("10.0.1.1", 20065)}},
	}}
}

// everyTLV uses the zone TLV types of testdata/full.yaml.
func everyTLV() []pdu.TLV {
	unknown := []pdu.Unknown{{Type: 200, Value: []byte{1}}, {Type: 200, Value: []byte{2}}}
	both := []netip.Addr{addr("10.0.1.1"), addr("2001:db8::1")}
	link := pdu.LinkAttributes{
		AdminGroup:      new(uint32(5)),
		LocalAddresses:  both,
		RemoteAddresses: both,
		Metric:          new(pdu.Metric(7)),
		Unknown:         unknown,
		SIDs: []pdu.AdjacencySID{
			{SID: pdu.SID{Value: 15000, Local: true}},
			{SID: pdu.SID{Value: 9}, Neighbor: new(system(3)), IPv6: true},
		},
		MaxBandwidth:        new(float32(1.25e9)),
		ReservableBandwidth: new(float32(1e9)),
		UnreservedBandwidth: &[8]float32{},
	}
	links := []pdu.Neighbor{
		{ID: system(0x61).Node(), Metric: 10, Sub: link.Encode()},
		{ID: system(0x61).Node(), Metric: 20},
	}
	sids := []pdu.PrefixSID{{SID: pdu.SID{Value: 65}, Node: true, NoPHP: true}}
	attributes := pdu.PrefixAttributes{
		Tags:    []uint32{100},
		Node:    true,
		Sources: both,
		SIDs:    sids,
		Unknown: unknown,
	}.Encode()
	v4 := []pdu.Prefix{
		{Prefix: prefix("10.255.0.65/32"), Metric: 9, Sub: attributes},
		{Prefix: prefix("10.255.0.65/32"), Metric: 10},
	}
	v6 := []pdu.Prefix{{Prefix: prefix("2001:db8:ff::65/128"), External: true, Sub: attributes}}
	zoneLinks := []pdu.ZoneNeighbor{{ID: system(0x61).Node(), Metric: 10}}
	return []pdu.TLV{
		pdu.Unknown{Type: pdu.CodeAuthentication, Value: []byte("\x03\x00")}, // too short
		pdu.Unknown{Type: pdu.CodeAuthentication, Value: []byte("\x01secret-on-the-wire")},
		pdu.Unknown{Type: pdu.CodeAuthentication, Value: []byte("\x03\x00\x07secret-digest-of-20b")},
		pdu.Areas{area("49.0001")},
		pdu.Protocols{pdu.IPv4, pdu.IPv6},
		pdu.Hostname("r65\xff<script>"),
		pdu.BufferSize(1492),
		pdu.RouterID{Addr: both[0]},
		pdu.RouterID{Addr: both[1]},
		pdu.Addresses{Type: pdu.CodeIPv4Addresses, List: both[:1]},
		pdu.Addresses{Type: pdu.CodeIPv6Addresses, List: both[1:]},
		pdu.PurgeOriginator{Originator: system(1), ReceivedFrom: new(system(2))},
		pdu.Topologies{{ID: pdu.IPv6Unicast, Attached: true}},
		pdu.Capability{RouterID: both[0], Flood: true, Sub: pdu.AreaLeader(64) + "\xc8\x01\x01\xc8\x01\x02"},
		pdu.ISReach{Type: pdu.CodeNarrowISReach, Neighbors: links[1:]},
		pdu.ISReach{Type: pdu.CodeISReach, Neighbors: links},
		pdu.ISReach{Type: pdu.CodeMTISReach, Topology: pdu.IPv6Unicast, Neighbors: links},
		pdu.IPReach{Type: pdu.CodeInternalReach, Prefixes: v4[1:]},
		pdu.IPReach{Type: pdu.CodeExternalReach, Prefixes: v4[1:]},
		pdu.IPReach{Type: pdu.CodeIPv4Reach, Prefixes: v4},
		pdu.IPReach{Type: pdu.CodeMTIPv4Reach, Topology: 3, Prefixes: v4},
		pdu.IPReach{Type: pdu.CodeIPv6Reach, Prefixes: v6},
		pdu.IPReach{Type: pdu.CodeMTIPv6Reach, Topology: pdu.IPv6Unicast, Prefixes: v6},
		pdu.Zone{
			Type:       110,
			ID:         600,
			Edge:       true,
			Neighbors:  zoneLinks,
			EndSystems: zoneLinks,
			Status:     &pdu.ZoneStatus{Token: 1},
			Kind:       pdu.ZoneKind{Levels: pdu.Level2Only},
			ProxyID:    system(0xaa),
			Subnets:    []netip.Prefix{prefix("10.0.1.0/31")},
			Summaries:  []netip.Prefix{prefix("10.8.0.0/16")},
			Candidate:  true,
			Priority:   64,
		},
		pdu.AreaProxy{ProxyID: system(0xaa), SIDs: []pdu.AreaSID{{Prefix: prefix("10.254.0.1/32"), Value: 500}}},
		pdu.Capability{RouterID: both[0], Sub: pdu.SegmentCapabilities{
			Global:     pdu.Block{{First: 16000, Size: 8000}, {First: 100, Size: 10}},
			IPv4:       true,
			Algorithms: []pdu.PathAlgorithm{0, 128},
			Local:      pdu.Block{{First: 15000, Size: 1000}},
			Depths:     []pdu.Depth{{Type: 1, Value: 8}},
			SRv6:       new(uint16),
		}.Encode()},
		pdu.Locators{List: []pdu.Locator{{Prefix: prefix("fc00:0:65::/48"), Sub: attributes}}},
		pdu.Binding{
			Type:     pdu.CodeMTBinding,
			Topology: 2,
			Prefix:   v6[0].Prefix,
			Range:    2,
			Flood:    true,
			Sub:      sids[0].Encode() + "\x01\x01\x01\x01\x01\x02",
		},
		pdu.RiskGroups{Neighbor: system(0x61).Node(), Local: both[0], Remote: both[0], Groups: []uint32{4}},
		pdu.RiskGroups{Neighbor: system(0x61).Node(), Local: both[1], Remote: both[1], Groups: []uint32{4}},
		pdu.Virtual{Type: 111, CrossingCost: 31},
		unknown[0],
		unknown[1],
	}
}
