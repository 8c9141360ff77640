// Package rib owns the choice of the best route to each prefix: connected
// before static, and then IS-IS or BGP by administrative distance; and among
// BGP's paths, the nearest exit. It reports only what changes, and knows neither
// how a route was computed nor how it is installed.
package rib

import (
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// isisDistance is the administrative distance of IS-IS.
const isisDistance = 115

// Table is the routing information base. One goroutine uses it.
type Table struct {
	best   []state.Route        // is dense, so that a snapshot is one copy
	index  map[netip.Prefix]int // gives the place of each prefix in best
	counts map[Kind]int         // counts the best routes

	local    map[netip.Prefix]state.Route // the connected and static routes, which are few
	bgp      map[netip.Prefix]state.Route
	shadowed map[netip.Prefix]state.Route // the IS-IS routes that lose to either

	follower        func([]state.Route) // see [Table.FollowInterior]
	interiorChanges []state.Route       // are yet to be told to the follower
}

// New returns an empty table.
func New() *Table {
	return &Table{
		index:    map[netip.Prefix]int{},
		counts:   map[Kind]int{},
		bgp:      map[netip.Prefix]state.Route{},
		shadowed: map[netip.Prefix]state.Route{},
	}
}

// Best returns a snapshot of the best routes, in no order.
func (t *Table) Best() []state.Route { return slices.Clone(t.best) }

// Kind is what routes are counted by.
type Kind struct {
	Source config.Source
	IPv6   bool
}

func kindOf(r state.Route) Kind { return Kind{r.Source, r.Prefix.Addr().Is6()} }

// Counts returns the number of best routes of each kind, at no cost in their number.
func (t *Table) Counts() map[Kind]int { return maps.Clone(t.counts) }

// FollowInterior has f told of the best routes that are not BGP's: of all at
// once, and then of those that may have changed. Nil ends that.
func (t *Table) FollowInterior(f func([]state.Route)) {
	t.follower = f
	if f == nil {
		return
	}
	for _, r := range t.best {
		t.interiorChanges = append(t.interiorChanges, t.interior(t.isis(r.Prefix)))
	}
	t.tellFollower()
}

func (t *Table) tellFollower() {
	if t.interiorChanges != nil {
		t.follower(t.interiorChanges)
		t.interiorChanges = nil
	}
}

// UpdateISIS takes changed and withdrawn IS-IS routes, and appends the changes
// of the best routes to changes. Only the follower hears of a route that is pending.
func (t *Table) UpdateISIS(changes, routes []state.Route) []state.Route {
	changes = slices.Grow(changes, len(routes))
	t.makeRoom(len(routes))
	for _, r := range routes {
		if r.Detail == nil || !r.Detail.Pending {
			changes = t.reselect(changes, r)
		} else if t.follower != nil {
			t.interiorChanges = append(t.interiorChanges, t.interior(r))
		}
	}
	t.tellFollower()
	return changes
}

// makeRoom spares a table that is about to be filled from growing step by step.
func (t *Table) makeRoom(routes int) {
	if routes > 2*len(t.best) {
		index := make(map[netip.Prefix]int, len(t.best)+routes)
		maps.Copy(index, t.index)
		t.index = index
		t.best = slices.Grow(t.best, routes+routes/8)
	}
}

// UpdateBGP is UpdateISIS for BGP's routes.
func (t *Table) UpdateBGP(changes, routes []state.Route) []state.Route {
	changes = slices.Grow(changes, len(routes))
	for _, r := range routes {
		t.bgp[r.Prefix] = r
		if r.Withdrawn() {
			delete(t.bgp, r.Prefix)
		}
		changes = t.reselect(changes, t.isis(r.Prefix))
	}
	t.interiorChanges = nil // no interior route has changed
	return changes
}

// SetLocal replaces the connected routes with those of the links, and the
// static ones with statics. It appends the changes of the best routes to changes, in order of prefix.
func (t *Table) SetLocal(changes []state.Route, links []state.Link, statics []state.Route) []state.Route {
	earlier := len(changes)
	before := t.local
	t.local = connected(links)
	for _, r := range statics {
		if _, loses := t.local[r.Prefix]; !loses {
			t.local[r.Prefix] = r
		}
	}
	for prefix := range t.local {
		changes = t.reselect(changes, t.isis(prefix))
	}
	for prefix := range before {
		if _, stays := t.local[prefix]; !stays {
			changes = t.reselect(changes, t.isis(prefix))
		}
	}
	t.tellFollower()
	slices.SortFunc(changes[earlier:], func(a, b state.Route) int { return a.Prefix.Compare(b.Prefix) })
	return changes
}

// isis is IS-IS's route to a prefix, or a withdrawal.
func (t *Table) isis(prefix netip.Prefix) state.Route {
	if i, ok := t.index[prefix]; ok && t.best[i].Source == config.FromISIS {
		return t.best[i]
	}
	r := t.shadowed[prefix]
	r.Prefix = prefix
	return r
}

// interior is the better of an IS-IS route and the local one to its prefix.
func (t *Table) interior(isis state.Route) state.Route {
	if local, ok := t.local[isis.Prefix]; ok {
		return local
	}
	return isis
}

// reselect chooses among IS-IS's route to a prefix and those of the other sources.
func (t *Table) reselect(changes []state.Route, isis state.Route) []state.Route {
	winner := t.interior(isis)
	if t.follower != nil {
		t.interiorChanges = append(t.interiorChanges, winner)
	}
	if bgp, ok := t.bgp[isis.Prefix]; ok && Prefers(bgp, winner) {
		winner = bgp
	}
	if winner.Source == config.FromISIS || isis.Withdrawn() {
		delete(t.shadowed, isis.Prefix)
	} else {
		t.shadowed[isis.Prefix] = isis
	}
	return t.setBest(changes, winner)
}

// Prefers reports whether a BGP route wins over the interior route to its prefix.
func Prefers(bgp, interior state.Route) bool {
	return interior.Withdrawn() || interior.Source == config.FromISIS && bgp.Distance < isisDistance
}

// setBest makes r the best route to its prefix, and appends it to changes unless
// it was that already.
func (t *Table) setBest(changes []state.Route, r state.Route) []state.Route {
	i, known := t.index[r.Prefix]
	if !known && r.Withdrawn() || known && r.Equal(t.best[i]) {
		return changes
	}
	switch {
	case !known:
		t.counts[kindOf(r)]++
		t.index[r.Prefix] = len(t.best)
		t.best = append(t.best, r)
	case r.Withdrawn():
		t.counts[kindOf(t.best[i])]--
		last := len(t.best) - 1
		t.best[i] = t.best[last]
		t.index[t.best[i].Prefix] = i
		t.best = slices.Delete(t.best, last, last+1)
		delete(t.index, r.Prefix)
	default:
		if r.Source != t.best[i].Source {
			t.counts[kindOf(t.best[i])]--
			t.counts[kindOf(r)]++
		}
		t.best[i] = r
	}
	return append(changes, r)
}
