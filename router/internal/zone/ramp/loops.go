package ramp

import "isis-ttz/router/internal/spf"

// visit is how far the search for a cycle has come with a router.
type visit uint8

const (
	unvisited visit = iota
	onPath
	leadsToNoCycle
)

// loops reports whether the next hops at both ends of a step, taken together, have a cycle.
func (p *paths) loops(step interval) bool {
	clear(p.visits)
	for v := range spf.Vertex(len(p.deviates)) {
		if !p.deviates[v] {
			continue
		}
		if _, across := p.uses(v, step); across && p.leadsToCycle(v, step) {
			return true
		}
	}
	return false
}

// uses tells which of its next hops a router may use during a step, by the forwarding rule.
func (p *paths) uses(v spf.Vertex, step interval) (plain, across bool) {
	saving := p.saving[v]
	if p.inside[v] {
		plain, _ = saving.InsideUses(step.high)
		_, across = saving.InsideUses(step.low)
	} else {
		plain, _ = saving.OutsideUses(step.high)
		_, across = saving.OutsideUses(step.low)
	}
	return plain, across
}

// leadsToCycle searches depth first for a path from a router that comes back on itself.
func (p *paths) leadsToCycle(v spf.Vertex, step interval) bool {
	if p.visits[v] != unvisited {
		return p.visits[v] == onPath
	}
	inside := p.inside[v]
	onlyLeadsNearer := p.plain[v] < p.nearestDeviation
	if onlyLeadsNearer || inside && p.deliveredInside {
		return false
	}
	p.visits[v] = onPath
	plain, across := p.uses(v, step)
	for _, h := range p.hops[v] {
		used := plain && h.isShortest(v, p.plain) ||
			across && inside && h.zoneLink && h.isShortest(v, p.toExit) ||
			across && !inside && h.isShortest(v, p.toEdge)
		if used && p.leadsToCycle(h.to, step) {
			return true
		}
	}
	p.visits[v] = leadsToNoCycle
	return false
}

// isShortest reports whether a router's hop is on a shortest path, by some distances.
func (h hop) isShortest(from spf.Vertex, distances []distance) bool {
	return distances[h.to] != unreachable && distances[h.to]+h.length == distances[from]
}
