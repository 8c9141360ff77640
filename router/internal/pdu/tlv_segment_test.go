package pdu

import (
	"encoding/hex"
	"net/netip"
	"testing"
)

// segmentSamples has one of each TLV of segment routing and of risk groups.
func segmentSamples() []TLV {
	addr, prefix := netip.MustParseAddr, netip.MustParsePrefix
	sid := PrefixSID{SID: SID{Value: 7}}.Encode()
	return []TLV{
		Locators{IPv6Unicast, []Locator{
			{
				Prefix:    prefix("fc00:0:1::/48"),
				Metric:    9,
				Down:      true,
				Algorithm: 128,
				Sub:       Sub(SubEndSID, make([]byte, 20)),
			},
			{Prefix: prefix("fc00:0:2::/49")},
		}},
		RiskGroups{
			Neighbor:   system(1).Node(),
			Local:      addr("0.0.0.1"),
			Remote:     addr("0.0.0.2"),
			Unnumbered: true,
			Groups:     []uint32{1, 2},
		},
		RiskGroups{Neighbor: system(1).Node(), Local: addr("2001:db8::1"), Groups: []uint32{3}},
		RiskGroups{
			Neighbor: system(1).Node(),
			Local:    addr("2001:db8::1"),
			Remote:   addr("2001:db8::2"),
			Groups:   []uint32{3},
		},
		Binding{Type: CodeBinding, Prefix: prefix("10.0.0.1/32"), Range: 4, Flood: true, Attached: true, Sub: sid},
		Binding{
			Type:     CodeMTBinding,
			Topology: IPv6Unicast,
			Prefix:   prefix("2001:db8::/48"),
			Range:    1,
			Mirror:   true,
			Down:     true,
			Sub:      sid,
		},
	}
}

func TestSegmentSubTLVsSurviveARoundTrip(t *testing.T) {
	prefix := PrefixAttributes{Anycast: true, EntropyLabel: true, Unknown: []Unknown{{Type: 99}}, SIDs: []PrefixSID{
		{SID: SID{Value: 1 << 31}, Algorithm: 1, Readvertised: true, NoPHP: true},
		{SID: SID{Value: uint32(MaxLabel), Local: true}, Node: true, ExplicitNull: true},
	}}
	if d := diff(prefix, Prefix{Sub: prefix.Encode()}.Attributes()); d != "" {
		t.Errorf("of a prefix (-want +got):\n%s", d)
	}
	link := LinkAttributes{SIDs: []AdjacencySID{
		{SID: SID{Value: 15000, Local: true}, Weight: 2, IPv6: true, Set: true},
		{SID: SID{Value: 9}, Neighbor: new(system(2)), Backup: true, Persistent: true},
	}}
	if d := diff(link, Neighbor{Sub: link.Encode()}.Attributes()); d != "" {
		t.Errorf("of a link (-want +got):\n%s", d)
	}
	router := SegmentCapabilities{
		Global:     Block{{16000, 8000}, {100, 1}},
		IPv6:       true,
		Algorithms: []PathAlgorithm{0, 128},
		Local:      Block{{15000, 1000}},
		Depths:     []Depth{{1, 10}, {41, 3}},
		SRv6:       new(uint16(0x4000)),
	}
	if d := diff(router, (AreaLeader(1) + router.Encode()).SegmentCapabilities()); d != "" {
		t.Errorf("of a router (-want +got):\n%s", d)
	}
}

func TestMalformedSIDsAndBlocksAreIgnored(t *testing.T) {
	for name, text := range map[string]string{
		"V without L":             "03050800000064",
		"an index of three bytes": "03050000000064",
		"a label of four bytes":   "03060c0000000064",
		"a block with no range":   "0201c0",
		"a block of indexes":      "020ac0001f40010400003e80",
		"half a depth":            "170101",
	} {
		raw, _ := hex.DecodeString(text)
		sub := SubTLVs(raw)
		a := Prefix{Sub: sub}.Attributes()
		if d := diff(SegmentCapabilities{}, sub.SegmentCapabilities()); d != "" || a.SIDs != nil || a.Encode() != sub {
			t.Errorf("%s: %+v %s", name, a, d)
		}
	}
}

func TestAnIndexCountsThroughTheRangesInOrder(t *testing.T) {
	b := Block{{100, 100}, {1000, 100}, {500, 100}}
	for index, want := range map[uint32]Label{0: 100, 99: 199, 100: 1000, 199: 1099, 200: 500, 300: 0} {
		if got, ok := b.Label(index); got != want || ok != (want != 0) {
			t.Errorf("index %d is label %d, %t; want %d", index, got, ok, want)
		}
	}
	if !b.Usable() || b.Size() != 300 {
		t.Errorf("%v is unusable, or has not 300 labels", b)
	}
	for _, bad := range []Block{{}, {{15, 10}}, {{100, 0}}, {{MaxLabel, 2}}, {{100, 100}, {50, 51}}} {
		if bad.Usable() {
			t.Errorf("%v is usable", bad)
		}
	}
}

func TestSubTLVsAreFilteredByType(t *testing.T) {
	a := Sub(1, []byte{1})
	b := Sub(2, nil)
	c := Sub(3, []byte{1, 2})
	if all := a + b + c + a; all.Only(1, 2) != a+b+a || all.Without(1) != b+c {
		t.Errorf("only 1 and 2: %x; without 1: %x", all.Only(1, 2), all.Without(1))
	}
}
