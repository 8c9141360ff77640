// Package spf computes shortest paths in the link-state database of one router, for trace and plan.
//
// It asks no router, and shares no code with the router's own route computation. Package verify uses neither.
package spf

import (
	"cmp"
	"maps"
	"slices"

	"isis-ttz/controller/internal/network"
)

// unusableMetric is the metric of a link that takes no part in routing (RFC 5305 section 3).
const unusableMetric = 1<<24 - 1

// Graph is one level and topology of a database. A node is known by its index in Nodes, which are in order of ID.
type Graph struct {
	Nodes []Node
}

// Node is a router or a LAN, with what all its live fragments announce.
type Node struct {
	ID         network.NodeID
	Hostname   string
	Overloaded bool
	Prefixes   []network.Prefix
	// In and Out are the links that both ends list. Of parallel links, they have the cheapest.
	In, Out []Arc
}

// Arc is one direction of a link, with the node at its far end.
type Arc struct {
	Node   int
	Metric uint64
}

// NewGraph returns the graph of a level, in one topology of RFC 5120. A node without a live fragment 0 is left out
// (ISO 10589, 7.2.5).
func NewGraph(database []network.LSP, level network.Level, topology uint16) *Graph {
	lsps := slices.DeleteFunc(slices.Clone(database), func(l network.LSP) bool { return l.Level != level || !l.Live() })
	g := new(Graph)
	for _, lsp := range lsps {
		if lsp.ID.Fragment == 0 {
			g.Nodes = append(g.Nodes, Node{ID: lsp.ID.NodeID, Overloaded: lsp.Overloaded})
		}
	}
	slices.SortFunc(g.Nodes, func(a, b Node) int { return a.ID.Compare(b.ID) })

	listed := make([]metrics, len(g.Nodes))
	for v := range listed {
		listed[v] = metrics{}
	}
	for _, lsp := range lsps {
		if v := g.Find(lsp.ID.NodeID); v >= 0 {
			node := &g.Nodes[v]
			node.Hostname = cmp.Or(node.Hostname, lsp.Hostname)
			node.Prefixes = append(node.Prefixes, lsp.Prefixes...)
			g.addListed(listed[v], lsp, topology)
		}
	}
	g.connect(listed)
	return g
}

// metrics has the lowest metric at which one node lists each of its neighbours.
type metrics map[int]uint32

// addListed adds the usable links of an LSP to those of its node.
func (g *Graph) addListed(listed metrics, lsp network.LSP, topology uint16) {
	for _, link := range lsp.Neighbors {
		far := g.Find(link.ID)
		inTopology := link.Topology == topology || lsp.ID.Pseudonode != 0 // A pseudonode serves all topologies.
		if far < 0 || !inTopology || link.Metric == unusableMetric {
			continue
		}
		if old, parallel := listed[far]; !parallel || link.Metric < old {
			listed[far] = link.Metric
		}
	}
}

// connect makes arcs of the links that pass the two-way check.
func (g *Graph) connect(listed []metrics) {
	for from := range g.Nodes {
		for _, to := range slices.Sorted(maps.Keys(listed[from])) {
			if _, twoWay := listed[to][from]; twoWay && to != from {
				metric := uint64(listed[from][to])
				g.Nodes[from].Out = append(g.Nodes[from].Out, Arc{to, metric})
				g.Nodes[to].In = append(g.Nodes[to].In, Arc{from, metric})
			}
		}
	}
}

// Find returns the index of a node, or -1 if the graph lacks it.
func (g *Graph) Find(id network.NodeID) int {
	v, found := slices.BinarySearchFunc(g.Nodes, id, func(n Node, id network.NodeID) int { return n.ID.Compare(id) })
	if !found {
		return -1
	}
	return v
}

// FindRouter is Find for a node that is no LAN.
func (g *Graph) FindRouter(system network.SystemID) int {
	return g.Find(network.NodeID{System: system})
}

// IsLAN reports whether a node is a pseudonode.
func (g *Graph) IsLAN(v int) bool { return g.Nodes[v].ID.Pseudonode != 0 }
