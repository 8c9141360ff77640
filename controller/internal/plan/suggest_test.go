package plan

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/spf"
	"isis-ttz/controller/linklist"
)

// testDatabase is a level-2 database that is being drawn. Number N is router rN, and -N a LAN.
type testDatabase map[int][]network.Link

func nodeID(n int) network.NodeID {
	if n < 0 {
		return network.NodeID{System: network.SystemID{5: 1}, Pseudonode: uint8(-n)}
	}
	return network.NodeID{System: network.SystemID{4: byte(n >> 8), 5: byte(n)}}
}

func (s testDatabase) link(a, b int, metric, reverse uint32) {
	s[a] = append(s[a], network.Link{ID: nodeID(b), Metric: metric})
	s[b] = append(s[b], network.Link{ID: nodeID(a), Metric: reverse})
}

// network also returns the routers as ttzd, less those that are FRR.
func (s testDatabase) topology(frr ...int) (*topology, []*network.View) {
	var database []network.LSP
	var free []*network.View
	for n, links := range s {
		database = append(database, network.LSP{
			Level:     2,
			ID:        network.LSPID{NodeID: nodeID(n)},
			Lifetime:  1,
			Neighbors: links,
		})
		if n > 0 && !slices.Contains(frr, n) {
			free = append(free, &network.View{Name: fmt.Sprint("r", n), ISIS: &network.ISIS{System: nodeID(n).System}})
		}
	}
	return newTopology(database, 2), free
}

