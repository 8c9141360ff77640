package policy

import (
	"fmt"
	"net/netip"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

func TestStatementsApplyInOrderUntilOneDecides(t *testing.T) {
	ten := []config.PrefixRange{{Prefix: netip.MustParsePrefix("10.0.0.0/8"), Min: 16, Max: 24}}
	filter := config.Filter{Statements: []config.Statement{
		{Tags: config.Some(&config.TagSet{Tags: []uint32{666}}), Result: config.Reject},
		{Prefixes: config.Some(&config.PrefixSet{Ranges: ten}), SetTag: config.Some(uint32(1))},
		{
			Tags:      config.Some(&config.TagSet{Tags: []uint32{1}}),
			SetMetric: config.Some(pdu.Metric(5)),
			Result:    config.Accept,
		},
		{
			Prefixes: config.Some(&config.PrefixSet{Ranges: ten, Invert: true}),
			Tags:     config.Some(&config.TagSet{Tags: []uint32{0}, Invert: true}),
			SetLevel: config.Some(pdu.Level1),
			Result:   config.Accept,
		},
	}}
	for _, c := range []struct {
		prefix string
		tag    uint32
		want   string
	}{
		{"10.1.0.0/16", 0, "true 5 [1] L1L2"},
		{"10.1.1.0/24", 0, "true 5 [1] L1L2"},
		{"10.1.1.0/24", 666, "false 9 [666] L1L2"},
		{"10.0.0.0/15", 0, "false 9 [0] L1L2"},
		{"10.1.1.0/25", 0, "false 9 [0] L1L2"},
		{"2001:db8::/20", 2, "true 9 [2] L1"},
	} {
		r, ok := Apply(filter, Route{
			Prefix: netip.MustParsePrefix(c.prefix),
			Metric: 9,
			Tags:   []uint32{c.tag},
			Levels: pdu.BothLevels,
		})
		if got := fmt.Sprint(ok, r.Metric, r.Tags, r.Levels); got != c.want {
			t.Errorf("%s with tag %d: got %s, want %s", c.prefix, c.tag, got, c.want)
		}
	}
}

func TestAStaticRouteKeepsTheNextHopsThatAreUp(t *testing.T) {
	link := func(index state.LinkIndex, address string, up bool) state.Link {
		return state.Link{
			Index:     index,
			Name:      config.InterfaceName(fmt.Sprint("eth", index)),
			Up:        up,
			Addresses: []netip.Prefix{netip.MustParsePrefix(address)},
		}
	}
	links := []state.Link{link(1, "10.0.0.1/8", true), link(2, "10.2.0.1/16", true), link(3, "172.16.0.1/16", false)}
	addr := netip.MustParseAddr
	for want, hops := range map[string][]config.StaticNextHop{
		"discard":                nil,
		"unusable":               {{Address: addr("172.16.0.2")}, {Interface: "eth3"}, {Interface: "eth9"}},
		"[{2 10.2.0.2 false}]":   {{Address: addr("10.2.0.2")}, {Address: addr("172.16.0.2")}},
		"[{1 192.0.2.1 true}]":   {{Address: addr("192.0.2.1"), Interface: "eth1"}},
		"[{1 invalid IP false}]": {{Interface: "eth1"}},
	} {
		got := "unusable"
		statics := []config.StaticRoute{{Prefix: netip.MustParsePrefix("0.0.0.0/0"), NextHops: hops}}
		for _, r := range Statics(statics, links) {
			got = fmt.Sprint(r.NextHops)
			if r.Discard {
				got = "discard"
			}
		}
		if got != want {
			t.Errorf("%v gives %s, want %s", hops, got, want)
		}
	}
}
