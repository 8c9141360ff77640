package spf

import (
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Route is a level's best way to a prefix. The zero value is none.
type Route struct {
	NextHops []state.NextHop
	// Sub is the sub-TLVs of the announcement that won.
	Sub pdu.SubTLVs
	// Segment is nil unless the prefix has a SID, and segment routing is on.
	Segment *Segment
	// Locator is the sub-TLVs of the SRv6 locator, if the prefix's router says that it is one.
	Locator *pdu.SubTLVs
	// Metric is the path's with the prefix's own; for an external metric, that
	// alone; and where [Rule.OutsideFirst] chose the path, its cost outside.
	Metric uint64
	// PlainMetric is the metric as it would be with no [Rule]. It is what another
	// level is told, which must not change with the crossing cost.
	PlainMetric uint64
	// Exit, with [Input.Exits], orders prefixes as the forwarding rule would order
	// the announcers of one. Traffic for the least of a set of them therefore
	// flows as it would to an anycast prefix, and cannot loop.
	Exit Cost
	// Rank is the most routers of [Rule.Inside] that a packet passes after this
	// one. A change of it alone is no change of the route.
	Rank     uint16
	Class    Class
	External bool
}

func (r *Route) equal(o *Route) bool {
	return r.Class == o.Class &&
		r.Metric == o.Metric &&
		r.PlainMetric == o.PlainMetric &&
		r.External == o.External &&
		r.Sub == o.Sub &&
		r.Exit == o.Exit &&
		r.Segment.equal(o.Segment) &&
		sameLocator(r.Locator, o.Locator) &&
		sameNextHops(r.NextHops, o.NextHops)
}

// sameNextHops is quick for routes that share their slice, as most do.
func sameNextHops(a, b []state.NextHop) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b))
}

// candidate is an announcement, and the shortest paths to it.
type candidate struct {
	*announcement
	cost Cost
	hops hopSet
	rank uint16
}

// chooseRoute gives a destination its route.
func (t *Table) chooseRoute(d *destination) {
	v := &t.views[t.TopologyOf(d.Prefix).Index()]
	rule := t.input.Rule
	var plain candidate
	if rule.needsPlain() {
		plain = t.nearest(d, v, &v.plain.Tree)
	}
	best := plain
	exit := plain.cost
	if rule.needsOutsideFirst() {
		outsideFirst := t.nearest(d, v, &v.outsideFirst.Tree)
		if !rule.needsPlain() {
			plain = outsideFirst
		}
		var across bool
		across, exit = rule.choose(plain.cost, outsideFirst.cost)
		if across {
			best = outsideFirst
		}
	}
	t.setRoute(d, &best, plain.cost.Outside, exit)
}

func (t *Table) setRoute(d *destination, best *candidate, plainMetric uint64, exit Cost) {
	route := &d.Route
	*route = Route{}
	ipv6 := d.Prefix.Addr().Is6()
	hops := t.hopSets.nextHops(best.hops, ipv6)
	if len(hops) == 0 {
		return
	}
	route.NextHops = hops
	route.Sub = best.sub
	route.Metric = best.cost.Outside
	route.PlainMetric = plainMetric
	route.Rank = best.rank
	route.Class = best.class
	route.External = best.external
	if best.class.ExternalMetric() {
		route.Metric = uint64(best.metric)
		route.PlainMetric = route.Metric
	}
	if t.input.Exits {
		route.Exit = exit
	}
	if t.input.Segments {
		route.Segment = t.prefixSegment(d, route)
	}
	if ipv6 {
		route.Locator = d.locatorOf(best.announcement)
	}
}

// canUse reports whether an announcement can give a route. Those of the virtual
// node cannot: they only repeat what the routers inside announce.
func (t *Table) canUse(d *destination, a *announcement, v *view, tree *Tree) bool {
	return tree.Reaches(a.vertex) && t.nodes[a.vertex].live && d.counts(a, v.id) && a.vertex != v.virtual
}

// nearest returns the best announcement of another router, with the first hops
// of all that are as good. If there is none, the candidate has no hops.
func (t *Table) nearest(d *destination, v *view, tree *Tree) candidate {
	var best candidate
	for i := range d.announcements {
		a := &d.announcements[i]
		if a.vertex == t.root || !t.canUse(d, a, v, tree) {
			continue
		}
		c := candidate{a, tree.cost[a.vertex], tree.hops[a.vertex], tree.rank[a.vertex]}
		c.cost.Outside += uint64(a.distance())
		switch {
		case best.announcement == nil || a.preference() < best.preference():
			best = c
		case a.preference() > best.preference():
		case c.cost.Less(best.cost):
			best = c
		case c.cost == best.cost:
			best.hops = t.hopSets.union(best.hops, c.hops)
			best.rank = max(best.rank, c.rank)
			// The order of arrival must not decide whose attributes are passed on.
			if t.nodes[a.vertex].id.Compare(t.nodes[best.vertex].id) < 0 {
				best.announcement = a
			}
		}
	}
	return best
}
