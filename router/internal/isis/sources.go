package isis

import (
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// sources is the prefixes that start at this router.
type sources struct {
	stale        bool // a link or the configuration has changed
	reconfigured bool

	routerID netip.Addr // the highest IPv4 address of a loopback, or else of any circuit
	local    map[netip.Prefix]bool
	labelled map[netip.Prefix]bool // the subnets that are announced with a SID
	locators map[netip.Prefix]bool
	// By level: the subnets of its own circuits, and what enters it from the
	// other level's circuits or by redistribution.
	native, imported [2]prefixSet
}

// prefixSet keeps the best announcement of each prefix.
type prefixSet map[netip.Prefix]pdu.Prefix

func (s prefixSet) add(level pdu.Level, p pdu.Prefix) {
	old, ok := s[p.Prefix]
	class, oldClass := spf.ClassOf(level, p), spf.ClassOf(level, old)
	if !ok || class < oldClass || class == oldClass && p.Metric < old.Metric {
		s[p.Prefix] = p
	}
}

func (r *Router) reviewSources() {
	old := r.sources
	if !old.stale {
		return
	}
	r.sources = sources{
		routerID: r.chooseRouterID(), local: map[netip.Prefix]bool{}, labelled: map[netip.Prefix]bool{}, locators: map[netip.Prefix]bool{},
		native: [2]prefixSet{{}, {}}, imported: [2]prefixSet{{}, {}},
	}
	for _, c := range r.circuits {
		if c.up {
			r.addSubnets(c)
		}
		if r.sources.routerID != old.routerID {
			r.hastenHellos(c)
		}
	}
	r.redistribute()
	r.addLocators()
	r.segments.stale = true

	for _, prefix := range slices.Concat(differing(old.local, r.sources.local), differing(old.locators, r.sources.locators)) {
		r.reselect(prefix)
	}
	for _, l := range r.levels {
		r.scheduleGeneration(l)
	}
	if old.reconfigured {
		r.reselectAll()
	}
}

// reselectAll covers every prefix that has a route: those of the tables, and those that are discarded.
func (r *Router) reselectAll() {
	discarded := slices.Collect(maps.Keys(r.sources.locators))
	for _, sid := range r.segments.areaSIDs {
		discarded = append(discarded, sid.Prefix)
	}
	for _, l := range r.levels {
		for prefix := range l.table.Routes {
			r.reselect(prefix)
		}
		discarded = slices.AppendSeq(discarded, maps.Keys(l.summaries))
		if r.member != nil {
			discarded = slices.AppendSeq(discarded, maps.Keys(r.member.discards[l.number.Index()]))
		}
	}
	slices.SortFunc(discarded, netip.Prefix.Compare)
	for _, prefix := range discarded {
		r.reselect(prefix)
	}
}

// differing returns, in order, the prefixes that are in just one of two sets.
func differing(a, b map[netip.Prefix]bool) []netip.Prefix {
	all := slices.AppendSeq(slices.Collect(maps.Keys(a)), maps.Keys(b))
	all = slices.DeleteFunc(all, func(prefix netip.Prefix) bool { return a[prefix] == b[prefix] })
	slices.SortFunc(all, netip.Prefix.Compare)
	return all
}

func (r *Router) chooseRouterID() netip.Addr {
	var best netip.Addr
	var ofLoopback bool
	for _, c := range r.circuits {
		for _, p := range c.link.Addresses {
			better := c.link.Loopback && !ofLoopback || c.link.Loopback == ofLoopback && p.Addr().Compare(best) > 0
			if c.up && p.Addr().Is4() && p.Addr().IsGlobalUnicast() && better {
				best, ofLoopback = p.Addr(), c.link.Loopback
			}
		}
	}
	return best
}

// carries reports whether the router routes a prefix's family.
func (r *Router) carries(prefix netip.Prefix) bool {
	return prefix.Addr().Is4() && r.config.IPv4 || prefix.Addr().Is6() && r.config.IPv6
}

func (r *Router) subnetsOf(link state.Link) []netip.Prefix {
	var subnets []netip.Prefix
	for _, p := range link.Addresses {
		if r.carries(p) && spf.Routable(pdu.Prefix{Prefix: p}) {
			subnets = append(subnets, p.Masked())
		}
	}
	return subnets
}

func (r *Router) addSubnets(c *circuit) {
	for _, subnet := range r.subnetsOf(c.link) {
		if subnet.Addr().Is4() && !c.config.IPv4 || subnet.Addr().Is6() && !c.config.IPv6 {
			continue
		}
		r.sources.local[subnet] = true
		for level := range c.levels.All {
			p := pdu.Prefix{Prefix: subnet, Metric: c.settings(level).Metric}
			if subnet.Addr().Is6() {
				p.Metric = c.settings(level).IPv6Metric
			}
			if c.link.Loopback && subnet.IsSingleIP() {
				p.Sub = pdu.PrefixAttributes{Node: true, Sources: r.sourceIDs(level)}.Encode()
			}
			r.sources.native[level.Index()].add(level, r.withSID(c, p))
			if into := otherLevel(level); !c.levels.Has(into) {
				if p, ok := r.leak(into, p); ok {
					r.sources.imported[into.Index()].add(into, r.withSID(c, p))
				}
			}
		}
	}
}

// sourceIDs say who a prefix began with, where that is a traffic-engineering
// router ID (RFC 7794 section 2.2).
func (r *Router) sourceIDs(level pdu.Level) []netip.Addr {
	l := r.level(level)
	if !l.config.TrafficEngineering {
		return nil
	}
	return slices.DeleteFunc([]netip.Addr{r.routerID(l), l.config.IPv6RouterID}, func(a netip.Addr) bool { return !a.IsValid() })
}

func (r *Router) redistribute() {
	links := r.sortedLinks()
	usable := map[netip.Prefix]bool{}
	for _, route := range policy.Statics(r.host.Statics, links) {
		usable[route.Prefix] = true
	}
	for _, rule := range r.config.Redistribute {
		for _, route := range r.candidates(rule.Source, links, usable) {
			if route.Prefix.Addr().Is6() != rule.IPv6 {
				continue
			}
			route.Levels = pdu.BothLevels
			if route, accepted := policy.Apply(rule.Filter, route); accepted {
				r.addExternal(route)
			}
		}
	}
	for _, route := range r.exterior {
		r.addExternal(route)
	}
	for _, l := range r.levels {
		for _, d := range l.config.Defaults {
			prefix := netip.PrefixFrom(netip.IPv4Unspecified(), 0)
			if d.IPv6 {
				prefix = netip.PrefixFrom(netip.IPv6Unspecified(), 0)
			}
			if d.Always || usable[prefix] {
				r.addExternal(policy.Route{Prefix: prefix, Metric: d.Metric, Levels: l.number.Set()})
			}
		}
	}
}

// candidates are a source's routes. Connected ones are those of the interfaces
// that do not run IS-IS.
func (r *Router) candidates(source config.Source, links []state.Link, usable map[netip.Prefix]bool) []policy.Route {
	var routes []policy.Route
	if source == config.Static {
		for _, s := range r.host.Statics {
			if route := (policy.Route{Prefix: s.Prefix}); usable[s.Prefix] {
				if s.Tag != 0 {
					route.Tags = []uint32{s.Tag}
				}
				routes = append(routes, route)
			}
		}
		return routes
	}
	for _, link := range links {
		if link.Up && r.byLink[link.Index] == nil {
			for _, subnet := range r.subnetsOf(link) {
				routes = append(routes, policy.Route{Prefix: subnet})
			}
		}
	}
	return routes
}

func (r *Router) addExternal(route policy.Route) {
	if !r.carries(route.Prefix) {
		return
	}
	for level := range (route.Levels & r.config.Levels).All {
		p := announce(route, true, pdu.PrefixAttributes{Sources: r.sourceIDs(level)})
		r.sources.imported[level.Index()].add(level, p)
		r.sources.local[route.Prefix] = true
	}
}

// announce turns a route that has passed its filter into an announcement.
func announce(route policy.Route, external bool, attributes pdu.PrefixAttributes) pdu.Prefix {
	ipv4 := route.Prefix.Addr().Is4()
	externalMetric := route.ExternalMetric && ipv4
	external = external || externalMetric // RFC 5302 section 3.1
	attributes.Tags, attributes.External = route.Tags, external && ipv4
	return pdu.Prefix{
		Prefix: route.Prefix, Metric: min(route.Metric, pdu.MaxPathMetric),
		External: external, ExternalMetric: externalMetric, Sub: attributes.Encode(),
	}
}
