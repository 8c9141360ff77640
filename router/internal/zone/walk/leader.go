package walk

import (
	"fmt"
	"iter"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/ramp"
	"isis-ttz/router/internal/zone/stage"
)

// Zone is what a [Leader] must know of its zone. None of these questions changes anything.
type Zone interface {
	stage.Ramp
	// Outstanding names a router that has not yet followed the order, or is "".
	Outstanding() string
	// Blocking is the first alarm that holds up the way in, or "".
	Blocking() state.AlarmName
	// Unfit reports whether the zone cannot stay hidden as it is. It has a blocking alarm then.
	Unfit() bool
	// Limits is the room that the walk has.
	Limits() Limits
	// WaitAfter is the wait after an order.
	WaitAfter(pdu.ZoneOrder) stage.Wait
	// Others yields what the other zones that can be reached say of themselves.
	Others() iter.Seq[pdu.Virtual]
	// Network is a snapshot for the ramp's planner. Version changes whenever that would.
	Network() ramp.Network
	Version() uint64
}

// Limits is the room that the walk has.
type Limits struct {
	// IdleCost is a crossing cost at which no path uses the virtual node. Short is set if that does not fit the
	// metrics, and IdleCost is then the most that does.
	IdleCost pdu.Metric
	Short    bool
	// Hops is the most on a shortest path inside.
	Hops int
	// Problem says why the zone cannot be offered, and Oversize the same if it is for want of fragments.
	Problem, Oversize string
}

// Leader gives the orders of the walk. A new leader knows nothing of the last, and so begins any wait again.
type Leader struct {
	member *Follower // This is the leader's own place on the walk.
	zone   Zone

	claimedAt     time.Time     // This is when the zone claimed the turn.
	completeSince time.Time     // The configuration has been fit for an automatic migration since then.
	hazards       *ramp.Hazards // These are from the ramp's last plan.
	progress      progress

	waitingFor   string
	waitingSince time.Time
}

// progress is how far one order has got.
type progress struct {
	order       pdu.ZoneOrder
	completedAt time.Time // All members have carried it out since then. It is zero if they have not.
	settledAt   time.Time // This is the end of the wait that follows.
	settled     bool      // The zone rests here, and that wait is over.
	planning    bool
	step        *Step
}

// NewLeader returns that of a member which has just been elected.
func NewLeader(now time.Time, member *Follower, zone Zone) *Leader {
	return &Leader{member: member, zone: zone, claimedAt: now, progress: progress{order: member.order}}
}

// Reshaped tells the leader that the members or their links have changed.
func (l *Leader) Reshaped() { l.completeSince = time.Time{} }

// WaitingFor says what keeps the leader from its next order, or is "".
func (l *Leader) WaitingFor() string { return l.waitingFor }

// Deadline is when one of the leader's waits ends.
func (l *Leader) Deadline(now time.Time) time.Time {
	return deadline.First(
		deadline.After(now, l.completeSince, l.member.config.AutoMigrateDelay),
		deadline.After(now, l.progress.settledAt, 0),
		l.turnDeadline(now),
	)
}

// Direction is where the leader is taking the zone.
func (l *Leader) Direction() stage.Direction { return stage.Towards(l.member.order, l.goal()) }

func (l *Leader) goal() config.Intent {
	if l.zone.Unfit() {
		return config.Visible
	}
	return l.member.Goal()
}

// MigrateAutomatically gives the command that the draft's section 5.1 lets the leader give, once it is due, and
// reports whether it has.
func (l *Leader) MigrateAutomatically(now time.Time) bool {
	complete := l.member.awaitsAutoMigration() && l.zone.Blocking() == "" && l.zone.Outstanding() == ""
	l.completeSince = deadline.Since(now, l.completeSince, complete)
	if !deadline.Passed(now, l.completeSince, l.member.config.AutoMigrateDelay) {
		return false
	}
	l.member.SetCommand(pdu.ZoneCommand{Counter: 1, Hide: true})
	return true
}

// Prepare does what comes before [Leader.Advance]: the wait at the goal, and the claim to the level's turn.
func (l *Leader) Prepare(now time.Time) {
	if order := l.member.order; l.progress.order != order {
		l.progress = progress{order: order}
		if stage.Of(order).Cost != stage.PlannedCost {
			l.hazards = nil
		}
	}
	if l.Direction() == stage.Arrived {
		l.rest(now)
	}
	l.takeTurn(now)
}

