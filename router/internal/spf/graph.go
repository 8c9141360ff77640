// Package spf owns one level's topology and the routes over it. LSPs are
// decoded into the graph once, as they arrive; a computation then does only the
// work that their changes call for. It knows a zone only as a rule for ranking
// paths, and nothing of circuits, flooding or time.
package spf

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Vertex is a node's place in the graph's arrays. It is reused once no LSP
// comes from the node or names it.
type Vertex int32

// Link is one direction of a link.
type Link struct {
	To     Vertex
	Metric pdu.Metric
}

// topologyIndex is a topology's place in the graph's arrays.
type topologyIndex int

// The planes. IPv6 is routed in the standard one unless it has its own.
const (
	standardIndex topologyIndex = iota
	ipv6Index
	planes
)

// Graph is what the LSPs of one level say.
type Graph struct {
	// TrustOneWay turns off the two-way check, as FRR has none. Set it before use.
	TrustOneWay bool

	level pdu.Level
	index map[pdu.NodeID]Vertex
	nodes []node
	free  []Vertex

	// usable holds each vertex's links that pass the two-way check. An inner
	// slice is replaced and never changed, so a copy of the outer is a snapshot.
	usable [planes][][]Link
	stale  []Vertex // whose usable links must be worked out again
	// harmless is how many of those the table has found that no path leads to.
	harmless int

	destinations map[netip.Prefix]*destination
	ordered      []*destination
	touched      []*destination // whose announcements changed since the last computation
	spare        []*destination

	entries int
	version uint64
}

type node struct {
	id        pdu.NodeID
	users     int        // its own fragments, and links to it
	fragments []fragment // in order
	live      bool       // it has fragment 0, without which the others do not count
	stale     bool
	overload  [planes]bool
	listed    [planes][]Link // by vertex, the best of parallel links
}

func (n *node) find(number uint8) (int, bool) {
	return slices.BinarySearchFunc(n.fragments, number, func(f fragment, number uint8) int { return cmp.Compare(f.number, number) })
}

// NewGraph returns the empty graph of a level.
func NewGraph(level pdu.Level) *Graph {
	return &Graph{level: level, index: map[pdu.NodeID]Vertex{}, destinations: map[netip.Prefix]*destination{}}
}

// Version changes whenever a link or a prefix does.
func (g *Graph) Version() uint64 { return g.version }

// Entries counts the links and prefixes that all LSPs list, which is what the graph's memory follows.
func (g *Graph) Entries() int { return g.entries }

// Growth is what an LSP would add to [Graph.Entries].
func (g *Graph) Growth(lsp *pdu.LSP) int {
	if v, ok := g.index[lsp.ID.NodeID]; ok {
		if i, had := g.nodes[v].find(lsp.ID.Fragment); had {
			return entriesOf(lsp) - int(g.nodes[v].fragments[i].entries)
		}
	}
	return entriesOf(lsp)
}

// Lists reports whether from's LSPs have a link to to, in any plane.
func (g *Graph) Lists(from, to pdu.NodeID) bool {
	u, ok := g.index[from]
	v, ok2 := g.index[to]
	return ok && ok2 && (g.lists(standardIndex, u, v) || g.lists(ipv6Index, u, v))
}

