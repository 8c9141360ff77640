package spf

import (
	"cmp"
	"container/heap"
	"math"
)

// Unreachable is the cost of a node that no path leads to.
const Unreachable = math.MaxUint64

// Tree is the shortest paths from a root to all nodes.
type Tree struct {
	// Costs has the cost from the root to each node.
	Costs []uint64

	graph *Graph
	root  int
}

// From returns the shortest paths from a root.
func (g *Graph) From(root int) *Tree {
	nothingHidden := make([]bool, len(g.Nodes))
	costs := g.search(root, nothingHidden, func(n *Node) []Arc { return n.Out })
	return &Tree{Costs: costs, graph: g, root: root}
}

// Parents returns the nodes that come just before a node on its shortest paths.
func (t *Tree) Parents(v int) (parents []int) {
	if v == t.root {
		return nil
	}
	for _, a := range t.graph.Nodes[v].In {
		passesOn := t.Costs[a.Node] != Unreachable && t.graph.isTransit(a.Node, t.root)
		if passesOn && t.Costs[a.Node]+a.Metric == t.Costs[v] {
			parents = append(parents, a.Node)
		}
	}
	return parents
}

// CostsTo returns the real cost from every node to a target, while the nodes that are marked as hidden are one
// virtual node. Where a node has several equal paths, its cost is that of the one which is really the longest.
func (g *Graph) CostsTo(target int, hidden []bool) []uint64 {
	return g.search(target, hidden, func(n *Node) []Arc { return n.In })
}

// isTransit reports whether a search goes on through a node. It ends at an overloaded one, unless it starts there.
func (g *Graph) isTransit(v, start int) bool { return v == start || !g.Nodes[v].Overloaded }

// search is Dijkstra's algorithm, along the arcs of one direction. It returns the real cost of each node.
func (g *Graph) search(start int, hidden []bool, arcsOf func(*Node) []Arc) []uint64 {
	best := make([]distance, len(g.Nodes))
	for v := range best {
		best[v] = distance{node: v, outside: Unreachable, real: Unreachable}
	}
	best[start] = distance{node: start}
	done := make([]bool, len(g.Nodes))
	for tentative := (&queue{best[start]}); tentative.Len() > 0; {
		v := (*tentative)[0].node
		heap.Pop(tentative)
		if done[v] || !g.isTransit(v, start) {
			continue
		}
		done[v] = true
		for _, a := range arcsOf(&g.Nodes[v]) {
			found := best[v].extend(a, hidden[v] && hidden[a.Node])
			order := found.compare(best[a.Node])
			// A LAN is as far as its routers, so an equal path that is really longer can turn up after it is done.
			reallyLonger := order == 0 && found.real > best[a.Node].real && (!done[a.Node] || g.IsLAN(a.Node))
			if order < 0 || reallyLonger {
				best[a.Node] = found
				done[a.Node] = false
				heap.Push(tentative, found)
			}
		}
	}
	costs := make([]uint64, len(best))
	for v, d := range best {
		costs[v] = d.real
	}
	return costs
}

// distance is how far a node is from the start of a search. With nothing hidden, outside and real are the same.
type distance struct {
	node int
	// outside is the cost of the links outside the zone, which chooses the paths.
	outside uint64
	// inside is a member's cost to its exit from the zone, which breaks ties.
	inside uint64
	// real is the cost of all links of the longest of the chosen paths.
	real uint64
}

// extend returns the distance of the node at the far end of an arc.
func (d distance) extend(a Arc, isZoneLink bool) distance {
	if isZoneLink {
		return distance{node: a.Node, outside: d.outside, inside: d.inside + a.Metric, real: d.real + a.Metric}
	}
	return distance{node: a.Node, outside: d.outside + a.Metric, real: d.real + a.Metric}
}

func (d distance) compare(o distance) int {
	return cmp.Or(cmp.Compare(d.outside, o.outside), cmp.Compare(d.inside, o.inside))
}

// queue implements [heap.Interface], with the nearest node first.
type queue []distance

func (q *queue) Len() int           { return len(*q) }
func (q *queue) Less(i, j int) bool { return (*q)[i].compare((*q)[j]) < 0 }
func (q *queue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }

func (q *queue) Push(x any) {
	d, _ := x.(distance)
	*q = append(*q, d)
}

// Pop returns nothing, which spares an allocation. The search reads the first element before it pops that.
func (q *queue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}
