package rib

import (
	"net/netip"
	"slices"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

func host(n byte) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, 0, n}) }

func at(outside uint64) *NextHop {
	return &NextHop{Route: state.Route{Detail: &state.Detail{Outside: outside}}}
}

// The winner of each step is the worse at every later one.
func TestTheStepsOfTheDecisionInOrder(t *testing.T) {
	steps := []func(p *Path, by uint8){
		func(p *Path, by uint8) { p.LocalPref = 100 - uint32(by) },
		func(p *Path, by uint8) { p.ASLength = int(by) },
		func(p *Path, by uint8) { p.Origin = by },
		func(p *Path, by uint8) { p.MED = uint32(by) },
		func(p *Path, by uint8) { p.External = by == 0 },
		func(p *Path, by uint8) { p.Via.Route.Detail.Outside = uint64(by) },
		func(p *Path, by uint8) { p.Via.Route.Detail.Inside = uint64(by) },
		func(p *Path, by uint8) { p.RouterID = host(by) },
		func(p *Path, by uint8) { p.Clusters = int(by) },
		func(p *Path, by uint8) { p.Peer = host(by) },
	}
	for deciding := range steps {
		winner, loser := Path{Via: at(0)}, Path{Via: at(0)}
		steps[deciding](&winner, 0)
		steps[deciding](&loser, 1)
		for _, worsen := range steps[deciding+1:] {
			worsen(&winner, 1)
			worsen(&loser, 0)
		}
		for _, paths := range [][]Path{{winner, loser}, {loser, winner}} {
			if got := Nearest(Contenders(paths, false)); got != winner {
				t.Errorf("step %d chose %+v", deciding, got)
			}
		}
	}
}

func TestAMEDCountsWithinItsASWhateverTheOrder(t *testing.T) {
	a := Path{NeighborAS: 1, MED: 9, Via: at(1)}
	b := Path{NeighborAS: 2, MED: 7, Via: at(2)}
	c := Path{NeighborAS: 1, MED: 5, Via: at(3)}
	for _, paths := range [][]Path{{a, b, c}, {c, b, a}, {b, a, c}, {a, c, b}} {
		if got := Nearest(Contenders(slices.Clone(paths), false)); got != b {
			t.Errorf("chose %+v", got)
		}
		if got := Nearest(Contenders(paths, true)); got != c {
			t.Errorf("comparing always, chose %+v", got)
		}
	}
}

func TestANextHopResolvesByTheLongestRouteThatIsNoDefault(t *testing.T) {
	in := Interior{}
	for text, r := range map[string]state.Route{
		"0.0.0.0/0":   {Source: config.FromISIS, NextHops: []state.NextHop{{Link: 1, Address: host(100)}}},
		"10.0.0.0/28": {Source: config.Connected, NextHops: []state.NextHop{{Link: 2}}},
		"10.0.0.2/32": {Source: config.FromISIS, NextHops: []state.NextHop{{Link: 3, Address: host(103)}}},
		"10.0.0.3/32": {Source: config.Static, Discard: true},
	} {
		in[netip.MustParsePrefix(text)] = r
	}
	for n, want := range map[byte][]state.NextHop{
		1:  {{Link: 2, Address: host(1)}},
		2:  {{Link: 3, Address: host(103)}},
		3:  nil,
		16: nil,
	} {
		if got := in.Resolve(host(n)).Route.NextHops; !slices.Equal(got, want) {
			t.Errorf("%s is reached by %v, want %v", host(n), got, want)
		}
	}
}
