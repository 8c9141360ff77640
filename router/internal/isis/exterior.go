package isis

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// SetExterior replaces the routes that BGP brings into IS-IS. They have passed
// their filter. It keeps the slice.
func (r *Router) SetExterior(now time.Time, routes []policy.Route) {
	r.now, r.exterior, r.sources.stale = now, routes, r.config != nil
}

// serveBGP asks a computation for what BGP needs, if that is configured.
func (r *Router) serveBGP(in *spf.Input) {
	if in.Exits = r.host.BGP != nil; in.Exits && in.Rule != nil {
		in.Rule.PlainMetrics = true
	}
}

// detail is what BGP needs to know of a route, if it is configured.
func (r *Router) detail(route *spf.Route) *state.Detail {
	if r.host.BGP == nil {
		return nil
	}
	// The outside counts no cost inside a proxied area, so an exit there must win
	// over all others, as the area's own prefixes do.
	exit := route.Exit
	if r.member != nil {
		exit = r.member.ExitCost(route)
	}
	return &state.Detail{Outside: exit.Outside, Inside: exit.Inside, Plain: route.PlainMetric, Sub: route.Sub}
}

// foretell shows BGP a route that waits for its rank. An exit must be chosen on
// the routes of one computation, and be moved to at the rank of the one chosen.
func (r *Router) foretell(prefix netip.Prefix) {
	if r.host.BGP == nil || r.sources.local[prefix] || !r.carries(prefix) {
		return
	}
	var best spf.Route
	for _, l := range r.levels {
		if route := l.table.Route(prefix); route.Class != 0 && (best.Class == 0 || route.Class < best.Class) {
			best = route
		}
	}
	detail := r.detail(&best)
	detail.Pending = true
	r.out.Routes = append(r.out.Routes, state.Route{Prefix: prefix, NextHops: best.NextHops, Source: config.FromISIS, Detail: detail})
}