func (s testDatabase) suggest(t testing.TB, limits Constraints, frr ...int) []Suggestion {
	t.Helper()
	n, free := s.topology(frr...)
	found, err := n.suggest(t.Context(), free, limits)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// A ring of 1 to 6 has the triangle 7, 8, 9 behind 1, and 10 and 11 behind 4 on a LAN.
// Hiding those, or two neighbours on the ring, only breaks ties.
func TestZonesThatStretchNothing(t *testing.T) {
	s := testDatabase{}
	for _, l := range [][2]int{{1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 6}, {6, 1}, {1, 7}, {7, 8}, {8, 9}, {9, 7}} {
		s.link(l[0], l[1], 10, 10)
	}
	for _, r := range []int{4, 10, 11} {
		s.link(r, -1, 10, 0)
	}
	for frr, want := range map[int]string{
		0: "[{0 2 [r3 r4 r10 r11] 2 {12 13} {8 9} 0 0} {0 2 [r1 r7 r8 r9] 1 {12 13} {9 9} 0 0} " +
			"{0 2 [r5 r6] 2 {12 13} {11 12} 0 0}]",
		11: "[{0 2 [r1 r7 r8 r9] 1 {12 13} {9 9} 0 0} {0 2 [r2 r3] 2 {12 13} {11 12} 0 0} " +
			"{0 2 [r5 r6] 2 {12 13} {11 12} 0 0}]",
	} {
		if got := fmt.Sprint(s.suggest(t, Constraints{Level: 2, Count: 5, MaxMembers: 4}, frr)); got != want {
			t.Errorf("with FRR on %d:\n got %s\nwant %s", frr, got, want)
		}
	}
}

func randomDatabase(random *rand.Rand) testDatabase {
	s := testDatabase{}
	size := 6 + random.IntN(25)
	most := []uint32{2, 50}[random.IntN(2)]
	link := func(a, b int) {
		if a != b {
			s.link(a, b, 1+random.Uint32N(most), 1+random.Uint32N(most))
		}
	}
	for r := 2; r <= size; r++ {
		link(r, 1+random.IntN(r-1))
		link(1+random.IntN(size), 1+random.IntN(size))
	}
	for _, r := range random.Perm(size)[:3] {
		s.link(r+1, -1, 1+random.Uint32N(most), 0)
	}
	return s
}

// slowCost follows the forwarding rule by trying every link again and again:
// the least cost
// outside, for each member then the least to its exit, and of those the longest.
func (n *topology) slowCost(to int, inside []bool) []uint64 {
	type cost struct{ outside, inside uint64 }
	best := slices.Repeat([]cost{{math.MaxUint32, 0}}, len(n.Nodes))
	longest := make([]uint64, len(n.Nodes))
	best[to] = cost{}
	via := func(v int, a spf.Arc) cost {
		if inside[v] && inside[a.Node] {
			return cost{best[a.Node].outside, best[a.Node].inside + a.Metric}
		}
		return cost{best[a.Node].outside + a.Metric, 0}
	}
	for pass := range 3 * len(n.Nodes) {
		for v, node := range n.Nodes {
			for _, a := range node.Out {
				c := via(v, a)
				if c.outside < best[v].outside || c.outside == best[v].outside && c.inside < best[v].inside {
					best[v] = c
				} else if c == best[v] && pass >= 2*len(n.Nodes) && v != to {
					longest[v] = max(longest[v], longest[a.Node]+a.Metric)
				}
			}
		}
	}
	return longest
}

func TestSuggestionsKeepTheirWord(t *testing.T) {
	suggested := 0
	for seed := range uint64(60) {
		s := randomDatabase(rand.New(rand.NewPCG(seed, 0)))
		limits := Constraints{Level: 2, Count: 3, MaxMembers: 8, MaxStretch: 5}
		n, _ := s.topology()
		found := s.suggest(t, limits, 1, 2)
		used := map[string]bool{"r1": true, "r2": true}
		if again := s.suggest(t, limits, 1, 2); !reflect.DeepEqual(found, again) {
			t.Errorf("seed %d: once %v, and then %v", seed, found, again)
		}
		for _, z := range found {
			suggested++
			checkSuggestion(t, seed, n, z, limits, used)
		}
	}
	if suggested < 60 {
		t.Errorf("only %d zones were suggested", suggested)
	}
}

// checkSuggestion holds a suggestion to its limits, and the costs with it hidden to slowCost. It adds its members
// to used.
func checkSuggestion(t *testing.T, seed uint64, n *topology, z Suggestion, limits Constraints, used map[string]bool) {
	t.Helper()
	var members []int
	for _, name := range z.Members {
		var number int
		if _, err := fmt.Sscanf(name, "r%d", &number); err != nil || used[name] {
			t.Errorf("seed %d: %s is FRR, or in two zones", seed, name)
		}
		used[name] = true
		members = append(members, n.Find(nodeID(number)))
	}
	inside := n.enclose(members)
	if len(members) > limits.MaxMembers || z.MeanPercent > limits.MaxStretch || !n.connected(members, inside) {
		t.Errorf("seed %d: %+v is too large, stretches too much, or is not connected", seed, z)
	}
	for _, to := range n.routers {
		if got, want := n.CostsTo(to, inside), n.slowCost(to, inside); !slices.Equal(got, want) {
			t.Fatalf("seed %d: with %v hidden, the costs to %v are %v, want %v",
				seed, z.Members, n.Nodes[to].ID, got, want)
		}
	}
}

func (n *topology) connected(members []int, inside []bool) bool {
	reached := []int{members[0]}
	for i := 0; i < len(reached); i++ {
		for _, a := range n.Nodes[reached[i]].Out {
			if inside[a.Node] && !slices.Contains(reached, a.Node) {
				reached = append(reached, a.Node)
			}
		}
	}
	return len(slices.DeleteFunc(reached, n.IsLAN)) == len(members)
}

func TestAZoneIDIsFree(t *testing.T) {
	all := make([]Suggestion, 2)
	assignZoneIDs(all, []*network.View{{Zone: &network.Zone{ID: 1001}}}, map[network.SystemID]bool{
		network.ZoneID(1003).VirtualNode(): true,
	})
	if all[0].Zone != 1002 || all[1].Zone != 1004 {
		t.Errorf("got %d and %d", all[0].Zone, all[1].Zone)
	}
}

// BenchmarkSuggest has the largest map, of 315 routers.
func BenchmarkSuggest(b *testing.B) {
	file := filepath.Join(os.Getenv("TTZ_TESTDATA"), "topologies", "rocketfuel-1239.tsv")
	text, err := os.ReadFile(file)
	if err != nil {
		b.Skip(err)
	}
	links, _, err := linklist.Read(file, strings.NewReader(string(text)))
	if err != nil {
		b.Fatal(err)
	}
	s := testDatabase{}
	for _, l := range links.Links {
		s.link(l.From.Number, l.To.Number, l.Metric, l.ReverseMetric)
	}
	for b.Loop() {
		for _, z := range s.suggest(b, Constraints{Level: 2, Count: 5, MaxStretch: 10}) {
			b.Logf("%d members, %d edges: %v to %v, mean %.1f%%",
				len(z.Members), z.Edges, z.Before, z.After, z.MeanPercent)
		}
	}
}
