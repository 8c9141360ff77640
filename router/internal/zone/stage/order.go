package stage

import (
	"cmp"
	"slices"

	"isis-ttz/router/internal/compare"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Intent returns the desired state that a command asks for.
func Intent(c pdu.ZoneCommand) config.Intent {
	switch {
	case c.Hide:
		return config.Hidden
	case c.Prepare:
		return config.Prepared
	}
	return config.Visible
}

// Goal returns the stage at which the walk ends for a desired state, which must be set.
func Goal(intent config.Intent) pdu.ZoneStage {
	return pdu.ZoneStage(slices.IndexFunc(table[:], func(m Meaning) bool { return m.GoalOf == intent }))
}

// Direction is where a goal lies, seen from an order.
type Direction int

// The directions.
const (
	ToVisible Direction = -1 // The goal is nearer to visible.
	Arrived   Direction = 0  // The order has the goal's stage.
	ToHidden  Direction = 1  // The goal is nearer to hidden.
)

// Towards returns the direction in which the walk must go from an order to reach a desired state.
func Towards(o pdu.ZoneOrder, goal config.Intent) Direction {
	return Direction(cmp.Compare(Goal(goal), o.Stage))
}

// CompareCommands is positive if a wins. Of two that were given at once, the one to go further in does; so a member
// that was given none follows the others.
func CompareCommands(a, b pdu.ZoneCommand) int {
	if a == b {
		return 0
	}
	return cmp.Or(cmp.Compare(a.Counter, b.Counter), cmp.Compare(Goal(Intent(a)), Goal(Intent(b))))
}

// CompareOrders is positive if a wins. Of two from different leaders, the one nearer to a visible zone does.
func CompareOrders(a, b pdu.ZoneOrder) int {
	return cmp.Or(
		cmp.Compare(a.Counter, b.Counter),
		cmp.Compare(b.Stage, a.Stage),
		cmp.Compare(a.CrossingCost, b.CrossingCost),
		compare.Flags(a.Backward, b.Backward),
		cmp.Compare(a.RampSteps, b.RampSteps),
		compare.Flags(a.Seceded, b.Seceded),
	)
}

// HandingOver reports whether an order has the edges take on the identity of the virtual node.
func HandingOver(o pdu.ZoneOrder) bool { return Of(o).SideBySide() && !o.Backward }

// HandingBack reports whether an order has the edges take their own identities back. It is the first order of the
// ramp on the way back, which leaves the crossing cost at 0.
func HandingBack(o pdu.ZoneOrder) bool {
	return Of(o).Cost == PlannedCost && o.Backward && o.CrossingCost == 0
}

// MayTurnRound reports whether the walk can go in a direction before an order is carried out. A hand-over can be
// reversed, as each neighbour's is complete by itself; and it must be, since one neighbour can hold it up for ever.
func MayTurnRound(o pdu.ZoneOrder, d Direction) bool {
	return HandingOver(o) && d == ToVisible || HandingBack(o) && d == ToHidden
}

// NameOf returns what an order is called.
func NameOf(o pdu.ZoneOrder) Name {
	if !o.Backward {
		return Of(o).Forward
	}
	name := Of(o).Back
	if HandingBack(o) {
		name.Phase = state.HandBack
	}
	return name
}

// WaitAfter returns the wait after an order. A step of the ramp but the last need not cross the whole level, as
// any two steps in a row are safe together.
func WaitAfter(o pdu.ZoneOrder) Wait {
	wait := Of(o).Wait
	if Of(o).Cost == PlannedCost && o.CrossingCost > 0 {
		wait.Flooding = false
	}
	return wait
}

// Ramp is what the choice of the next stage must know of the ramp.
type Ramp interface {
	// HasRamp is false for a zone that changes no distance.
	HasRamp() bool
	// MayRise reports whether the crossing cost can go higher than it is.
	MayRise(from pdu.Metric) bool
}

// Following returns the stage that follows an order in a direction, and which crossing cost it is to have. The walk
// stays on the ramp for as long as the cost can move.
func Following(o pdu.ZoneOrder, d Direction, ramp Ramp) (pdu.ZoneStage, Cost) {
	now := Of(o)
	onRamp := now.Cost != ZeroCost
	switch {
	case d == ToHidden && onRamp && o.CrossingCost > 0:
		return pdu.StageRamp, PlannedCost
	case d == ToHidden:
		return now.Next, table[now.Next].Cost
	case onRamp && ramp.MayRise(o.CrossingCost):
		return pdu.StageRamp, PlannedCost
	case table[now.Previous].Cost == PlannedCost && !ramp.HasRamp():
		return table[now.Previous].Previous, ZeroCost
	}
	return now.Previous, ZeroCost
}

// OfRampStep returns the stage of a step of the ramp. The step that ends the way up leaves the virtual node idle.
func OfRampStep(d Direction, last bool) pdu.ZoneStage {
	if last && d != ToHidden {
		return pdu.StageOffered
	}
	return pdu.StageRamp
}

// After returns the order that follows the last, for a stage and a crossing cost that lie in a direction.
func After(last pdu.ZoneOrder, d Direction, s pdu.ZoneStage, cost pdu.Metric) pdu.ZoneOrder {
	next := pdu.ZoneOrder{
		Counter:      last.Counter + 1,
		Stage:        s,
		Backward:     d == ToVisible,
		CrossingCost: cost,
	}
	if next.Backward == last.Backward {
		next.RampSteps = last.RampSteps
	}
	if cost != last.CrossingCost && Of(last).Offered() && Of(next).Offered() {
		next.RampSteps++
	}
	return next
}
