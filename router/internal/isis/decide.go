package isis

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// compute is the decision process of one level (7.2).
func (r *Router) compute(l *level) {
	if !r.due(l.spf.at) {
		return
	}
	l.spf.at = time.Time{}
	in := spf.Input{
		Root: r.config.SystemID, FirstHops: r.firstHops(l),
		MultiTopology: r.config.MultiTopology, MaxPaths: r.config.MaxPaths, Segments: r.config.Segments != nil,
	}
	if l.zone != nil {
		r.member.Read()
		r.reviewMuted(l)
		in.Rule = l.zone.Routing()
	}
	before := l.table.Computations()
	r.computePaced(l, in)
	l.firstHops = in.FirstHops
	if l.table.Computations() != before {
		r.out.Computed = true
		r.propagateCapabilities(l)
		r.followAdjacencySegments(l.number, l.table.AdjacencySegments())
	}
	r.reviewAttachment()
}

// lost reports whether a next hop of before is none now.
func lost(before, now []spf.FirstHop) bool {
	return !slices.Equal(before, now) && slices.ContainsFunc(before, func(old spf.FirstHop) bool {
		return !slices.ContainsFunc(now, func(h spf.FirstHop) bool { return h.IPv4 == old.IPv4 && h.IPv6 == old.IPv6 })
	})
}

func (r *Router) firstHops(l *level) []spf.FirstHop {
	var hops []spf.FirstHop
	for _, c := range r.circuits {
		if _, ok := c.farEnd(l); !ok {
			continue
		}
		for _, a := range c.adjacencies {
			for _, p := range r.planes(c) {
				if !a.upIn(l.number) || a.suppressed || !a.inPlane(p) || c.failedIn(a, p) {
					continue
				}
				hop := spf.FirstHop{Neighbor: a.system, LAN: c.in(l).lanID, Topology: p, Metric: r.circuitMetric(c, l, p)}
				ipv4, ipv6 := a.nextHops(c.link)
				if c.config.IPv4 {
					hop.IPv4 = ipv4
				}
				if c.config.IPv6 {
					hop.IPv6 = ipv6
				}
				hops = append(hops, hop)
			}
		}
	}
	return hops
}

// reselect chooses between the levels' routes to a prefix, by their class
// (RFC 5302 section 3.2), and gives out the result.
func (r *Router) reselect(prefix netip.Prefix) { r.reselectKnowing(prefix, nil, nil) }

// reselectKnowing need not look the route of one level up.
func (r *Router) reselectKnowing(prefix netip.Prefix, in *level, known *spf.Route) {
	var others [2]spf.Route
	var from *level
	best := new(spf.Route)
	for i, l := range r.levels {
		route := known
		if l != in {
			others[i], route = l.table.Route(prefix), &others[i]
		}
		if route.Class == spf.AttachedDefault && (r.config.IgnoreAttached || r.attached[l.table.TopologyOf(prefix).Index()]) {
			continue
		}
		if route.Class != 0 && (from == nil || route.Class < best.Class) {
			best, from = route, l
		}
	}
	r.out.Routes = append(r.out.Routes, state.Route{})
	out := &r.out.Routes[len(r.out.Routes)-1]
	out.Prefix, out.Source = prefix, config.FromISIS
	switch {
	case r.sources.local[prefix] || !r.carries(prefix):
		from = nil
	case r.sources.locators[prefix] || from == nil && r.segments.ofArea(prefix):
		from, out.Discard = nil, true // what is for no SID must not follow a shorter prefix back out
	default:
		// What a summary attracts and no longer prefix takes must not be sent
		// back, not even to another router with the same summary.
		for _, l := range r.levels {
			if (l.summaries[prefix] || r.discardsForZone(l, prefix)) && (from == nil || from == l || best.Class.Leaked() || best.Class == spf.AttachedDefault) {
				from, out.Discard, out.Level = nil, true, l.number
			}
		}
	}
	var segment *spf.Segment
	if from != nil {
		out.NextHops, out.Metric, out.Level, out.Detail, segment = best.NextHops, best.Metric, from.number, r.detail(best), best.Segment
	}
	r.followRoute(prefix, segment)
	if len(r.levels) > 1 {
		r.propagate(prefix, from, best)
	}
}

// attachment says, by plane, whether the router is a way out of its area.
type attachment [2]bool

// reviewAttachment finds whether level 2 reaches a router that level 1 does
// not: one of another area (7.2.9.2), or one of ours that runs level 2 alone.
func (r *Router) reviewAttachment() {
	var attached attachment
	area, backbone := r.level(pdu.Level1), r.level(pdu.Level2)
	if area != nil && backbone != nil {
		for p, topology := range pdu.UnicastTopologies() {
			for router := range backbone.table.Routers(topology) {
				if !area.table.Reaches(router.ID.Node()) {
					attached[p] = true
					break
				}
			}
		}
	}
	if attached == r.attached {
		return
	}
	r.attached, r.out.Changed = attached, true
	if area != nil {
		r.scheduleGeneration(area)
	}
	r.reselect(netip.PrefixFrom(netip.IPv4Unspecified(), 0))
	r.reselect(netip.PrefixFrom(netip.IPv6Unspecified(), 0))
}
