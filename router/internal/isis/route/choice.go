package route

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// choice is what the router wants in the kernel for one prefix: a route, a discard route, or none.
type choice struct {
	route state.Route
	// from is the level whose path is used. It is zero, and path is nil, if none is.
	from pdu.Level
	path *spf.Route
}

// choose picks among the levels' routes to a prefix by their class (RFC 5302 section 3.2), and
// the reasons to discard it. One level's route may be known already, and is then not looked up.
// The choice is good until the next call, as this runs for every route.
func (p *Process) choose(prefix netip.Prefix, in *Level, known *spf.Route) *choice {
	c := &p.lastChoice
	*c = choice{}
	c.route.Prefix = prefix
	c.route.Source = config.FromISIS
	if p.reach.Own(prefix) || !p.reach.Carries(prefix) {
		return c
	}
	for _, l := range p.Levels {
		if l == in {
			p.consider(c, l, known)
		} else {
			l.lookedUp = l.Table.Route(prefix)
			p.consider(c, l, &l.lookedUp)
		}
	}
	if p.mayDiscard() {
		c.route.Level, c.route.Discard = p.discards(c)
	}
	switch {
	case c.route.Discard:
		c.from, c.path = 0, nil
	case c.path != nil:
		c.route.NextHops = c.path.NextHops
		c.route.Metric = c.path.Metric
		c.route.Level = c.from
	}
	if c.path != nil && p.is.RouterConfig.BGP != nil {
		c.route.Detail = p.detail(c.path)
	}
	return c
}

// consider makes a level's path the choice if it is better.
func (p *Process) consider(c *choice, l *Level, path *spf.Route) {
	if path.Class == spf.AttachedDefault {
		isExit := p.Attached(l.Table.TopologyOf(c.route.Prefix))
		if isExit || p.is.Config.IgnoreAttached {
			return
		}
	}
	if path.Class != 0 && (c.from == 0 || path.Class < c.path.Class) {
		c.from = l.Number
		c.path = path
	}
}

// mayDiscard is false for the many routers that have no discard route at all.
func (p *Process) mayDiscard() bool {
	for _, l := range p.Levels {
		if len(l.discards) > 0 {
			return true
		}
	}
	return p.reach.HasAggregates() || len(p.segments.AreaSIDs()) > 0
}

// discards reports whether a prefix gets a discard route in place of its best path, and in which level if any.
func (p *Process) discards(c *choice) (level pdu.Level, discards bool) {
	prefix := c.route.Prefix
	// What is for no SID must not follow a shorter prefix back out.
	ofAreaSID := slices.ContainsFunc(p.segments.AreaSIDs(), func(sid pdu.AreaSID) bool { return sid.Prefix == prefix })
	if p.reach.Locator(prefix) || ofAreaSID && c.from == 0 {
		return 0, true
	}
	// What a summary attracts and no longer prefix takes must not be sent
	// back, not even to another router with the same summary.
	leadsBack := c.from == 0 || c.path.Class.Leaked() || c.path.Class == spf.AttachedDefault
	for _, l := range p.Levels {
		summarised := p.reach.Summarised(l.Number, prefix) || l.discards[prefix]
		if summarised && (leadsBack || discards || c.from == l.Number) {
			level, discards = l.Number, true
		}
	}
	return level, discards
}

// detail is what BGP needs to know of a path.
func (p *Process) detail(path *spf.Route) *state.Detail {
	exit := p.seam.ExitCost(path.Class, path.Exit)
	return &state.Detail{Outside: exit.Outside, Inside: exit.Inside, PlainMetric: path.PlainMetric, Sub: path.Sub}
}
