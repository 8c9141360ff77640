package picture

import (
	"cmp"
	"slices"
)

// outline returns the convex hull of a zone's members. If that would take in
// an outsider, it returns the members and their links instead.
func outline(g *Graph, members []*Node) [][]ID {
	if len(members) == 0 {
		return [][]ID{}
	}
	zone := members[0].Zone
	corners := hull(members)
	if !slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Zone != zone && encloses(corners, n) }) {
		var polygon []ID
		for _, n := range corners {
			polygon = append(polygon, n.ID)
		}
		return [][]ID{polygon}
	}
	var pieces [][]ID
	for _, n := range members {
		pieces = append(pieces, []ID{n.ID})
	}
	for _, l := range g.Links {
		if g.Node(l.From).Zone == zone && g.Node(l.To).Zone == zone {
			pieces = append(pieces, []ID{l.From, l.To})
		}
	}
	return pieces
}

// turn is positive if c is to the left of the line from a to b.
func turn(a, b, c *Node) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }

// hull is Andrew's monotone chain.
func hull(nodes []*Node) []*Node {
	nodes = slices.SortedFunc(slices.Values(nodes), func(a, b *Node) int {
		return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
	})
	if len(nodes) < 3 {
		return nodes
	}
	var corners []*Node
	for range 2 {
		var chain []*Node
		for _, n := range nodes {
			for len(chain) >= 2 && turn(chain[len(chain)-2], chain[len(chain)-1], n) <= 0 {
				chain = chain[:len(chain)-1]
			}
			chain = append(chain, n)
		}
		corners = append(corners, chain[:len(chain)-1]...)
		slices.Reverse(nodes)
	}
	return corners
}

func encloses(corners []*Node, n *Node) bool {
	for i, corner := range corners {
		if turn(corner, corners[(i+1)%len(corners)], n) < 0 {
			return false
		}
	}
	return len(corners) > 2
}
