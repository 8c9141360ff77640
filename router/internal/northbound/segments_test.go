package northbound

import (
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

func TestSegmentLeaves(t *testing.T) {
	c := loadFile("testdata/segments.yaml").typed.ISIS
	equal(t, c.Segments, &config.Segments{
		Global:   pdu.Block{{First: 400000, Size: 100}, {First: 20000, Size: 1000}},
		Local:    pdu.LabelRange{First: 5000, Size: 1000},
		MaxDepth: config.Some[uint8](8),
	})
	equal(t, c.SRv6, &config.SRv6{Locators: []config.Locator{{Prefix: prefix("fc00:0:61::/48"), Metric: 3}}})
	equal(t, c.Circuits[0].PrefixSIDs, []config.PrefixSID{
		{Prefix: prefix("10.0.1.0/31"), Index: 101, LastHop: config.KeepLabel, Anycast: true},
		{Prefix: prefix("2001:db8:1::/64"), Index: 7, LastHop: config.SwapForNull},
	})
	equal(t, c.Circuits[0].AdjacencySIDs, []config.AdjacencySID{
		{Neighbor: addr("10.0.1.1"), SID: pdu.SID{Value: 5001, Local: true}, Group: true},
		{Neighbor: addr("10.0.1.1"), SID: pdu.SID{Value: 50}},
	})
}

func TestBadSegmentsAreRefusedWithCauseAndPlace(t *testing.T) {
	wantRefusals(t, "testdata/segments.yaml", []badEdit{
		{"srgb: global", "srgb: x", `global/segment-routing/config/srgb: segment-routing/srgbs has no "x"`},
		{"srlb: own", "srlb: x", `config/srlb: segment-routing/srlbs has no "x"`},
		{"[high, low]", "[high, x]", `config/mpls-label-blocks: mpls/global/reserved-label-blocks has no "x"`},
		{"upper-bound: 5999", "upper-bound: 4999", "reserved-label-block[local-id=local]: it needs a lower-bound"},
		{
			"upper-bound: 5999",
			"upper-bound: 20000",
			"global/segment-routing: the SRGB (400000 to 400099, 20000 to 20999) " +
				"and the SRLB (5000 to 20000) must not overlap",
		},
		{"sid-id: 20001", "sid-id: 61", "config/sid-id: label 61 is not in the SRGB"},
		{"sid-id: 20001", "sid-id: 20001, index: 1", "prefix-sid[prefix=10.0.1.0/31]: give either"},
		{"index: 7", "index: 1100", "interface[interface-id=eth1]: index 1100 of 2001:db8:1::/64 is past the SRGB"},
		{`"2001:db8:1::/64"`, "10.0.0.0/8", "this prefix is of the other address family"},
		{
			"10.0.1.1, sid-id: 400050",
			`"fe80::1", sid-id: 400050`,
			"a neighbor's address is of the other address family",
		},
	})
}
