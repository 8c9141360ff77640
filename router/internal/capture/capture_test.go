package capture

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"isis-ttz/lab/test/heaptest"
	"isis-ttz/router/internal/pdu"
)

const (
	testMACs = "\x09\x00\x2b\x00\x00\x05\x02\x00\x00\x00\x00\x01"
	testLLC  = "\xfe\xfe\x03"
)

func testLSP(tlvs ...pdu.TLV) []byte {
	summary := pdu.LSPEntry{ID: pdu.SystemID{5: 0x61}.Node().LSP(0), Sequence: 7, Lifetime: 1200}
	return pdu.NewLSP(pdu.Level2, summary, pdu.FlagLevel2System, pdu.EncodeTLVs(tlvs...), nil).Raw
}

func onEthernet(b []byte) []byte {
	n := pdu.LLCLen + len(b)
	return slices.Concat([]byte(testMACs), []byte{byte(n >> 8), byte(n)}, []byte(testLLC), b)
}

func info(p []byte) gopacket.CaptureInfo {
	return gopacket.CaptureInfo{Timestamp: time.Unix(1, 5000), CaptureLength: len(p), Length: len(p)}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func pcap(t testing.TB, kind layers.LinkType, packets ...[]byte) []byte {
	var b bytes.Buffer
	w := pcapgo.NewWriter(&b)
	must(t, w.WriteFileHeader(65535, kind))
	for _, p := range packets {
		must(t, w.WritePacket(info(p), p))
	}
	return b.Bytes()
}

func pcapng(t testing.TB, kind layers.LinkType, packets ...[]byte) []byte {
	var b bytes.Buffer
	w, err := pcapgo.NewNgWriter(&b, kind)
	must(t, err)
	for _, p := range packets {
		must(t, w.WritePacket(info(p), p))
	}
	must(t, w.Flush())
	return b.Bytes()
}

func decode(file []byte, asJSON bool) (string, error) {
	var out strings.Builder
	err := Decode(&out, bytes.NewReader(file), Options{JSON: asJSON, ZoneCodes: pdu.DefaultZoneCodes()})
	return out.String(), err
}

func TestLinkTypes(t *testing.T) {
	const cookedAddress = "\x02\x00\x00\x00\x00\x01\x00\x00"
	for name, c := range map[string]struct {
		kind   layers.LinkType
		header string
		want   string // empty: it is not IS-IS
	}{
		"Ethernet": {
			layers.LinkTypeEthernet,
			testMACs + "\x00\x22" + testLLC,
			"destination_mac=09:00:2b:00:00:05",
		},
		"jumbo": {
			layers.LinkTypeEthernet,
			testMACs + "\x88\x70" + testLLC,
			"source_mac=02:00:00:00:00:01",
		},
		"two VLAN tags": {
			layers.LinkTypeEthernet,
			testMACs + "\x88\xa8\x00\x0a\x81\x00\xe0\x14\x00\x22" + testLLC,
			"vlans=10,20",
		},
		"IPv4":  {layers.LinkTypeEthernet, testMACs + "\x08\x00" + testLLC, ""},
		"ES-IS": {layers.LinkTypeEthernet, testMACs + "\x00\x22" + testLLC + "\x82", ""},
		"cooked": {
			layers.LinkTypeLinuxSLL,
			"\x00\x02\x00\x01\x00\x06" + cookedAddress + "\x00\x04" + testLLC,
			"source_mac=02:00:00:00:00:01",
		},
		"cooked v2": {
			layers.LinkTypeLinuxSLL2,
			"\x00\x22\x00\x00\x00\x00\x00\x02\x00\x01\x04\x06" + cookedAddress + testLLC,
			"source_mac=02:00:00:00:00:01",
		},
		"HDLC":         {layers.LinkTypeC_HDLC, "\x8f\x00\xfe\xfe", "l2-lsp"},
		"HDLC, padded": {layers.LinkTypeC_HDLC, "\x8f\x00\xfe\xfe\x83", "l2-lsp"},
		"Juniper": {
			linkJuniperEthernet,
			"MGC\x80\x00\x03\x03\x01\x01" + testMACs + "\x00\x22" + testLLC,
			"destination_mac",
		},
		"Juniper, no header": {linkJuniperEthernet, "MGC\x03\x0a\x00\x00\x00", "l2-lsp"},
		"Juniper HDLC":       {linkJuniperHDLC, "MGC\x00\x8f\x00\xfe\xfe\x00", "l2-lsp"},
	} {
		t.Run(name, func(t *testing.T) {
			packet := append([]byte(c.header), testLSP(pdu.Hostname("r6"))...)
			for _, file := range [][]byte{pcap(t, c.kind, packet), pcapng(t, c.kind, packet)} {
				got, err := decode(file, false)
				must(t, err)
				decoded := strings.Contains(got, "checksum_ok=true hostname=r6")
				if !strings.Contains(got, c.want) || decoded != (c.want != "") {
					t.Errorf("want %q in %q", c.want, got)
				}
			}
			for n := range packet {
				got, err := decode(pcap(t, c.kind, packet[:n]), false)
				if err != nil || got != "" && !strings.HasPrefix(got, "malformed") {
					t.Errorf("the first %d bytes give %q (error: %v)", n, got, err)
				}
			}
		})
	}
}

func TestZoneAndUnknownTLVs(t *testing.T) {
	file := pcap(t, layers.LinkTypeEthernet, onEthernet(testLSP(
		pdu.Zone{
			Type:      100,
			ID:        600,
			Edge:      true,
			Operation: pdu.OperationM,
			Kind:      pdu.ZoneKind{Model: pdu.MeshModel, Levels: pdu.BothLevels},
			Neighbors: []pdu.ZoneNeighbor{{ID: pdu.SystemID{5: 0x71}.Node(), Metric: 10}},
			Subnets:   []netip.Prefix{netip.MustParsePrefix("10.0.0.0/31")},
			Summaries: []netip.Prefix{netip.MustParsePrefix("10.8.0.0/16")},
			Status: &pdu.ZoneStatus{
				Token:   0xAB,
				Command: pdu.ZoneCommand{Prepare: true},
				Shown:   true,
				Turn:    pdu.TurnClaimed,
				Order:   pdu.ZoneOrder{Counter: 3, Stage: pdu.StageRamp, CrossingCost: 40, Seceded: true},
			},
		},
		pdu.Virtual{Type: 101, Zone: 600, CrossingCost: 40, Turn: pdu.TurnHeld},
		pdu.AreaProxy{
			ProxyID: pdu.SystemID{5: 0xAA},
			SIDs:    []pdu.AreaSID{{Prefix: netip.MustParsePrefix("10.254.0.1/32"), Value: 500}},
		},
		pdu.Capability{Sub: pdu.AreaLeader(64) + pdu.IPv6RouterID(netip.MustParseAddr("2001:db8::61"))},
		pdu.Unknown{Type: 250, Value: []byte{1, 2}},
		pdu.Unknown{Type: pdu.CodeRouterID, Value: []byte{1, 2, 3, 4, 5}},
	)))
	got, err := decode(file, false)
	must(t, err)
	want := []string{
		"zone_id=600 edge operation=M model=mesh levels=L1L2",
		"token=00000000000000ab command_counter=0 hide=false prepare " +
			"order_counter=3 stage=ramp crossing_cost=40 ramp_steps=0 seceded shown turn=claimed",
		"subnets=10.0.0.0/31 summaries=10.8.0.0/16",
		"\n    area-leader code=27 priority=64 algorithm=0\n    ipv6-router-id code=12 router_id=2001:db8::61\n",
		"\n    0000.0000.0071.00 metric=10\n",
		"\n  virtual-node code=101 zone_id=600 crossing_cost=40 turn=held",
		"\n  area-proxy code=20 proxy_id=0000.0000.00aa\n    10.254.0.1/32 value=500\n",
		"\n  unknown code=250 raw=0102\n",
		"\n  invalid code=134 error=\"1 bytes are left over\" raw=0102030405\n",
	}
	for _, part := range want {
		if !strings.Contains(got, part) {
			t.Errorf("%q is not in\n%s", part, got)
		}
	}

	var other strings.Builder
	must(t, Decode(&other, bytes.NewReader(file), Options{ZoneCodes: pdu.ZoneCodes{Zone: 102, Virtual: 103}}))
	if !strings.Contains(other.String(), "unknown code=100") || strings.Contains(other.String(), "zone_id") {
		t.Errorf("with other zone types:\n%s", other.String())
	}
}

func TestNoKnownTLVIsShownAsUnknown(t *testing.T) {
	for code := range pdu.Code(255) {
		for size := 0; code.Known() && size < 50; size++ {
			lsp := testLSP(pdu.Unknown{Type: code, Value: make([]byte, size)})
			got, err := decode(pcap(t, layers.LinkTypeEthernet, onEthernet(lsp)), false)
			must(t, err)
			if strings.Contains(got, "\n  unknown code=") {
				t.Errorf("TLV %d is shown as\n%s", code, got)
				break
			}
		}
	}
}

func TestHostNamesStayText(t *testing.T) {
	for _, hostname := range []string{
		"two words", "Zürich", "\x1b[2J\n\"\\", "\u009b\u202e\U000e0001", "<script>", "\xff",
	} {
		file := pcap(t, layers.LinkTypeEthernet, onEthernet(testLSP(pdu.Hostname(hostname))))
		asText, err := decode(file, false)
		must(t, err)
		asJSON, err := decode(file, true)
		must(t, err)
		both := asText + asJSON
		raw := strings.ContainsAny(both, "\x1b\u009b\u202e\U000e0001") || strings.Contains(both, "\xff")
		if raw || strings.Count(asText, "\n") != 2 || strings.Count(asJSON, "\n") != 1 {
			t.Errorf("%q comes through raw: %q, %q", hostname, asText, asJSON)
		}

		type lsp struct {
			Type, Hostname string
			ID             string `json:"lsp_id"`
			Sequence       int
			ChecksumOK     bool `json:"checksum_ok"`
		}
		var got lsp
		must(t, json.Unmarshal([]byte(asJSON), &got))
		want := lsp{"l2-lsp", strings.ToValidUTF8(hostname, "\uFFFD"), "0000.0000.0061.00-00", 7, true}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestATruncatedFileGivesWhatItHas(t *testing.T) {
	packet := onEthernet(testLSP())
	for _, format := range []func(testing.TB, layers.LinkType, ...[]byte) []byte{pcap, pcapng} {
		one := format(t, layers.LinkTypeEthernet, packet)
		two := format(t, layers.LinkTypeEthernet, packet, packet)
		for n := len(one) + 1; n < len(two); n++ {
			got, err := decode(two[:n], true)
			if strings.Count(got, "\n") != 1 || err == nil || !strings.Contains(err.Error(), "cut short in packet 2") {
				t.Errorf("%d of %d bytes give %q (error: %v)", n, len(two), got, err)
			}
		}
	}
}

func TestFilesThatCannotBeRead(t *testing.T) {
	for file, want := range map[string]string{
		"":                                "not a pcap or pcapng file: it ends inside its header",
		strings.Repeat("plain text\n", 9): "not a pcap or pcapng file",
		string(pcap(t, layers.LinkTypePPP, []byte{1})): "packet 1: link type 9 is not",
	} {
		if _, err := decode([]byte(file), false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}

func gzipped(t testing.TB, file []byte) []byte {
	var packed bytes.Buffer
	w, err := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	must(t, err)
	_, err = w.Write(file)
	must(t, errors.Join(err, w.Close()))
	return packed.Bytes()
}

func TestGzip(t *testing.T) {
	packed := gzipped(t, pcapng(t, layers.LinkTypeEthernet, onEthernet(testLSP())))
	got, err := decode(packed, false)
	if err != nil || !strings.HasPrefix(got, "l2-lsp frame=1 time=1970-01-01T00:00:01.000005Z") {
		t.Errorf("got %q (error: %v)", got, err)
	}
	if _, err := decode(gzipped(t, packed), false); err == nil || !strings.Contains(err.Error(), "gzipped twice") {
		t.Errorf("packed twice: %v", err)
	}
}

func TestAPacketHasALimit(t *testing.T) {
	const readAhead = 8 << 10
	file := func(size int) []byte {
		return gzipped(t, pcapng(t, layers.LinkTypeEthernet, make([]byte, size), onEthernet(testLSP())))
	}
	if got, err := decode(file(maxRecord-readAhead), false); err != nil || !strings.HasPrefix(got, "l2-lsp frame=2") {
		t.Errorf("under the limit: %q, %v", got, err)
	}
	for _, size := range []int{maxRecord + readAhead, 4 * maxRecord} {
		over := file(size)
		heaptest.Within(t, 100, func() {
			_, err := decode(over, false)
			if err == nil || !strings.Contains(err.Error(), "packet 1: it takes more than the limit of 16 MiB") {
				t.Errorf("%d bytes: %v", size, err)
			}
		})
	}
}
