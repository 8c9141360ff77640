package trace

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func brief(steps []Step) string {
	var parts []string
	for _, s := range steps {
		text := s.Node
		if s.HiddenBehind != "" {
			text += "=" + s.HiddenBehind
		}
		for _, next := range s.Next {
			text += ">" + next.Node
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " ")
}

// hidden has r1 to r4 in a row, with r2 and r3 behind the virtual node "v". Their old LSPs linger outside.
func hidden() ([]*network.View, network.Wiring) {
	r, wiring := networktest.Chain(4)
	zone := &network.Zone{ID: 7, Phase: network.Hidden}
	r[1].Zone, r[2].Zone = zone, zone
	v := []network.SystemID{zone.VirtualNode()}
	for _, outside := range []*network.View{r[0], r[3]} {
		virtual := networktest.LSP(v[0], []network.SystemID{r[0].ISIS.System, r[3].ISIS.System},
			networktest.Loopback(2), networktest.Loopback(3))
		virtual.Hostname = "v"
		outside.Database[0] = networktest.LSP(r[0].ISIS.System, v, networktest.Loopback(1))
		outside.Database[3] = networktest.LSP(r[3].ISIS.System, v, networktest.Loopback(4))
		outside.Database = append(outside.Database, virtual)
	}
	return r, wiring
}

func TestTheRealPathAndTheBelievedOne(t *testing.T) {
	for _, c := range []struct {
		from, to int
		want     string
	}{
		{1, 4, "r1>r2 r2=v>r3 r3=v>r4 r4 | r1>v v>r4 r4 at 30"},
		{1, 3, "r1>r2 r2=v>r3 r3=v | r1>v v at 20"},
		{2, 4, "r2=v>r3 r3=v>r4 r4 | v>r4 r4 at 20"},
		{2, 3, "r2=v>r3 r3=v | v at 10"},
		{1, 1, "r1 | r1 at 10"},
	} {
		r, wiring := hidden()
		got := Between(r, wiring, r[c.from-1], networktest.Loopback(c.to).Addr())
		text := fmt.Sprint(brief(got.Real), " | ", brief(got.Believed.Steps), " at ", got.Believed.Cost)
		if text != c.want || got.Outcome != Arrives {
			t.Errorf("got %s, which %s; want %s", text, got.Outcome, c.want)
		}
	}
}

func TestWhereAPathEnds(t *testing.T) {
	back := network.NextHop{Interface: "west", Gateway: netip.MustParseAddr("10.0.2.2")}
	for want, spoil := range map[string]func(r3 *network.View){
		"loop [{loop [r1 r2 r3 r2] a loop}]": func(r3 *network.View) {
			r3.Table.Routes[2].NextHops = append(r3.Table.Routes[2].NextHops, back)
		},
		"black-hole [{black-hole [r1 r2 r3] r3 has no route}]": func(r3 *network.View) {
			r3.Table.Routes = r3.Table.Routes[:2]
		},
		"unknown [{unknown [r1 r2] the routes of 10.0.2.3, beyond r2:east, are not known}]": func(r3 *network.View) {
			*r3 = network.View{Name: "r3", Err: errors.New("no answer")}
		},
	} {
		r, wiring := hidden()
		spoil(r[2])
		got := Between(r, wiring, r[0], networktest.Loopback(4).Addr())
		if fmt.Sprint(got.Outcome, " ", got.Ends) != want {
			t.Errorf("got %s %v, want %s", got.Outcome, got.Ends, want)
		}
	}
}

// A square of r1, r2, r4 and r3, whose side from r3 to r4 is a LAN.
func TestBeliefFollowsTheRulesOfSPF(t *testing.T) {
	id := networktest.System
	lan := network.NodeID{System: id(4), Pseudonode: 1}
	v4 := networktest.Loopback(4)
	v6 := netip.MustParsePrefix("2001:db8::4/128")
	for _, c := range []struct {
		want  string
		to    netip.Prefix
		spoil func(l []network.LSP)
	}{
		{"r1>r2>r3 r2>r4 r3>r4 r4", v4, func([]network.LSP) {}},
		{"r1>r3 r3>r4 r4", v4, func(l []network.LSP) { l[1].Overloaded = true }},
		{"r1>r3 r3>r4 r4", v4, func(l []network.LSP) { l[1].Neighbors = l[1].Neighbors[1:] }},
		{"r1>r3 r3>r4 r4", v4, func(l []network.LSP) { l[1].ID.Fragment = 1 }},
		{"r1>r2 r2>r4 r4", v4, func(l []network.LSP) { l[2].Neighbors[1].Metric++ }},
		{"r1>r2 r2", v4, func(l []network.LSP) { l[1].Prefixes = l[3].Prefixes }},
		{"r1>r2>r3 r2>r4 r3>r4 r4", v4, func(l []network.LSP) {
			l[1].Prefixes = []network.Prefix{{Prefix: netip.MustParsePrefix("10.0.0.0/8")}}
		}},
		{"r1>r3 r3>r4 r4", v6, func(l []network.LSP) {
			for _, n := range []int{0, 2, 3} {
				for _, link := range l[n].Neighbors {
					link.Topology = network.IPv6Topology
					l[n].Neighbors = append(l[n].Neighbors, link)
				}
			}
		}},
	} {
		r, _ := networktest.Chain(4)
		l := []network.LSP{
			networktest.LSP(id(1), []network.SystemID{id(2), id(3)}),
			networktest.LSP(id(2), []network.SystemID{id(1), id(4)}),
			networktest.LSP(id(3), []network.SystemID{id(1), id(4)}),
			networktest.LSP(id(4), []network.SystemID{id(2), id(4)}, v4, v6),
			networktest.LSP(id(4), []network.SystemID{id(3), id(4)}),
		}
		l[2].Neighbors[1].ID = lan
		l[3].Neighbors[1].ID = lan
		l[4].ID.NodeID = lan
		l[4].Neighbors[0].Metric, l[4].Neighbors[1].Metric = 0, 0
		c.spoil(l)
		r[0].Database = l
		if got := brief(believe(r, r[:1], c.to.Addr()).Steps); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestDestinationsAreInTheFamiliesOfTheSource(t *testing.T) {
	r, _ := networktest.Chain(2)
	from := network.Endpoint{Node: r[0], Addresses: r[0].Table.Loopbacks()}
	ipv4 := networktest.Loopback(2).Addr()
	ipv6 := netip.MustParseAddr("2001:db8::2")
	for want, addresses := range map[string][]netip.Addr{"[10.255.0.2]": {ipv4, ipv6}, "[2001:db8::2]": {ipv6}} {
		if got := fmt.Sprint(Destinations(from, network.Endpoint{Addresses: addresses})); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
