package spf

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"isis-ttz/router/internal/pdu"
)

// diamond has two equal paths from 0 to 3, by way of 1 and of 2. The way back by 2 is shorter.
func diamond() *Topology {
	return NewTopology(make([]Node, 4), [][]Link{
		{{2, 1}, {1, 5}, {1, 1}},
		{{0, 7}, {3, 2}},
		{{0, 1}, {3, 2}},
		{{1, 2}, {2, 2}},
	})
}

func wantPaths(t *testing.T, what string, tree *Tree, v Vertex, metric uint64, parents ...Vertex) {
	t.Helper()
	got := slices.Collect(tree.Parents(v))
	if tree.Cost(v).Outside != metric || !slices.Equal(got, parents) {
		t.Errorf("%s: %d is at %v by way of %v, want %d by way of %v", what, v, tree.Cost(v), got, metric, parents)
	}
}

func TestATreeHasAllEqualPathsInItsDirection(t *testing.T) {
	topology := diamond()
	wantPaths(t, "from 0", topology.From(Root{Vertex: 0}), 3, 3, 1, 2)
	wantPaths(t, "towards 0", topology.Towards(Root{Vertex: 0}), 3, 3, 2)
	wantPaths(t, "towards 1 and 2", topology.Towards(Root{1, 10}, Root{2, 20}), 3, 12, 1)
}

func TestAnEditLeavesTheOriginalAlone(t *testing.T) {
	original := diamond()
	root := Root{Vertex: 0}
	wantPaths(t, "without a link", original.WithoutLink(1, 0).From(root), 1, 5, 3)
	wantPaths(t, "without a node", original.WithoutNode(2).Towards(root), 3, 9, 1)
	wantPaths(t, "with a higher metric", original.WithMetric(1, 3, 3).From(root), 3, 3, 2)
	wantPaths(t, "with a new link", original.WithMetric(0, 3, 3).From(root), 3, 3, 0, 1, 2)
	wantPaths(t, "with the maximum metric", original.WithMetric(0, 1, pdu.MaxLinkMetric).From(root), 1, 5, 3)
	if original.WithoutNode(2).From(root).Reaches(2) {
		t.Error("a node that is gone is reached")
	}
	if !reflect.DeepEqual(original, diamond()) {
		t.Errorf("the original has become %v", original)
	}
}

func TestALANLeadsToEachOtherRouterOnIt(t *testing.T) {
	const lan = 3
	topology := NewTopology([]Node{lan: {Pseudonode: true}}, [][]Link{
		0:   {{1, 9}, {lan, 5}},
		lan: {{0, 0}, {1, 0}, {2, 0}},
	})
	want := []Adjacency{{Link{1, 9}, 1, 9}, {Link{lan, 5}, 1, 5}, {Link{lan, 5}, 2, 5}}
	if got := slices.Collect(topology.Adjacencies(0)); !slices.Equal(got, want) {
		t.Errorf("the adjacencies are %v, want %v", got, want)
	}
}

// randomTopology has routers, some of them overloaded or inside, and two LANs. Some links have metric 0.
func randomTopology(random *rand.Rand) *Topology {
	const routers, vertices = 7, 9
	nodes, links := make([]Node, vertices), make([][]Link, vertices)
	for v := range nodes {
		nodes[v] = Node{Pseudonode: v >= routers, Overload: v < routers && random.IntN(5) == 0, Inside: v%2 == 0}
	}
	for range 14 {
		a, b := Vertex(random.IntN(routers)), Vertex(random.IntN(vertices))
		back := pdu.Metric(random.IntN(4))
		if nodes[b].Pseudonode {
			back = 0
		}
		if a != b {
			links[a] = append(links[a], Link{b, pdu.Metric(random.IntN(4))})
			links[b] = append(links[b], Link{a, back})
		}
	}
	return NewTopology(nodes, links)
}

// naivePaths is what a tree should say of a vertex, found by trying every path without a cycle.
type naivePaths struct {
	reached bool
	cost    Cost
	parents []Vertex
	rank    int
}

// add takes note of a path, which is given from its root on.
func (n *naivePaths) add(t *Topology, path []Vertex, cost Cost) {
	if !n.reached || cost.Less(n.cost) {
		*n = naivePaths{reached: true, cost: cost}
	}
	if cost != n.cost || len(path) == 1 {
		return
	}
	n.parents = append(n.parents, path[len(path)-2])
	slices.Sort(n.parents)
	n.parents = slices.Compact(n.parents)
	rank := 0
	for _, v := range path[1:] {
		if t.nodes[v].Inside && !t.nodes[v].Pseudonode {
			rank++
		}
	}
	n.rank = max(n.rank, rank)
}

// naiveExtend adds the link between two vertices to a cost, if there is one.
func naiveExtend(t *Topology, cost Cost, from, to Vertex) (_ Cost, linked bool) {
	i := slices.IndexFunc(t.links[from], func(l Link) bool { return l.To == to })
	if i < 0 {
		return cost, false
	}
	metric := t.links[from][i].Metric
	if metric == 0 && !t.nodes[from].Pseudonode {
		cost.Inside++
	}
	cost.Outside += uint64(metric)
	return cost, true
}

func naiveTree(t *Topology, roots []Root, towards bool) []naivePaths {
	all := make([]naivePaths, t.Len())
	var follow func(path []Vertex, cost Cost)
	follow = func(path []Vertex, cost Cost) {
		last := path[len(path)-1]
		all[last].add(t, path, cost)
		if len(path) > 1 && t.nodes[last].Overload {
			return
		}
		for next := range t.Len() {
			from, to := last, next
			if towards {
				from, to = to, from
			}
			if longer, linked := naiveExtend(t, cost, from, to); linked && !slices.Contains(path, next) {
				follow(append(slices.Clip(path), next), longer)
			}
		}
	}
	for _, root := range roots {
		follow([]Vertex{root.Vertex}, Cost{Outside: uint64(root.Metric)})
	}
	return all
}

func TestTreesEqualTheNaiveOnes(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		topology := randomTopology(random)
		for towards, tree := range map[bool]*Tree{false: topology.From(), true: topology.Towards()} {
			roots := []Root{{Vertex: 0, Metric: 2}, {Vertex: 1, Metric: pdu.Metric(seed % 7)}}[:1+seed%2]
			tree.Reroot(Root{Vertex: 2})
			tree.Reroot(roots...)
			for v, want := range naiveTree(topology, roots, towards) {
				got := pathsOf(tree, Vertex(v))
				if !reflect.DeepEqual(got, want) {
					t.Fatalf("seed %d, towards %t, vertex %d:\n got %+v\nwant %+v", seed, towards, v, got, want)
				}
			}
		}
	}
}

func pathsOf(tree *Tree, v Vertex) naivePaths {
	if !tree.Reaches(v) {
		return naivePaths{}
	}
	return naivePaths{true, tree.Cost(v), slices.Collect(tree.Parents(v)), tree.Rank(v)}
}
