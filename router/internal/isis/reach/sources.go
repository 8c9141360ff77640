package reach

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/spf"
)

// sources are the prefixes that start at this router.
type sources struct {
	own      map[netip.Prefix]bool // subnets, and redistributed routes
	labelled map[netip.Prefix]bool // the subnets that are advertised with a SID
	locators map[netip.Prefix]bool

	// native has, by level, the subnets of that level's own circuits.
	native [2]prefixSet
	// imported has, by level, what enters it from the other level's circuits or by redistribution.
	imported [2]prefixSet
}

// prefixSet keeps the best advertisement of each prefix.
type prefixSet map[netip.Prefix]pdu.Prefix

func (s prefixSet) add(level pdu.Level, p pdu.Prefix) {
	old, known := s[p.Prefix]
	class, oldClass := spf.ClassOf(level, p), spf.ClassOf(level, old)
	if !known || class < oldClass || class == oldClass && p.Metric < old.Metric {
		s[p.Prefix] = p
	}
}

// gatherer builds the sources afresh.
type gatherer struct {
	sources
	table  *Table
	config *config.ISIS
}

func gatherSources(t *Table) sources {
	g := gatherer{table: t, config: t.is.Config, sources: sources{
		own:      map[netip.Prefix]bool{},
		labelled: map[netip.Prefix]bool{},
		locators: map[netip.Prefix]bool{},
		native:   [2]prefixSet{{}, {}},
		imported: [2]prefixSet{{}, {}},
	}}
	for _, c := range t.circuits.All {
		if c.Up() {
			g.addSubnets(c)
		}
	}
	g.redistribute()
	g.addLocators()
	return g.sources
}

func (g *gatherer) addSubnets(c *circuit.Circuit) {
	ipv4, ipv6 := c.Families()
	for _, subnet := range g.table.Subnets(c.Link.Addresses) {
		if subnet.Addr().Is4() && ipv4 || subnet.Addr().Is6() && ipv6 {
			g.own[subnet] = true
			for level := range c.Levels.All {
				g.addSubnet(c, level, subnet)
			}
		}
	}
}

func (g *gatherer) addSubnet(c *circuit.Circuit, level pdu.Level, subnet netip.Prefix) {
	// The configured metric counts even while links have high ones, as those only keep transit traffic away.
	p := pdu.Prefix{Prefix: subnet, Metric: c.Settings(level).Metric}
	if subnet.Addr().Is6() {
		p.Metric = c.Settings(level).IPv6Metric
	}
	if c.Link.Loopback && subnet.IsSingleIP() {
		p.Sub = pdu.PrefixAttributes{Node: true, Sources: g.sourceIDs(level)}.Encode()
	}
	g.native[level.Index()].add(level, g.withSID(c, p))

	other := otherLevel(level)
	if c.Levels.Has(other) {
		return
	}
	if leaked, ok := Leak(g.config, other, p); ok {
		g.imported[other.Index()].add(other, g.withSID(c, leaked))
	}
}

// withSID adds to a subnet the SID that its circuit gives it, if any.
func (g *gatherer) withSID(c *circuit.Circuit, p pdu.Prefix) pdu.Prefix {
	i := slices.IndexFunc(c.Config.PrefixSIDs, func(s config.PrefixSID) bool { return s.Prefix == p.Prefix })
	if i < 0 || g.config.Segments == nil {
		return p
	}
	sid, a := c.Config.PrefixSIDs[i], p.Attributes()
	a.Readvertised = false // not even in the other level (RFC 8667 section 2.1.1.2)
	a.Node = a.Node && !sid.Anycast
	a.Anycast = sid.Anycast
	a.SIDs = []pdu.PrefixSID{{
		SID:          pdu.SID{Value: sid.Index},
		Node:         a.Node,
		NoPHP:        sid.LastHop != config.PopLabel,
		ExplicitNull: sid.LastHop == config.SwapForNull,
	}}
	p.Sub = a.Encode()
	g.labelled[p.Prefix] = true
	return p
}

