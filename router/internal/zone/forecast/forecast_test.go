package forecast

import (
	"net/netip"
	"reflect"
	"slices"
	"testing"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// The routers of these tests. V is the virtual node.
const a, b, c, d, x, y, v = 1, 2, 3, 4, 5, 6, 7

func system(n byte) pdu.SystemID { return pdu.SystemID{5: n} }

func systems(numbers ...byte) (ids []pdu.SystemID) {
	for _, n := range numbers {
		ids = append(ids, system(n))
	}
	return ids
}

func loopback(n byte) netip.Prefix {
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, 0, n}), 32)
}

type metrics map[byte]pdu.Metric

// lsp has links at some metrics, and the loopbacks of some routers.
func lsp(n byte, links metrics, loopbacks ...byte) *pdu.LSP {
	neighbors := pdu.ISReach{Type: pdu.CodeISReach}
	for to, metric := range links {
		neighbors.Neighbors = append(neighbors.Neighbors, pdu.Neighbor{ID: system(to).Node(), Metric: metric})
	}
	prefixes := pdu.IPReach{Type: pdu.CodeIPv4Reach}
	for _, n := range loopbacks {
		prefixes.Prefixes = append(prefixes.Prefixes, pdu.Prefix{Prefix: loopback(n)})
	}
	summary := pdu.LSPEntry{ID: system(n).Node().LSP(0), Lifetime: 1}
	return &pdu.LSP{Level: pdu.Level2, LSPEntry: summary, TLVs: []pdu.TLV{neighbors, prefixes}}
}

// square is the ring x, a, b, y, in which a and b become one node that leaves out b's
// loopback. The link between those two is long, and the outside will not know it.
func square() *Hiding {
	members := Database{lsp(a, metrics{x: 1, b: 100}, a), lsp(b, metrics{y: 1, a: 100}, b)}
	outside := Database{
		lsp(x, metrics{v: 1, y: 10}, x),
		lsp(y, metrics{v: 1, x: 10}, y),
		lsp(v, metrics{x: 1, y: 1}, a),
	}
	return &Hiding{
		Viewpoint: Viewpoint{Self: system(a), Level: pdu.Level2},
		Visible:   slices.Concat(members, Database{lsp(x, metrics{a: 1, y: 10}, x), lsp(y, metrics{b: 1, x: 10}, y)}),
		Inside:    slices.Concat(members, outside),
		Outside:   outside,
		Rule: spf.Rule{
			Inside:       []pdu.NodeID{system(a).Node(), system(b).Node()},
			OutsideFirst: true,
			Virtual:      system(v).Node(),
		},
		SummaryOf: func(netip.Prefix) (netip.Prefix, bool) { return netip.Prefix{}, false },
		Hostname:  pdu.SystemID.String,
	}
}

func forecastOf(t *testing.T, h *Hiding) state.LevelForecast {
	t.Helper()
	f, err := h.Forecast(t.Context().Err)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestTheOutsideHoldsLess(t *testing.T) {
	f := forecastOf(t, square())
	before := state.DatabaseSize{LSPs: 4, Links: 4, Prefixes: 4}
	after := state.DatabaseSize{LSPs: 3, Links: 3, Prefixes: 3}
	if f.Before != before || f.After != after || !slices.Equal(f.Withdrawn, []netip.Prefix{loopback(b)}) {
		t.Errorf("the database goes from %+v to %+v, and loses %v", f.Before, f.After, f.Withdrawn)
	}
}

func TestAPathAcrossTheZoneHasItsRealCost(t *testing.T) {
	paths := forecastOf(t, square()).Paths
	if paths.Total != 9 || paths.Changed != 6 || paths.Longer != 6 || paths.Lost != 0 {
		t.Fatalf("the paths are %+v", paths)
	}
	want := state.RouteForecast{
		Router: system(x),
		Prefix: loopback(y),
		Owner:  system(y),
		Before: state.Way{NextHops: systems(y), Cost: 10},
		After:  state.Way{NextHops: systems(a), Cost: 102},
	}
	if !reflect.DeepEqual(paths.Changes[0], want) {
		t.Errorf("the worst change is %+v, want %+v", paths.Changes[0], want)
	}
}

func TestSinglePointsThatPartEdgesComeFirst(t *testing.T) {
	link := func(n byte) ZoneLink { return ZoneLink{To: system(n).Node()} }
	parallel := func(n byte) ZoneLink { return ZoneLink{To: system(n).Node(), Parallel: true} }
	lan := ZoneLink{To: pdu.NodeID{System: system(c), Pseudonode: 1}}
	got := SinglePoints([]Member{
		{ID: system(a), Links: []ZoneLink{link(b)}},
		{ID: system(b), Links: []ZoneLink{link(a), link(c), parallel(c)}},
		{ID: system(c), Links: []ZoneLink{link(b), parallel(b), lan}, Edge: true},
		{ID: system(d), Links: []ZoneLink{lan}, Edge: true},
	})
	want := []state.SinglePoint{
		{Routers: systems(c, d), CutOff: systems(d), Partitions: true},
		{Routers: systems(b), CutOff: systems(a)},
		{Routers: systems(c), CutOff: systems(d)},
		{Routers: systems(a, b), CutOff: systems(a)},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func TestAPlanFollowsOnlySoManyPaths(t *testing.T) {
	var prefixes []netip.Prefix
	for i := range 4001 {
		prefixes = append(prefixes, netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(i >> 8), byte(i)}), 24))
	}
	for _, test := range []struct{ routers, prefixes, want int }{
		{1000, 4000, 4000},
		{1000, 4001, 4000},
		{4000, 4000, 1000},
		{maxRouters, 10, 10},
		{maxRouters + 1, 10, 0},
	} {
		sample := slices.Compact(evenSample(prefixes[:test.prefixes], test.routers))
		endsEarly := len(sample) > 0 && slices.Index(prefixes, sample[len(sample)-1]) < test.prefixes*9/10
		if len(sample) != test.want || endsEarly {
			t.Errorf("%d routers and %d prefixes: the sample has %d, want %d from all over",
				test.routers, test.prefixes, len(sample), test.want)
		}
	}
}

func TestAPlanListsOnlyTheWorstChanges(t *testing.T) {
	for _, count := range []int{maxChanges, maxChanges + 1} {
		all := worstChanges{}
		for i := range count {
			all.add(routerPair{from: i}, change{router: i, stretch: float64(i)})
		}
		worst := all.list()
		if len(worst) != maxChanges || worst[0].router != count-1 || worst[maxChanges-1].router != count-maxChanges {
			t.Errorf("of %d changes %d are listed, from %+v", count, len(worst), worst[0])
		}
	}
}
