// Package picture draws a network twice: as it is, and as one router outside
// its zones holds it in its database. Both drawings share one layout.
//
// It works on views that others have read, and asks no router for anything.
package picture

import (
	"cmp"
	"slices"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
)

// Picture is a network at one moment.
type Picture struct {
	Real    Graph     `json:"real"`
	Outside Graph     `json:"outside"` // empty if there is no viewpoint
	From    Viewpoint `json:"from,omitzero"`
	Zones   []*Zone   `json:"zones"`
}

// Viewpoint is the database that stands for the outside.
type Viewpoint struct {
	Router string       `json:"router"`
	Level  fabric.Level `json:"level"`
}

// Graph is one of the two drawings.
type Graph struct {
	Nodes []*Node `json:"nodes"`
	Links []*Link `json:"links"`
}

// ID names a node in both drawings. It is the node's IS-IS identifier, or
// "router:" and the name in the inventory if that is not known.
type ID string

func idOf(node fabric.NodeID) ID { return ID(node.String()) }

func idOfSystem(system fabric.SystemID) ID { return idOf(fabric.NodeID{System: system}) }

// Kind is what a node stands for.
type Kind string

// The kinds.
const (
	Router  Kind = "router"
	LAN     Kind = "lan"
	Virtual Kind = "virtual" // a virtual node, or an area's proxy
)

// Node is a router, a LAN or a hidden zone.
type Node struct {
	ID       ID            `json:"id"`
	Kind     Kind          `json:"kind"`
	Name     string        `json:"name"`             // its host name: any text that the network sent
	Router   string        `json:"router,omitempty"` // its name in the inventory
	Software clab.Role     `json:"software,omitempty"`
	Zone     fabric.ZoneID `json:"zone_id,omitempty"`
	ZoneName string        `json:"zone_name,omitempty"`
	Role     string        `json:"role,omitempty"`
	Leader   bool          `json:"leader,omitempty"`
	Alarmed  bool          `json:"alarmed,omitempty"`
	Error    string        `json:"error,omitempty"` // why it could not be read
	Point
}

// Point is a place in the drawing, in pixels at its natural size.
type Point struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// Link stands for all links between two nodes, with the lowest metric each way.
type Link struct {
	From          ID      `json:"from"`
	To            ID      `json:"to"`
	Metric        uint32  `json:"metric"`
	ReverseMetric *uint32 `json:"reverse_metric"` // nil if only From announces it
	// Virtual is a link of a mesh, or one that a walk puts up: between an edge
	// and its virtual node, or from that to a neighbour yet to be handed over.
	Virtual bool `json:"virtual,omitempty"`
}

// Zone is where a zone lies in the drawings.
type Zone struct {
	ID      fabric.ZoneID `json:"zone_id"`
	Name    string        `json:"name"`                   // or its number, if it has none
	Virtual ID            `json:"virtual_node,omitempty"` // none in a mesh
	// Point is the place of the virtual node, whether it exists yet or not.
	Point
	// Outline is polygons through nodes. Drawn with a wide pen, they cover the zone.
	Outline [][]ID `json:"outline"`
}

// nameZonesOfNodes gives each member and virtual node the name of its zone.
func (p *Picture) nameZonesOfNodes() {
	names := map[fabric.ZoneID]string{}
	for _, z := range p.Zones {
		names[z.ID] = z.Name
	}
	for _, n := range slices.Concat(p.Real.Nodes, p.Outside.Nodes) {
		n.ZoneName = names[n.Zone]
	}
}

// Node returns the node with an ID, or nil.
func (g *Graph) Node(id ID) *Node {
	if i, found := slices.BinarySearchFunc(g.Nodes, id, func(n *Node, id ID) int { return cmp.Compare(n.ID, id) }); found {
		return g.Nodes[i]
	}
	return nil
}

// Members returns the nodes in a zone, less its virtual node.
func (g *Graph) Members(zone fabric.ZoneID) []*Node {
	return slices.DeleteFunc(slices.Clone(g.Nodes), func(n *Node) bool { return n.Zone != zone || n.Kind == Virtual })
}

// ends is the two nodes of a link, from and to.
type ends [2]ID

func (e ends) reversed() ends { return ends{e[1], e[0]} }

func (e ends) sorted() ends { return ends{min(e[0], e[1]), max(e[0], e[1])} }

// sketch collects a graph from what each node announces.
type sketch struct {
	nodes   map[ID]*Node
	metrics map[ends]uint32
	virtual map[ends]bool
}

func newSketch() *sketch {
	return &sketch{nodes: map[ID]*Node{}, metrics: map[ends]uint32{}, virtual: map[ends]bool{}}
}

func (s *sketch) announce(from, to ID, metric uint32) {
	if known, ok := s.metrics[ends{from, to}]; from != to && (!ok || metric < known) {
		s.metrics[ends{from, to}] = metric
	}
}

// graph pairs the two directions of each link, and leaves out those that lead to no node.
func (s *sketch) graph() Graph {
	g := Graph{Nodes: []*Node{}, Links: []*Link{}}
	for _, n := range s.nodes {
		g.Nodes = append(g.Nodes, n)
	}
	for e, metric := range s.metrics {
		from, to := s.nodes[e[0]], s.nodes[e[1]]
		reverse, twoWay := s.metrics[e.reversed()]
		if from == nil || to == nil || twoWay && e != e.sorted() {
			continue
		}
		link := &Link{From: from.ID, To: to.ID, Metric: metric}
		link.Virtual = s.virtual[e.sorted()] || from.Zone == to.Zone && (from.Kind == Virtual || to.Kind == Virtual) || !twoWay && from.Kind == Virtual
		if twoWay {
			link.ReverseMetric = &reverse
		}
		g.Links = append(g.Links, link)
	}
	slices.SortFunc(g.Nodes, func(a, b *Node) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(g.Links, func(a, b *Link) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) })
	g.placeLANsInZones()
	return g
}

// placeLANsInZones counts a LAN in a zone if all routers on it are.
func (g *Graph) placeLANsInZones() {
	seen := map[*Node]bool{}
	for _, l := range g.Links {
		lan, router := g.Node(l.From), g.Node(l.To)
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
