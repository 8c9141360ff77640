package pdu

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func diff(want, got any) string {
	return cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}, Area{}))
}

func system(n byte) SystemID { return SystemID{5: n} }

// samples has one TLV of each type.
func samples() []TLV {
	v4 := netip.MustParseAddr("192.0.2.1")
	v6 := netip.MustParseAddr("2001:db8::1")
	p4 := netip.MustParsePrefix("10.1.128.0/17")
	p6 := netip.MustParsePrefix("2001:db8:80::/41")
	link := LinkAttributes{
		AdminGroup:     new(uint32(5)),
		LocalAddresses: []netip.Addr{v4},
		MaxBandwidth:   new(float32(1e9)),
		Metric:         new(Metric(7)),
	}.Encode()
	attributes := PrefixAttributes{Tags: []uint32{1, 2}, Node: true, Sources: []netip.Addr{v4}}.Encode()
	return append(segmentSamples(), []TLV{
		AreaProxy{ProxyID: SystemID{1}, SIDs: []AreaSID{{Prefix: netip.MustParsePrefix("10.9.0.1/32"), Value: 7}}},
		Areas{{"\x49"}, {"\x49\x00\x01"}},
		ISReach{Type: CodeNarrowISReach, Neighbors: []Neighbor{{ID: NodeID{system(1), 2}, Metric: 63}}},
		LANNeighbors{{1, 2, 3, 4, 5, 6}},
		Instance{ID: 3, Topologies: []uint16{1}},
		Padding(9),
		LSPEntries{{ID: system(1).Node().LSP(3), Sequence: 4, Lifetime: 5, Checksum: 6}},
		Authentication{Type: AuthGeneric, KeyID: 9, Value: []byte{1, 2}},
		PurgeOriginator{Originator: system(1), ReceivedFrom: new(system(2))},
		BufferSize(1492),
		ISReach{Type: CodeISReach, Neighbors: []Neighbor{{system(1).Node(), MaxLinkMetric, link}}},
		IPReach{
			Type:     CodeInternalReach,
			Prefixes: []Prefix{{Prefix: p4, Metric: 1, Down: true}, {Prefix: netip.MustParsePrefix("0.0.0.0/0")}},
		},
		Protocols{IPv4, IPv6},
		IPReach{
			Type:     CodeExternalReach,
			Prefixes: []Prefix{{Prefix: p4, Metric: 2, External: true, ExternalMetric: true}},
		},
		Addresses{CodeIPv4Addresses, []netip.Addr{v4}},
		RouterID{v4},
		IPReach{
			Type:     CodeIPv4Reach,
			Prefixes: []Prefix{{Prefix: p4, Metric: MaxPathMetric, Down: true, Sub: attributes}},
		},
		Hostname("r\x001 <é>"),
		RouterID{v6},
		ISReach{Type: CodeMTISReach, Topology: IPv6Unicast, Neighbors: []Neighbor{{ID: system(1).Node(), Metric: 1}}},
		Topologies{{ID: Standard}, {ID: 0xABC, Overload: true, Attached: true}},
		Addresses{CodeIPv6Addresses, []netip.Addr{v6}},
		Addresses{CodeGlobalAddresses, []netip.Addr{v6}},
		IPReach{Type: CodeMTIPv4Reach, Topology: 3, Prefixes: []Prefix{{Prefix: p4}}},
		IPReach{Type: CodeIPv6Reach, Prefixes: []Prefix{{Prefix: p6, External: true, Sub: attributes}}},
		IPReach{Type: CodeMTIPv6Reach, Topology: IPv6Unicast, Prefixes: []Prefix{{Prefix: p6, Down: true}}},
		Restart{RestartAck, true, 29, true, system(2)},
		ThreeWay{Initializing, true, 7, true, system(2), true, 8},
		Capability{RouterID: v4, Flood: true, Sub: AreaLeader(9)},
		Unknown{77, []byte{1}},
	}...)
}

