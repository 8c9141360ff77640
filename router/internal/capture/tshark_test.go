package capture

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/layers"

	"isis-ttz/router/internal/kernel/kerneltest"
)

func TestRealCapturesAgreeWithTshark(t *testing.T) {
	data := os.Getenv("TTZ_TESTDATA")
	if data == "" {
		t.Skip("TTZ_TESTDATA is not set")
	}
	files, _ := filepath.Glob(filepath.Join(data, "captures", "*"))
	if len(files) == 0 {
		t.Fatalf("%s has no captures", data)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) { compareWithTshark(t, file) })
	}
}

func TestOtherTLVsAgreeWithTshark(t *testing.T) {
	file := filepath.Join(t.TempDir(), "every.pcap")
	must(t, os.WriteFile(file, pcap(t, layers.LinkTypeEthernet, everyTLV()...), 0o600))
	compareWithTshark(t, file)
}

// facts are the values of each of tshark's fields in one PDU, in order.
type facts map[string][]string

func (f facts) add(field, value string) {
	if n, err := strconv.ParseUint(value, 0, 64); err == nil {
		value = strconv.FormatUint(n, 10) // tshark shows some numbers in hex
	}
	f[field] = append(f[field], value)
}

func compareWithTshark(t *testing.T, file string) {
	kerneltest.RequireTools(t, "tshark")
	want := tsharkFacts(t, file)
	content, err := os.ReadFile(file)
	must(t, err)
	out, err := decode(content, true)
	must(t, err)

	lines := slices.Collect(strings.Lines(out))
	if len(lines) != len(want) || len(want) == 0 {
		t.Fatalf("%d PDUs, and tshark has %d", len(lines), len(want))
	}
	for i, line := range lines {
		got := ourFacts(t, line)
		for field := range want[i] {
			if isCompared(field) && got[field] == nil {
				got[field] = nil
			}
		}
		for field, values := range got {
			if !slices.Equal(values, want[i][field]) {
				t.Errorf("PDU %d, %s: %v, and tshark has %v", i+1, field, values, want[i][field])
			}
		}
	}
}

type pdmlField struct {
	Name   string      `xml:"name,attr"`
	Show   string      `xml:"show,attr"`
	Fields []pdmlField `xml:"field"`
}

func tsharkFacts(t *testing.T, file string) (all []facts) {
	out, err := exec.Command("tshark", "-n", "-r", file, "-Y", "isis", "-T", "pdml").Output()
	must(t, err)
	var pdml struct {
		Packets []struct {
			Protocols []pdmlField `xml:"proto"`
		} `xml:"packet"`
	}
	must(t, xml.Unmarshal(out, &pdml))
	for _, packet := range pdml.Packets {
		f := facts{}
		var walk func([]pdmlField)
		walk = func(fields []pdmlField) {
			for _, field := range fields {
				// Without the kind of PDU, one name serves hellos, LSPs and SNPs.
				name := field.Name
				for _, kind := range []string{"isis.hello.", "isis.lsp.", "isis.csnp.", "isis.psnp."} {
					name = strings.TrimPrefix(name, kind)
				}
				f.add(name, strings.NewReplacer("True", "1", "False", "0").Replace(field.Show))
				walk(field.Fields)
			}
		}
		walk(packet.Protocols)
		all = append(all, f)
	}
	return all
}

func ourFacts(t *testing.T, line string) facts {
	decoder := json.NewDecoder(strings.NewReader(line))
	decoder.UseNumber()
	var o map[string]any
	must(t, decoder.Decode(&o))

	f := facts{}
	f.addJSON(t, rules(), "", o)

	switch kind := fmt.Sprint(o["type"]); {
	case strings.HasSuffix(kind, "snp"):
		id := f["source_id"][0]
		f["source_id"] = []string{id[:len("0000.0000.0000")]}
	case strings.HasSuffix(kind, "lsp") && f["remaining_life"][0] == "0": // tshark does not judge a purge's checksum
		f["checksum.status"] = []string{"3"}
	}
	return f
}

// addJSON adds the values at and below a path of our JSON, under the fields that the rules give them.
func (f facts) addJSON(t *testing.T, rules []rule, path string, v any) {
	switch v := v.(type) {
	case []any:
		for _, item := range v {
			f.addJSON(t, rules, path, item)
		}
	case map[string]any:
		if path == "/tlvs" {
			path = fmt.Sprint(v["code"])
			f.addTLVType(t, v)
		}
		for key, item := range v {
			f.addJSON(t, rules, path+"/"+key, item)
		}
	default:
		value := strings.NewReplacer("true", "1", "false", "0").Replace(fmt.Sprint(v))
		for _, r := range rules {
			if slices.Contains(strings.Fields(r.paths), path) {
				f.add(r.field, r.convert(value))
			}
		}
	}
}

