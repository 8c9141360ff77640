package ramp

import (
	"math"

	"isis-ttz/router/internal/spf"
)

// paths knows every router's next hops to one destination, at every crossing
// cost. A router has two sets of them: its plain ones, and those across the
// zone, which outside lead to the nearest edge and inside to the best exit. It
// changes from the first to the second as the cost falls below its [spf.Saving].
//
// The slices are indexed by vertex, but for edges and exits.
type paths struct {
	// The first fields hold for all destinations.

	inside []bool
	// hops has the ways to each router's neighbours. No hop leads to a pseudonode.
	hops [][]hop
	// edges is the members that list the virtual node.
	edges  []spf.Root
	toEdge []distance
	// overAllLinks and overZoneLinks find the distances that depend on the destination.
	overAllLinks, overZoneLinks *distanceCache

	// The other fields hold for the present destination.

	plain []distance
	// exits is the members that are nearest to the destination, and toExit the distances to them over zone links.
	exits  []spf.Root
	toExit []distance
	saving []spf.Saving
	// deviates is set for the routers whose next hops across the zone may not all be plain
	// ones. Plain next hops have no cycle, so every cycle passes one of those routers.
	deviates []bool
	// nearestDeviation is the least plain distance of any of them.
	nearestDeviation distance
	// deliveredInside is set if members deliver the packets by level 1, whatever their paths here.
	deliveredInside bool

	visits []visit
}

// hop is the way from a router to a neighbour.
type hop struct {
	to       spf.Vertex
	zoneLink bool
	length   distance
}

// noSaving is that of a router with no way across the zone.
const noSaving spf.Saving = math.MinInt64

func newPaths(t *spf.Topology, virtual spf.Vertex) *paths {
	n := t.Len()
	p := &paths{
		inside:   make([]bool, n),
		hops:     make([][]hop, n),
		toEdge:   make([]distance, n),
		plain:    make([]distance, n),
		toExit:   make([]distance, n),
		saving:   make([]spf.Saving, n),
		deviates: make([]bool, n),
		visits:   make([]visit, n),
	}
	allLinks, zoneLinks := make([][]spf.Link, n), make([][]spf.Link, n)
	for v := range n {
		node := t.Node(v)
		p.inside[v] = node.Inside
		if !node.Pseudonode && !node.Overload { // A router that carries no transit is on no loop.
			allLinks[v], zoneLinks[v] = p.addRouter(t, v, virtual)
		}
	}
	p.overAllLinks = newDistanceCache(spf.NewTopology(make([]spf.Node, n), allLinks))
	p.overZoneLinks = newDistanceCache(spf.NewTopology(make([]spf.Node, n), zoneLinks))
	p.overAllLinks.search(p.edges, p.toEdge)
	return p
}

// addRouter finds a router's hops, and whether it is an edge. It returns the same hops as links.
func (p *paths) addRouter(t *spf.Topology, v, virtual spf.Vertex) (allLinks, zoneLinks []spf.Link) {
	for a := range t.Adjacencies(v) {
		if a.Link.To == virtual && p.inside[v] {
			p.edges = append(p.edges, spf.Root{Vertex: v})
		}
		if a.Neighbor == virtual {
			continue
		}
		zoneLink := p.inside[v] && t.Node(a.Link.To).Inside && t.Node(a.Neighbor).Inside
		p.hops[v] = append(p.hops[v], hop{a.Neighbor, zoneLink, distanceOf(spf.LinkCost(a.Metric))})
		link := spf.Link{To: a.Neighbor, Metric: a.Metric}
		allLinks = append(allLinks, link)
		if zoneLink {
			zoneLinks = append(zoneLinks, link)
		}
	}
	return allLinks, zoneLinks
}

// setDestination works out all routers' paths to a destination.
func (p *paths) setDestination(d destination) {
	p.deliveredInside = d.level1Metric != noMetric
	p.overAllLinks.toNearest(d.announcers, p.plain)
	p.findSavings(d)
	p.overZoneLinks.toNearest(p.exits, p.toExit)
	p.findDeviations()
}

// findSavings also finds the exits.
func (p *paths) findSavings(d destination) {
	fromBestExit, fromVirtual := p.metricsBeyondZone(d)
	p.exits = p.exits[:0]
	for v, inside := range p.inside {
		plain := p.plain[v].metric()
		switch {
		case p.plain[v] == unreachable || !inside && p.toEdge[v] == unreachable:
			p.saving[v] = noSaving
		case inside:
			p.saving[v] = spf.SavingOf(plain, fromBestExit)
			if plain == fromBestExit {
				p.exits = append(p.exits, spf.Root{Vertex: spf.Vertex(v)})
			}
		default:
			p.saving[v] = spf.SavingOf(plain, p.toEdge[v].metric()+fromVirtual)
		}
	}
}

// metricsBeyondZone returns how far the destination is from the zone, as the
// members see it and as the outside does.
func (p *paths) metricsBeyondZone(d destination) (fromBestExit, fromVirtual uint64) {
	nearestMember := unreachable
	for v, inside := range p.inside {
		if inside {
			nearestMember = min(nearestMember, p.plain[v])
		}
	}
	if d.listed {
		return nearestMember.metric(), min(nearestMember.metric(), d.level1Metric)
	}
	nearestEdge := unreachable
	for _, edge := range p.edges {
		nearestEdge = min(nearestEdge, p.plain[edge.Vertex])
	}
	return nearestMember.metric(), nearestEdge.metric()
}

// findDeviations clears the members whose way inside to the best exit is a plain shortest path too.
func (p *paths) findDeviations() {
	var beyondExit distance
	for _, exit := range p.exits {
		beyondExit = max(beyondExit, p.plain[exit.Vertex])
	}
	nearest := unreachable
	for v, inside := range p.inside {
		deviates := p.saving[v] != noSaving && (!inside || p.toExit[v]+beyondExit != p.plain[v])
		p.deviates[v] = deviates
		if deviates {
			nearest = min(nearest, p.plain[v])
		}
	}
	p.nearestDeviation = nearest
}
