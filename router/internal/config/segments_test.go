package config

import (
	"net/netip"
	"strings"
	"testing"

	"isis-ttz/router/internal/pdu"
)

func TestSegmentsAreValidated(t *testing.T) {
	prefix, addr := netip.MustParsePrefix, netip.MustParseAddr
	sids := func(list ...PrefixSID) func(*ISIS) {
		return func(c *ISIS) { c.Circuits[0].PrefixSIDs = list }
	}
	adjacencies := func(sid pdu.SID, group bool, neighbors ...string) func(*ISIS) {
		return func(c *ISIS) {
			for _, n := range neighbors {
				c.Circuits[0].AdjacencySIDs = append(c.Circuits[0].AdjacencySIDs, AdjacencySID{addr(n), sid, group})
			}
		}
	}
	locator := func(p string) func(*ISIS) {
		return func(c *ISIS) { c.SRv6 = &SRv6{Locators: []Locator{{Prefix: prefix(p)}}} }
	}
	a := prefix("10.0.0.1/32")
	b := prefix("10.0.0.2/32")
	local := pdu.SID{Value: 15001, Local: true}
	for _, c := range []struct {
		want   string
		change func(*ISIS)
	}{
		{"", sids(PrefixSID{Prefix: a, Index: 7999}, PrefixSID{Prefix: a, Index: 7999})},
		{"", adjacencies(local, true, "10.0.0.1", "10.0.0.2")},
		{"needs wide metrics", func(c *ISIS) { c.Level[1].MetricStyle = Narrow }},
		{"the SRGB needs 1 to 16 label blocks, and has 0", func(c *ISIS) { c.Segments.Global = nil }},
		{
			"the SRGB (16000 to 23999) and the SRLB (15000 to 16000) must not overlap",
			func(c *ISIS) { c.Segments.Local.Size++ },
		},
		{
			"index 8000 of 10.0.0.1/32 is past the SRGB, which ends at index 7999",
			sids(PrefixSID{Prefix: a, Index: 8000}),
		},
		{
			"label 16001 is given to both 10.0.0.1/32 and 10.0.0.2/32",
			sids(PrefixSID{Prefix: a, Index: 1}, PrefixSID{Prefix: b, Index: 1}),
		},
		{"10.0.0.1/32 has two SIDs", sids(PrefixSID{Prefix: a, Index: 1}, PrefixSID{Prefix: a, Index: 2})},
		{"write 10.0.0.0/24", sids(PrefixSID{Prefix: prefix("10.0.0.1/24")})},
		{
			"label 99 of the adjacency to 10.0.0.1 on eth1 is in neither",
			adjacencies(pdu.SID{Value: 99, Local: true}, false, "10.0.0.1"),
		},
		{"label 15001 is given to both the adjacency", adjacencies(local, false, "10.0.0.1", "10.0.0.2")},
		{"both a group of IPv4 adjacencies and a group of IPv6", adjacencies(local, true, "10.0.0.1", "fe80::1")},
		{"locator fe80::/64 is no IPv6 unicast prefix", locator("fe80::/64")},
		{"write fc00::/48", locator("fc00::1/48")},
		{"SRv6 needs the address family IPV6", func(c *ISIS) {
			c.SRv6 = new(SRv6)
			c.IPv6 = false
		}},
	} {
		isis := DefaultISIS()
		isis.SystemID = pdu.SystemID{1}
		isis.Areas = make([]pdu.Area, 1)
		isis.Circuits = []Circuit{DefaultCircuit("eth1")}
		isis.Segments = DefaultSegments()
		c.change(isis)
		err := (&Router{ISIS: isis}).Validate()
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