func TestEveryTLVSurvivesARoundTrip(t *testing.T) {
	want := samples()
	for code := range 256 {
		if c := Code(code); c.Known() && !containsCode(want, c) {
			t.Errorf("TLV %d has no sample", code)
		}
	}
	got, err := decodeTLVs(EncodeTLVs(want...), 0)
	if d := diff(want, got); err != nil || d != "" {
		t.Errorf("%v (-want +got):\n%s", err, d)
	}
}

func containsCode(tlvs []TLV, c Code) bool {
	for _, t := range tlvs {
		if t.Code() == c {
			return true
		}
	}
	return false
}

func TestEveryPDUSurvivesARoundTrip(t *testing.T) {
	tlvs := []TLV{Hostname("x")}
	lsp := NewLSP(Level1, LSPEntry{ID: NodeID{system(1), 2}.LSP(3), Sequence: 4, Lifetime: 5},
		FlagLevel2System|FlagOverload, EncodeTLVs(tlvs...), nil)
	p2p := &Hello{CircuitType: BothLevels, Source: system(1), HoldingTime: 30, LocalCircuit: 4, TLVs: tlvs}
	lan := &Hello{
		Level:       Level2,
		CircuitType: Level2Only,
		Source:      system(1),
		HoldingTime: 9,
		Priority:    127,
		LANID:       NodeID{system(2), 1},
		TLVs:        tlvs,
	}
	csnp := &SNP{
		Level:    Level2,
		Complete: true,
		Source:   system(1).Node(),
		Start:    LSPIDOf(1),
		End:      LSPIDOf(1 << 63),
		TLVs:     tlvs,
	}
	psnp := &SNP{Level: Level1, Source: system(1).Node(), TLVs: tlvs}
	for want, raw := range map[PDU][]byte{
		lsp:  lsp.Raw,
		p2p:  p2p.Encode(0, nil),
		lan:  lan.Encode(0, nil),
		csnp: csnp.Encode(nil),
		psnp: psnp.Encode(nil),
	} {
		got, err := Decode(append(raw, 0, 0, 0)) // as Ethernet pads it
		if d := diff(want, got); err != nil || d != "" {
			t.Errorf("%s: %v (-want +got):\n%s", want.Type(), err, d)
		}
	}
}