// rest does what is left once the goal's order has been given.
func (l *Leader) rest(now time.Time) {
	s := l.member.Stage()
	switch {
	case s.SideBySide() && !l.progress.settled:
		l.progress.settled = l.settle(now, l.settleTime()) == ""
	case s.Hidden() && l.member.order.Counter == 0:
		// Members that boot hidden agree without an order. A first one makes their state count for more than that
		// of a router that joins later.
		if l.settle(now, l.member.config.FloodTime) == "" {
			l.give(l.member.order.Stage, 0)
		}
	}
}

func (l *Leader) atRest() bool {
	return l.Direction() == stage.Arrived && (!l.member.Stage().SideBySide() || l.progress.settled)
}

func (l *Leader) heldUp() bool {
	return l.Direction() == stage.ToHidden && l.zone.Blocking() != "" && !l.member.Stage().Purged
}

// Advance gives the next order, if the last is safely over. For a step of the ramp it first returns a plan, to be
// answered through [Leader.Planned], provided that the routes are up to date.
func (l *Leader) Advance(now time.Time, routesCurrent bool) *Plan {
	waitingFor := l.walk(now)
	if waitingFor != l.waitingFor {
		l.waitingFor = waitingFor
		l.waitingSince = now
	}
	if waitingFor != waitingForPlan || l.progress.planning || !routesCurrent {
		return nil
	}
	return l.plan()
}

const waitingForPlan = "the plan of the next step"

// walk gives the next order, or says what it is waiting for.
func (l *Leader) walk(now time.Time) (waitingFor string) {
	switch {
	case l.atRest() && l.goal() == l.member.Goal():
		return ""
	case l.atRest() || l.heldUp():
		l.progress.completedAt = time.Time{}
		l.progress.settledAt = time.Time{}
		return "the alarm " + string(l.zone.Blocking()) + " to clear"
	case !stage.MayTurnRound(l.member.order, l.Direction()):
		waitingFor = l.settle(now, l.settleTime())
		if waitingFor != "" {
			return waitingFor
		}
	}
	next, cost := stage.Following(l.member.order, l.Direction(), l.zone)
	switch {
	case stage.NeedsTurn(next) && l.member.turn != pdu.TurnHeld:
		return "its turn: one zone of a level walks at a time"
	case cost != stage.PlannedCost:
		l.give(next, l.fixedCost(cost))
	case l.hasStep():
		l.takeStep(l.progress.step.Cost)
	default:
		return waitingForPlan
	}
	return ""
}

func (l *Leader) fixedCost(cost stage.Cost) pdu.Metric {
	if cost == stage.IdleCost {
		return l.zone.Limits().IdleCost
	}
	return 0
}

// settleTime is how long the order must have been carried out before the next.
func (l *Leader) settleTime() time.Duration {
	cfg, order := l.member.config, l.member.order
	if order.Seceded {
		return cfg.HoldDown + 2*cfg.FloodTime // By then the other half's virtual node is gone for certain.
	}
	var total time.Duration
	wait := l.zone.WaitAfter(order)
	if wait.Flooding {
		total += cfg.FloodTime
	}
	if wait.OutsideSPF {
		total += cfg.OutsideSPFTime
	}
	if wait.OtherZones {
		total += LongestSettleTime(l.zone.Others())
	}
	return total
}

// settle times how long the order has been carried out everywhere, and says what is missing until that is as long
// as the wait.
func (l *Leader) settle(now time.Time, wait time.Duration) (waitingFor string) {
	p := &l.progress
	waitingFor = l.zone.Outstanding()
	p.completedAt = deadline.Since(now, p.completedAt, waitingFor == "")
	p.settledAt = deadline.After(now, p.completedAt, wait)
	if !p.settledAt.IsZero() {
		return fmt.Sprintf("outside routers to follow (%v)", wait)
	}
	return waitingFor
}

func (l *Leader) give(next pdu.ZoneStage, cost pdu.Metric) {
	l.member.SetOrder(stage.After(l.member.order, l.Direction(), next, cost))
}
