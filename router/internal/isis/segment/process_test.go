package segment_test

import (
	"net/netip"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/parttest"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/isis/segment"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

const east, west = parttest.East, parttest.West

func newProcess() (*parttest.Rig, *segment.Process) {
	r := parttest.New(func(cfg *config.ISIS) {
		cfg.Segments = &config.Segments{
			Global: pdu.Block{{First: 16000, Size: 100}},
			Local:  pdu.LabelRange{First: 15000, Size: 10},
		}
	}).Start()
	return r, segment.New(r.Instance, r.Circuits, reach.New(r.Instance, r.Circuits, parttest.Quiet{}))
}

func TestAnAdjacencyKeepsItsLabelAndOneGivenBackRests(t *testing.T) {
	r, p := newProcess()
	labels := func() map[state.LinkIndex]pdu.Label {
		p.Invalidate()
		p.Review()
		byLink := map[state.LinkIndex]pdu.Label{}
		for _, route := range p.Status().Labels {
			byLink[route.NextHops[0].Link] = route.Label
		}
		return byLink
	}
	r.Greet(east, parttest.Hello(east, 2))
	r.Greet(west, parttest.Hello(west, 3))
	if got := labels(); got[east] != 15000 || got[west] != 15001 {
		t.Fatalf("the labels are %v", got)
	}
	r.Greet(east, parttest.Hello(east, 4))
	if got := labels(); got[east] != 15002 || got[west] != 15001 {
		t.Errorf("with a new neighbour to the east the labels are %v", got)
	}
}

func TestOfTwoPrefixesWithOneSIDTheShorterWinsUntilItGoes(t *testing.T) {
	_, p := newProcess()
	long, short := netip.MustParsePrefix("192.0.2.1/32"), netip.MustParsePrefix("198.51.100.0/24")
	s := &spf.Segment{Index: 5, NextHops: []state.LabelHop{{NextHop: state.NextHop{Link: east}, Out: 17005}}}
	p.FollowRoute(long, s)
	p.FollowRoute(short, s)
	if got := p.Status(); len(got.Labels) != 1 || got.Labels[0].Prefix != short || len(got.Problems) != 1 {
		t.Fatalf("got %+v", got)
	}
	p.Labels.TakeChanges()
	p.FollowRoute(short, nil)
	changes := p.Labels.TakeChanges()
	if len(changes) != 1 || changes[0].Label != 16005 || changes[0].Prefix != long || len(p.Status().Problems) > 0 {
		t.Errorf("the changes are %+v, and the problems %v", changes, p.Status().Problems)
	}
}
