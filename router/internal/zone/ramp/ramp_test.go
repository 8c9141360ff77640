package ramp

import (
	"errors"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// sketch is a topology that a test is drawing. Its first vertices are the members,
// and its last is the virtual node.
type sketch struct {
	nodes    []spf.Node
	links    [][]spf.Link
	prefixes []spf.Announced
}

// newSketch gives each router a loopback.
func newSketch(members, others int) *sketch {
	routers := members + others
	s := &sketch{nodes: make([]spf.Node, routers+1), links: make([][]spf.Link, routers+1)}
	for v := range spf.Vertex(routers) {
		s.nodes[v].Inside = int(v) < members
		s.announce(spf.Root{Vertex: v})
	}
	return s
}

func prefixOf(n int) netip.Prefix {
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, byte(n >> 8), byte(n)}), 32)
}

func (s *sketch) announce(by ...spf.Root) {
	s.prefixes = append(s.prefixes, spf.Announced{Prefix: prefixOf(len(s.prefixes)), Class: spf.Level2Route, By: by})
}

func (s *sketch) virtual() spf.Vertex { return spf.Vertex(len(s.nodes) - 1) }

// connect adds a link with its subnet. A member at a boundary link lists the virtual node.
func (s *sketch) connect(a, b spf.Vertex, metric pdu.Metric) {
	for _, ends := range [][2]spf.Vertex{{a, b}, {b, a}} {
		from, to := ends[0], ends[1]
		s.links[from] = append(s.links[from], spf.Link{To: to, Metric: metric})
		if s.nodes[from].Inside && !s.nodes[to].Inside {
			s.links[from] = append(s.links[from], spf.Link{To: s.virtual()})
		}
	}
	s.announce(spf.Root{Vertex: a, Metric: metric}, spf.Root{Vertex: b, Metric: metric})
}

func (s *sketch) network() Network {
	snapshot := spf.Snapshot{Topology: spf.NewTopology(s.nodes, s.links), Virtual: s.virtual(), Prefixes: s.prefixes}
	return Network{Topologies: []Topology{{Snapshot: snapshot, Omits: func(netip.Prefix) bool { return false }}}}
}

// idleCost is above every distance inside the zones of these tests.
const idleCost = 400

// twoRings is a ring of members with some chords, and a ring of routers outside that
// have two links each to the zone. The metrics differ, so traffic moves into the zone
// at many crossing costs. The virtual node omits every third prefix.
func twoRings(seed uint64) Network {
	const members, others = 18, 8
	random := rand.New(rand.NewPCG(seed, 0))
	metric := func() pdu.Metric { return pdu.Metric(1 + random.IntN(20)) }
	anyMember := func() spf.Vertex { return spf.Vertex(random.IntN(members)) }
	s := newSketch(members, others)
	for v := range spf.Vertex(members) {
		s.connect(v, (v+1)%members, metric())
	}
	for v := range spf.Vertex(others) {
		s.connect(v, v+members/2, metric())
		s.connect(members+v, members+(v+1)%others, metric())
		s.connect(members+v, anyMember(), metric())
		s.connect(members+v, anyMember(), metric())
	}
	n := s.network()
	n.Topologies[0].Omits = func(p netip.Prefix) bool { return p.Addr().As4()[3]%3 == 2 }
	return n
}

