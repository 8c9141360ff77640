package forecast

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/compare"
	"isis-ttz/router/internal/state"
)

// maxChanges is how many changed paths a forecast lists.
const maxChanges = 1000

// change is a path that hiding the zone changes.
type change struct {
	router, target int
	// hostBits is how many bits the prefix lacks to be one address.
	hostBits int
	// stretch is how much longer the path becomes, as a share of its cost before.
	stretch float64
	lost    bool
}

// worseFirst orders changes. Among equals a loopback comes first.
func worseFirst(a, b change) int {
	return cmp.Or(
		compare.Flags(b.lost, a.lost),
		cmp.Compare(b.stretch, a.stretch),
		a.hostBits-b.hostBits,
		a.router-b.router,
		a.target-b.target,
	)
}

// routerPair is the routers at which a path starts and ends while the zone is visible.
type routerPair struct{ from, to int }

// worstChanges keeps the worst change between each pair of routers.
type worstChanges map[routerPair]change

func (w worstChanges) add(pair routerPair, c change) {
	if old, seen := w[pair]; !seen || worseFirst(c, old) < 0 {
		w[pair] = c
	}
}

// list returns those that a forecast lists, the worst first.
func (w worstChanges) list() []change {
	return slices.SortedFunc(maps.Values(w), worseFirst)[:min(len(w), maxChanges)]
}

// prune forgets the changes that cannot be listed, once they are many.
func (w worstChanges) prune() {
	if len(w) > 64*maxChanges {
		last := w.list()[maxChanges-1]
		maps.DeleteFunc(w, func(_ routerPair, c change) bool { return worseFirst(c, last) > 0 })
	}
}

// comparePaths sums up the paths to the prefixes that stay.
func (n *network) comparePaths(withdrawn map[netip.Prefix]bool) state.PathForecast {
	f := state.PathForecast{SkippedPrefixes: n.skipped}
	worst := worstChanges{}
	for i, target := range n.targets {
		if !withdrawn[target.prefix] {
			n.comparison(i).addTo(&f, worst)
			worst.prune()
		}
	}
	f.MeanStretch /= float64(max(f.Total, 1))
	for _, c := range worst.list() {
		f.Changes = append(f.Changes, n.comparison(c.target).describe(c.router))
	}
	return f
}

// addTo counts each router's path to the target. It adds the stretches to
// MeanStretch, and leaves the division to the caller.
func (c comparison) addTo(f *state.PathForecast, worst worstChanges) {
	for router := range c.network.routers {
		if !c.sends(router) {
			continue
		}
		f.Total++
		if !c.changes(router) {
			continue
		}
		change := c.change(router)
		f.Changed++
		if change.lost {
			f.Lost++
		}
		if change.stretch > 0 {
			f.Longer++
			f.WorstStretch = max(f.WorstStretch, change.stretch)
			f.MeanStretch += change.stretch
		}
		worst.add(routerPair{router, c.before.from(router).end}, change)
	}
}

// change measures what becomes of a router's path.
func (c comparison) change(router int) change {
	was, is := c.before.from(router), c.after.from(router)
	prefix := c.network.targets[c.before.target].prefix
	measured := change{
		router:   router,
		target:   c.before.target,
		hostBits: prefix.Addr().BitLen() - prefix.Bits(),
		lost:     !is.arrives,
	}
	if is.arrives && is.cost > was.cost {
		measured.stretch = float64(is.cost-was.cost) / float64(max(was.cost, 1))
	}
	return measured
}
