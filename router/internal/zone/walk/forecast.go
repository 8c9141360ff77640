package walk

import (
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/ramp"
	"isis-ttz/router/internal/zone/stage"
)

// Estimate is what a dry run uses in place of the network's answers.
type Estimate struct {
	// Hazards are those of the whole ramp, or nil for a zone that has none.
	Hazards *ramp.Hazards
	// CarriedOut returns when every member will have confirmed an order that is given now.
	CarriedOut func(now time.Time, o pdu.ZoneOrder) time.Time
}

// Forecast gives all orders from one to the goal of a command, on a clock of its own. It moves the leader's zone,
// so that must be a copy.
func (l *Leader) Forecast(from pdu.ZoneOrder, c pdu.ZoneCommand, start time.Time, e Estimate) state.WalkForecast {
	var f state.WalkForecast
	m := l.member
	m.order = from
	m.command = c
	now, claimed := start, time.Time{}
	for l.Direction() != stage.Arrived {
		if claimed.IsZero() && m.Stage().Offered() {
			claimed = now
		}
		if !stage.MayTurnRound(m.order, l.Direction()) {
			now = e.CarriedOut(now, m.order).Add(l.settleTime())
		}
		next, cost := stage.Following(m.order, l.Direction(), l.zone)
		if stage.NeedsTurn(next) {
			now = deadline.Later(now, claimed.Add(l.claimTime()))
		}
		if cost == stage.PlannedCost {
			l.takeStep(e.Hazards.LongestStep(m.order.CrossingCost, l.rampGoal()))
		} else {
			l.give(next, l.fixedCost(cost))
		}
		if l.zone.HasRamp() && cost != stage.ZeroCost {
			f.Ramp = append(f.Ramp, m.order.CrossingCost)
		}
	}
	f.Duration = now.Sub(start)
	return f
}
