package zone

import (
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/ramp"
)

// leadership is what only the leader keeps. A new leader starts with none of
// it, and so begins any wait again.
type leadership struct {
	claimedAt     time.Time
	completeSince time.Time // the configuration, for an automatic migration
	soleSince     time.Time // see [Zone.watchSoleWriter]
	limits        limits
	settleMillis  uint32
	unfit         bool          // the zone cannot stay hidden as it is
	outgrown      bool          // because its prefixes do not fit
	hazards       *ramp.Hazards // from the ramp's last plan
	rivals        map[pdu.ZoneToken]rival
	anyRival      rival // of a plain proxy, whose writers have no tokens

	order       pdu.ZoneOrder // that the rest is about
	completedAt time.Time     // since when it has been carried out everywhere; zero if it has not
	settled     bool
	planning    bool
	step        *Step

	waitingFor   string
	waitingSince time.Time
}

// lead takes the walk's next step, if this member leads and the last is safely over.
func (z *Zone) lead(now time.Time) {
	leader := z.home().survey.leader
	if leads := z.Stands() && leader != nil && leader.id == z.Self; leads != (z.leading != nil) {
		z.leading, z.effects.Virtual, z.effects.Status = nil, true, true
		if leads {
			z.leading = &leadership{order: z.order, claimedAt: now, settleMillis: z.newSettleMillis()}
			z.log(config.LogInfo, "this router leads")
			z.raiseAlarms(now) // some only a leader can see
		}
	}
	l := z.leading
	if l == nil || z.Plain() {
		return
	}
	z.watchSoleWriter(now)
	if z.effects.Status {
		z.outrankSeceders()
	}
	if l.order != z.order {
		l.order, l.completedAt, l.settled, l.planning, l.step = z.order, time.Time{}, false, false, nil
		if z.order.Stage != pdu.StageRamp {
			l.hazards = nil
		}
	}
	z.migrateAutomatically(now)
	if z.order.Stage == z.goal() {
		z.rest(now)
	}
	z.takeTurn(now)
	if waitingFor := z.walk(now); waitingFor != l.waitingFor {
		l.waitingFor, l.waitingSince, z.effects.Status = waitingFor, now, true
	}
}

// goal is the stage that the zone is heading for.
func (z *Zone) goal() pdu.ZoneStage {
	if z.leading != nil && z.leading.unfit {
		return pdu.StageVisible
	}
	return goalOf(z.command)
}

func (z *Zone) inward() bool { return z.goal() > z.order.Stage }

func (z *Zone) atRest() bool {
	goal := z.goal()
	return z.order.Stage == goal && (goal != pdu.StageHandedOver || z.leading == nil || z.leading.settled)
}

// rest does what is left once the goal's order has been given.
func (z *Zone) rest(now time.Time) {
	switch l := z.leading; {
	case z.order.Stage == pdu.StageHandedOver:
		l.settled = l.settled || z.settling(now, z.settleTime()) == ""
	case z.order.Stage == pdu.StageHidden && z.order.Counter == 0 && z.settling(now, z.config.FloodTime) == "":
		// Members that boot hidden agree without an order. A first one makes
		// their state count for more than that of a router that joins later.
		z.give(pdu.StageHidden, 0)
	}
}

func (z *Zone) awaitsAutoMigration() bool {
	return z.config.AutoMigrate && z.command == pdu.ZoneCommand{}
}

// migrateAutomatically gives the command that the draft's section 5.1 lets the leader give.
func (z *Zone) migrateAutomatically(now time.Time) {
	l := z.leading
	if !z.awaitsAutoMigration() || z.blocked() || z.outstanding() != "" {
		l.completeSince = time.Time{}
		return
	}
	if l.completeSince.IsZero() {
		l.completeSince = now
	}
	if z.due(now, l.completeSince.Add(z.config.AutoMigrateDelay)) {
		z.setCommand(pdu.ZoneCommand{Counter: 1, Hide: true})
		z.raiseAlarms(now)
	}
}

// walk gives the next order, or says what it is waiting for.
func (z *Zone) walk(now time.Time) (waitingFor string) {
	switch {
	case z.atRest() && z.goal() == goalOf(z.command):
		return ""
	case z.atRest() || z.heldUp():
		z.leading.completedAt = time.Time{}
		return "the alarm " + string(z.alarms[slices.IndexFunc(z.alarms, blocks)].Name) + " to clear"
	case !z.mayTurnRound():
		if waitingFor := z.settling(now, z.settleTime()); waitingFor != "" {
			return waitingFor
		}
	}
	stage, ramps := z.nextStage()
	switch {
	case z.turn != pdu.TurnHeld && stage >= pdu.StageRamp && stage != pdu.StageHidden:
		return "its turn: one zone of a level walks at a time"
	case ramps:
		return z.ramp()
	case stage == pdu.StageOffered:
		z.give(stage, z.limits().idleCost)
	default:
		z.give(stage, 0)
	}
	return ""
}

func (z *Zone) heldUp() bool { return z.inward() && z.blocked() && z.order.Stage < pdu.StagePurged }

