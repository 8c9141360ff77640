package forwarding_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"isis-ttz/controller/internal/forwarding"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func TestFollow(t *testing.T) {
	hop := func(name, gateway string) network.NextHop {
		return network.NextHop{Interface: name, Gateway: netip.MustParseAddr(gateway)}
	}
	// Each case spoils r2's way to r3.
	for _, c := range []struct {
		want  string
		spoil func(r2 *network.View, route *network.Route)
	}{
		{"", func(*network.View, *network.Route) {}},
		{
			"to 10.255.0.3 by r1 > r2: r2 has no route",
			func(r2 *network.View, _ *network.Route) {
				r2.Table.Routes = r2.Table.Routes[:1]
			},
		},
		{
			"to 10.255.0.3 by r1 > r2: r2 discards 10.255.0.3/32",
			func(_ *network.View, r *network.Route) {
				r.NextHops = nil
			},
		},
		{
			"to 10.255.0.1 by r3 > r2: r2 has forwarding turned off in its kernel\n" +
				"to 10.255.0.3 by r1 > r2: r2 has forwarding turned off in its kernel",
			func(r2 *network.View, _ *network.Route) {
				r2.Table.NoIPv4Transit = true
			},
		},
		{
			"to 10.255.0.3 by r1 > r2 > r1: a loop",
			func(_ *network.View, r *network.Route) {
				r.NextHops = append(r.NextHops, hop("west", "10.0.1.1")) // on only one of two equal paths
			},
		},
		{
			"to 10.255.0.3 by r1 > r2: no router on the link of r2:west has the address 10.0.2.3",
			func(_ *network.View, r *network.Route) {
				r.NextHops[0].Interface = "west"
			},
		},
		{
			"to 10.255.0.3 by r1 > r2: r2:east is down",
			func(r2 *network.View, _ *network.Route) {
				r2.Table.Devices["east"] = network.Device{Addresses: r2.Table.Devices["east"].Addresses}
			},
		},
		{
			"to 10.255.0.3 by r1 > r2: r2 sends it to the management network",
			func(r2 *network.View, _ *network.Route) {
				r2.Table.Routes = []network.Route{
					{
						Prefix:   netip.MustParsePrefix("0.0.0.0/0"),
						NextHops: []network.NextHop{hop("eth0", "172.20.20.1")},
					},
					r2.Table.Routes[0],
				}
			},
		},
		{
			"(unknown) to 10.255.0.3 by r1 > r2: cannot tell which router is 192.0.2.1, beyond r2:vxlan",
			func(_ *network.View, r *network.Route) {
				r.NextHops[0] = hop("vxlan", "192.0.2.1")
			},
		},
	} {
		views, wiring := networktest.Chain(3)
		c.spoil(views[1], &views[1].Table.Routes[1])
		pairs := forwarding.LoopbackPairs(views)
		var got []string
		for _, b := range forwarding.Follow(views, wiring, pairs) {
			got = append(got, map[bool]string{true: "(unknown) "}[b.Unknown]+fmt.Sprint(b))
		}
		if strings.Join(got, "\n") != c.want || len(pairs) != 6 {
			t.Errorf("%d pairs, got %q\nwant %q", len(pairs), got, c.want)
		}
	}
}

func TestFollowNeedsNoWiring(t *testing.T) {
	views, _ := networktest.Chain(4)
	if breaks := forwarding.Follow(views, nil, forwarding.LoopbackPairs(views)); breaks != nil {
		t.Error(breaks)
	}
}
