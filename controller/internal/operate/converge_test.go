package operate

import (
	"strings"
	"testing"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/fabric/fabrictest"
)

func TestWhatNoWaitingWouldMendIsNotWaitedFor(t *testing.T) {
	r, wiring := fabrictest.Chain(4)
	r[3].Database[1].Sequence--
	r[1].Zone = &fabric.Zone{Plain: true, Phase: fabric.Hidden}
	r[2].Table.NoIPv4Transit = true
	if got := unsettled(r, wiring); got != "" {
		t.Errorf("waiting for %s", got)
	}
	r[3].Zone = r[1].Zone
	if got := unsettled(r, wiring); got != "the newest LSP 0000.0000.0002.00-00 to reach r4" {
		t.Errorf("inside the area, waiting for %q", got)
	}
}

func TestAnAdjacencyThatOneEndHasLostIsWaitedOut(t *testing.T) {
	r, wiring := fabrictest.Chain(2)
	lost := &r[1].ISIS.Interfaces[0]
	lost.Adjacencies, lost.Passive = nil, true
	if got, want := unsettled(r, wiring), "to notice that r2:"+lost.Name+" has gone"; !strings.HasSuffix(got, want) {
		t.Errorf("waiting for %q, want %q", got, want)
	}
}

func TestEdgesThatAreAloneOnABoundaryLANNeedNoAdjacency(t *testing.T) {
	for phase, expected := range map[fabric.Phase]bool{fabric.Visible: true, fabric.Hidden: false} {
		r, wiring := fabrictest.Chain(2)
		for _, v := range r {
			v.Zone = &fabric.Zone{ID: 7, Phase: phase}
			for i := range v.ISIS.Interfaces {
				v.ISIS.Interfaces[i].Adjacencies, v.ISIS.Interfaces[i].ZoneRole = nil, "boundary"
			}
		}
		if got := missingAdjacency(r, wiring); (got != "") != expected {
			t.Errorf("in phase %s, waiting for %q", phase, got)
		}
	}
}

func TestAMemberThatIsJoiningAHiddenZoneIsWaitedFor(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*fabric.Zone)
		want   string
	}{
		"joining":             {func(*fabric.Zone) {}, "r2 to join hidden zone 7"},
		"joined":              {func(z *fabric.Zone) { z.Members[0].Shown = false }, ""},
		"cut off":             {func(z *fabric.Zone) { z.Members[0].Reachable = false }, ""},
		"held by alarm":       {func(z *fabric.Zone) { z.Alarms = []fabric.Alarm{{Name: "zero-metric"}} }, ""},
		"an outsider's alarm": {func(z *fabric.Zone) { z.Alarms = []fabric.Alarm{{Name: "forged-virtual-node"}} }, "r2 to join hidden zone 7"},
		"visible":             {func(z *fabric.Zone) { z.Phase = fabric.Visible }, ""},
	} {
		z := &fabric.Zone{ID: 7, Phase: fabric.Hidden, Members: []fabric.Member{{Hostname: "r2", Reachable: true, Shown: true}}}
		if c.change(z); joining([]*fabric.View{{}, {Zone: z}}) != c.want {
			t.Errorf("%s: waiting for %q, want %q", name, joining([]*fabric.View{{Zone: z}}), c.want)
		}
	}
}

func TestAnUnusedAdjacencyMayBeInFRRsLSPOrNot(t *testing.T) {
	r, wiring := fabrictest.Chain(2)
	level1 := fabrictest.LSP(r[0].ISIS.System, []fabric.SystemID{r[1].ISIS.System})
	level1.Level = 1
	r[0].ISIS.Unused = []fabric.Adjacency{{Interface: "east", Level: 1, System: r[1].ISIS.System, State: "up"}}
	if got := unsettled(r, wiring); got != "" {
		t.Errorf("where it is not listed, waiting for %s", got)
	}
	r[0].Database = append(r[0].Database, level1)
	if got := unsettled(r, wiring); got != "" {
		t.Errorf("where it is listed, waiting for %s", got)
	}
	r[0].ISIS.Unused = nil
	if got, want := unsettled(r, wiring), lateLSP(r[0]); got != want {
		t.Errorf("once it has gone, waiting for %q, want %q", got, want)
	}
}

func TestAWalkingZoneIsWaitedFor(t *testing.T) {
	alarm := []fabric.Alarm{{Name: "zero-metric"}}
	for name, c := range map[string]struct {
		zone fabric.Zone
		want string
	}{
		"visible":       {fabric.Zone{Phase: "visible", Desired: "visible"}, ""},
		"hidden":        {fabric.Zone{Phase: "hidden", Desired: "hidden"}, ""},
		"prepared":      {fabric.Zone{Phase: "hand-over", Desired: "prepared"}, ""},
		"held by alarm": {fabric.Zone{Phase: "ramp", Desired: "hidden", Alarms: alarm}, ""},
		"just told": {
			fabric.Zone{Phase: "visible", Desired: "hidden"},
			"zone pod to become hidden: it is in phase visible",
		},
		"preparing": {
			fabric.Zone{Phase: "hand-over", Desired: "prepared", WaitingFor: "neighbour r1"},
			"zone pod to become prepared: it is in phase hand-over, waiting for neighbour r1",
		},
		"told to walk back, with an alarm": {
			fabric.Zone{Phase: "hidden", Desired: "visible", Alarms: alarm},
			"zone pod to become visible: it is in phase hidden",
		},
		"turned round, and held by an alarm": {
			fabric.Zone{Phase: "reveal", Desired: "hidden", Alarms: alarm, WaitingFor: "the alarm zero-metric to clear"}, "",
		},
		"driven back by an alarm": {
			fabric.Zone{Phase: "reveal", Desired: "hidden", Alarms: alarm},
			"zone pod to become hidden: it is in phase reveal",
		},
	} {
		r, wiring := fabrictest.Chain(3)
		c.zone.ID, c.zone.Hostname, c.zone.Leader = 7, "pod", r[1].ISIS.System
		r[1].Zone = &c.zone
		if got := unsettled(r, wiring); got != c.want {
			t.Errorf("%s: waiting for %q, want %q", name, got, c.want)
		}
	}
}

func TestANeighbourThatRepeatsOldLSPsToAPlainProxyIsAtRest(t *testing.T) {
	r, wiring := fabrictest.Chain(5)
	r[1].Zone = &fabric.Zone{ID: 7, Plain: true, Phase: fabric.Hidden}
	r[2].ISIS.Interfaces[0].Adjacencies[0].System = r[1].Zone.VirtualNode()
	r[2].ISIS.Busy = true
	if got := unsettled(r, wiring); got != "" {
		t.Errorf("waiting for %s", got)
	}
	r[3].ISIS.Busy = true
	if got := unsettled(r, wiring); got != "r4 to say that it has converged" {
		t.Errorf("with a busy router that is no neighbour, waiting for %q", got)
	}
}