// Hostname returns the name that a router gives itself, or "".
func (g *Graph) Hostname(id pdu.SystemID) string {
	if v, ok := g.index[id.Node()]; ok {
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
	v := g.hold(lsp.ID.NodeID)
	var next fragment
	if !lsp.Purge() {
		next = g.read(v, lsp)
	}

	n := &g.nodes[v]
	i, had := n.find(lsp.ID.Fragment)
	var old fragment
	switch {
	case had && lsp.Purge():
		old = n.fragments[i]
		n.fragments = slices.Delete(n.fragments, i, i+1)
		n.users--
	case had:
		old, n.fragments[i] = n.fragments[i], next
	case !lsp.Purge():
		n.fragments = slices.Insert(n.fragments, i, next)
		n.users++
	}

	g.entries += int(next.entries - old.entries)
	if had == lsp.Purge() || !old.sameShape(next) {
		g.relink(v)
	}
	g.reannounce(v, lsp.ID.Fragment, old.prefixes, next.prefixes)
	for _, l := range old.links {
		g.release(l.To)
	}
	g.release(v)
	return g.version != before
}

// hold returns a node's vertex, which stays its own until it is released.
func (g *Graph) hold(id pdu.NodeID) Vertex {
	v, ok := g.index[id]
	if !ok {
		if last := len(g.free) - 1; last >= 0 {
			v, g.free, g.harmless = g.free[last], g.free[:last], 0 // it may be among them
		} else {
			v = Vertex(len(g.nodes))
			g.nodes = append(g.nodes, node{})
			for p := range planes {
				g.usable[p] = append(g.usable[p], nil)
			}
		}
		g.index[id], g.nodes[v].id = v, id
	}
	g.nodes[v].users++
	return v
}

func (g *Graph) release(v Vertex) {
	n := &g.nodes[v]
	if n.users--; n.users == 0 {
		delete(g.index, n.id)
		g.free = append(g.free, v)
	}
}

// relink gathers a node's links from its fragments.
func (g *Graph) relink(v Vertex) {
	n := &g.nodes[v]
	if live := len(n.fragments) > 0 && n.fragments[0].number == 0; live != n.live {
		n.live = live
		g.touchPrefixes(v)
	}
	n.overload = [planes]bool{}
	if n.live {
		n.overload = n.fragments[0].overload
	}
	g.markStale(v)
	for p := range planes {
		old := n.listed[p]
		n.listed[p] = n.gather(p)
		g.markUnmatched(old, n.listed[p])
		g.markUnmatched(n.listed[p], old)
	}
	g.version++
}

// markUnmatched marks the far ends of the links that others has no like of.
func (g *Graph) markUnmatched(links, others []Link) {
	for _, l := range links {
		if !has(others, l.To) {
			g.markStale(l.To)
		}
	}
}

func (g *Graph) touchPrefixes(v Vertex) {
	fragments := g.nodes[v].fragments
	for i := range fragments {
		for _, p := range fragments[i].prefixes {
			g.touch(p.to)
		}
	}
}

func (n *node) gather(p topologyIndex) []Link {
	if !n.live {
		return nil
	}
	if n.id.IsPseudonode() {
		p = standardIndex // a LAN is the same in all topologies (RFC 5120 section 3)
	}
	all := make([]listedLink, 0, 64) // mostly on the stack
	for _, f := range n.fragments {
		for _, l := range f.links {
			if topologyIndex(l.plane) == p {
				all = append(all, l)
			}
		}
	}
	// Where a link is listed in both forms, the narrow one may have been cut to fit.
	slices.SortFunc(all, func(a, b listedLink) int {
		return cmp.Or(cmp.Compare(a.To, b.To), compareBool(a.narrow, b.narrow), cmp.Compare(a.Metric, b.Metric))
	})
	links := make([]Link, 0, len(all))
	for i, l := range all {
		if i == 0 || l.To != all[i-1].To {
			links = append(links, l.Link)
		}
	}
	return links
}

func (g *Graph) markStale(v Vertex) {
	if n := &g.nodes[v]; !n.stale {
		n.stale, g.stale = true, append(g.stale, v)
	}
}

// settle brings the usable links up to date (ISO 10589 section 7.2.8.2).
func (g *Graph) settle() {
	for _, v := range g.stale {
		n := &g.nodes[v]
		n.stale = false
		for p := range planes {
			links := n.listed[p]
			unusable := func(l Link) bool {
				return l.Metric == pdu.MaxLinkMetric || !g.TrustOneWay && !g.lists(p, l.To, v)
			}
			if slices.ContainsFunc(links, unusable) {
				links = slices.DeleteFunc(slices.Clone(links), unusable)
			}
			g.usable[p][v] = links
		}
	}
	g.stale, g.harmless = g.stale[:0], 0
}

func (g *Graph) lists(p topologyIndex, from, to Vertex) bool { return has(g.nodes[from].listed[p], to) }

func has(links []Link, to Vertex) bool {
	_, ok := find(links, to)
	return ok
}

func find(links []Link, to Vertex) (int, bool) {
	return slices.BinarySearchFunc(links, to, func(l Link, to Vertex) int { return int(l.To - to) })
}

func compareBool(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}
