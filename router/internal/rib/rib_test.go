package rib

import (
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

func TestConnectedRoutes(t *testing.T) {
	link := func(index state.LinkIndex, up bool, addresses ...string) state.Link {
		l := state.Link{Index: index, Up: up}
		for _, a := range addresses {
			l.Addresses = append(l.Addresses, netip.MustParsePrefix(a))
		}
		return l
	}
	got := connected([]state.Link{
		link(1, true, "127.0.0.1/8", "::1/128", "10.255.0.1/32"),
		link(2, true, "10.0.0.1/24", "10.0.0.2/24", "10.255.0.1/32", "2001:db8::1/64", "fe80::1/64"),
		link(3, false, "10.0.3.1/24"),
	})
	want := map[string][]state.NextHop{
		"10.255.0.1/32": {{Link: 1}, {Link: 2}},
		"10.0.0.0/24":   {{Link: 2}},
		"2001:db8::/64": {{Link: 2}},
	}
	if len(got) != len(want) {
		t.Errorf("got %v", got)
	}
	for prefix, hops := range want {
		if r := got[netip.MustParsePrefix(prefix)]; !slices.Equal(r.NextHops, hops) {
			t.Errorf("%s: got %v, want %v", prefix, r.NextHops, hops)
		}
	}
}

type routeSet map[netip.Prefix]state.Route

func (s routeSet) apply(routes ...state.Route) {
	for _, r := range routes {
		s[r.Prefix] = r
		if r.Withdrawn() {
			delete(s, r.Prefix)
		}
	}
}

func (s routeSet) equal(o routeSet) bool { return maps.EqualFunc(s, o, state.Route.Equal) }

// sources makes random changes to a table, and remembers what each source has given it.
type sources struct {
	random    *rand.Rand
	isis, bgp routeSet
	links     []state.Link
	static    state.Route
}

func (s *sources) prefix() netip.Prefix {
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(s.random.IntN(6))}), 16)
}

func (s *sources) route(source config.Source) state.Route {
	hop := state.NextHop{Link: state.LinkIndex(s.random.IntN(2))}
	return state.Route{Prefix: s.prefix(), Source: source, NextHops: []state.NextHop{hop}}
}

// change changes one source, and returns the changes of the best routes.
func (s *sources) change(table *Table, step int) []state.Route {
	switch step % 3 {
	case 0:
		s.links = []state.Link{{Index: 7, Up: s.random.IntN(3) > 0, Addresses: []netip.Prefix{s.prefix()}}}
		s.static = s.route(config.Static)
		return table.SetLocal(nil, s.links, []state.Route{s.static})
	case 1:
		r := s.route(config.FromBGP)
		r.NextHops = r.NextHops[:s.random.IntN(2)]
		r.Distance = uint8(114 + s.random.IntN(3))
		s.bgp.apply(r)
		return table.UpdateBGP(nil, []state.Route{r})
	}
	r := s.route(config.FromISIS)
	r.NextHops = r.NextHops[:s.random.IntN(2)]
	s.isis.apply(r)
	return table.UpdateISIS(nil, []state.Route{r})
}

// overlay is the oracle, which lays the four sources over each other afresh.
func (s *sources) overlay() (interior, best routeSet) {
	interior = maps.Clone(s.isis)
	interior.apply(s.static)
	maps.Copy(interior, connected(s.links))
	best = maps.Clone(interior)
	for p, r := range s.bgp {
		if other, ok := best[p]; !ok || other.Source == config.FromISIS && r.Distance == 114 {
			best[p] = r
		}
	}
	return interior, best
}

func TestChangesAreExactlyTheDifferenceOfTheBestRoutes(t *testing.T) {
	const followFrom = 100 // the step
	s := sources{random: rand.New(rand.NewPCG(1, 2)), isis: routeSet{}, bgp: routeSet{}}
	table := New()
	installed, followed := routeSet{}, routeSet{}
	for step := range 5000 {
		if step == followFrom {
			table.FollowInterior(func(changes []state.Route) { followed.apply(changes...) })
		}
		for _, r := range s.change(table, step) {
			if old, known := installed[r.Prefix]; r.Equal(old) || !known && r.Withdrawn() {
				t.Fatalf("step %d: %v is no change", step, r)
			}
			installed.apply(r)
		}

		interior, best := s.overlay()
		if step >= followFrom && !followed.equal(interior) {
			t.Fatalf("step %d: BGP has been told %v, want %v", step, followed, interior)
		}
		snapshot := routeSet{}
		snapshot.apply(table.Best()...)
		if !installed.equal(best) || !snapshot.equal(best) {
			t.Fatalf("step %d:\nwant     %v\nchanges  %v\nsnapshot %v", step, best, installed, snapshot)
		}
	}
}
