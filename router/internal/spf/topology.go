package spf

import (
	"cmp"
	"iter"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Vertex is the index of a router or a pseudonode. A [Graph] uses it again once
// no LSP comes from the node or names it.
type Vertex int32

// Link is one direction of a link.
type Link struct {
	To     Vertex
	Metric pdu.Metric
}

// Node is what a search must know of a vertex, beside its links.
type Node struct {
	// Pseudonode is set if the vertex stands for a LAN.
	Pseudonode bool
	// Overload is set if paths may start or end at the vertex, but not pass through it.
	Overload bool
	// Inside is set if the vertex is among [Rule.Inside].
	Inside bool
}

// rank is what the node adds to [Tree.Rank].
func (n *Node) rank() uint16 {
	if n.Inside && !n.Pseudonode {
		return 1
	}
	return 0
}

// Topology is a set of nodes, and the links between them that paths may use. It
// never changes, so any goroutine may read it. An edit returns a copy, which has
// the same vertices and shares the lists of links that the edit leaves alone.
type Topology struct {
	nodes []Node
	// links has each vertex's links in order of their far ends, and one at most to each.
	links [][]Link
}

// NewTopology returns the topology in which vertex v is nodes[v] and has links[v].
// Of parallel links it keeps the cheapest. It takes over all the slices.
func NewTopology(nodes []Node, links [][]Link) *Topology {
	for v, list := range links {
		slices.SortFunc(list, func(a, b Link) int {
			return cmp.Or(cmp.Compare(a.To, b.To), cmp.Compare(a.Metric, b.Metric))
		})
		links[v] = slices.CompactFunc(list, func(a, b Link) bool { return a.To == b.To })
	}
	return &Topology{nodes: nodes, links: links}
}

// Len is the number of vertices, which count from 0.
func (t *Topology) Len() Vertex { return Vertex(len(t.nodes)) }

// Node describes a vertex.
func (t *Topology) Node(v Vertex) Node { return t.nodes[v] }

// Links returns the links that leave a vertex. The caller must not change them.
func (t *Topology) Links(v Vertex) []Link { return t.links[v] }

// Adjacency is the way from a router to a neighbouring router.
type Adjacency struct {
	// Link leads to the neighbour, or to the pseudonode of a LAN that the neighbour is on.
	Link     Link
	Neighbor Vertex
	// Metric is that of the whole way, with the pseudonode's link to the neighbour.
	Metric pdu.Metric
}

// Adjacencies yields a router's ways to its neighbours.
func (t *Topology) Adjacencies(router Vertex) iter.Seq[Adjacency] {
	return func(yield func(Adjacency) bool) {
		for _, l := range t.links[router] {
			onward := []Link{{To: l.To}}
			if t.nodes[l.To].Pseudonode {
				onward = t.links[l.To]
			}
			for _, next := range onward {
				if next.To != router && !yield(Adjacency{l, next.To, l.Metric + next.Metric}) {
					return
				}
			}
		}
	}
}

// WithoutLink returns a copy in which there is no link between two vertices, in either direction.
func (t *Topology) WithoutLink(a, b Vertex) *Topology {
	edited := t.clone()
	edited.removeLink(a, b)
	edited.removeLink(b, a)
	return edited
}

// WithoutNode returns a copy in which no link leads to or from a vertex.
func (t *Topology) WithoutNode(gone Vertex) *Topology {
	edited := t.clone()
	edited.links[gone] = nil
	for v := range t.Len() {
		edited.removeLink(v, gone)
	}
	return edited
}

// WithMetric returns a copy in which one direction of a link has a metric. It adds
// the link if there is none, and removes it for [pdu.MaxLinkMetric].
func (t *Topology) WithMetric(from, to Vertex, metric pdu.Metric) *Topology {
	edited := t.clone()
	edited.removeLink(from, to)
	edited.addLink(from, Link{to, metric})
	return edited
}

// clone returns a copy that may be edited until it is given out.
func (t *Topology) clone() *Topology {
	return &Topology{nodes: t.nodes, links: slices.Clone(t.links)}
}

// addLink gives a vertex of a clone one more link, unless it has one to there
// already. A link at the maximum metric is never used (RFC 5305 section 3).
func (t *Topology) addLink(from Vertex, l Link) {
	i, found := findLink(t.links[from], l.To)
	if !found && l.Metric != pdu.MaxLinkMetric {
		t.links[from] = slices.Insert(slices.Clip(t.links[from]), i, l)
	}
}

// removeLink takes one direction of a link out of a clone.
func (t *Topology) removeLink(from, to Vertex) {
	links := t.links[from]
	if i, found := findLink(links, to); found {
		t.links[from] = slices.Concat(links[:i], links[i+1:])
	}
}

// reversedLinks returns for each vertex the links that arrive there, with To set to where they come from.
func (t *Topology) reversedLinks() [][]Link {
	reversed := make([][]Link, len(t.links))
	for from, links := range t.links {
		for _, l := range links {
			reversed[l.To] = append(reversed[l.To], Link{Vertex(from), l.Metric})
		}
	}
	return reversed
}

func hasLink(links []Link, to Vertex) bool {
	_, found := findLink(links, to)
	return found
}

func findLink(links []Link, to Vertex) (int, bool) {
	return slices.BinarySearchFunc(links, to, func(l Link, to Vertex) int { return int(l.To - to) })
}
