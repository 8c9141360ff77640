package forecast

import (
	"slices"

	"isis-ttz/router/internal/state"
)

// pathsTo follows the routers' tables to one target, along all equal paths, and adds
// up the real metrics: an outside router's own figure leaves out the zone.
type pathsTo struct {
	target  int
	tables  forwarding
	longest []path // This is indexed by router.
}

// path is the longest that packets from a router take.
type path struct {
	// visited is set once the search has come to the router.
	visited bool
	// arrives is false if any of the router's paths loops, or comes to a dead end.
	arrives bool
	cost    uint64
	// end is the announcer at which the path ends.
	end int
}

func (n *network) pathsTo(target int, tables forwarding) *pathsTo {
	p := &pathsTo{target: target, tables: tables, longest: make([]path, len(n.routers))}
	for router, metric := range n.targets[target].announcers {
		p.longest[router] = path{visited: true, arrives: true, cost: uint64(metric), end: router}
	}
	return p
}

func (p *pathsTo) nextHops(router int) []adjacency { return p.tables.nextHops(router, p.target) }

// from returns the longest path from a router.
func (p *pathsTo) from(router int) path {
	if p.longest[router].visited {
		return p.longest[router]
	}
	longest := path{visited: true}
	p.longest[router] = longest // A path that comes back here does not arrive.
	for _, hop := range p.nextHops(router) {
		onward := p.from(hop.to)
		if !onward.arrives {
			return p.longest[router]
		}
		onward.cost += uint64(hop.Metric)
		if !longest.arrives || onward.cost > longest.cost {
			longest = onward
		}
	}
	p.longest[router] = longest
	return longest
}

// comparison is the paths to one target with the zone visible and hidden.
type comparison struct {
	network       *network
	before, after *pathsTo
	// verdicts keeps the results of [comparison.changes] for each router.
	verdicts []verdict
}

type verdict struct{ known, changes bool }

func (n *network) comparison(target int) comparison {
	return comparison{
		network:  n,
		before:   n.pathsTo(target, n.before),
		after:    n.pathsTo(target, n.after),
		verdicts: make([]verdict, len(n.routers)),
	}
}

// sends reports whether a router has a path to the target while the zone is visible.
func (c comparison) sends(router int) bool {
	p := c.before.from(router)
	return p.arrives && p.end != router
}

// changes reports whether any router on the way from this one gets other next hops.
func (c comparison) changes(router int) bool {
	if c.sends(router) && !c.verdicts[router].known {
		was, is := c.before.nextHops(router), c.after.nextHops(router)
		changes := !covers(was, is) || !covers(is, was) ||
			c.before.from(router).cost != c.after.from(router).cost ||
			slices.ContainsFunc(was, func(hop adjacency) bool { return c.changes(hop.to) })
		c.verdicts[router] = verdict{known: true, changes: changes}
	}
	return c.verdicts[router].changes
}

// covers reports whether one set of next hops leads to every router that the other does.
func covers(one, other []adjacency) bool {
	for _, hop := range other {
		if !slices.ContainsFunc(one, func(o adjacency) bool { return o.to == hop.to }) {
			return false
		}
	}
	return true
}

// describe returns a router's route to the target, before and after.
func (c comparison) describe(router int) state.RouteForecast {
	n := c.network
	return state.RouteForecast{
		Router: n.routers[router],
		Prefix: n.targets[c.before.target].prefix,
		Owner:  n.routers[c.before.from(router).end],
		Before: n.way(c.before, router),
		After:  n.way(c.after, router),
	}
}

func (n *network) way(paths *pathsTo, router int) state.Way {
	p := paths.from(router)
	if !p.arrives {
		return state.Way{}
	}
	w := state.Way{Cost: p.cost}
	for _, hop := range paths.nextHops(router) {
		w.NextHops = append(w.NextHops, n.routers[hop.to])
	}
	w.NextHops = slices.Compact(w.NextHops)
	return w
}

// describeRouters lists the routers. Their routes are worked out as they are read.
func (n *network) describeRouters() (routers []state.RouterForecast) {
	unequal := n.unequalLinks()
	for router, id := range n.routers {
		routes := func(yield func(state.RouteForecast) bool) {
			for target := range n.targets {
				if c := n.comparison(target); c.sends(router) && !yield(c.describe(router)) {
					return
				}
			}
		}
		routers = append(routers, state.RouterForecast{
			SystemID:     id,
			Hostname:     n.Hostname(id),
			UnequalLinks: unequal[id],
			Routes:       routes,
		})
	}
	return routers
}
