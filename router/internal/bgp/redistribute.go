package bgp

import (
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/rib"
)

// redistribution is the routes that policy lets into IS-IS. Those that are in
// stay in, so a flood of new ones disturbs nothing that works.
type redistribution struct {
	admitted, refused map[netip.Prefix]policy.Route
	changed           bool // admitted has changed since it was last handed on
	overLimit         bool // some routes are refused, and the log has said so
}

func newRedistribution() redistribution {
	return redistribution{admitted: map[netip.Prefix]policy.Route{}, refused: map[netip.Prefix]policy.Route{}}
}

// forISIS returns the route that a prefix gives IS-IS. Only one from eBGP does:
// for any other we would draw traffic in, and send it back the way it came.
func (e *engine) forISIS(d *destination) (policy.Route, bool) {
	if from := d.best.from; from == nil || !from.external || !rib.Prefers(d.route, e.interior.routes[d.prefix]) {
		return policy.Route{}, false
	}
	return policy.Apply(e.config.IntoISIS[d.family()], policy.Route{
		Prefix: d.prefix,
		Tags:   d.best.tags,
		Levels: pdu.BothLevels,
	})
}

func (e *engine) redistribute(d *destination) {
	r := &e.redistribution
	route, wanted := e.forISIS(d)
	switch old, in := r.admitted[d.prefix]; {
	case !wanted:
		r.changed = r.changed || in
		delete(r.admitted, d.prefix)
		delete(r.refused, d.prefix)
	case !in:
		r.refused[d.prefix] = route // it waits there until engine.redistributed finds room
	case old.Metric != route.Metric || old.ExternalMetric != route.ExternalMetric || old.Levels != route.Levels ||
		!slices.Equal(old.Tags, route.Tags):
		r.admitted[d.prefix] = route
		r.changed = true
	}
}

// redistributed applies the limit, and returns all routes for IS-IS if they have changed.
func (e *engine) redistributed() *[]policy.Route {
	r := &e.redistribution
	limit := 0
	if e.config != nil {
		limit = e.config.PrefixLimit
	}
	r.move(r.admitted, r.refused, len(r.admitted)-limit)
	r.move(r.refused, r.admitted, limit-len(r.admitted))
	if overLimit := len(r.refused) > 0; overLimit != r.overLimit {
		r.overLimit = overLimit
		e.statusStale = true
		if overLimit {
			const remedy = "narrow the table connection's policy, or raise prefix-limit"
			e.Log.Errorf("BGP has more than %d prefixes for IS-IS, so the rest are kept out: "+remedy, limit)
		} else {
			e.Log.Info("BGP's prefixes for IS-IS are within prefix-limit again")
		}
	}
	if !r.changed {
		return nil
	}
	r.changed = false
	return new(slices.SortedFunc(maps.Values(r.admitted), func(a, b policy.Route) int {
		return a.Prefix.Compare(b.Prefix)
	}))
}

// move moves any n routes from one map to the other, or as many as there are.
func (r *redistribution) move(from, to map[netip.Prefix]policy.Route, n int) {
	for prefix, route := range from {
		n--
		if n < 0 {
			return
		}
		to[prefix] = route
		r.changed = true
		delete(from, prefix)
	}
}