func findHazards(t *testing.T, n Network, from, to pdu.Metric) *Hazards {
	t.Helper()
	h, err := FindHazards(n, from, to, t.Context().Err)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// wholeRamp returns the crossing costs of all steps, with the one that they start from.
func wholeRamp(t *testing.T, n Network, from, goal pdu.Metric) []pdu.Metric {
	t.Helper()
	h := findHazards(t, n, from, goal)
	costs := []pdu.Metric{from}
	for from != goal {
		from = h.LongestStep(from, goal)
		costs = append(costs, from)
	}
	return costs
}

// loopsByDefinition searches from every router to every destination, with none of the planner's short cuts.
func loopsByDefinition(n Network, step interval) bool {
	r := n.routings()[0]
	p := newPaths(r.topology, r.virtual)
	p.overAllLinks.room = 0
	p.overZoneLinks.room = 0
	for _, d := range r.destinations {
		p.setDestination(d)
		p.nearestDeviation = 0
		clear(p.visits)
		for v := range r.topology.Len() {
			if p.leadsToCycle(v, step) {
				return true
			}
		}
	}
	return false
}

func TestEachStepIsTheLongestThatIsSafe(t *testing.T) {
	for seed := range uint64(10) {
		n := twoRings(seed)
		down := wholeRamp(t, n, idleCost, 0)
		if len(down) < 4 {
			t.Fatalf("seed %d: the ramp %v has too little work for this test", seed, down)
		}
		for i, next := range down[1:] {
			couldBeLonger := next > 0 && !loopsByDefinition(n, between(down[i], next-1))
			if couldBeLonger || loopsByDefinition(n, between(down[i], next)) {
				t.Errorf("seed %d: of the ramp %v, the step to %d loops or could be longer", seed, down, next)
			}
		}
		up := wholeRamp(t, n, 0, idleCost)
		for i, next := range up[1:] {
			couldBeLonger := next < idleCost && !loopsByDefinition(n, between(up[i], next+1))
			if couldBeLonger || loopsByDefinition(n, between(up[i], next)) {
				t.Errorf("seed %d: of the ramp %v, the step to %d loops or could be longer", seed, up, next)
			}
		}
	}
}

// The edge a reaches y by way of x, at 11. Across the zone a saves 10 and x saves 8,
// so x must not turn to a before a has turned to b.
func TestAnEdgeTurnsBeforeItsNeighbor(t *testing.T) {
	const a, b, x, y = 0, 1, 2, 3
	s := newSketch(2, 2)
	s.connect(a, b, 100)
	s.connect(a, x, 1)
	s.connect(x, y, 10)
	s.connect(b, y, 1)
	n := s.network()
	n.Topologies[0].Prefixes = s.prefixes[y : y+1]
	if got, want := wholeRamp(t, n, 101, 0), []pdu.Metric{101, 9, 0}; !slices.Equal(got, want) {
		t.Errorf("the ramp is %v, want %v", got, want)
	}

	n.Topologies[0].Virtual = spf.NoVertex
	if got := wholeRamp(t, n, 101, 0); len(got) != 2 {
		t.Errorf("with no virtual node the ramp is %v, want one step", got)
	}
}

func TestAPlanStartsAfreshOnceTheNetworkHasChanged(t *testing.T) {
	kept := findHazards(t, twoRings(1), idleCost, 0)
	if !kept.HoldFor(twoRings(1), idleCost/2, 0) {
		t.Fatal("the hazards do not hold for the same network")
	}
	if kept.HoldFor(twoRings(1), 0, idleCost+1) {
		t.Error("the hazards hold beyond the stretch that was searched")
	}
	for what, change := range map[string]func(*Network, *Topology){
		"a metric":    func(_ *Network, t *Topology) { t.Prefixes[0].By[0].Metric++ },
		"a link":      func(_ *Network, t *Topology) { t.Topology = t.WithoutLink(0, 1) },
		"the exports": func(_ *Network, t *Topology) { t.Omits = netip.Prefix.IsValid },
		"level 1":     func(_ *Network, t *Topology) { t.CheaperInLevel1 = map[netip.Prefix]uint64{prefixOf(0): 0} },
		"BGP's exits": func(n *Network, _ *Topology) { n.Exits = [][]netip.Prefix{{prefixOf(0), prefixOf(1)}} },
	} {
		n := twoRings(1)
		change(&n, &n.Topologies[0])
		if kept.HoldFor(n, idleCost, 0) {
			t.Errorf("the hazards still hold after a change of %s", what)
		}
	}
}

func TestASearchCanBeAbandoned(t *testing.T) {
	tooLate := errors.New("too late")
	_, err := FindHazards(twoRings(1), idleCost, 0, func() error { return tooLate })
	if !errors.Is(err, tooLate) {
		t.Errorf("the search ended with %v", err)
	}
}
