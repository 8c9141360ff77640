package forecast

import (
	"cmp"
	"slices"

	"isis-ttz/router/internal/compare"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Member is a router of the zone.
type Member struct {
	ID    pdu.SystemID
	Edge  bool
	Links []ZoneLink
}

// ZoneLink leads to another member, or to the pseudonode of a LAN between members. It may be listed more than once.
type ZoneLink struct {
	To pdu.NodeID
	// Parallel is set if the member has another link to the same place, so that neither is a single point.
	Parallel bool
}

// SinglePoints returns the members, links and LANs without which the zone falls
// apart. First come those that would leave two pieces with edges, and then those
// that cut off most. Routers are named in the order of members.
func SinglePoints(members []Member) (points []state.SinglePoint) {
	g := newIncidenceGraph(members)
	for v := range g.adjacent {
		if g.parallel[v] {
			continue
		}
		if pieces := g.piecesWithout(v); len(pieces) > 1 {
			points = append(points, g.describe(v, pieces))
		}
	}
	slices.SortStableFunc(points, func(a, b state.SinglePoint) int {
		return cmp.Or(compare.Flags(b.Partitions, a.Partitions), len(b.CutOff)-len(a.CutOff))
	})
	return points
}

// incidenceGraph has a vertex for each member, and after those one for each zone link
// and LAN. So every single point is a vertex without which the graph falls apart.
type incidenceGraph struct {
	members  []Member
	adjacent [][]int
	// parallel is set for the vertices that stand for several parallel links.
	parallel []bool
}

func newIncidenceGraph(members []Member) *incidenceGraph {
	g := &incidenceGraph{members, make([][]int, len(members)), make([]bool, len(members))}
	vertices := map[[2]pdu.NodeID]int{}
	for i, m := range members {
		for _, l := range m.Links {
			key := linkKey(m.ID.Node(), l.To)
			v, known := vertices[key]
			if !known {
				v = len(g.adjacent)
				vertices[key] = v
				g.adjacent = append(g.adjacent, nil)
				g.parallel = append(g.parallel, false)
			}
			if !slices.Contains(g.adjacent[i], v) {
				g.adjacent[i] = append(g.adjacent[i], v)
				g.adjacent[v] = append(g.adjacent[v], i)
			}
			g.parallel[v] = g.parallel[v] || l.Parallel
		}
	}
	return g
}

// linkKey is the same from both ends of a link, and from all routers on a LAN.
func linkKey(from, to pdu.NodeID) [2]pdu.NodeID {
	switch {
	case to.IsPseudonode():
		return [2]pdu.NodeID{to, to}
	case from.Compare(to) < 0:
		return [2]pdu.NodeID{from, to}
	}
	return [2]pdu.NodeID{to, from}
}

func (g *incidenceGraph) isLink(v int) bool { return v >= len(g.members) }

// piecesWithout returns the members of each piece that is left when a vertex is gone.
func (g *incidenceGraph) piecesWithout(gone int) (pieces [][]int) {
	seen := make([]bool, len(g.adjacent))
	seen[gone] = true
	for start := range g.members {
		if seen[start] {
			continue
		}
		piece := []int{start}
		seen[start] = true
		for i := 0; i < len(piece); i++ {
			for _, v := range g.adjacent[piece[i]] {
				if !seen[v] {
					seen[v] = true
					piece = append(piece, v)
				}
			}
		}
		pieces = append(pieces, slices.DeleteFunc(piece, g.isLink))
	}
	return pieces
}

// describe counts all pieces but the largest as cut off.
func (g *incidenceGraph) describe(v int, pieces [][]int) state.SinglePoint {
	routers := []int{v}
	if g.isLink(v) {
		routers = g.adjacent[v]
	}
	withEdges := 0
	for _, piece := range pieces {
		if slices.ContainsFunc(piece, func(i int) bool { return g.members[i].Edge }) {
			withEdges++
		}
	}
	slices.SortStableFunc(pieces, func(a, b []int) int { return len(b) - len(a) })
	return state.SinglePoint{
		Routers:    g.ids(routers),
		CutOff:     g.ids(slices.Concat(pieces[1:]...)),
		Partitions: withEdges > 1,
	}
}

func (g *incidenceGraph) ids(members []int) (ids []pdu.SystemID) {
	for _, i := range slices.Sorted(slices.Values(members)) {
		ids = append(ids, g.members[i].ID)
	}
	return ids
}
