// Package picture draws a network twice: as it is, and as one router outside
// its zones holds it in its database. Both drawings share one layout.
//
// It works on views that others have read, and asks no router for anything.
package picture

import (
	"cmp"
	"slices"

	"isis-ttz/controller/internal/network"
)

// Picture is a network at one moment.
type Picture struct {
	Real Graph `json:"real"`
	// Outside is empty if there is no viewpoint.
	Outside Graph     `json:"outside"`
	From    Viewpoint `json:"from,omitzero"`
	Zones   []*Zone   `json:"zones"`
}

// Viewpoint is the database that stands for the outside.
type Viewpoint struct {
	Router string        `json:"router"`
	Level  network.Level `json:"level"`
}

// Graph is one of the two drawings.
type Graph struct {
	Nodes []*Node `json:"nodes"`
	Links []*Link `json:"links"`
}

// ID names a node in both drawings. It is the node's IS-IS identifier, or
// "router:" and the name in the inventory if that is not known.
type ID string

func idOf(node network.NodeID) ID { return ID(node.String()) }

func idOfSystem(system network.SystemID) ID { return idOf(network.NodeID{System: system}) }

// Kind is what a node stands for.
type Kind string

// The kinds.
const (
	Router Kind = "router"
	LAN    Kind = "lan"
	// Virtual is a virtual node, or the proxy of an area.
	Virtual Kind = "virtual"
)

// Node is a router, a LAN or a hidden zone.
type Node struct {
	ID   ID   `json:"id"`
	Kind Kind `json:"kind"`
	// Name is the node's host name, which may be any text that the network sent.
	Name string `json:"name"`
	// Router is the node's name in the inventory.
	Router   string         `json:"router,omitempty"`
	Software network.Role   `json:"software,omitempty"`
	Zone     network.ZoneID `json:"zone_id,omitempty"`
	ZoneName string         `json:"zone_name,omitempty"`
	Role     string         `json:"role,omitempty"`
	Leader   bool           `json:"leader,omitempty"`
	Alarmed  bool           `json:"alarmed,omitempty"`
	// Error says why the router could not be read.
	Error string `json:"error,omitempty"`
	Point
}

// Point is a place in the drawing, in pixels at its natural size.
type Point struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// Link stands for all links between two nodes, with the lowest metric each way.
type Link struct {
	From   ID     `json:"from"`
	To     ID     `json:"to"`
	Metric uint32 `json:"metric"`
	// ReverseMetric is nil if only From announces the link.
	ReverseMetric *uint32 `json:"reverse_metric"`
	// Virtual is a link of a mesh, or one that a walk puts up: between an edge
	// and its virtual node, or from that to a neighbour yet to be handed over.
	Virtual bool `json:"virtual,omitempty"`
}

// Zone is where a zone lies in the drawings.
type Zone struct {
	ID network.ZoneID `json:"zone_id"`
	// Name is the zone's name, or its number if it has none.
	Name string `json:"name"`
	// Virtual is the ID of the virtual node. A mesh has none.
	Virtual ID `json:"virtual_node,omitempty"`
	// Point is the place of the virtual node, whether it exists yet or not.
	Point
	// Outline is polygons through nodes. Drawn with a wide pen, they cover the zone.
	Outline [][]ID `json:"outline"`
}

// nameZonesOfNodes gives each member and virtual node the name of its zone.
func (p *Picture) nameZonesOfNodes() {
	names := map[network.ZoneID]string{}
	for _, z := range p.Zones {
		names[z.ID] = z.Name
	}
	for _, n := range slices.Concat(p.Real.Nodes, p.Outside.Nodes) {
		n.ZoneName = names[n.Zone]
	}
}

// Node returns the node with an ID, or nil.
func (g *Graph) Node(id ID) *Node {
	byID := func(n *Node, id ID) int { return cmp.Compare(n.ID, id) }
	if i, found := slices.BinarySearchFunc(g.Nodes, id, byID); found {
		return g.Nodes[i]
	}
	return nil
}

// Members returns the nodes in a zone, less its virtual node.
func (g *Graph) Members(zone network.ZoneID) []*Node {
	return slices.DeleteFunc(slices.Clone(g.Nodes), func(n *Node) bool { return n.Zone != zone || n.Kind == Virtual })
}
