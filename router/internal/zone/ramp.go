package zone

import (
	"net/netip"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/ramp"
)

// Plan is the search for the ramp's next step. It holds a snapshot, and may run
// on any goroutine.
type Plan struct {
	network ramp.Network
	step    Step
	last    *ramp.Hazards // of the step before, or nil
}

// Step is the crossing cost that the leader can safely go to next.
type Step struct {
	Cost pdu.Metric

	order   pdu.ZoneOrder // that it starts from
	goal    pdu.Metric
	version uint64 // of the graph that it holds for
	hazards *ramp.Hazards
}

func (z *Zone) plan(goal pdu.Metric) *Plan {
	p := &Plan{step: Step{order: z.order, goal: goal, version: z.version()}}
	p.last, z.leading.hazards = z.leading.hazards, nil // so no two plans share them
	for _, part := range z.parts {
		p.network.Topologies = append(p.network.Topologies, part.rampTopologies()...)
	}
	return p
}

// rampTopologies is the level as the planner reads it.
func (p *Part) rampTopologies() (all []ramp.Topology) {
	unexported, summaries := p.unexported(), p.survey.summaries
	omits := func(prefix netip.Prefix) bool {
		_, summarised := summaries.over(prefix)
		return summarised || unexported[prefix]
	}
	cheaper := map[netip.Prefix]uint64{}
	for prefix, b := range p.bargains() {
		cheaper[prefix] = b.metric
	}
	for _, snapshot := range p.Table.Snapshots() {
		all = append(all, ramp.Topology{Snapshot: snapshot, Omits: omits, CheaperInLevel1: cheaper})
	}
	return all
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
	s.hazards = p.last
	if !s.hazards.HoldFor(p.network, s.order.CrossingCost, s.goal) {
		s.hazards, _ = ramp.FindHazards(p.network, s.order.CrossingCost, s.goal, func() error { return nil })
	}
	s.Cost = s.hazards.LongestStep(s.order.CrossingCost, s.goal)
	return s
}

// Cover makes the step safe for BGP's routes too. Each set is the prefixes of
// the exits among which routers choose the nearest.
func (p *Plan) Cover(exits [][]netip.Prefix) { p.network.Exits = exits }
