package bgp_test

import (
	"bytes"
	"fmt"
	"maps"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	packet "github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// dissect returns the values that tshark finds for each field in all the messages.
func dissect(t *testing.T, messages [][]byte, fields []string) map[string]string {
	t.Helper()
	kerneltest.RequireTools(t, "text2pcap", "tshark")
	var dump bytes.Buffer
	for _, m := range messages {
		fmt.Fprintf(&dump, "000000 % x\n", m)
	}
	text := filepath.Join(t.TempDir(), "dump")
	capture := filepath.Join(t.TempDir(), "capture")
	if err := os.WriteFile(text, dump.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	kerneltest.Run(t, "text2pcap", "-T", "50000,179", text, capture)
	args := []string{"-n", "-r", capture, "-T", "fields"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	found := map[string]string{}
	for line := range strings.Lines(string(must(exec.CommandContext(t.Context(), "tshark", args...).Output()))) {
		for i, value := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			found[fields[i]] = strings.TrimSpace(found[fields[i]] + " " + value)
		}
	}
	return found
}

// everything has each thing that is exported, in a node, two links and three prefixes.
func everything() state.TopologyNode {
	addr := netip.MustParseAddr
	far := pdu.SystemID{5: 2}.Node()
	area, _, _ := pdu.ParseNET("49.0001.0000.0000.0001.00")
	link := pdu.LinkAttributes{
		LocalAddresses:      []netip.Addr{addr("2001:db8::1"), addr("10.0.0.1")},
		RemoteAddresses:     []netip.Addr{addr("10.0.0.2"), addr("2001:db8::2")},
		AdminGroup:          new(uint32(5)),
		Metric:              new(pdu.Metric(7)),
		MaxBandwidth:        new(float32(1.25e9)),
		ReservableBandwidth: new(float32(1.25e8)),
		UnreservedBandwidth: &[8]float32{},
		SIDs:                []pdu.AdjacencySID{{SID: pdu.SID{Value: 15000, Local: true}, Weight: 3}},
	}
	identifiers, protection := []byte{3: 5, 7: 6}, []byte{0x10, 0}
	link.Unknown = []pdu.Unknown{{Type: 4, Value: identifiers}, {Type: 20, Value: protection}}
	loopback := pdu.PrefixAttributes{
		Tags: []uint32{100, 200},
		Node: true,
		SIDs: []pdu.PrefixSID{{SID: pdu.SID{Value: 61}, Node: true}},
	}
	extendedTag := []byte{7: 0x2A}
	loopback.Unknown = []pdu.Unknown{{Type: 2, Value: extendedTag}}
	return router(pdu.Level2, 1, pdu.FlagOverload,
		pdu.Hostname("r1"), pdu.Areas{area}, pdu.RouterID{Addr: addr("10.255.0.1")},
		pdu.RouterID{Addr: addr("2001:db8:ff::1")},
		pdu.Capability{RouterID: addr("10.255.0.1"), Sub: pdu.SegmentCapabilities{
			Global:     pdu.Block{{First: 16000, Size: 8000}},
			IPv4:       true,
			Local:      pdu.Block{{First: 15000, Size: 1000}},
			Algorithms: []pdu.PathAlgorithm{0, 128},
			Depths:     []pdu.Depth{{Type: 1, Value: 8}},
		}.Encode()},
		pdu.ISReach{Type: pdu.CodeISReach, Neighbors: []pdu.Neighbor{{ID: far, Metric: 70000, Sub: link.Encode()}}},
		pdu.ISReach{
			Type:      pdu.CodeMTISReach,
			Topology:  pdu.IPv6Unicast,
			Neighbors: []pdu.Neighbor{{ID: pdu.NodeID{System: far.System, Pseudonode: 4}, Metric: 30}},
		},
		pdu.RiskGroups{Neighbor: far, Local: addr("10.0.0.1"), Remote: addr("10.0.0.2"), Groups: []uint32{44}},
		pdu.IPReach{Type: pdu.CodeIPv4Reach, Prefixes: []pdu.Prefix{
			{Prefix: prefix("10.255.0.1/32"), Metric: 9, Sub: loopback.Encode()},
			{Prefix: prefix("10.1.128.0/17"), Metric: 8, Down: true},
		}},
		pdu.IPReach{Type: pdu.CodeMTIPv6Reach, Topology: pdu.IPv6Unicast, Prefixes: []pdu.Prefix{
			{Prefix: prefix("2001:db8:1::/48"), Metric: 6, External: true},
		}})
}

func TestTsharkReadsTheLinkState(t *testing.T) {
	updates := newProducer(t, 65000, everything()).table(65000)
	want := map[string]string{
		"_ws.malformed": "", "bgp.ls.error": "", "bgp.ls.warn": "",
		"bgp.update.path_attribute.local_pref": "100 100 100 100 100 100",
		"bgp.ls.nlri_type":                     "1 2 2 3 3 4",
		"bgp.ls.nlri_node.protocol_id":         "2 2 2 2 2 2",
		"bgp.ls.nlri_node.identifier":          "7 7 7 7 7 7",
		"bgp.ls.tlv.autonomous_system.id":      "65000 65000,65000 65000,65000 65000 65000 65000",
		"bgp.ls.tlv.igp_router_id": "000000000001 000000000001,00000000000204 000000000001,000000000002 " +
			"000000000001 000000000001 000000000001",
		"bgp.ls.tlv.bgp_ls_identifier_id":              "",
		"bgp.ls.nlri_ospf_route_type":                  "",
		"bgp.ls.nlri_multi_topology_id":                "2 2",
		"bgp.ls.tlv.node_name_value":                   "r1",
		"bgp.ls.tlv.is_is_area_identifier_value":       "490001",
		"bgp.ls.node_flag_bits.overload":               "1",
		"bgp.ls.tlv.ipv4_router_id_value":              "10.255.0.1 10.255.0.1 10.255.0.1",
		"bgp.ls.sr.tlv.capabilities.flags":             "0x80",
		"bgp.ls.sr.tlv.capabilities.range_size":        "8000",
		"bgp.ls.sr.tlv.capabilities.sid.label":         "16000",
		"bgp.ls.sr.tlv.local_block.sid.label":          "15000",
		"bgp.ls.sr.tlv.algorithm.value":                "0,128",
		"bgp.ls.tlv.igp_msd_value":                     "8",
		"bgp.ls.nlri_ipv4_interface_address":           "10.0.0.1",
		"bgp.ls.nlri_ipv4_neighbor_address":            "10.0.0.2",
		"bgp.ls.nlri_ipv6_interface_address":           "2001:db8::1",
		"bgp.ls.nlri_ipv6_neighbor_address":            "2001:db8::2",
		"bgp.ls.tlv.metric_value":                      "0x00001e 0x011170",
		"bgp.ls.tlv.te_default_metric_value":           "0x00000007",
		"bgp.ls.tlv.administrative_group_color_value":  "5",
		"bgp.ls.bandwidth_value":                       "10000,1000,0,0,0,0,0,0,0,0",
		"bgp.ls.tlv.shared_risk_link_group_value":      "0x0000002c",
		"bgp.ls.sr.tlv.adjacency.sid.label":            "15000",
		"bgp.ls.sr.tlv.adjacency.sid.weight":           "3",
		"bgp.ls.nlri_ip_reachability_prefix_ip":        "10.1.128.0 10.255.0.1",
		"bgp.ls.nlri_ip_reachability_prefix_ip6":       "2001:db8:1::",
		"bgp.ls.tlv.prefix_metric_value":               "0x00000008 0x00000009 0x00000006",
		"bgp.ls.protocol_mask_tlv.igp_flags_flag_d.d":  "1",
		"bgp.ls.tlv.route_tag_value":                   "0x00000064,0x000000c8",
		"bgp.ls.sr.tlv.prefix.sid.index":               "61",
		"bgp.ls.sr.tlv.prefix.sid.flags":               "0x40",
		"bgp.ls.sr.tlv.prefix.attribute_flags.flags":   "0x20 0x80",
		"bgp.ls.sr.tlv.prefix.attribute_flags.flags.x": "0 1",
		"bgp.ls.tlv.extended_route_tag_value":          "0x000000000000002a",
		"bgp.ls.tlv.link_protection_type_value":        "0x10",
		"bgp.ls.nlri_link_local_identifier":            "0x00000005",
	}
	fields := slices.Sorted(maps.Keys(want))
	got := dissect(t, updates, fields)
	for _, field := range fields {
		// Later versions of tshark write a flag as a word.
		if value := strings.NewReplacer("True", "1", "False", "0").Replace(got[field]); value != want[field] {
			t.Errorf("%s is %q, want %q", field, value, want[field])
		}
	}
	for _, update := range updates {
		if _, err := packet.ParseBGPMessage(update); err != nil {
			t.Errorf("GoBGP refuses %x: %v", update, err)
		}
	}
}

func TestGoBGPTakesTheRangeOfAMappingServer(t *testing.T) {
	preference := pdu.Capability{Sub: pdu.Sub(24, []byte{200})}
	sid := pdu.PrefixSID{SID: pdu.SID{Value: 100}}
	binding := pdu.Binding{Type: pdu.CodeBinding, Prefix: prefix("10.255.0.1/32"), Range: 5, Sub: sid.Encode()}
	updates := newProducer(t, 65000, router(pdu.Level1, 1, 0, preference, binding)).table(65000)
	if len(updates) != 2 {
		t.Errorf("%d updates, want the node and the first prefix of the range", len(updates))
	}
	for _, update := range updates {
		if _, err := packet.ParseBGPMessage(update); err != nil {
			t.Errorf("GoBGP refuses %x: %v", update, err)
		}
	}
}
