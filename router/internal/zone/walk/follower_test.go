package walk

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/membership"
)

const token pdu.ZoneToken = 1

func second(n int64) time.Time { return time.Unix(1000+n, 0) }

func system(n byte) pdu.SystemID { return pdu.SystemID{5: n} }

func settings() *config.Zone {
	return &config.Zone{
		ID:             600,
		FloodTime:      5 * time.Second,
		OutsideSPFTime: 2 * time.Second,
		HoldDown:       30 * time.Second,
	}
}

func noListener() Listener { return Listener{Command: func() {}, Order: func() {}, Turn: func() {}} }

func member(n byte, c pdu.ZoneCommand, o pdu.ZoneOrder) *membership.Member {
	return &membership.Member{ID: system(n), Named: true, Status: pdu.ZoneStatus{Command: c, Order: o}}
}

// learn tells a follower, which is system 1, what some members repeat. The first of them leads.
func learn(f *Follower, members ...*membership.Member) {
	f.Learn(system(1), &membership.Survey{Reachable: members, Leader: members[0]})
}

func TestAFollowerAdoptsTheNewestCommandAndOrder(t *testing.T) {
	var told []string
	f := Join(settings(), Listener{
		Command: func() { told = append(told, "command") },
		Order:   func() { told = append(told, "order") },
		Turn:    func() { told = append(told, "turn") },
	})
	command := pdu.ZoneCommand{Counter: 3, Hide: true}
	order := pdu.ZoneOrder{Counter: 7, Stage: pdu.StageRamp}
	leader := member(2, pdu.ZoneCommand{Counter: 2}, order)
	leader.Status.Turn = pdu.TurnHeld
	commander := member(3, command, pdu.ZoneOrder{Counter: 6})
	overloaded := member(4, pdu.ZoneCommand{}, pdu.ZoneOrder{Counter: 8})
	overloaded.Flags = pdu.FlagOverload
	ownOldLSP := member(1, pdu.ZoneCommand{Counter: 9}, pdu.ZoneOrder{Counter: 9})
	learn(f, leader, commander, overloaded, ownOldLSP)

	leader.Status.Order.Counter = 5
	learn(f, leader) // What is older changes nothing.

	if f.Command() != command || f.Order() != order || f.Turn() != pdu.TurnHeld {
		t.Errorf("the follower has %+v, %+v and the turn %v", f.Command(), f.Order(), f.Turn())
	}
	slices.Sort(told)
	if !slices.Equal(told, []string{"command", "order", "turn"}) {
		t.Errorf("the listener was told of %v, want each change once", told)
	}
}

func TestADesiredStateThatChangedDuringARestartGoesAboveTheZonesCommand(t *testing.T) {
	cfg := settings()
	cfg.Desired = config.Visible
	f := Boot(cfg, state.Walk{Zone: cfg.ID, Configured: config.Hidden}, noListener())
	learn(f, member(2, pdu.ZoneCommand{Counter: 4, Hide: true}, pdu.ZoneOrder{}))
	f.IssueCommand()
	if f.Goal() != config.Hidden {
		t.Error("the member gave a command before it held the zone's database")
	}
	f.Report(second(0), Local{Synchronised: true})
	f.IssueCommand()
	if want := (pdu.ZoneCommand{Counter: 5}); f.Command() != want {
		t.Errorf("the command is %+v, want %+v", f.Command(), want)
	}
}

func TestAFollowerRepeatsAndConfirmsAnOrderOnlyOnceItIsDone(t *testing.T) {
	f := Join(settings(), noListener())
	f.Report(second(0), Local{Done: true})
	f.Advertise(token, false)

	command := pdu.ZoneCommand{Counter: 1, Hide: true}
	order := pdu.ZoneOrder{Counter: 1, Stage: pdu.StageOffered}
	learn(f, member(2, command, order))
	f.Report(second(1), Local{})
	if f.Confirms() || f.Advertise(token, false) {
		t.Errorf("before it is done, the follower confirms, or sends %+v", f.Advertised())
	}

	f.Report(second(2), Local{Done: true})
	want := pdu.ZoneStatus{Token: token, Command: command, Order: order, Confirmed: true, Shown: true}
	if !f.Advertise(token, false) || f.Advertised() != want {
		t.Errorf("once it is done, the follower sends %+v, want %+v", f.Advertised(), want)
	}
}

func TestAFollowersOwnAlarmWithholdsItsConfirmationOnlyOnTheWayIn(t *testing.T) {
	for _, hide := range []bool{true, false} {
		f := Join(settings(), noListener())
		f.SetCommand(pdu.ZoneCommand{Counter: 1, Hide: hide})
		f.SetOrder(pdu.ZoneOrder{Counter: 1, Stage: pdu.StageOffered})
		f.Report(second(0), Local{Done: true, Alarmed: true})
		if f.Confirms() == hide {
			t.Errorf("with the goal %v, Confirms is %v", f.Goal(), f.Confirms())
		}
	}
}

func TestAMemberThatJoinsAHiddenZoneIsShownUntilItsHandOverHasSpread(t *testing.T) {
	f := Join(settings(), noListener())
	learn(f, member(2, pdu.ZoneCommand{Counter: 1, Hide: true}, pdu.ZoneOrder{Counter: 6, Stage: pdu.StageHidden}))
	f.ReviewShown(second(0))
	f.Report(second(60), Local{Done: true})
	f.ReviewShown(second(66))
	if !f.Shown() || f.Confirms() {
		t.Error("the member hides or confirms too early")
	}
	if got := f.Deadline(second(66)); !got.Equal(second(67)) {
		t.Errorf("the deadline is %v, want %v", got, second(67))
	}
	f.ReviewShown(second(67))
	if f.Shown() || !f.Confirms() {
		t.Error("at its deadline the member is still shown, or does not confirm")
	}
}
