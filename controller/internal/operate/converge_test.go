package operate

import (
	"errors"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func TestWhatNoWaitingWouldMendIsNotWaitedFor(t *testing.T) {
	r, wiring := networktest.Chain(4)
	r[3].Database[1].Sequence--
	r[1].Zone = &network.Zone{Plain: true, Phase: network.Hidden}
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
	r, wiring := networktest.Chain(2)
	lost := &r[1].ISIS.Interfaces[0]
	lost.Adjacencies, lost.Passive = nil, true
	if got, want := unsettled(r, wiring), "to notice that r2:"+lost.Name+" has gone"; !strings.HasSuffix(got, want) {
		t.Errorf("waiting for %q, want %q", got, want)
	}
}

func TestEdgesThatAreAloneOnABoundaryLANNeedNoAdjacency(t *testing.T) {
	for phase, expected := range map[network.Phase]bool{network.Visible: true, network.Hidden: false} {
		r, wiring := networktest.Chain(2)
		for _, v := range r {
			v.Zone = &network.Zone{ID: 7, Phase: phase}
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
		change func(*network.Zone)
		want   string
	}{
		"joining":       {func(*network.Zone) {}, "r2 to join hidden zone 7"},
		"joined":        {func(z *network.Zone) { z.Members[0].Shown = false }, ""},
		"cut off":       {func(z *network.Zone) { z.Members[0].Reachable = false }, ""},
		"held by alarm": {func(z *network.Zone) { z.Alarms = []network.Alarm{{Name: "zero-metric"}} }, ""},
		"an outsider's alarm": {
			func(z *network.Zone) { z.Alarms = []network.Alarm{{Name: "forged-virtual-node"}} },
			"r2 to join hidden zone 7",
		},
		"visible": {func(z *network.Zone) { z.Phase = network.Visible }, ""},
	} {
		z := &network.Zone{
			ID:      7,
			Phase:   network.Hidden,
			Members: []network.Member{{Hostname: "r2", Reachable: true, Shown: true}},
		}
		c.change(z)
		if memberStillJoining([]*network.View{{}, {Zone: z}}) != c.want {
			t.Errorf("%s: waiting for %q, want %q", name, memberStillJoining([]*network.View{{Zone: z}}), c.want)
		}
	}
}

func TestAnUnusedAdjacencyMayBeInFRRsLSPOrNot(t *testing.T) {
	r, wiring := networktest.Chain(2)
	level1 := networktest.LSP(r[0].ISIS.System, []network.SystemID{r[1].ISIS.System})
	level1.Level = 1
	r[0].ISIS.Unused = []network.Adjacency{{Interface: "east", Level: 1, System: r[1].ISIS.System, State: "up"}}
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
	alarm := []network.Alarm{{Name: "zero-metric"}}
	for name, c := range map[string]struct {
		zone network.Zone
		want string
	}{
		"visible":       {network.Zone{Phase: "visible", Desired: "visible"}, ""},
		"hidden":        {network.Zone{Phase: "hidden", Desired: "hidden"}, ""},
		"prepared":      {network.Zone{Phase: "hand-over", Desired: "prepared"}, ""},
		"held by alarm": {network.Zone{Phase: "ramp", Desired: "hidden", Alarms: alarm}, ""},
		"just told": {
			network.Zone{Phase: "visible", Desired: "hidden"},
			"zone pod to become hidden: it is in phase visible",
		},
		"preparing": {
			network.Zone{Phase: "hand-over", Desired: "prepared", WaitingFor: "neighbour r1"},
			"zone pod to become prepared: it is in phase hand-over, waiting for neighbour r1",
		},
		"told to walk back, with an alarm": {
			network.Zone{Phase: "hidden", Desired: "visible", Alarms: alarm},
			"zone pod to become visible: it is in phase hidden",
		},
		"turned round, and held by an alarm": {
			network.Zone{
				Phase:      "reveal",
				Desired:    "hidden",
				Alarms:     alarm,
				WaitingFor: "the alarm zero-metric to clear",
			}, "",
		},
		"driven back by an alarm": {
			network.Zone{Phase: "reveal", Desired: "hidden", Alarms: alarm},
			"zone pod to become hidden: it is in phase reveal",
		},
	} {
		r, wiring := networktest.Chain(3)
		c.zone.ID = 7
		c.zone.Hostname = "pod"
		c.zone.Leader = r[1].ISIS.System
		r[1].Zone = &c.zone
		if got := unsettled(r, wiring); got != c.want {
			t.Errorf("%s: waiting for %q, want %q", name, got, c.want)
		}
	}
}

func TestANeighbourThatRepeatsOldLSPsToAPlainProxyIsAtRest(t *testing.T) {
	r, wiring := networktest.Chain(5)
	r[1].Zone = &network.Zone{ID: 7, Plain: true, Phase: network.Hidden}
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

func TestUnsettled(t *testing.T) {
	cut := func(r []*network.View) {
		r[1].ISIS.Interfaces[1].Adjacencies, r[2].ISIS.Interfaces[0].Adjacencies = nil, nil
		r[1].Table.Routes = r[1].Table.Routes[:1]
		r[2].Table.Routes = r[2].Table.Routes[2:]
	}
	for _, c := range []struct {
		want  string
		spoil func(r []*network.View)
	}{
		{"", func([]*network.View) {}},
		{"an answer from r2", func(r []*network.View) { r[1].Err = errors.New("r2") }},
		{"the handshake on r1:east", func(r []*network.View) { r[0].ISIS.Interfaces[0].Adjacencies[0].State = "init" }},
		{"an adjacency between r2:east and r3:west", cut},
		{"r1 to list its neighbours in its LSP (FRR takes up to 30 s)", func(r []*network.View) {
			r[0].Database[0].Neighbors = nil
		}},
		{"the newest LSP 0000.0000.0002.00-00 to reach r4", func(r []*network.View) { r[3].Database[1].Sequence-- }},
		{"", func(r []*network.View) { // the parts of a hidden zone hear nothing of each other
			r[2].Database[1].Sequence--
			r[2].Zone = &network.Zone{Members: []network.Member{{System: r[1].ISIS.System}}}
		}},
		{"r3 to say that it has converged", func(r []*network.View) { r[2].ISIS.Busy = true }},
		{"r3 to say that it has converged (east: a wrong key)", func(r []*network.View) {
			r[2].ISIS.Busy, r[2].ISIS.Interfaces[1].Problem = true, "a wrong key"
		}},
		{"a path to 10.255.0.1 by r4: r4 has no route", func(r []*network.View) {
			r[3].Table.Routes = r[3].Table.Routes[1:]
		}},
		{"", func(r []*network.View) { // a network in two halves can be at rest
			cut(r)
			r[1].Table.Devices["east"] = network.Device{}
			r[2].Table.Devices["west"] = network.Device{}
			r[1].Database[1].Sequence++
			r[0].Database[1].Sequence++
		}},
		{"", func(r []*network.View) { // and so can one with a loopback that is not announced
			r[3].Table.Routes = r[3].Table.Routes[1:]
			r[0].Database[0].Prefixes = nil
		}},
	} {
		views, wiring := networktest.Chain(4)
		c.spoil(views)
		if got := unsettled(views, wiring); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
