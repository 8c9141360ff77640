package spf

import (
	"slices"

	"isis-ttz/router/internal/pdu"
)

// view is one topology as the computing router saw it last, and its paths over it.
type view struct {
	id       pdu.Topology
	topology *Topology
	// virtual is the vertex of [Rule.Virtual], or NoVertex.
	virtual Vertex
	// Each of the two trees is up to date only while the rule needs it. Both reach the same vertices.
	plain, outsideFirst ownTree
}

// tree returns one of the trees that are up to date under a rule.
func (v *view) tree(rule *Rule) *Tree {
	if rule.needsOutsideFirst() {
		return &v.outsideFirst.Tree
	}
	return &v.plain.Tree
}

// ownTree is a tree from the computing router, which remembers its paths of the computation before.
type ownTree struct {
	Tree
	previous paths
}

// firstLink is where a first hop leads.
type firstLink struct {
	Link
	// inside is set if the neighbour, and the LAN if there is one, are among [Rule.Inside].
	inside bool
	hops   hopSet
}

// compute finds the paths that begin with the first links. The root's links in the topology are not used.
func (t *ownTree) compute(topology *Topology, root Vertex, first []firstLink, sets *hopSets) {
	t.paths, t.previous = t.previous, t.paths
	t.topology = topology
	t.outward = topology.links
	t.hopSets = sets
	t.reset()
	t.cost[root] = Cost{}
	for _, l := range first {
		cost := Cost{}.plusLink(&Node{Inside: true}, &Node{Inside: l.inside}, l.Metric, t.outsideFirst)
		t.addPath(l.To, cost, l.hops, topology.nodes[l.To].rank())
	}
	t.search()
	// A tree that falls out of use must keep no old topology in memory.
	t.topology = nil
	t.outward = nil
	t.hopSets = nil
}

// moved yields the vertices whose paths differ from the previous ones, and reports whether it got to the end.
func (t *ownTree) moved(yield func(Vertex) bool) bool {
	old := &t.previous
	for v := range t.cost {
		same := v < len(old.cost) && t.cost[v] == old.cost[v] && t.hops[v] == old.hops[v] && t.rank[v] == old.rank[v]
		if !same && !yield(Vertex(v)) {
			return false
		}
	}
	return true
}

// computeView brings a topology and its trees up to date.
func (t *Table) computeView(id pdu.Topology) {
	v := &t.views[id.Index()]
	rule := t.input.Rule
	v.id = id
	v.topology, v.virtual = t.topology(id, rule)
	first := t.firstLinks(v)
	if rule.needsPlain() {
		v.plain.compute(v.topology, t.root, first, t.hopSets)
	}
	if rule.needsOutsideFirst() {
		v.outsideFirst.outsideFirst = true
		v.outsideFirst.compute(v.topology, t.root, first, t.hopSets)
	}
}

// firstLinks returns the first hops whose far end agrees that the link is there.
func (t *Table) firstLinks(v *view) []firstLink {
	var links []firstLink
	for i, hop := range t.input.FirstHops {
		neighbor, known := t.index[hop.Neighbor.Node()]
		if !known || hop.Topology != v.id || hop.Metric == pdu.MaxLinkMetric {
			continue
		}
		farEnd := neighbor
		if hop.LAN.IsPseudonode() {
			farEnd, known = t.index[hop.LAN]
			if !known || !hasLink(v.topology.links[farEnd], neighbor) {
				continue
			}
		}
		if t.listsRoot(v, farEnd) {
			inside := v.topology.nodes[farEnd].Inside && v.topology.nodes[neighbor].Inside
			links = append(links, firstLink{Link{neighbor, hop.Metric}, inside, onlyHop(i)})
		}
	}
	return links
}

// listsRoot is the two-way check of a first hop. A link to the virtual node counts as one to the root.
func (t *Table) listsRoot(v *view, farEnd Vertex) bool {
	return t.TrustOneWay && t.nodes[farEnd].live || t.lists(v.id, farEnd, t.root) || t.lists(v.id, farEnd, v.virtual)
}

// pathsMayHaveChanged reports whether links have changed where a path may lead.
func (t *Table) pathsMayHaveChanged() bool {
	unexamined := t.stale[t.staleHarmless:]
	t.staleHarmless = len(t.stale)
	return slices.ContainsFunc(unexamined, t.mayChangePaths)
}

// mayChangePaths reports whether a change of a vertex's links matters.
func (t *Table) mayChangePaths(v Vertex) bool {
	id := t.nodes[v].id
	switch {
	case t.input.Rule != nil: // Whoever sets the crossing cost needs every link in [Table.Snapshots].
		return true
	case id == t.input.Root.Node(): // Paths start from the first hops, and not from the root's LSP.
		return v != t.root
	case t.reaches(v):
		return true
	}
	return slices.ContainsFunc(t.input.FirstHops, func(h FirstHop) bool {
		return h.Neighbor.Node() == id || h.LAN == id
	})
}
