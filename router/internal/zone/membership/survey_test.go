package membership

import (
	"slices"
	"testing"

	"isis-ttz/router/internal/pdu"
	zt "isis-ttz/router/internal/zone/zonetest"
)

func TestOnlyTwoWayZoneLinksReachAMember(t *testing.T) {
	for name, last := range map[string]struct {
		tlvs    []pdu.TLV
		reached bool
	}{
		"a zone link back":           {[]pdu.TLV{zt.Edge(b), linksTo(b)}, true},
		"no link back":               {[]pdu.TLV{zt.Internal()}, false},
		"a boundary link back":       {[]pdu.TLV{zt.Edge(), linksTo(b)}, false},
		"a link at the maximum back": {[]pdu.TLV{zt.Internal(), zt.Wide(zt.To(b, pdu.MaxLinkMetric))}, false},
	} {
		r := newRig()
		r.hear(a, zt.Internal(), linksTo(b))
		r.hear(b, zt.Internal(), linksTo(a, c))
		r.hear(c, last.tlvs...)
		s := r.Survey()
		if s.Reaches(c) != last.reached || s.Whole != last.reached || s.Beyond[c] == last.reached {
			t.Errorf("%s: reached is %t, whole is %t, beyond are %v", name, s.Reaches(c), s.Whole, s.Beyond)
		}
	}
}

func TestNoMemberIsReachedThroughAnOverloadedOne(t *testing.T) {
	r := newRig()
	r.hear(a, zt.Internal(), linksTo(b))
	r.receive(zt.LSP(pdu.Level2, b.Node().LSP(0), pdu.FlagOverload, zt.Internal(), linksTo(a, c)))
	r.hear(c, zt.Internal(), linksTo(b))
	wantMembers(t, r.Survey().Reachable, a, b)
}

func TestALANReachesItsMembersAndProvesNoZoneWhole(t *testing.T) {
	r, lan := newRig(), pdu.NodeID{System: b, Pseudonode: 1}
	for _, id := range []pdu.SystemID{a, b, c} {
		r.hear(id, zt.Internal(), zt.Wide(pdu.Neighbor{ID: lan, Metric: 10}))
	}
	r.receive(zt.LSP(pdu.Level2, lan.LSP(0), 0, linksTo(a, b)))
	wantMembers(t, r.Survey().Reachable, a, b)
	if r.Survey().Whole {
		t.Error("the zone counts as whole")
	}
}

func TestTheBoundaryHasParallelLinksOnceAndNoneToTheVirtualNode(t *testing.T) {
	r := newRig()
	r.hear(a, zt.Edge(b), linksTo(b, virtual), zt.Wide(zt.To(outside, 30), zt.To(outside, 20)))
	r.hear(b, zt.Edge(a), linksTo(a, outside))
	want := []Crossing{{a, outside.Node(), 20}, {b, outside.Node(), 10}}
	if got := r.Survey().Boundary; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheElectionOfTheLeader(t *testing.T) {
	standing := func(priority uint8) pdu.Zone {
		signal := zt.Internal()
		signal.Candidate = true
		signal.Priority = priority
		return signal
	}
	draining := standing(200)
	draining.Draining = true
	back, areaLeader := linksTo(a), pdu.Capability{Sub: pdu.AreaLeader(1)}

	// Router a stands at priority 64, against b.
	for name, rival := range map[string]struct {
		tlvs   []pdu.TLV
		flags  pdu.LSPFlags
		leader pdu.SystemID
	}{
		"the higher priority wins":       {tlvs: []pdu.TLV{standing(63), back}, leader: a},
		"then the higher system ID":      {tlvs: []pdu.TLV{standing(64), back}, leader: b},
		"an Area Leader comes first":     {tlvs: []pdu.TLV{zt.Internal(), areaLeader, back}, leader: b},
		"an unreachable one has no part": {tlvs: []pdu.TLV{standing(200)}, leader: a},
		"a draining one comes last":      {tlvs: []pdu.TLV{draining, back}, leader: a},
		"so does an overloaded one":      {tlvs: []pdu.TLV{standing(200), back}, flags: pdu.FlagOverload, leader: a},
	} {
		r := newRig()
		r.hear(a, standing(64), linksTo(b))
		r.receive(zt.LSP(pdu.Level2, b.Node().LSP(0), rival.flags, rival.tlvs...))
		if got := r.Survey().Leader; got != r.Member(rival.leader) {
			t.Errorf("%s: the leader is %+v, want %s", name, got, rival.leader)
		}
	}
}

func TestAZoneWithoutACandidateHasNoLeader(t *testing.T) {
	r := newRig()
	r.hear(a, zt.Internal())
	if got := r.Survey().Leader; got != nil {
		t.Errorf("%s leads", got.ID)
	}
}
