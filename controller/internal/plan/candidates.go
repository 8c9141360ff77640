package plan

import (
	"cmp"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/spf"
)

// maxSeeds is how many routers, evenly spread, candidates are grown from.
const maxSeeds = 32

// candidate is a connected set of routers.
type candidate struct {
	// members are the indexes of the routers, sorted.
	members []int
	after   Outline
}

// enclose marks the members, and the LANs that have no other router.
func (n *topology) enclose(members []int) []bool {
	inside := make([]bool, len(n.Nodes))
	for _, v := range members {
		inside[v] = true
	}
	for v := range n.Nodes {
		inside[v] = inside[v] || n.IsLAN(v) && n.surrounded(v, inside)
	}
	return inside
}

// surrounded reports whether a node has neighbours, and all of them are inside.
func (n *topology) surrounded(v int, inside []bool) bool {
	leadsOut := func(a spf.Arc) bool { return !inside[a.Node] }
	return len(n.Nodes[v].Out) > 0 && !slices.ContainsFunc(n.Nodes[v].Out, leadsOut)
}

// candidates grows zones of the eligible routers. Those that hide most come first.
func (n *topology) candidates(eligible []int, maxMembers int) (all []candidate) {
	open := n.enclose(eligible)
	seen := map[string]bool{}
	for _, seed := range sample(eligible, maxSeeds) {
		for _, compact := range []bool{true, false} {
			g := growth{topology: n, open: open, inside: make([]bool, len(n.Nodes)), frontier: map[int]*frontierNode{}}
			g.add(seed, 0)
			for wanted := 2; len(g.frontier) > 0; {
				next := g.best(compact)
				g.add(next, g.frontier[next].distance)
				if len(g.members) > min(maxMembers, len(n.routers)-1) {
					break
				}
				// Every size of a small zone is tried, and of a large one every tenth or so.
				if len(g.members) < min(wanted, maxMembers) && len(g.frontier) > 0 {
					continue
				}
				members := slices.Sorted(slices.Values(g.members))
				wanted = len(members) + 1 + len(members)/10
				if !seen[fmt.Sprint(members)] {
					seen[fmt.Sprint(members)] = true
					all = append(all, candidate{members, n.size(n.enclose(members))})
				}
			}
		}
	}
	slices.SortFunc(all, func(a, b candidate) int {
		return cmp.Or(a.after.Nodes+a.after.Links-b.after.Nodes-b.after.Links, slices.Compare(a.members, b.members))
	})
	return all
}

// sample returns at most so many items, evenly spread.
func sample(items []int, most int) (chosen []int) {
	for i := range min(most, len(items)) {
		chosen = append(chosen, items[i*len(items)/min(most, len(items))])
	}
	return chosen
}

// growth is a zone that takes in one neighbour at a time.
type growth struct {
	*topology
	open, inside []bool
	members      []int
	frontier     map[int]*frontierNode
}

type frontierNode struct {
	// distance is the node's cost from the seed.
	distance uint64
	// zoneLinks counts the node's links to the zone.
	zoneLinks int
}

// add takes in a router, or a LAN with all of its routers: only then is it a zone link.
func (g *growth) add(v int, distance uint64) {
	g.inside[v] = true
	delete(g.frontier, v)
	if !g.IsLAN(v) {
		g.members = append(g.members, v)
	}
	for _, a := range g.Nodes[v].Out {
		switch p := g.frontier[a.Node]; {
		case g.inside[a.Node] || !g.open[a.Node]:
		case g.IsLAN(v):
			g.add(a.Node, distance)
		case p == nil:
			g.frontier[a.Node] = &frontierNode{distance + a.Metric, 1}
		default:
			p.distance = min(p.distance, distance+a.Metric)
			p.zoneLinks++
		}
	}
}

// best returns the next node to add. For a compact zone, which is cheap to cross, that is the nearest neighbour.
// Otherwise it is the one that leaves the fewest boundary links, so that few paths cross the zone.
func (g *growth) best(compact bool) int {
	best := -1
	for v, p := range g.frontier {
		if best < 0 {
			best = v
		}

		first := g.addedBoundaryLinks(v) - g.addedBoundaryLinks(best)
		second := cmp.Compare(p.distance, g.frontier[best].distance)
		if compact {
			first, second = second, first
		}
		if cmp.Or(first, second, v-best) < 0 {
			best = v
		}
	}
	return best
}

// addedBoundaryLinks is how many more boundary links the zone would have with a node of its frontier.
func (g *growth) addedBoundaryLinks(v int) int {
	return len(g.Nodes[v].Out) - 2*g.frontier[v].zoneLinks
}
