package spf

import (
	"testing"

	"isis-ttz/router/internal/pdu"
)

// The root is inside with node 1. It reaches node 2 directly at 10, or by way of
// node 1 at 100 inside and 1 outside. So crossing saves 9.
func TestARouterInsideLeavesItsPlainPathOnceCrossingIsCheaper(t *testing.T) {
	m := newModel(3, 3)
	m.inside = 2
	m.connect(0, 1, 100)
	m.connect(0, 2, 10)
	m.connect(1, 2, 1)
	m.prefixes[2][2] = 0
	table := m.table()
	for _, test := range []struct {
		crossingCost pdu.Metric
		nextHop      int
		metric       uint64
	}{{10, 2, 10}, {9, 2, 10}, {8, 1, 1}, {0, 1, 1}} {
		in := m.input()
		in.Rule.CrossingCost = test.crossingCost
		in.Rule.PlainMetrics = true
		table.Compute(in, func(*Entry) {})
		r := table.Route(prefixOf(2))
		rightHop := len(r.NextHops) == 1 && int(r.NextHops[0].Link) == test.nextHop
		if !rightHop || r.Metric != test.metric || r.PlainMetric != 10 {
			t.Errorf("at a crossing cost of %d the route is %+v", test.crossingCost, r)
		}
	}
}
