package zone

import (
	"encoding/binary"
	"iter"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// Plan is the search for the ramp's next step. It holds a snapshot, and may run
// on any goroutine.
type Plan struct {
	planes []plane
	exits  [][]netip.Prefix
	step   Step
	last   *hazards // of the step before, or nil
}

// plane is one topology of one level.
type plane struct {
	spf.Snapshot
	unexported map[netip.Prefix]bool
	summaries  summaries
	bargains   map[netip.Prefix]bargain
}

// Step is the crossing cost that the leader can safely go to next.
type Step struct {
	Cost pdu.Metric

	order   pdu.ZoneOrder // that it starts from
	goal    pdu.Metric
	version uint64 // of the graph that it holds for
	hazards *hazards
}

func (z *Zone) plan(goal pdu.Metric) *Plan {
	p := &Plan{step: Step{order: z.order, goal: goal, version: z.version()}}
	p.last, z.leading.hazards = z.leading.hazards, nil // so no two plans share them
	for _, part := range z.parts {
		bargains := part.bargains()
		for _, snapshot := range part.Table.Snapshots() {
			p.planes = append(p.planes, plane{snapshot, part.unexported(), part.survey.summaries, bargains})
		}
	}
	return p
}

// version changes whenever a link or a prefix does, in any level of the zone.
func (z *Zone) version() (sum uint64) {
	for _, p := range z.parts {
		if sum += p.Table.Version(); p.Area != nil {
			sum += p.Area.Table.Version()
		}
	}
	return sum
}

// Jump is the step straight to the goal, safe or not. It lets the simulator
// show what the ramp prevents.
func (p *Plan) Jump() Step {
	s := p.step
	s.Cost = s.goal
	return s
}

// Run returns the longest step towards the goal that cannot loop, in whatever
// order the routers follow it. A step of 1 never can.
func (p *Plan) Run() Step {
	s := p.step
	if s.hazards = p.last; !s.hazards.holdFor(p) {
		s.hazards, _ = p.findHazards(s.order.CrossingCost, s.goal, func() error { return nil })
	}
	s.Cost = s.hazards.longestStep(s.order.CrossingCost, s.goal)
	return s
}

// Cover makes the step safe for BGP's routes too. Each set is the prefixes of
// the exits among which routers choose the nearest.
func (p *Plan) Cover(exits [][]netip.Prefix) { p.exits = exits }

// targets yields the announcers of each prefix, and then those of each set of
// exits together: traffic for the nearest flows as to an anycast prefix.
func (p plane) targets(exits [][]netip.Prefix) iter.Seq2[[]spf.Announcer, offer] {
	return func(yield func([]spf.Announcer, offer) bool) {
		for _, prefix := range p.Prefixes {
			if !yield(prefix.By, p.offer(prefix)) {
				return
			}
		}
		for _, set := range exits {
			var by []spf.Announcer
			joint := offer{exported: true, atMost: infinity}
			for _, prefix := range p.Prefixes {
				if slices.Contains(set, prefix.Prefix) {
					o := p.offer(prefix)
					by, joint = append(by, prefix.By...), offer{exported: joint.exported && o.exported, atMost: min(joint.atMost, o.atMost)}
				}
			}
			if len(by) > 1 && !yield(by, joint) {
				return
			}
		}
	}
}

func (p plane) offer(prefix spf.Announced) offer {
	_, summarised := p.summaries.over(prefix.Prefix)
	o := offer{exported: prefix.Priced && !p.unexported[prefix.Prefix] && !summarised, atMost: infinity}
	if b, ok := p.bargains[prefix.Prefix]; ok && o.exported {
		o.atMost = b.metric
	}
	return o
}

// groupOf is the same for prefixes that take the same paths.
func groupOf(announcers []spf.Announcer, o offer) string {
	key := []byte{byte(rank(o.exported)), byte(rank(o.atMost != infinity))}
	if o.atMost != infinity {
		key = binary.BigEndian.AppendUint32(key, uint32(o.atMost)-uint32(announcers[0].Metric))
	}
	for _, a := range announcers {
		key = binary.BigEndian.AppendUint32(key, uint32(a.Vertex))
		key = binary.BigEndian.AppendUint32(key, uint32(a.Metric-announcers[0].Metric))
	}
	return string(key)
}

// furthest returns the cost nearest to limit that is a safe step from from. A
// longer step only adds next hops to a shorter one's, so bisection finds it.
func (p *paths) furthest(from, limit int64) int64 {
	if !p.loops(min(from, limit), max(from, limit)) {
		return limit
	}
	safe, unsafe := from-1, limit
	if limit > from {
		safe = from + 1
	}
	for safe-unsafe > 1 || unsafe-safe > 1 {
		if middle := (safe + unsafe) / 2; p.loops(min(from, middle), max(from, middle)) {
			unsafe = middle
		} else {
			safe = middle
		}
	}
	return safe
}
