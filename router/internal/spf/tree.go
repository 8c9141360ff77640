package spf

import (
	"iter"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Root is a vertex at which the paths of a tree start or end. Its metric is added
// to their cost, as that of a prefix is.
type Root struct {
	Vertex Vertex
	Metric pdu.Metric
}

func (r Root) cost() Cost { return Cost{Outside: uint64(r.Metric)} }

// Tree is all the shortest paths between each vertex of a topology and the
// nearest of some roots. It is for one goroutine at a time.
type Tree struct {
	paths
	topology *Topology
	roots    []Root
	// towards is set if the paths end at the roots, so that the search goes against the links.
	towards bool
	// outsideFirst is set if the paths are ranked by [Rule.OutsideFirst].
	outsideFirst bool
	// outward has the links that the search follows, away from the roots, and inward the
	// same links the other way round. ToHidden is nil until it is needed.
	outward, inward [][]Link
	// hopSets names the sets in paths.hops. Only the tree of a [Table] has first hops.
	hopSets *hopSets

	queue queue
	// expanded tells for each vertex whether its neighbours have been offered its paths as they are now.
	expanded []bool
}

// paths describes the shortest paths of each vertex. These are the triples of ISO 10589 annex C.2.
type paths struct {
	cost []Cost
	hops []hopSet
	rank []uint16 // See [Tree.Rank].
}

// From returns the shortest paths from the nearest of some roots to each vertex.
func (t *Topology) From(roots ...Root) *Tree {
	tree := &Tree{topology: t, outward: t.links}
	tree.Reroot(roots...)
	return tree
}

// Towards returns the shortest paths from each vertex to the nearest of some roots.
func (t *Topology) Towards(roots ...Root) *Tree {
	tree := &Tree{topology: t, towards: true, outward: t.reversedLinks(), inward: t.links}
	tree.Reroot(roots...)
	return tree
}

// Reroot computes the tree again for other roots, in the memory that it has.
func (t *Tree) Reroot(roots ...Root) {
	t.reset()
	t.roots = append(t.roots[:0], roots...)
	for _, root := range roots {
		if root.cost().Less(t.cost[root.Vertex]) {
			t.cost[root.Vertex] = root.cost()
			t.queue.push(root.Vertex, root.cost())
		}
	}
	for _, root := range roots {
		if t.topology.nodes[root.Vertex].Overload { // The search itself expands no such vertex.
			t.expand(root.Vertex, root.cost(), noHops, 0)
		}
	}
	t.search()
}

// Reaches reports whether a vertex has a path. One that is newer than the topology has none.
func (t *Tree) Reaches(v Vertex) bool { return int(v) < len(t.cost) && t.cost[v] != unreachable() }

// Cost is that of the shortest paths of a vertex which the tree reaches.
func (t *Tree) Cost(v Vertex) Cost { return t.cost[v] }

// Rank is the most inside routers on any shortest path of a vertex, the root aside.
func (t *Tree) Rank(v Vertex) int { return int(t.rank[v]) }

// Parents yields the neighbours of a vertex that are one link nearer to a root on any
// of its shortest paths. In a tree towards the roots, those are its next vertices.
func (t *Tree) Parents(v Vertex) iter.Seq[Vertex] {
	if t.inward == nil {
		t.inward = t.topology.reversedLinks()
	}
	return func(yield func(Vertex) bool) {
		for _, l := range t.inward[v] {
			if t.isParent(l.To, Link{v, l.Metric}) && !yield(l.To) {
				return
			}
		}
	}
}

// isParent reports whether an outward link of a vertex is on a shortest path of its far end.
func (t *Tree) isParent(v Vertex, outward Link) bool {
	near, far := &t.topology.nodes[v], &t.topology.nodes[outward.To]
	leadsOn := func(cost Cost) bool { return t.extend(cost, near, far, outward.Metric) == t.cost[outward.To] }
	if near.Overload {
		return slices.ContainsFunc(t.roots, func(r Root) bool { return r.Vertex == v && leadsOn(r.cost()) })
	}
	return t.Reaches(v) && leadsOn(t.cost[v])
}

// extend adds an outward link to a path. In a tree towards the roots, packets pass its far end first.
func (t *Tree) extend(cost Cost, near, far *Node, metric pdu.Metric) Cost {
	if t.towards {
		near, far = far, near
	}
	return cost.plusLink(near, far, metric, t.outsideFirst)
}

// reset forgets all paths.
func (t *Tree) reset() {
	n := len(t.topology.nodes)
	t.cost = refill(t.cost, n, unreachable())
	t.hops = refill(t.hops, n, noHops)
	t.rank = refill(t.rank, n, 0)
	t.expanded = refill(t.expanded, n, false)
}

// search is Dijkstra's algorithm, from the vertices that are queued. It keeps all equal paths.
func (t *Tree) search() {
	for len(t.queue) > 0 {
		v, cost := t.queue.pop()
		if !t.expanded[v] && !t.topology.nodes[v].Overload {
			t.expanded[v] = true
			t.expand(v, cost, t.hops[v], t.rank[v])
		}
	}
}

// expand offers the paths of a vertex to its neighbours. This is the innermost loop.
func (t *Tree) expand(v Vertex, cost Cost, hops hopSet, rank uint16) {
	nodes, costs := t.topology.nodes, t.cost
	near := &nodes[v]
	for _, l := range t.outward[v] {
		far := &nodes[l.To]
		longer := t.extend(cost, near, far, l.Metric)
		if costs[l.To].Less(longer) {
			continue
		}
		farRank := rank + far.rank()
		known := longer == costs[l.To] && hops == t.hops[l.To] && farRank <= t.rank[l.To]
		if !known {
			t.addPath(l.To, longer, hops, farRank)
		}
	}
}

// addPath gives a vertex a path, unless it has a shorter one.
func (t *Tree) addPath(v Vertex, cost Cost, hops hopSet, rank uint16) {
	switch {
	case cost.Less(t.cost[v]):
		t.cost[v] = cost
		t.hops[v] = hops
		t.rank[v] = rank
		t.queue.push(v, cost)
	case cost == t.cost[v]:
		t.addEqualPath(v, hops, rank)
	}
}

func (t *Tree) addEqualPath(v Vertex, hops hopSet, rank uint16) {
	hops = t.hopSets.union(hops, t.hops[v])
	rank = max(rank, t.rank[v])
	// A LAN is as far as its routers, so one of them may have been expanded before it.
	if t.expanded[v] && (hops != t.hops[v] || rank != t.rank[v]) {
		t.expanded[v] = false
		t.queue.push(v, t.cost[v])
	}
	t.hops[v] = hops
	t.rank[v] = rank
}

// refill returns n times one value, in the room of s if they fit.
func refill[T any](s []T, n int, value T) []T {
	s = slices.Grow(s[:0], n)[:n]
	for i := range s {
		s[i] = value
	}
	return s
}
