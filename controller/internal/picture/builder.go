package picture

import (
	"cmp"
	"slices"
)

// ends is the two nodes of a link, from and to.
type ends [2]ID

func (e ends) reversed() ends { return ends{e[1], e[0]} }

func (e ends) sorted() ends { return ends{min(e[0], e[1]), max(e[0], e[1])} }

// graphBuilder collects a graph from what each node announces.
type graphBuilder struct {
	nodes   map[ID]*Node
	metrics map[ends]uint32
	virtual map[ends]bool
}

func newGraphBuilder() *graphBuilder {
	return &graphBuilder{nodes: map[ID]*Node{}, metrics: map[ends]uint32{}, virtual: map[ends]bool{}}
}

func (b *graphBuilder) announce(from, to ID, metric uint32) {
	if known, ok := b.metrics[ends{from, to}]; from != to && (!ok || metric < known) {
		b.metrics[ends{from, to}] = metric
	}
}

// graph pairs the two directions of each link, and leaves out those that lead to no node.
func (b *graphBuilder) graph() Graph {
	g := Graph{Nodes: []*Node{}, Links: []*Link{}}
	for _, n := range b.nodes {
		g.Nodes = append(g.Nodes, n)
	}
	for e, metric := range b.metrics {
		from, to := b.nodes[e[0]], b.nodes[e[1]]
		reverse, twoWay := b.metrics[e.reversed()]
		if from == nil || to == nil || twoWay && e != e.sorted() {
			continue
		}
		link := &Link{From: from.ID, To: to.ID, Metric: metric}
		toOwnVirtualNode := from.Zone == to.Zone && (from.Kind == Virtual || to.Kind == Virtual)
		notHandedOver := !twoWay && from.Kind == Virtual
		link.Virtual = b.virtual[e.sorted()] || toOwnVirtualNode || notHandedOver
		if twoWay {
			link.ReverseMetric = &reverse
		}
		g.Links = append(g.Links, link)
	}
	slices.SortFunc(g.Nodes, func(a, b *Node) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(g.Links, func(a, b *Link) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	g.placeLANsInZones()
	return g
}

// placeLANsInZones counts a LAN in a zone if all routers on it are.
func (g *Graph) placeLANsInZones() {
	seen := map[*Node]bool{}
	for _, l := range g.Links {
		lan := g.Node(l.From)
		router := g.Node(l.To)
		if lan.Kind != LAN {
			lan, router = router, lan
		}
		switch {
		case lan.Kind != LAN:
		case !seen[lan] && router.Kind == Router:
			lan.Zone = router.Zone
		case lan.Zone != router.Zone:
			lan.Zone = 0
		}
		seen[lan] = true
	}
}
