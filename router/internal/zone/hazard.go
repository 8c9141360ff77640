package zone

import (
	"net/netip"
	"reflect"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// hazards are the destinations that loop if a stretch of the ramp is one step.
// No other can shorten a step there, so they are found once for all its steps,
// unless the network changes.
type hazards struct {
	planes    []plane
	exits     [][]netip.Prefix
	low, high pdu.Metric
	list      []hazard
}

// hazard is a group of prefixes that take the same paths.
type hazard struct {
	paths *paths // of its plane
	by    []spf.Announcer
	offer offer
	// No step between these two costs makes it loop.
	safeLow, safeHigh int64
}

// findHazards looks between two crossing costs. Now and then it calls abandoned, and fails if that does.
func (p *Plan) findHazards(from, to pdu.Metric, abandoned func() error) (*hazards, error) {
	h := &hazards{planes: p.planes, exits: p.exits, low: min(from, to), high: max(from, to)}
	for _, plane := range p.planes {
		if !plane.HasVirtual {
			continue
		}
		paths, seen := newPaths(plane.View), map[string]bool{}
		for by, o := range plane.targets(p.exits) {
			key := groupOf(by, o)
			if seen[key] {
				continue
			}
			if err := abandoned(); err != nil {
				return nil, err
			}
			seen[key] = true
			if paths.aim(by, o); paths.loops(int64(h.low), int64(h.high)) {
				h.list = append(h.list, hazard{paths: paths, by: by, offer: o})
			}
		}
	}
	return h, nil
}

// holdFor reports whether they are still all that a plan must mind. Nil ones are not.
func (h *hazards) holdFor(p *Plan) bool {
	from, to := p.step.order.CrossingCost, p.step.goal
	return h != nil && h.low <= min(from, to) && max(from, to) <= h.high &&
		reflect.DeepEqual(h.exits, p.exits) && reflect.DeepEqual(h.planes, p.planes)
}

// longestStep is the cost nearest to the goal that is safe to go to.
func (h *hazards) longestStep(cost, goal pdu.Metric) pdu.Metric {
	from, to := int64(cost), int64(goal)
	for i := range h.list {
		if to-from <= 1 && from-to <= 1 {
			break
		}
		d := &h.list[i]
		if d.safeLow <= min(from, to) && max(from, to) <= d.safeHigh {
			continue
		}
		d.paths.aim(d.by, d.offer)
		furthest := d.paths.furthest(from, int64(goal))
		d.safeLow, d.safeHigh = min(from, furthest), max(from, furthest)
		to = min(max(to, d.safeLow), d.safeHigh)
	}
	return pdu.Metric(to)
}