// addTLVType adds the type of a TLV, which must be valid. A run of padding counts once for each of its TLVs.
func (f facts) addTLVType(t *testing.T, tlv map[string]any) {
	lengths, _ := tlv["lengths"].([]any)
	for range max(1, len(lengths)) {
		f.add("clv.type", fmt.Sprint(tlv["code"]))
	}
	if tlv["name"] == "invalid" {
		t.Errorf("an invalid TLV: %v", tlv)
	}
}

// A rule says under which of tshark's fields some of our values appear. A path
// begins with the TLV's type, or with a slash in the PDU's header.
type rule struct {
	paths, field string
	convert      func(string) string
}

func isCompared(field string) bool {
	return slices.ContainsFunc(rules(), func(r rule) bool { return r.field == field })
}

func rules() []rule {
	same := func(s string) string { return s }
	codes := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	address := func(s string) string { return netip.MustParsePrefix(s).Addr().String() }
	length := func(s string) string { return strconv.Itoa(netip.MustParsePrefix(s).Bits()) }
	megabits := func(s string) string { return strings.TrimSuffix(s, "000000") }
	number := func(s string) string { return fmt.Sprintf("%#x", netip.MustParseAddr(s).AsSlice()) }
	colons := func(hex string) string {
		var pairs []string
		for pair := range slices.Chunk([]byte(hex), 2) {
			pairs = append(pairs, string(pair))
		}
		return strings.Join(pairs, ":")
	}
	area := func(s string) string {
		s = strings.ReplaceAll(s, ".", "")
		return colons(fmt.Sprintf("%02x%s", len(s)/2, s))
	}
	links := func(key string) string { return "22/neighbors/" + key + " 222/neighbors/" + key }
	narrow := func(key string) string { return "128/prefixes/" + key + " 130/prefixes/" + key }
	wide := func(key string) string { return "135/prefixes/" + key + " 235/prefixes/" + key }
	ipv6 := func(key string) string { return "236/prefixes/" + key + " 237/prefixes/" + key }

	return []rule{
		{"/frame", "frame.number", same},
		{"/vlans", "vlan.id", same},
		{"/source_mac", "eth.src", same},
		{"/destination_mac", "eth.dst", same},
		{
			"/type",
			"isis.type",
			codes("l1-lan-hello", "15", "l2-lan-hello", "16", "p2p-hello", "17", "l1-lsp", "18", "l2-lsp", "20",
				"l1-csnp", "24", "l2-csnp", "25", "l1-psnp", "26", "l2-psnp", "27"),
		},
		{"/source_id", "source_id", same},
		{"/circuit_type", "circuit_type", codes("L1L2", "3", "L1", "1", "L2", "2")},
		{"/holding_time", "holding_timer", same},
		{"/local_circuit_id", "local_circuit_id", same},
		{"/priority", "priority", same},
		{"/lan_id", "lan_id", same},
		{"/start_lsp_id", "start_lsp_id", same},
		{"/end_lsp_id", "end_lsp_id", same},
		{"/lsp_id 9/entries/lsp_id", "lsp_id", same},
		{"/sequence", "sequence_number", same},
		{"/lifetime", "remaining_life", same},
		{"/checksum", "checksum", same},
		{"/checksum_ok", "checksum.status", same},
		{"/is_type", "is_type", same},
		{"/attached", "att", same},
		{"/overload", "overload", same},
		{"/partition_repair", "partition_repair", same},
		{"1/areas", "area_address", area},
		{"2/neighbors/id", "eis_neighbors.is_neighbor", same},
		{"2/neighbors/metric", "eis_neighbors.default_metric", same},
		{"6/macs", "is_neighbor", same},
		{"7/instance_id", "iid", same},
		{"7/topology_ids", "supported_itid", same},
		{"9/entries/sequence", "lsp_seq_num", same},
		{"9/entries/lifetime", "lsp_remain_life", same},
		{"9/entries/checksum", "lsp_checksum", same},
		{"10/key_id", "isis.clv.key_id", same},
		{"10/digest", "authentication", colons},
		{"13/system_id 13/received_from", "purge_originator_id.system_id", same},
		{"14/size", "originating_lsp_buffer_size", same},
		{links("id"), "ext_is_reachability.is_neighbor_id", same},
		{links("metric"), "ext_is_reachability.metric", same},
		{links("local_addresses"), "ext_is_reachability.ipv4_interface_address", same},
		{links("remote_addresses"), "ext_is_reachability.ipv4_neighbor_address", same},
		{links("te_metric"), "ext_is_reachability.traffic_engineering_default_metric", same},
		{links("max_bps"), "maximum_link_bandwidth", megabits},
		{links("reservable_bps"), "reservable_link_bandwidth", megabits},
		{links("unreserved_bps"), "unrsv_bw.priority_level", megabits},
		{narrow("prefix"), "ip_reachability.ipv4_prefix", address},
		{narrow("metric"), "ip_reachability.default_metric", same},
		{narrow("down"), "ip_reachability.distribution", same},
		{narrow("external_metric"), "ip_reachability.default_metric_ie", same},
		{"129/protocols", "clv_nlpid.nlpid", codes("IPv4", "0xcc", "IPv6", "0x8e")},
		{"132/addresses", "clv_ipv4_int_addr", same},
		{"134/router_id", "clv_te_router_id", same},
		{wide("prefix"), "ext_ip_reachability.ipv4_prefix", address},
		{wide("prefix"), "ext_ip_reachability.prefix_length", length},
		{wide("metric"), "ext_ip_reachability.metric", same},
		{wide("down"), "ext_ip_reachability.distribution", same},
		{"137/hostname", "hostname", same},
		{"140/router_id", "clv_ipv6_te_router_id", same},
		{"27/topology_id 222/topology_id 235/topology_id 237/topology_id", "mtid", same},
		{"229/topologies/topology_id", "clv_mt", same},
		{"232/addresses", "clv_ipv6_int_addr", same},
		{ipv6("prefix"), "ipv6_reachability.ipv6_prefix", address},
		{ipv6("prefix"), "ipv6_reachability.prefix_length", length},
		{ipv6("metric"), "ipv6_reachability.metric", same},
		{ipv6("down"), "ipv6_reachability.distribution", same},
		{ipv6("external"), "ipv6_reachability.distribution_internal", same},
		{"211/request", "clv_restart_flags.rr", same},
		{"211/acknowledgement", "clv_restart_flags.ra", same},
		{"211/suppress_adjacency", "clv_restart_flags.sa", same},
		{"211/remaining_time", "clv_restart.remain_time", same},
		{"211/neighbor_id", "clv_restart.neighbor", same},
		{"240/state", "adjacency_state", codes("up", "0", "initializing", "1", "down", "2")},
		{"240/circuit_id", "extended_local_circuit_id", same},
		{"240/neighbor_id", "neighbor_systemid", same},
		{"240/neighbor_circuit_id", "neighbor_extended_local_circuit_id", same},
		{"242/router_id", "rt_capable.router_id", number},
		{"242/flood", "rt_capable.flag_s", same},
		{"242/down", "rt_capable.flag_d", same},
		{"242/sub_tlvs/ipv4", "sr_cap.i_flag", same},
		{"242/sub_tlvs/ipv6", "sr_cap.v_flag", same},
		{"242/sub_tlvs/ranges/first", "sr_cap.label", same},
		{"242/sub_tlvs/ranges/size", "sr_cap.range", same},
		{"242/sub_tlvs/algorithms " + wide("sids/algorithm"), "sr_alg", same},
		{"242/sub_tlvs/depths/type", "igp_msd_type", same},
		{"242/sub_tlvs/depths/depth", "igp_msd_value", same},
		{links("sids/label") + " " + wide("sids/label"), "sid.sli_label", same},
		{links("sids/index") + " " + wide("sids/index"), "sid.sli_index", same},
		{links("sids/ipv6"), "adj_sid.flags.f", same},
		{links("sids/backup"), "adj_sid.flags.b", same},
		{links("sids/set"), "adj_sid.flags.s", same},
		{links("sids/weight"), "adj_sid.weight", same},
		{links("sids/neighbor_id"), "adj_sid.system_id", same},
		{wide("sids/readvertised"), "ext_ip_reachability.prefix_sid.flags.r", same},
		{wide("sids/node"), "ext_ip_reachability.prefix_sid.flags.n", same},
		{wide("sids/no_php"), "ext_ip_reachability.prefix_sid.flags.p", same},
		{wide("sids/explicit_null"), "ext_ip_reachability.prefix_sid.flags.e", same},
		{"149/prefix", "sl_binding.prefix_ipv4", address},
		{"149/range", "sl_binding.range", same},
		{"149/flood", "sl_binding.flags_s", same},
		{"149/sids/index", "sl_sub_tlv.label32", same},
		{"27/locators/prefix", "srv6_locator.locator", address},
		{"27/locators/prefix", "srv6_locator.locator_size", length},
		{"27/locators/metric", "srv6_locator.metric", same},
		{"27/locators/down", "srv6_locator.flags.d", same},
		{"27/locators/algorithm", "srv6_locator.algorithm", same},
		{"138/local", "srlg.ipv4_local", same},
		{"138/remote", "srlg.ipv4_remote", same},
		{"138/groups", "srlg.value", same},
	}
}
