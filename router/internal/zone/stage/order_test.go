package stage

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// unitRamp moves the crossing cost by 1 a step, between 0 and its top. A top of 0 is a zone without a ramp.
type unitRamp struct{ top pdu.Metric }

func (r unitRamp) HasRamp() bool                { return r.top > 0 }
func (r unitRamp) MayRise(from pdu.Metric) bool { return from < r.top }

// next returns the order that a leader gives after another.
func (r unitRamp) next(o pdu.ZoneOrder, d Direction) pdu.ZoneOrder {
	s, cost := Following(o, d, r)
	switch {
	case cost == ZeroCost:
		return After(o, d, s, 0)
	case cost == IdleCost:
		return After(o, d, s, r.top)
	case d == ToHidden:
		return After(o, d, OfRampStep(d, o.CrossingCost == 1), o.CrossingCost-1)
	}
	return After(o, d, OfRampStep(d, o.CrossingCost+1 == r.top), o.CrossingCost+1)
}

// walk lists the orders that lead to a goal, each as its stage and any crossing cost. It gives up after 20.
func (r unitRamp) walk(o pdu.ZoneOrder, goal config.Intent) string {
	var orders []string
	for Towards(o, goal) != Arrived && len(orders) < 20 {
		o = r.next(o, Towards(o, goal))
		orders = append(orders, strings.TrimSuffix(fmt.Sprintf("%s:%d", o.Stage, o.CrossingCost), ":0"))
	}
	return strings.Join(orders, " ")
}

func TestTheWalkPassesItsStagesInOrder(t *testing.T) {
	visible, hidden := pdu.ZoneOrder{}, pdu.ZoneOrder{Stage: pdu.StageHidden}
	halfWay := pdu.ZoneOrder{Stage: pdu.StageRamp, CrossingCost: 1}
	for _, c := range []struct {
		from pdu.ZoneOrder
		goal config.Intent
		top  pdu.Metric
		want string
	}{
		{visible, config.Hidden, 2, "offered:2 ramp:1 ramp handed-over filtered purged hidden"},
		{hidden, config.Visible, 2, "filtered handed-over ramp ramp:1 offered:2 withdrawn visible"},
		{visible, config.Hidden, 0, "offered handed-over filtered purged hidden"},
		{hidden, config.Visible, 0, "filtered handed-over withdrawn visible"},
		{visible, config.Prepared, 2, "offered:2 ramp:1 ramp handed-over"},
		{hidden, config.Prepared, 2, "filtered handed-over"},
		{halfWay, config.Visible, 2, "offered:2 withdrawn visible"},
		{pdu.ZoneOrder{Stage: pdu.StageWithdrawn}, config.Prepared, 0, "offered handed-over"},
	} {
		if got := (unitRamp{c.top}).walk(c.from, c.goal); got != c.want {
			t.Errorf("from %s to %v with a top of %d:\n got %s\nwant %s", c.from.Stage, c.goal, c.top, got, c.want)
		}
	}
}

func TestRampStepsAreCountedSinceTheWalkLastTurnedRound(t *testing.T) {
	last := pdu.ZoneOrder{Counter: 7, Stage: pdu.StageRamp, CrossingCost: 5, RampSteps: 3}
	want := pdu.ZoneOrder{Counter: 8, Stage: pdu.StageRamp, CrossingCost: 4, RampSteps: 4}
	if got := After(last, ToHidden, pdu.StageRamp, 4); got != want {
		t.Errorf("going on: got %+v, want %+v", got, want)
	}
	want = pdu.ZoneOrder{Counter: 8, Stage: pdu.StageRamp, Backward: true, CrossingCost: 6, RampSteps: 1}
	if got := After(last, ToVisible, pdu.StageRamp, 6); got != want {
		t.Errorf("turning round: got %+v, want %+v", got, want)
	}
}

func TestOnlyAHandOverOrAHandBackMayBeTurnedRoundUnfinished(t *testing.T) {
	for o, want := range map[pdu.ZoneOrder][]Direction{
		{Stage: pdu.StageHandedOver}:                            {ToVisible},
		{Stage: pdu.StageRamp, Backward: true}:                  {ToHidden},
		{Stage: pdu.StageHandedOver, Backward: true}:            nil,
		{Stage: pdu.StageRamp}:                                  nil,
		{Stage: pdu.StageRamp, Backward: true, CrossingCost: 1}: nil,
		{Stage: pdu.StageFiltered}:                              nil,
	} {
		for _, d := range []Direction{ToHidden, ToVisible} {
			if got := MayTurnRound(o, d); got != slices.Contains(want, d) {
				t.Errorf("MayTurnRound(%+v, %d) = %t", o, d, got)
			}
		}
	}
}

func TestOnlyTheLastStepOfTheRampWaitsForFlooding(t *testing.T) {
	for cost, want := range map[pdu.Metric]Wait{
		1: {OutsideSPF: true, OtherZones: true},
		0: {Flooding: true, OutsideSPF: true, OtherZones: true},
	} {
		if got := WaitAfter(pdu.ZoneOrder{Stage: pdu.StageRamp, CrossingCost: cost}); got != want {
			t.Errorf("at cost %d: got %+v, want %+v", cost, got, want)
		}
	}
}

// wantRising checks that each value ties with itself alone, and wins over all before it.
func wantRising[T any](t *testing.T, compare func(a, b T) int, values []T) {
	t.Helper()
	for i, a := range values {
		if compare(a, a) != 0 {
			t.Errorf("%+v does not tie with itself", a)
		}
		for _, b := range values[:i] {
			if compare(a, b) <= 0 || compare(b, a) >= 0 {
				t.Errorf("%+v does not win over %+v", a, b)
			}
		}
	}
}

func TestTheNewerOrderWinsAndThenTheMoreVisible(t *testing.T) {
	wantRising(t, CompareOrders, []pdu.ZoneOrder{
		{Counter: 1, Stage: pdu.StageHidden},
		{Counter: 1, Stage: pdu.StageRamp},
		{Counter: 1, Stage: pdu.StageRamp, Seceded: true},
		{Counter: 1, Stage: pdu.StageRamp, RampSteps: 1},
		{Counter: 1, Stage: pdu.StageRamp, Backward: true},
		{Counter: 1, Stage: pdu.StageRamp, CrossingCost: 1},
		{Counter: 1, Stage: pdu.StageVisible},
		{Counter: 2, Stage: pdu.StageHidden},
	})
}

func TestTheNewerCommandWinsAndThenTheOneToGoFurtherIn(t *testing.T) {
	wantRising(t, CompareCommands, []pdu.ZoneCommand{
		{Counter: 1},
		{Counter: 1, Prepare: true},
		{Counter: 1, Hide: true},
		{Counter: 2},
	})
}
