package zone

import (
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/ramp"
)

// echoTime is a rough figure for an LSP to be made, acted on and answered with another.
const echoTime = 200 * time.Millisecond

// rehearsal takes the understudy through the walk's table, on a clock of its own.
type rehearsal struct {
	*Zone
	start   time.Time
	hazards *ramp.Hazards // of the whole ramp
}

func (d *DryRun) rehearse(z *Zone) (*rehearsal, error) {
	r := &rehearsal{Zone: z, start: d.now}
	if z.mesh() {
		return r, nil
	}
	d.offer(z)
	var err error
	r.hazards, err = ramp.FindHazards(z.plan(0).network, 0, max(z.limits().idleCost, d.order.CrossingCost), d.abandoned)
	return r, err
}

// offer gives the understudy the graphs that it would have with its virtual node in them.
func (d *DryRun) offer(z *Zone) {
	z.pretend(pdu.StageOffered)
	for _, p := range z.parts {
		visible := p.visibleLSPs()
		p.Table = d.viewpoint(p).Table(visible, p.offeredLSPs(visible), p.Routing())
	}
}

// bothWays walks in and out from where the real zone stands.
func (r *rehearsal) bothWays(from pdu.ZoneOrder) (migration, rollback state.WalkForecast) {
	migration = r.walk(from, pdu.ZoneCommand{Hide: true}, r.start)
	if from.Stage == pdu.StageVisible { // some day, when every hold-down is over
		return migration, r.walk(r.order, pdu.ZoneCommand{}, r.start.Add(r.config.HoldDown))
	}
	return migration, r.walk(from, pdu.ZoneCommand{}, r.start)
}

func (r *rehearsal) walk(from pdu.ZoneOrder, command pdu.ZoneCommand, start time.Time) (w state.WalkForecast) {
	r.order, r.command = from, command
	now, claimed := start, time.Time{}
	for r.order.Stage != r.goal() {
		if claimed.IsZero() && r.order.Stage >= pdu.StageOffered {
			claimed = now
		}
		if !r.mayTurnRound() {
			now = r.carriedOut(now).Add(r.settleTime())
		}
		stage, ramps := r.nextStage()
		if stage >= pdu.StageRamp && stage != pdu.StageHidden {
			now = later(now, claimed.Add(2*r.config.FloodTime))
		}
		switch {
		case ramps:
			r.takeStep()
		case stage == pdu.StageOffered:
			r.give(stage, r.limits().idleCost)
		default:
			r.give(stage, 0)
		}
		if !r.mesh() && (ramps || stage == pdu.StageOffered) {
			w.Ramp = append(w.Ramp, r.order.CrossingCost)
		}
	}
	w.Duration = now.Sub(start)
	return w
}

// takeStep plans the ramp's next step, and gives it to the leader's own code.
func (r *rehearsal) takeStep() {
	s := Step{order: r.order, version: r.version()}
	if !r.inward() {
		s.goal = r.limits().idleCost
	}
	s.Cost = r.hazards.LongestStep(r.order.CrossingCost, s.goal)
	r.Planned(s)
	r.ramp()
}

// carriedOut is when every member will have confirmed an order that is given now.
func (r *rehearsal) carriedOut(now time.Time) time.Time {
	c, o := r.config, r.order
	if !r.mesh() && (o.Stage == pdu.StageHandedOver && !o.Backward || r.handingBack()) {
		for _, neighbor := range r.neighbors() {
			if !neighbor.IsPseudonode() {
				now = now.Add(c.OutsideSPFTime)
			}
			now = later(now, r.rested(neighbor)).Add(echoTime)
		}
	}
	return now.Add(echoTime)
}

// neighbors are in the order of their hand-over.
func (r *rehearsal) neighbors() (all []pdu.NodeID) {
	for _, p := range r.parts {
		for _, c := range p.survey.boundary {
			if !slices.Contains(all, c.neighbor) {
				all = append(all, c.neighbor)
			}
		}
	}
	return all
}

// rested is when a neighbour's hold-down is over.
func (r *rehearsal) rested(neighbor pdu.NodeID) (at time.Time) {
	for _, p := range r.parts {
		for e := range p.Database.Node(neighbor) {
			at = later(at, e.Arrived.Add(r.holdDown(neighbor.System)))
		}
	}
	return at
}