func TestAMalformedPDUIsRefusedWithCauseAndPlace(t *testing.T) {
	good := (&Hello{CircuitType: Level2Only, TLVs: []TLV{Hostname("abc")}}).Encode(0, nil)
	with := func(at int, value byte) []byte {
		raw := bytes.Clone(good)
		raw[at] = value
		return raw
	}
	for want, raw := range map[string][]byte{
		"byte 5: the PDU ends inside its header":            good[:5],
		"byte 0: protocol 0x82 is not IS-IS":                with(0, 0x82),
		"byte 3: system IDs have 8 bytes":                   with(3, 8),
		"byte 4: PDU type 9 is unknown":                     with(4, 9),
		"byte 7: the maximum of area addresses is 5":        with(7, 5),
		"byte 1: the header of a p2p-hello has 20 bytes":    with(1, 27),
		"byte 17: the p2p-hello claims 25 bytes and has 24": good[:24],
		"byte 20: TLV 137 runs past the end of the PDU":     with(21, 4),
	} {
		_, err := Decode(raw)
		if e, ok := errors.AsType[*Error](err); !ok || !strings.HasPrefix(e.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDamagedBytesNeverCrashTheDecoder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	zone := Zone{
		Type:    100,
		ID:      600,
		Status:  &ZoneStatus{},
		Subnets: []netip.Prefix{netip.MustParsePrefix("10.0.0.0/8")},
	}
	good := NewLSP(Level2, LSPEntry{Sequence: 1, Lifetime: 1}, 0,
		EncodeTLVs(append(samples(), zone, Virtual{Type: 101})...), nil).Raw
	invalid := 0
	for range 5000 {
		raw := bytes.Clone(good)
		for range 1 + random.IntN(4) {
			raw[random.IntN(len(raw))] = byte(random.Uint32())
		}
		Verify(raw, []Key{{ID: 9, Algorithm: HMACSHA1, Secret: "x"}})
		p, err := Decode(raw)
		if err != nil {
			continue
		}
		for _, tlv := range p.Content() {
			tlv = DefaultZoneCodes().Interpret(tlv)
			if _, ok := tlv.(Invalid); ok {
				invalid++
			}
			if _, err := decodeTLVs(EncodeTLVs(tlv), 0); err != nil {
				t.Fatalf("%+v does not encode: %v", tlv, err)
			}
		}
	}
	if invalid == 0 {
		t.Error("no damage was noticed")
	}
}

func TestTheChecksumNoticesAnyOneByte(t *testing.T) {
	lsp := NewLSP(Level2, LSPEntry{ID: system(1).Node().LSP(0), Sequence: 1, Lifetime: 1200}, FlagLevel2System,
		EncodeTLVs(samples()...), nil)
	if !lsp.ChecksumOK() {
		t.Fatal("a new LSP has a wrong checksum")
	}
	for i := lspIDOffset; i < len(lsp.Raw); i++ {
		lsp.Raw[i] ^= 0x10
		if lsp.ChecksumOK() {
			t.Errorf("damage at byte %d passes", i)
		}
		lsp.Raw[i] ^= 0x10
	}
	lsp.Checksum = 0
	if lsp.ChecksumOK() {
		t.Error("a live LSP passes with no checksum")
	}
}

func TestHellosArePaddedToAnySize(t *testing.T) {
	h := &Hello{CircuitType: Level2Only}
	for size := p2pHelloHeaderLen + 2; size < 1600; size++ {
		raw := h.Encode(size, nil)
		if _, err := Decode(raw); err != nil || len(raw) != size {
			t.Fatalf("padded to %d it has %d bytes: %v", size, len(raw), err)
		}
	}
}

func TestAFullSNPFitsItsSize(t *testing.T) {
	key := &Key{Algorithm: HMACSHA512, Secret: "x"}
	for size := 512; size < 1600; size++ {
		encode := func(entries int) int {
			return len((&SNP{Level: Level2, Complete: true, TLVs: []TLV{make(LSPEntries, entries)}}).Encode(key))
		}
		if n := SNPCapacity(size, key); encode(n) > size || encode(n+1) <= size {
			t.Fatalf("%d entries take %d of %d bytes", n, encode(n), size)
		}
	}
}

func TestIdentifiers(t *testing.T) {
	area, id, err := ParseNET("49.00AB.CD.0000.0000.006A.00")
	if got := area.String() + " " + id.Node().LSP(16).String(); err != nil || got != "49.00ab.cd 0000.0000.006a.00-10" {
		t.Errorf("got %s, %v", got, err)
	}
	for _, bad := range []string{
		"",
		"49.0001.0000.0000.0001.01",
		"0000.0000.0001.00",
		"49.000x.0000.0000.0001.00",
		"49.001.0000.0000.0001.00",
	} {
		if _, _, err := ParseNET(bad); err == nil {
			t.Errorf("NET %q is accepted", bad)
		}
	}
	if lsp, err := ParseLSPID("0000.0000.0061.02-0a"); err != nil || lsp != (NodeID{system(0x61), 2}).LSP(10) {
		t.Errorf("got %v, %v", lsp, err)
	}
	for zone, want := range map[ZoneID]string{600: "0000.0000.2088", 1: "0000.0000.0001", 1<<32 - 1: "2552.5525.5255"} {
		if got := zone.VirtualID().String(); got != want {
			t.Errorf("zone %d is %s, want %s", zone, got, want)
		}
	}
}
