package walk

import (
	"net/netip"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/ramp"
	"isis-ttz/router/internal/zone/stage"
)

// Plan is the search for the ramp's next step. It holds a snapshot, and may run on any goroutine.
type Plan struct {
	network ramp.Network
	step    Step
	last    *ramp.Hazards // These are of the step before, or nil.
}

// Step is the crossing cost that the leader can safely go to next.
type Step struct {
	Cost pdu.Metric

	order   pdu.ZoneOrder // The step starts from this order.
	goal    pdu.Metric
	version uint64 // The step holds for this version of the network.
	hazards *ramp.Hazards
}

// Run returns the longest step towards the goal that cannot loop, in whatever order the routers follow it.
func (p *Plan) Run() Step {
	s := p.step
	s.hazards = p.last
	if !s.hazards.HoldFor(p.network, s.order.CrossingCost, s.goal) {
		s.hazards, _ = ramp.FindHazards(p.network, s.order.CrossingCost, s.goal, func() error { return nil })
	}
	s.Cost = s.hazards.LongestStep(s.order.CrossingCost, s.goal)
	return s
}

// Jump is the step straight to the goal, safe or not. It lets the simulator show what the ramp prevents.
func (p *Plan) Jump() Step {
	s := p.step
	s.Cost = s.goal
	return s
}

// Cover makes the step safe for BGP's routes too. Each set is the prefixes of the exits among which routers choose
// the nearest.
func (p *Plan) Cover(exits [][]netip.Prefix) { p.network.Exits = exits }

// Hazards are those that the step was chosen by, or nil. Steps share them while the network stays the same.
func (s Step) Hazards() *ramp.Hazards { return s.hazards }

func (l *Leader) plan() *Plan {
	p := &Plan{
		network: l.zone.Network(),
		step:    Step{order: l.member.order, goal: l.rampGoal(), version: l.zone.Version()},
		last:    l.hazards,
	}
	l.hazards = nil // No two plans may share them.
	l.progress.planning = true
	l.progress.step = nil
	return p
}

// Planned takes the result of [Plan.Run].
func (l *Leader) Planned(s Step) {
	if s.order == l.member.order {
		l.progress.planning = false
		l.progress.step = &s
		l.hazards = s.hazards
	}
}

func (l *Leader) rampGoal() pdu.Metric {
	if l.Direction() == stage.ToHidden {
		return 0
	}
	return l.zone.Limits().IdleCost
}

func (l *Leader) hasStep() bool {
	s := l.progress.step
	return s != nil && s.version == l.zone.Version() && s.goal == l.rampGoal()
}

// maxShortRampSteps ends a ramp that must end in a jump anyway, for lack of room in the metrics. Beside a link at
// the highest metric it could otherwise take millions of steps.
const maxShortRampSteps = 64

func (l *Leader) takeStep(cost pdu.Metric) {
	goal := l.rampGoal()
	if l.member.order.RampSteps >= maxShortRampSteps && l.zone.Limits().Short {
		cost = goal
	}
	l.give(stage.OfRampStep(l.Direction(), cost == goal), cost)
}
