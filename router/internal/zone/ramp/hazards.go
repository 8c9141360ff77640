package ramp

import (
	"reflect"

	"isis-ttz/router/internal/pdu"
)

// Hazards are the destinations that loop if a stretch of the ramp is taken in one
// step. No other can shorten a step there, so they are found once for all its
// steps, unless the network changes. They are for one goroutine at a time.
type Hazards struct {
	routings []routing
	stretch  interval
	list     []hazard
}

// hazard stands for all destinations that take the same paths.
type hazard struct {
	destination destination
	// paths is shared by all hazards of a topology.
	paths *paths
	// safe is an interval in which no step makes the destination loop.
	safe interval
}

// interval is the crossing costs from low to high, both included.
type interval struct{ low, high pdu.Metric }

func between(a, b pdu.Metric) interval { return interval{min(a, b), max(a, b)} }

func (i interval) width() pdu.Metric        { return i.high - i.low }
func (i interval) contains(o interval) bool { return i.low <= o.low && o.high <= i.high }

// FindHazards searches the stretch between two crossing costs. Now and then it
// calls abandoned, and fails if that does.
func FindHazards(n Network, from, to pdu.Metric, abandoned func() error) (*Hazards, error) {
	h := &Hazards{routings: n.routings(), stretch: between(from, to)}
	for _, r := range h.routings {
		paths := newPaths(r.topology, r.virtual)
		seen := map[string]bool{}
		for _, d := range r.destinations {
			key := d.pathsKey()
			if seen[key] {
				continue
			}
			seen[key] = true
			if err := abandoned(); err != nil {
				return nil, err
			}
			paths.setDestination(d)
			if paths.loops(h.stretch) {
				h.list = append(h.list, hazard{destination: d, paths: paths})
			}
		}
	}
	return h, nil
}

// HoldFor reports whether the hazards are still all that there are in a network,
// between two crossing costs. Nil ones are not.
func (h *Hazards) HoldFor(n Network, from, to pdu.Metric) bool {
	return h != nil && h.stretch.contains(between(from, to)) && reflect.DeepEqual(h.routings, n.routings())
}

// LongestStep returns the crossing cost nearest to the goal to which it is safe
// to go in one step. A step of 1 always is.
func (h *Hazards) LongestStep(from, goal pdu.Metric) pdu.Metric {
	to := goal
	for i := range h.list {
		step := between(from, to)
		if step.width() <= 1 {
			break
		}
		hazard := &h.list[i]
		if hazard.safe.contains(step) {
			continue
		}
		hazard.safe = between(from, hazard.longestStep(from, goal))
		to = min(max(to, hazard.safe.low), hazard.safe.high)
	}
	return to
}

// longestStep is [Hazards.LongestStep] for one hazard. A longer step only adds
// next hops to those of a shorter one, so bisection finds it.
func (h *hazard) longestStep(from, goal pdu.Metric) pdu.Metric {
	h.paths.setDestination(h.destination)
	if !h.paths.loops(between(from, goal)) {
		return goal
	}
	safe, unsafe := from+1, goal
	if goal < from {
		safe = from - 1
	}
	for unknown := between(safe, unsafe); unknown.width() > 1; unknown = between(safe, unsafe) {
		middle := unknown.low + unknown.width()/2
		if h.paths.loops(between(from, middle)) {
			unsafe = middle
		} else {
			safe = middle
		}
	}
	return safe
}
