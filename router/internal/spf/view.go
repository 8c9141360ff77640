package spf

import (
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Rule is how the computing router's own zone bears on its routes.
type Rule struct {
	Virtual pdu.NodeID
	// Inside is the members, and the pseudonodes of the LANs between them.
	Inside []pdu.NodeID
	// CrossingCost is what outside routers pay to cross the virtual node.
	CrossingCost pdu.Metric
	// OutsideFirst ranks paths by their cost outside. Without it routes are the plain ones.
	OutsideFirst bool
	// PlainMetrics is set on a router that needs [Route.PlainMetric].
	PlainMetrics bool
}

func (z *Rule) equal(o *Rule) bool {
	if z == nil || o == nil {
		return z == o
	}
	return z.Virtual == o.Virtual && z.CrossingCost == o.CrossingCost && z.OutsideFirst == o.OutsideFirst && z.PlainMetrics == o.PlainMetrics &&
		slices.Equal(z.Inside, o.Inside)
}

// ranks reports whether the forwarding rule is in force, and plain whether the
// plain paths are needed too. A nil zone has only those.
func (z *Rule) ranks() bool { return z != nil && z.OutsideFirst }
func (z *Rule) plain() bool { return !z.ranks() || z.CrossingCost > 0 || z.PlainMetrics }

// View is one plane as a computation sees it. Every slice is by vertex.
type View struct {
	Links    [][]Link
	Overload []bool
	LAN      []bool
	Inside   []bool

	// Virtual is the zone's virtual node. Links lead to it, and none from it.
	Virtual    Vertex
	HasVirtual bool
}

// snapshot returns a copy that later computations do not change.
func (w View) snapshot() Snapshot {
	w.Links = slices.Clone(w.Links)
	return Snapshot{View: &w}
}

// view returns a plane, which is good until the next view. A member of a zone
// leaves its virtual node out, and takes a neighbour's link to that node as a
// link to each edge that lists the neighbour.
func (g *Graph) view(p topologyIndex, z *Rule) *View {
	g.settle()
	n := len(g.nodes)
	w := &View{Links: g.usable[p], Overload: make([]bool, n), LAN: make([]bool, n), Inside: make([]bool, n)}
	for v := range g.nodes {
		w.Overload[v], w.LAN[v] = g.nodes[v].overload[p], g.nodes[v].id.IsPseudonode()
	}
	if z == nil {
		return w
	}
	var members []Vertex
	for _, id := range z.Inside {
		if v, ok := g.index[id]; ok {
			w.Inside[v], members = true, append(members, v)
		}
	}
	if !z.OutsideFirst {
		return w
	}
	if w.Virtual, w.HasVirtual = g.index[z.Virtual]; !w.HasVirtual {
		return w
	}
	w.Links = slices.Clone(w.Links)
	w.Links[w.Virtual] = nil // so a path that gets there goes no further
	for _, edge := range members {
		for _, out := range g.nodes[edge].listed[p] {
			back := g.nodes[out.To].listed[p]
			if i, ok := find(back, w.Virtual); ok && !w.Inside[out.To] {
				w.add(edge, out)
				w.add(out.To, Link{edge, back[i].Metric})
			}
		}
	}
	return w
}

// add gives a vertex one more link, unless it has one to there already.
func (w *View) add(from Vertex, l Link) {
	if i, ok := find(w.Links[from], l.To); !ok && l.Metric != pdu.MaxLinkMetric {
		w.Links[from] = slices.Insert(slices.Clip(w.Links[from]), i, l)
	}
}
