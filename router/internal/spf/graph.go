package spf

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// topologies is the length of the arrays that have an element for each of [pdu.UnicastTopologies].
const topologies = 2

// Graph is what the LSPs of one level say.
type Graph struct {
	// TrustOneWay turns off the two-way check, as FRR has none. Set it before use.
	TrustOneWay bool

	level pdu.Level
	index map[pdu.NodeID]Vertex
	nodes []node   // This is indexed by vertex.
	free  []Vertex // These vertices stand for no node, and can be used again.

	// usable holds each vertex's links that pass the two-way check. An inner
	// slice is replaced and never changed, so a copy of the outer is a snapshot.
	usable [topologies][][]Link
	// stale is the vertices whose usable links must be worked out again.
	stale []Vertex
	// staleHarmless counts those at the front of stale that the table has found to change no path.
	staleHarmless int

	destinations

	entries  int
	version  uint64
	lostLink bool // See [Graph.LostLink].
}

// node is what the LSPs of one router or pseudonode say.
type node struct {
	id pdu.NodeID
	// references counts the node's own fragments, and the links to it.
	references int
	// fragments is in order of their numbers.
	fragments []fragment
	// live is set if the node has fragment 0, without which the others do not count.
	live bool
	// stale is set while the node is in [Graph.stale].
	stale    bool
	overload [topologies]bool
	// listed has the best link to each neighbour, in order of their vertices.
	listed [topologies][]Link
}

func (n *node) findFragment(number uint8) (int, bool) {
	return slices.BinarySearchFunc(n.fragments, number, func(f fragment, number uint8) int {
		return cmp.Compare(f.number, number)
	})
}

// NewGraph returns the empty graph of a level.
func NewGraph(level pdu.Level) *Graph {
	return &Graph{
		level:        level,
		index:        map[pdu.NodeID]Vertex{},
		destinations: destinations{byPrefix: map[netip.Prefix]*destination{}},
	}
}

// Version changes whenever a link or a prefix does.
func (g *Graph) Version() uint64 { return g.version }

// LostLink reports whether, since the last computation, a node that had usable links has come to list fewer links.
func (g *Graph) LostLink() bool { return g.lostLink }

// LostAnnouncer reports whether a router has withdrawn a prefix since the last computation.
func (g *Graph) LostAnnouncer(prefix netip.Prefix) bool {
	d := g.byPrefix[prefix]
	return d != nil && d.lostAnnouncer
}

// Entries counts the links and prefixes that all LSPs list, which is what the graph's memory follows.
func (g *Graph) Entries() int { return g.entries }

// Growth is what an LSP would add to [Graph.Entries].
func (g *Graph) Growth(lsp *pdu.LSP) int {
	if v, known := g.index[lsp.ID.NodeID]; known {
		if i, had := g.nodes[v].findFragment(lsp.ID.Fragment); had {
			return entriesOf(lsp) - int(g.nodes[v].fragments[i].entries)
		}
	}
	return entriesOf(lsp)
}

// NodeID returns the ID of the node that a vertex stands for.
func (g *Graph) NodeID(v Vertex) pdu.NodeID { return g.nodes[v].id }

// Lists reports whether from's LSPs have a link to to, in any topology.
func (g *Graph) Lists(from, to pdu.NodeID) bool {
	u, fromKnown := g.index[from]
	v, toKnown := g.index[to]
	return fromKnown && toKnown && (g.lists(pdu.Standard, u, v) || g.lists(pdu.IPv6Unicast, u, v))
}

func (g *Graph) lists(id pdu.Topology, from, to Vertex) bool {
	return hasLink(g.nodes[from].listed[id.Index()], to)
}

// Hostname returns the name that a router gives itself, or "".
func (g *Graph) Hostname(id pdu.SystemID) string {
	if v, known := g.index[id.Node()]; known {
		for _, f := range g.nodes[v].fragments {
			if f.hostname != "" {
				return string(f.hostname)
			}
		}
	}
	return ""
}

// Update takes in a new version of an LSP, or its purge, and reports whether
// routes may have changed.
func (g *Graph) Update(lsp *pdu.LSP) bool {
	before := g.version
	v := g.retain(lsp.ID.NodeID)
	var next fragment
	if !lsp.Purge() {
		next = g.read(v, lsp)
	}

	n := &g.nodes[v]
	i, had := n.findFragment(lsp.ID.Fragment)
	var old fragment
	switch {
	case had && lsp.Purge():
		old = n.fragments[i]
		n.fragments = slices.Delete(n.fragments, i, i+1)
		n.references--
	case had:
		old = n.fragments[i]
		n.fragments[i] = next
	case !lsp.Purge():
		n.fragments = slices.Insert(n.fragments, i, next)
		n.references++
	}

	g.entries += int(next.entries - old.entries)
	g.lostLink = g.lostLink || len(next.links) < len(old.links) && g.hasUsableLinks(v)
	cameOrWent := had == lsp.Purge()
	if cameOrWent || !old.sameButForPrefixes(next) {
		g.relink(v)
	}
	if !slices.Equal(old.prefixes, next.prefixes) {
		g.replaceAnnouncements(v, lsp.ID.Fragment, old.prefixes, next.prefixes)
		g.version++
	}
	for _, l := range old.links {
		g.release(l.To)
	}
	g.release(v)
	return g.version != before
}