// sourceIDs say who a prefix began with, where that is a traffic-engineering router ID (RFC 7794 section 2.2).
func (g *gatherer) sourceIDs(level pdu.Level) []netip.Addr {
	settings := &g.config.Level[level.Index()]
	if !settings.TrafficEngineering {
		return nil
	}
	ids := []netip.Addr{g.table.RouterID(level), settings.IPv6RouterID}
	return slices.DeleteFunc(ids, func(id netip.Addr) bool { return !id.IsValid() })
}

// addLocators advertises the router's SRv6 locators in every level. They are
// prefixes too, for routers that know no SRv6 (RFC 9352 section 5).
func (g *gatherer) addLocators() {
	if g.config.SRv6 == nil {
		return
	}
	for _, locator := range g.config.SRv6.Locators {
		g.locators[locator.Prefix] = true
		for level := range g.config.Levels.All {
			g.native[level.Index()].add(level, pdu.Prefix{Prefix: locator.Prefix, Metric: locator.Metric})
		}
	}
}

func (g *gatherer) redistribute() {
	statics := g.usableStatics()
	for _, rule := range g.config.Redistribute {
		routes := statics
		if rule.Source != config.Static {
			routes = g.connected()
		}
		g.applyRule(rule, routes)
	}
	for _, route := range g.table.exterior {
		g.addExternal(route)
	}
	for level := range g.config.Levels.All {
		for _, d := range g.config.Level[level.Index()].Defaults {
			prefix := DefaultRoute(d.IPv6)
			if d.Always || slices.ContainsFunc(statics, func(r policy.Route) bool { return r.Prefix == prefix }) {
				g.addExternal(policy.Route{Prefix: prefix, Metric: d.Metric, Levels: level.Set()})
			}
		}
	}
}

func (g *gatherer) applyRule(rule config.Redistribution, routes []policy.Route) {
	for _, route := range routes {
		if route.Prefix.Addr().Is6() != rule.IPv6 {
			continue
		}
		route.Levels = pdu.BothLevels
		if route, accepted := policy.Apply(rule.Filter, route); accepted {
			g.addExternal(route)
		}
	}
}

// usableStatics returns the static routes that have a next hop, or discard.
func (g *gatherer) usableStatics() []policy.Route {
	configured := g.table.is.RouterConfig.Statics
	usable := map[netip.Prefix]bool{}
	for _, route := range policy.Statics(configured, g.table.circuits.Links()) {
		usable[route.Prefix] = true
	}
	var routes []policy.Route
	for _, static := range configured {
		route := policy.Route{Prefix: static.Prefix}
		if static.Tag != 0 {
			route.Tags = []uint32{static.Tag}
		}
		if usable[static.Prefix] {
			routes = append(routes, route)
		}
	}
	return routes
}

// connected returns the subnets of the interfaces that do not run IS-IS.
func (g *gatherer) connected() []policy.Route {
	var routes []policy.Route
	for _, link := range g.table.circuits.Links() {
		if link.Up && g.table.circuits.On(link.Index) == nil {
			for _, subnet := range g.table.Subnets(link.Addresses) {
				routes = append(routes, policy.Route{Prefix: subnet})
			}
		}
	}
	return routes
}

func (g *gatherer) addExternal(route policy.Route) {
	if !g.table.Carries(route.Prefix) {
		return
	}
	for level := range (route.Levels & g.config.Levels).All {
		attributes := pdu.PrefixAttributes{Sources: g.sourceIDs(level)}
		g.imported[level.Index()].add(level, advertisement(route, true, attributes))
		g.own[route.Prefix] = true
	}
}

// advertisement turns a route that has passed its filter into an entry of an LSP.
func advertisement(route policy.Route, external bool, attributes pdu.PrefixAttributes) pdu.Prefix {
	ipv4 := route.Prefix.Addr().Is4()
	externalMetric := route.ExternalMetric && ipv4
	external = external || externalMetric // RFC 5302 section 3.1
	attributes.Tags = route.Tags
	attributes.External = external && ipv4
	return pdu.Prefix{
		Prefix:         route.Prefix,
		Metric:         min(route.Metric, pdu.MaxPathMetric),
		External:       external,
		ExternalMetric: externalMetric,
		Sub:            attributes.Encode(),
	}
}
