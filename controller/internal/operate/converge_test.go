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