// hasUsableLinks is false for a node that no neighbour lists, such as a dead router whose LSP is yet to age out.
func (g *Graph) hasUsableLinks(v Vertex) bool {
	return slices.ContainsFunc(g.usable[:], func(links [][]Link) bool { return len(links[v]) > 0 })
}

// retain returns a node's vertex, which stays its own until it is released.
func (g *Graph) retain(id pdu.NodeID) Vertex {
	v, known := g.index[id]
	if !known {
		v = g.newVertex()
		g.index[id] = v
		g.nodes[v].id = id
	}
	g.nodes[v].references++
	return v
}

func (g *Graph) newVertex() Vertex {
	if last := len(g.free) - 1; last >= 0 {
		v := g.free[last]
		g.free = g.free[:last]
		g.staleHarmless = 0 // The vertex may be among those, and its next node may matter.
		return v
	}
	g.nodes = append(g.nodes, node{})
	for i := range g.usable {
		g.usable[i] = append(g.usable[i], nil)
	}
	return Vertex(len(g.nodes) - 1)
}

func (g *Graph) release(v Vertex) {
	n := &g.nodes[v]
	n.references--
	if n.references == 0 {
		delete(g.index, n.id)
		g.free = append(g.free, v)
	}
}

// relink gathers a node's links and flags from its fragments.
func (g *Graph) relink(v Vertex) {
	n := &g.nodes[v]
	live := len(n.fragments) > 0 && n.fragments[0].number == 0
	if live != n.live {
		n.live = live
		g.markPrefixesOutdated(v)
	}
	n.overload = [topologies]bool{}
	if n.live {
		n.overload = n.fragments[0].overload
	}
	g.markStale(v)
	for i, id := range pdu.UnicastTopologies() {
		old := n.listed[i]
		n.listed[i] = n.gatherLinks(id)
		g.markUnmatched(old, n.listed[i])
		g.markUnmatched(n.listed[i], old)
	}
	g.version++
}

// markUnmatched marks as stale the vertices that links lead to, and others do not.
func (g *Graph) markUnmatched(links, others []Link) {
	for _, l := range links {
		if !hasLink(others, l.To) {
			g.markStale(l.To)
		}
	}
}

func (g *Graph) markStale(v Vertex) {
	if n := &g.nodes[v]; !n.stale {
		n.stale = true
		g.stale = append(g.stale, v)
	}
}

// markPrefixesOutdated has the next computation look at all that a node announces.
func (g *Graph) markPrefixesOutdated(v Vertex) {
	fragments := g.nodes[v].fragments
	for i := range fragments {
		for _, p := range fragments[i].prefixes {
			g.markOutdated(p.to)
		}
	}
}

// gatherLinks returns the best link to each neighbour in a topology, in order of their vertices.
func (n *node) gatherLinks(id pdu.Topology) []Link {
	if !n.live {
		return nil
	}
	if n.id.IsPseudonode() {
		id = pdu.Standard // A LAN is the same in all topologies (RFC 5120 section 3).
	}
	all := make([]listedLink, 0, 64) // Most nodes' links fit on the stack.
	for _, f := range n.fragments {
		for _, l := range f.links {
			if l.topology == id {
				all = append(all, l)
			}
		}
	}
	slices.SortFunc(all, listedLink.compare)
	links := make([]Link, 0, len(all))
	for i, l := range all {
		if i == 0 || l.To != all[i-1].To {
			links = append(links, l.Link)
		}
	}
	return links
}

// checkTwoWay brings the usable links up to date (ISO 10589 section 7.2.8.2).
func (g *Graph) checkTwoWay() {
	for _, v := range g.stale {
		g.nodes[v].stale = false
		for i, id := range pdu.UnicastTopologies() {
			g.usable[i][v] = g.usableLinks(id, v)
		}
	}
	g.stale = g.stale[:0]
	g.staleHarmless = 0
}

func (g *Graph) usableLinks(id pdu.Topology, v Vertex) []Link {
	unusable := func(l Link) bool {
		return l.Metric == pdu.MaxLinkMetric || !g.TrustOneWay && !g.lists(id, l.To, v)
	}
	links := g.nodes[v].listed[id.Index()]
	if slices.ContainsFunc(links, unusable) {
		return slices.DeleteFunc(slices.Clone(links), unusable)
	}
	return links
}
