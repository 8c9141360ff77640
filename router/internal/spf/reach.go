package spf

import (
	"iter"

	"isis-ttz/router/internal/pdu"
)

// Reaches reports whether the last computation found a path to a node, in any topology.
func (t *Table) Reaches(id pdu.NodeID) bool {
	v, known := t.index[id]
	return known && t.nodes[v].live && t.reaches(v)
}

func (t *Table) reaches(v Vertex) bool {
	return t.tree(pdu.Standard).Reaches(v) || t.tree(pdu.IPv6Unicast).Reaches(v)
}

// tree returns a tree of the last computation.
func (t *Table) tree(id pdu.Topology) *Tree { return t.views[id.Index()].tree(t.input.Rule) }

// Router is what a reachable router says of itself.
type Router struct {
	ID           pdu.SystemID
	Areas        []pdu.Area
	Capabilities []pdu.Capability // These are the ones to pass on between levels.
}

// Routers yields the other routers that the last computation reached in a topology.
func (t *Table) Routers(id pdu.Topology) iter.Seq[Router] {
	return func(yield func(Router) bool) {
		tree := t.tree(id)
		for v := range Vertex(len(t.nodes)) {
			if tree.Reaches(v) && t.isOtherRouter(v) && !yield(t.nodes[v].router()) {
				return
			}
		}
	}
}

// isOtherRouter reports whether a vertex is a real router, and not the computing one.
func (t *Table) isOtherRouter(v Vertex) bool {
	n := &t.nodes[v]
	virtual := t.input.Rule.needsOutsideFirst() && n.id == t.input.Rule.Virtual
	return n.live && !n.id.IsPseudonode() && !virtual && v != t.root
}

func (n *node) router() Router {
	r := Router{ID: n.id.System, Areas: n.fragments[0].areas}
	for _, f := range n.fragments {
		r.Capabilities = append(r.Capabilities, f.capabilities...)
	}
	return r
}
