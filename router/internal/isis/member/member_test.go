package member_test

import (
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/member"
	"isis-ttz/router/internal/isis/parttest"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

const inside, outside, boundaryLAN = parttest.East, parttest.West, parttest.LAN

// edge boots the edge of zone 600 in a desired state, and has the zone take its first step.
func edge(desired config.Intent) *parttest.Rig {
	r := parttest.New(func(cfg *config.ISIS) {
		cfg.Zone = config.DefaultZone(600)
		cfg.Zone.Desired = desired
		cfg.Circuits[inside-1].Zone = 600
	})
	upper := r.Upper()
	r.Seam.Connect(member.Parts{
		Circuits:       r.Circuits,
		Flooding:       r.Flooding,
		Reach:          upper.Reach,
		Routes:         upper.Routes,
		Origin:         upper.Origin,
		Settled:        func() bool { return true },
		RefusesTransit: func() bool { return false },
	})
	r.Seam.Configure(true)
	r.Start()
	r.Seam.Advance()
	return r
}

// giveUpWaiting lets the edge's wait for the zone's database run out.
func giveUpWaiting(r *parttest.Rig) {
	r.Wait(2 * r.Instance.Config.Zone.FloodTime)
	r.Seam.Advance()
}

func TestAnEdgeIsSilentOutsideUntilItKnowsItsZone(t *testing.T) {
	r := edge(config.Hidden)
	r.Circuits.Advance()
	if hellos := parttest.Sent[*pdu.Hello](r); len(hellos) != 1 || len(hellos[inside]) != 1 {
		t.Fatalf("its hellos are %v, want one on the zone link", hellos)
	}
	giveUpWaiting(r)
	r.Circuits.Advance()
	hellos, virtual := parttest.Sent[*pdu.Hello](r), r.Instance.Config.Zone.VirtualID()
	for _, link := range []state.LinkIndex{outside, boundaryLAN} {
		if h := hellos[link]; len(h) != 1 || h[0].Source != virtual || h[0].Priority != 0 {
			t.Errorf("on link %d its hellos are %+v, want one as the virtual node", link, h)
		}
	}
}

func TestOnlyAHiddenZoneKeepsAMembersLSPInside(t *testing.T) {
	for desired, leaves := range map[config.Intent]bool{config.Visible: true, config.Hidden: false} {
		r := edge(desired)
		giveUpWaiting(r)
		l, own := r.Flooding.Level(pdu.Level2), parttest.LSP(parttest.Self, 1)
		l.Originate(own)
		if !r.Seam.Flood.MaySend(l.On(r.Circuits.On(inside)), own.ID) {
			t.Errorf("%s: the LSP may not be sent inside", desired)
		}
		if got := r.Seam.Flood.MaySend(l.On(r.Circuits.On(outside)), own.ID); got != leaves {
			t.Errorf("%s: the LSP may leave: %t", desired, got)
		}
	}
}

func TestAnEdgeThatLeavesIsItselfAgain(t *testing.T) {
	r := edge(config.Hidden)
	giveUpWaiting(r)
	r.Seam.LeaveUnless(nil)
	for _, c := range r.Circuits.All {
		if !c.Identity.Own() || r.Seam.Role(c) != state.PlainLink {
			t.Errorf("on %s it is %+v", c.Config.Interface, c.Identity)
		}
	}
	if walk := r.Seam.TakeOutput().Walk; walk == nil || *walk != (state.Walk{}) {
		t.Errorf("it stores %+v, want no walk", walk)
	}
}
