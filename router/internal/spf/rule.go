package spf

import (
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Rule is the forwarding rule of a router in a region that the routers outside
// may see as one node. A nil rule is plain IS-IS.
//
// Outside routers pay the same wherever they cross that node. So a router inside
// takes its plain path only if no path across the node is shorter, as they do.
// Otherwise it goes where they expect the region to take their traffic: to the
// exit that is best by the cost outside alone (RFC 9666 section 3.2).
type Rule struct {
	// Inside is the region's routers, and the pseudonodes of the LANs between them.
	Inside []pdu.NodeID
	// OutsideFirst is set if the outside sees the region as one node. Without it
	// all routes are the plain ones, and the rule only gives them a [Route.Rank].
	OutsideFirst bool
	// Virtual is the node that the outside sees.
	Virtual pdu.NodeID
	// CrossingCost is what outside routers pay to cross the virtual node.
	CrossingCost pdu.Metric
	// PlainMetrics asks for [Route.PlainMetric] even where no route needs the plain paths.
	PlainMetrics bool
}

func (r *Rule) equal(o *Rule) bool {
	if r == nil || o == nil {
		return r == o
	}
	return slices.Equal(r.Inside, o.Inside) &&
		r.OutsideFirst == o.OutsideFirst &&
		r.Virtual == o.Virtual &&
		r.CrossingCost == o.CrossingCost &&
		r.PlainMetrics == o.PlainMetrics
}

// needsOutsideFirst reports whether a computation needs the paths that are best by their cost outside.
func (r *Rule) needsOutsideFirst() bool { return r != nil && r.OutsideFirst }

// needsPlain reports whether a computation needs the plain paths.
func (r *Rule) needsPlain() bool {
	return !r.needsOutsideFirst() || r.CrossingCost > 0 || r.PlainMetrics
}

// plusLink adds a link to a path. With outsideFirst, a link inside only breaks ties.
//
// A link out of a router at metric 0 counts as a little more than nothing, or two
// routers could each find the other on an equal path. But such links outside must
// not move the best exit: they come and go as another region's neighbours change
// over to its virtual node, in no order among the routers of this one.
func (c Cost) plusLink(from, to *Node, metric pdu.Metric, outsideFirst bool) Cost {
	switch {
	case metric == 0 && !from.Pseudonode && (from.Inside || !outsideFirst):
		c.Inside++
	case outsideFirst && from.Inside && to.Inside:
		c.Inside += uint64(metric)
	default:
		c.Outside += uint64(metric)
	}
	return c
}

// LinkCost is what a link between two routers adds to a plain path.
func LinkCost(metric pdu.Metric) Cost { return Cost{}.plusLink(&Node{}, &Node{}, metric, false) }

// Saving is how much shorter a router's way to a destination is across the
// virtual node than on its plain path, before the crossing cost is paid.
type Saving int64

// SavingOf compares the cost of a plain path with the cost outside of one across the virtual node.
func SavingOf(plain, across uint64) Saving { return Saving(plain) - Saving(across) }

// InsideUses tells which of its next hops a router inside uses at a crossing
// cost. If the two ways cost the same, it keeps to the plain one.
func (s Saving) InsideUses(crossingCost pdu.Metric) (plain, across bool) {
	across = s > Saving(crossingCost)
	return !across, across
}

// OutsideUses tells which of its next hops a router outside uses at a crossing
// cost. If the two ways cost the same, it uses both, as with any equal paths.
func (s Saving) OutsideUses(crossingCost pdu.Metric) (plain, across bool) {
	return s <= Saving(crossingCost), s >= Saving(crossingCost)
}

// afterPlain puts a path across the virtual node behind a plain one of the same cost.
const afterPlain = 1 << 62

// choose reports whether a router inside leaves its plain path for the one that is
// best outside, and returns [Route.Exit]. At a crossing cost of 0 it always does.
func (r *Rule) choose(plain, outsideFirst Cost) (across bool, exit Cost) {
	_, across = SavingOf(plain.Outside, outsideFirst.Outside).InsideUses(r.CrossingCost)
	if !across && r.CrossingCost > 0 {
		return false, plain
	}
	return true, Cost{uint64(r.CrossingCost) + outsideFirst.Outside, afterPlain + outsideFirst.Inside}
}

// NoVertex stands for a node that is not in the graph.
const NoVertex Vertex = -1

// topology returns one of the graph's topologies as a router with a rule sees it,
// and the vertex of the rule's virtual node. The topology may share its list of
// vertices with the graph, so only a clone of it outlasts the next call.
func (g *Graph) topology(id pdu.Topology, rule *Rule) (t *Topology, virtual Vertex) {
	g.checkTwoWay()
	t = &Topology{nodes: make([]Node, len(g.nodes)), links: g.usable[id.Index()]}
	for v := range g.nodes {
		n := &g.nodes[v]
		t.nodes[v] = Node{Pseudonode: n.id.IsPseudonode(), Overload: n.overload[id.Index()]}
	}
	if rule == nil {
		return t, NoVertex
	}
	var inside []Vertex
	for _, node := range rule.Inside {
		if v, known := g.index[node]; known {
			t.nodes[v].Inside = true
			inside = append(inside, v)
		}
	}
	virtual, known := g.index[rule.Virtual]
	if !known || !rule.OutsideFirst {
		return t, NoVertex
	}
	return g.bypassVirtual(t, id, inside, virtual), virtual
}

// bypassVirtual returns a copy of a topology in which no path leaves the virtual
// node. A neighbour's link to that node is taken as a link to each router inside
// that lists the neighbour.
func (g *Graph) bypassVirtual(t *Topology, id pdu.Topology, inside []Vertex, virtual Vertex) *Topology {
	t = t.clone()
	t.links[virtual] = nil
	for _, edge := range inside {
		for _, out := range g.nodes[edge].listed[id.Index()] {
			back := g.nodes[out.To].listed[id.Index()]
			if i, found := findLink(back, virtual); found && !t.nodes[out.To].Inside {
				t.addLink(edge, out)
				t.addLink(out.To, Link{edge, back[i].Metric})
			}
		}
	}
	return t
}
