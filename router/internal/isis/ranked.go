package isis

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/spf"
)

// ranked is the route changes that wait for other members to go first: see [zone.Level.Pace].
type ranked struct {
	due  map[netip.Prefix]time.Time
	next time.Time
}

// manyRoutes is the number of changes from which room is made for all routes at once.
const manyRoutes = 2048

// computePaced computes a level's routes, and gives out each change in its turn.
func (r *Router) computePaced(l *level, in spf.Input) {
	var lead, step time.Duration
	if l.zone != nil {
		lead, step = l.zone.Pace()
		l.zone.RoutesComputed()
	}
	if lost(l.firstHops, in.FirstHops) { // a route that waits may have lost its next hop
		r.releaseRanked(func(time.Time) bool { return true })
		lead, step = 0, 0
	}
	r.serveBGP(&in)
	l.table.Compute(in, func(e *spf.Entry) {
		if n := len(r.out.Routes); n >= manyRoutes && n == cap(r.out.Routes) {
			r.out.Routes = slices.Grow(r.out.Routes, l.table.Prefixes())
		}
		r.pace(l, e, lead, step)
	})
	if in.Exits && lead+step > 0 { // BGP may move to an exit whose own route has not changed
		for prefix, route := range l.table.Routes {
			r.pace(l, &spf.Entry{Prefix: prefix, Route: route}, lead, step)
		}
	}
}

func (r *Router) pace(l *level, e *spf.Entry, lead, step time.Duration) {
	prefix, delay := e.Prefix, lead+time.Duration(e.Route.Rank)*step
	if delay == 0 || e.Route.Class == 0 {
		delete(r.ranked.due, prefix)
		r.reselectKnowing(prefix, l, &e.Route)
		return
	}
	if r.ranked.due == nil {
		r.ranked.due = map[netip.Prefix]time.Time{}
	}
	r.ranked.due[prefix] = r.now.Add(delay)
	r.hasten(&r.ranked.next, delay)
	r.foretell(prefix)
}

func (r *Router) releaseRanked(ready func(time.Time) bool) {
	r.ranked.next = time.Time{}
	for _, prefix := range slices.SortedFunc(maps.Keys(r.ranked.due), netip.Prefix.Compare) {
		if at := r.ranked.due[prefix]; ready(at) {
			delete(r.ranked.due, prefix)
			r.reselect(prefix)
		} else {
			r.hasten(&r.ranked.next, at.Sub(r.now))
		}
	}
}
