package picture

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"isis-ttz/controller/internal/network"
)

// MaxNodes is the most routers and LANs in a picture.
const MaxNodes = 10000

// layout remembers where the nodes are. They stay there while links come and
// go, and newcomers fit in between, until much of the network is new.
type layout struct {
	places map[ID]r2.Vec
	// links are those that the network had when it was last laid out as a whole.
	links map[ends]bool
	// zones has the zone that each node was in at that time.
	zones map[ID]network.ZoneID
}

// arrange gives all nodes and zones of a picture their places.
func (l *layout) arrange(p *Picture) error {
	if size := max(len(p.Real.Nodes), len(p.Outside.Nodes)); size > MaxNodes {
		return fmt.Errorf("the network has %d routers and LANs, and a picture has room for %d", size, MaxNodes)
	}
	if l.outgrown(&p.Real) {
		l.restart(&p.Real)
	}
	room := l.placeNodes(&p.Real, occupancy{})
	l.placeNodes(&p.Outside, room)
	for _, z := range p.Zones {
		members := p.Real.Members(z.ID)
		z.Outline = outline(&p.Real, members)
		z.Point = pointOf(room.leastCrowded(l.centre(members)))
		if n := p.Outside.Node(z.Virtual); n != nil {
			n.Point = z.Point
		}
	}
	return nil
}

// outgrown reports whether over an eighth of the links, and more than one, are new; or a zone is.
func (l *layout) outgrown(g *Graph) bool {
	added := 0
	oldZones := map[network.ZoneID]bool{0: true}
	for _, link := range g.Links {
		if !l.links[ends{link.From, link.To}.sorted()] {
			added++
		}
	}
	for _, zone := range l.zones {
		oldZones[zone] = true
	}
	return l.places == nil || len(l.places) > 2*MaxNodes || added > max(1, len(g.Links)/8) ||
		slices.ContainsFunc(g.Nodes, func(n *Node) bool { return !oldZones[n.Zone] })
}

func (l *layout) restart(g *Graph) {
	*l = layout{places: map[ID]r2.Vec{}, links: map[ends]bool{}, zones: map[ID]network.ZoneID{}}
	degrees := map[ID]int{}
	for _, link := range g.Links {
		l.links[ends{link.From, link.To}.sorted()] = true
		degrees[link.From]++
		degrees[link.To]++
	}
	for i, at := range spread(g) {
		l.places[g.Nodes[i].ID], l.zones[g.Nodes[i].ID] = at, g.Nodes[i].Zone
	}
	// Where nodes crowd, those with the fewest links give way.
	room := occupancy{}
	mostLinksFirst := func(a, b *Node) int { return cmp.Compare(degrees[b.ID], degrees[a.ID]) }
	for _, n := range slices.SortedStableFunc(slices.Values(g.Nodes), mostLinksFirst) {
		l.places[n.ID] = room.take(l.places[n.ID])
	}
}

// placeNodes puts the nodes that have a place there, and each other among its neighbours.
func (l *layout) placeNodes(g *Graph, room occupancy) occupancy {
	var newcomers []*Node
	for _, n := range g.Nodes {
		switch at, known := l.places[n.ID]; {
		case n.Kind == Virtual:
			// A virtual node goes where its zone is.
		case !known || room.gap(at) > 0 && room.gap(at) < clearance:
			// The node is new, or its place was given away while it was gone.
			delete(l.places, n.ID)
			newcomers = append(newcomers, n)
		default:
			room.add(at)
			n.Point = pointOf(at)
		}
	}
	neighbors := map[ID][]*Node{}
	for _, link := range g.Links {
		neighbors[link.From] = append(neighbors[link.From], g.Node(link.To))
		neighbors[link.To] = append(neighbors[link.To], g.Node(link.From))
	}
	for _, n := range newcomers {
		l.places[n.ID] = room.take(l.centre(neighbors[n.ID]))
		n.Point = pointOf(l.places[n.ID])
	}
	return room
}

// centre is the mean of the places that some nodes have.
func (l *layout) centre(nodes []*Node) (sum r2.Vec) {
	count := 0.0
	for _, n := range nodes {
		if at, ok := l.places[n.ID]; ok {
			sum = r2.Add(sum, at)
			count++
		}
	}
	return r2.Scale(1/max(count, 1), sum)
}

func pointOf(v r2.Vec) Point { return Point{math.Round(v.X), math.Round(v.Y)} }