// nextStage is the walk as a table. Between Offered and the foot of the ramp
// the crossing cost moves instead. A mesh changes no distance, so it has no ramp.
func (z *Zone) nextStage() (_ pdu.ZoneStage, ramps bool) {
	stage, cost := z.order.Stage, z.order.CrossingCost
	onRamp := stage == pdu.StageOffered || stage == pdu.StageRamp
	if z.inward() {
		switch {
		case stage <= pdu.StageWithdrawn:
			return pdu.StageOffered, false
		case onRamp && cost > 0:
			return pdu.StageRamp, true
		case onRamp:
			return pdu.StageHandedOver, false
		}
		return stage + 1, false
	}
	switch {
	case stage >= pdu.StagePurged:
		return pdu.StageFiltered, false
	case onRamp && cost < z.limits().idleCost && !z.frozen():
		return pdu.StageRamp, true
	case onRamp, stage == pdu.StageHandedOver && z.mesh():
		return pdu.StageWithdrawn, false
	}
	return stage - 1, false
}

// mayTurnRound reports whether the walk can reverse before the order is carried
// out. A hand-over can, as each neighbour's is complete by itself; and it must,
// since one neighbour can hold it up for ever.
func (z *Zone) mayTurnRound() bool {
	o := z.order
	return o.Stage == pdu.StageHandedOver && !o.Backward && z.goal() < o.Stage || z.handingBack() && z.inward()
}

// settleTime is how long the order must have been carried out before the next.
func (z *Zone) settleTime() time.Duration {
	c := z.config
	switch o := z.order; {
	case o.Seceded:
		return c.HoldDown + 2*c.FloodTime // until the other half's virtual node is gone for certain
	case o.Stage == pdu.StageVisible, o.Stage == pdu.StageFiltered, o.Stage == pdu.StageHidden,
		o.Stage == pdu.StageHandedOver && !o.Backward && z.mesh():
		return 0 // nothing was sent outside that the next step relies on
	case o.Stage == pdu.StageWithdrawn, o.Stage == pdu.StagePurged:
		return c.FloodTime
	case o.Stage == pdu.StageRamp && o.CrossingCost > 0:
		return c.OutsideSPFTime + z.othersSettleTime()
	case o.Stage == pdu.StageHandedOver || z.mesh():
		return c.FloodTime + c.OutsideSPFTime
	}
	return c.FloodTime + c.OutsideSPFTime + z.othersSettleTime()
}

// settling says what is missing until the order has been carried out
// everywhere for the given time.
func (z *Zone) settling(now time.Time, wait time.Duration) (waitingFor string) {
	l := z.leading
	if waitingFor = z.outstanding(); waitingFor != "" {
		l.completedAt = time.Time{}
		return waitingFor
	}
	if l.completedAt.IsZero() {
		l.completedAt = now
	}
	if !z.due(now, l.completedAt.Add(wait)) {
		return fmt.Sprintf("outside routers to follow (%v)", wait)
	}
	return ""
}

// outstanding names a router that has not yet done its part.
func (z *Zone) outstanding() string {
	if neighbor, ok := z.nextNeighbor(); ok {
		return z.awaited(neighbor)
	}
	for _, m := range z.home().survey.reachable {
		if !z.confirmed(m) && (m.named && !m.overloaded() || m.id == z.Self) { // what carries no transit is on no loop
			return "member " + z.Describe(m.id) + " to confirm"
		}
	}
	return ""
}

// maxShortRampSteps ends a ramp that must end in a jump anyway, for lack of room in the
// metrics. Beside a link at the highest metric it could otherwise take millions of steps.
const maxShortRampSteps = 64

// ramp takes the longest safe step, which it first has planned off the event loop.
func (z *Zone) ramp() (waitingFor string) {
	l := z.leading
	var goal pdu.Metric
	if !z.inward() {
		goal = z.limits().idleCost
	}
	if s := l.step; s != nil && s.version == z.version() && s.goal == goal {
		if z.order.RampSteps >= maxShortRampSteps && z.limits().short {
			s.Cost = goal
		}
		stage := pdu.StageRamp
		if s.Cost == goal && !z.inward() {
			stage = pdu.StageOffered
		}
		z.give(stage, s.Cost)
		return ""
	}
	if !l.planning && z.local.Computed && !z.effects.Routing {
		l.planning, l.step, z.effects.Plan = true, nil, z.plan(goal)
	}
	return "the plan of the next step"
}

// Planned takes the result of [Plan.Run].
func (z *Zone) Planned(s Step) {
	if l := z.leading; l != nil && s.order == z.order {
		l.planning, l.step, l.hazards = false, &s, s.hazards
	}
}

func (z *Zone) give(stage pdu.ZoneStage, cost pdu.Metric) {
	last := z.order
	next := pdu.ZoneOrder{
		Counter: last.Counter + 1, Stage: stage, Backward: z.goal() < last.Stage,
		CrossingCost: cost, RampSteps: last.RampSteps,
	}
	if next.Backward != last.Backward {
		next.RampSteps = 0
	}
	if cost != last.CrossingCost && min(stage, last.Stage) >= pdu.StageOffered {
		next.RampSteps++
	}
	z.setOrder(next)
}
