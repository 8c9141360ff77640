package bgp

import (
	"cmp"
	"math"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
)

// choice is a path as its import policy has left it. The zero value is none.
type choice struct {
	from *peer // nil if the router originates it
	*attributes
	via       *nextHop
	localPref uint32
	med       config.Optional[uint32]
	prepend   uint8
	tags      []uint32
	// metric is the interior one, to the next hop or to the prefix that is originated.
	metric uint32
}

// decide chooses a prefix's best path, and returns its route if that has changed.
// What the router originates needs no route, and is best unless a neighbour's
// path has a lower distance than the route that it would be made of.
func (e *engine) decide(d *destination) (_ state.Route, changed bool) {
	d.undecided = false
	var (
		best       choice
		contenders []rib.Path
	)
	route := state.Route{Prefix: d.prefix}
	if choices, ranked := e.usable(d); len(ranked) > 0 {
		contenders = rib.Contenders(ranked, e.config.AlwaysCompareMED)
		nearest := rib.Nearest(contenders)
		if nearest.Via.Pending() && slices.ContainsFunc(choices, d.best.samePath) {
			return route, false // the next hop's route will come again
		}
		best = choices[slices.IndexFunc(choices, func(c choice) bool { return c.from.Address == nearest.Peer })]
		route = e.routeOf(d.prefix, best)
	}
	own, originated := e.originate(d.prefix)
	if originated && (best.from == nil || !rib.Prefers(route, e.interior.routes[d.prefix])) {
		best = own
		route = state.Route{Prefix: d.prefix}
		contenders = nil
	}

	d.best.count(d, -1)
	best.count(d, 1)
	changed = !route.Equal(d.route)
	d.best = best
	d.route = route
	e.noteExits(d, contenders)
	e.redistribute(d)
	e.table.queueAdvertisement(d)
	return route, changed
}

func (c *choice) samePath(o choice) bool { return c.from == o.from && c.attributes == o.attributes }

func (c *choice) count(d *destination, n int) {
	if c.from != nil {
		c.from.counts[d.family()].Best += n
	}
}

// usable returns the paths that are accepted and whose next hop resolves, in two forms.
func (e *engine) usable(d *destination) (choices []choice, ranked []rib.Path) {
	for i := range d.paths {
		p := &d.paths[i]
		filtered, accepted := policy.Apply(p.from.Import, policy.Route{Prefix: d.prefix})
		accepted = accepted && config.FamilyOf(p.nextHop) == d.family()
		p.setAccepted(d, accepted)
		if !p.accepted || !p.via.Resolved() {
			continue
		}
		c := choice{
			from:       p.from,
			attributes: p.attributes,
			via:        p.via,
			localPref:  p.localPref,
			med:        p.med,
			metric:     metricOf(p.via.Route),
		}
		c.apply(filtered)
		choices = append(choices, c)
		ranked = append(ranked, rib.Path{
			LocalPref:  c.localPref,
			ASLength:   c.asLength(),
			Origin:     c.origin,
			MED:        c.med.Value,
			NeighborAS: c.neighborAS(),
			External:   c.from.external,
			Via:        &c.via.NextHop,
			RouterID:   cmp.Or(c.originator, c.from.routerID),
			Clusters:   len(c.clusters),
			Peer:       c.from.Address,
		})
	}
	return choices, ranked
}

// apply carries out what a policy has asked for.
func (c *choice) apply(filtered policy.Route) {
	c.tags = filtered.Tags
	c.localPref = filtered.BGP.LocalPref.Or(c.localPref)
	c.prepend = cmp.Or(filtered.BGP.Prepend, c.prepend)
	if med := filtered.BGP.MED; med.Value.FromIGP {
		c.med = config.Some(c.metric)
	} else if med.Set {
		c.med = config.Some(med.Value.Value)
	}
}

// metricOf is the MED that an interior route gives. It is the plain metric, so
// a zone's walk moves no traffic in another AS.
func metricOf(r state.Route) uint32 { return uint32(min(r.Details().PlainMetric, math.MaxUint32)) }

func (e *engine) routeOf(prefix netip.Prefix, c choice) state.Route {
	distance := e.config.InternalDistance
	if c.from.external {
		distance = e.config.ExternalDistance
	}
	return state.Route{
		Prefix:   prefix,
		NextHops: c.via.Route.NextHops,
		Metric:   uint64(c.med.Value),
		Source:   config.FromBGP,
		Distance: distance,
		Detail:   c.via.detail,
	}
}

// originate returns the path that redistribution makes of the interior route to a prefix.
func (e *engine) originate(prefix netip.Prefix) (c choice, ok bool) {
	route, exists := e.interior.routes[prefix]
	if !exists || e.config == nil {
		return c, false
	}
	i := slices.IndexFunc(e.config.Originate, func(r config.Redistribution) bool {
		return r.Source == route.Source && r.IPv6 == prefix.Addr().Is6()
	})
	if i < 0 {
		return c, false
	}
	tags := pdu.Prefix{Sub: route.Details().Sub}.Attributes().Tags
	if tag := e.staticTags[prefix]; tag != 0 && route.Source == config.Static {
		tags = []uint32{tag}
	}
	filtered, accepted := policy.Apply(e.config.Originate[i].Filter, policy.Route{Prefix: prefix, Tags: tags})
	if !accepted {
		return c, false
	}
	c = choice{attributes: e.originated, localPref: defaultLocalPref, metric: metricOf(route)}
	c.apply(filtered)
	return c, true
}
