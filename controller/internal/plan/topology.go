package plan

import (
	"slices"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/spf"
)

// topology is one level of one database, in the standard topology of RFC 5120.
type topology struct {
	*spf.Graph
	// routers has the nodes that are no LANs.
	routers []int
	// loopbackMetrics has, for each node, the metric of the first host prefix in its fragment 0.
	loopbackMetrics map[int]uint64
}

func newTopology(database []network.LSP, level network.Level) *topology {
	n := &topology{Graph: spf.NewGraph(database, level, 0), loopbackMetrics: map[int]uint64{}}
	for v := range n.Nodes {
		if !n.IsLAN(v) {
			n.routers = append(n.routers, v)
		}
	}
	for _, lsp := range database {
		if lsp.Level != level || !lsp.Live() || lsp.ID.Fragment != 0 {
			continue
		}
		if i := slices.IndexFunc(lsp.Prefixes, func(p network.Prefix) bool { return p.Prefix.IsSingleIP() }); i >= 0 {
			n.loopbackMetrics[n.Find(lsp.ID.NodeID)] = uint64(lsp.Prefixes[i].Metric)
		}
	}
	return n
}

// size counts the nodes and links that are left when those inside have become one.
func (n *topology) size(inside []bool) (s Outline) {
	if slices.Contains(inside, true) {
		s.Nodes++
	}
	for v, node := range n.Nodes {
		if inside[v] {
			continue
		}
		s.Nodes++
		if slices.ContainsFunc(node.Out, func(a spf.Arc) bool { return inside[a.Node] }) {
			s.Links++
		}
		for _, a := range node.Out {
			if a.Node > v && !inside[a.Node] {
				s.Links++
			}
		}
	}
	return s
}
