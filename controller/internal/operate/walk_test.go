package operate

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func TestAWalkEndsWhenEveryMemberIsThere(t *testing.T) {
	members, _ := networktest.Chain(2)
	leader := members[1].ISIS.System
	w := Walk{Desired: network.Hidden}
	for _, c := range []struct {
		first, leaders network.Zone
		want           string
	}{
		{
			network.Zone{Phase: "offer"},
			network.Zone{Phase: "ramp", WaitingFor: "r1", CrossingCost: new(uint32(31))},
			"{ramp 31 0 r1} false",
		},
		{
			network.Zone{Phase: "hide", Desired: "hidden"},
			network.Zone{Phase: "hidden", Desired: "hidden"},
			"{hidden -1 0 the members to follow} false",
		},
		{
			network.Zone{Phase: "hidden", Desired: "visible"},
			network.Zone{Phase: "hidden", Desired: "hidden"},
			"{hidden -1 0 the members to follow} false",
		},
		{
			network.Zone{Phase: "hidden", Desired: "hidden"},
			network.Zone{Phase: "hidden", Desired: "hidden", RampSteps: 3},
			"{hidden -1 3 } true",
		},
	} {
		c.first.Leader, c.leaders.Leader = leader, leader
		got := fmt.Sprint(w.progress(members, []*network.View{{Zone: &c.first}, {Zone: &c.leaders}}, Progress{}))
		if got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestAnAlarmStopsAMigrationButNoRollback(t *testing.T) {
	z := &zone{views: []*network.View{{Name: "r1", Zone: &network.Zone{Alarms: []network.Alarm{{Name: "partition"}}}}}}
	err := (Walk{Desired: network.Hidden}).check(z)
	if !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), "r1 has the alarm partition") {
		t.Errorf("migration: %v", err)
	}
	for _, w := range []Walk{{Desired: network.Visible}, {Desired: network.Hidden, Force: true}} {
		var warning error
		w.Warn = func(err error) { warning = err }
		if err := w.check(z); err != nil || warning == nil {
			t.Errorf("%+v: error %v, warning %v", w, err, warning)
		}
	}
}

func TestAWalkNamesAnAlarmOfManyMembersOnce(t *testing.T) {
	state := &network.Zone{Alarms: []network.Alarm{{Name: "zero-metric", Text: "raise it"}}}
	z := &zone{views: []*network.View{{Name: "r1", Zone: state}, {Name: "r2", Zone: state}}}
	var warning error
	err := Walk{Desired: network.Visible, Warn: func(err error) { warning = err }}.check(z)
	if err != nil || fmt.Sprint(warning) != "r1, r2 have the alarm zero-metric: raise it" {
		t.Errorf("error %v, warning %v", err, warning)
	}
}
