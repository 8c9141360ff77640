package route

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/state"
)

// Queue stands between "computed" and "installed": every route leaves IS-IS through it.
//
// Most routes pass at once. But a computation may give a route a turn, so that other
// routers change theirs first. Until that turn the queue holds the newest choice for the
// prefix, whatever replaces it meanwhile. Only a failure ends the wait early, as it has
// made the order meaningless: the route has no next hop any more, the installed one has
// lost a next hop, its level has lost a link, or a router has withdrawn its prefix.
//
// The zero value is empty.
type Queue struct {
	waiting  map[netip.Prefix]*waitingRoute
	nextTurn time.Time
	passed   []state.Route // and not yet given out
}

type waitingRoute struct {
	choice
	turn time.Time
	// installed are the next hops that the kernel has meanwhile.
	installed []state.NextHop
}

// put takes a new choice that has no turn of its own. It reports whether the choice has passed.
func (q *Queue) put(c *choice) (passed bool) {
	if len(q.waiting) > 0 {
		return q.schedule(c, time.Time{}, nil)
	}
	q.passed = append(q.passed, c.route)
	return true
}

// schedule takes a new choice with its turn, which is at once if it is zero. Installed are the next
// hops of the last choice. If that one still waits, the later of the two turns counts.
func (q *Queue) schedule(c *choice, turn time.Time, installed []state.NextHop) (passed bool) {
	if w := q.waiting[c.route.Prefix]; w != nil {
		installed = w.installed
		if w.turn.After(turn) {
			turn = w.turn
		}
	}
	if turn.IsZero() || len(c.route.NextHops) == 0 {
		q.pass(c)
		return true
	}
	if q.waiting == nil {
		q.waiting = map[netip.Prefix]*waitingRoute{}
	}
	kept := choice{route: c.route, from: c.from, path: new(*c.path)}
	q.waiting[c.route.Prefix] = &waitingRoute{choice: kept, turn: turn, installed: installed}
	q.nextTurn = deadline.First(q.nextTurn, turn)
	return false
}

// cancelTurns takes the turn from some routes. Each passes with its next choice, or is left for release.
func (q *Queue) cancelTurns(matches func(*waitingRoute) bool) {
	for _, w := range q.waiting {
		if matches(w) {
			w.turn = time.Time{}
		}
	}
}

// pass lets a choice go now, in place of any that waits.
func (q *Queue) pass(c *choice) {
	delete(q.waiting, c.route.Prefix)
	q.passed = append(q.passed, c.route)
}

// showPending shows BGP a choice that waits, as a route that is pending and is not to be installed. An
// exit must be chosen on the routes of one computation, and be moved to at the turn of the one chosen.
func (q *Queue) showPending(c *choice) {
	if c.route.Detail == nil {
		return
	}
	detail := *c.route.Detail
	detail.Pending = true
	q.passed = append(q.passed, state.Route{
		Prefix:   c.route.Prefix,
		NextHops: c.route.NextHops,
		Source:   c.route.Source,
		Detail:   &detail,
	})
}

// release lets some of the waiting choices pass, and returns them in order of prefix.
func (q *Queue) release(ready func(*waitingRoute) bool) (released []*choice) {
	q.nextTurn = time.Time{}
	for _, w := range q.waiting {
		if ready(w) {
			released = append(released, &w.choice)
		} else {
			q.nextTurn = deadline.First(q.nextTurn, w.turn)
		}
	}
	slices.SortFunc(released, func(a, b *choice) int { return a.route.Prefix.Compare(b.route.Prefix) })
	for _, c := range released {
		q.pass(c)
	}
	return released
}

// manyRoutes is the number of changes from which room is made for all routes at once.
const manyRoutes = 2048

// expect spares a long list of changes from growing step by step, up to a number of routes.
func (q *Queue) expect(routes int) {
	if n := len(q.passed); n >= manyRoutes && n == cap(q.passed) {
		q.passed = slices.Grow(q.passed, routes)
	}
}

// Deadline is the next turn of a route that waits.
func (q *Queue) Deadline() time.Time { return q.nextTurn }

// Empty reports whether every route has been given out.
func (q *Queue) Empty() bool { return len(q.waiting) == 0 && len(q.passed) == 0 }

// Take gives out the changes that have passed, to be applied in order.
func (q *Queue) Take() []state.Route {
	routes := q.passed
	q.passed = nil
	return routes
}

// Recycle takes routes that were given out, as room for the next ones.
func (q *Queue) Recycle(used []state.Route) { q.passed = append(used[:0], q.passed...) }
