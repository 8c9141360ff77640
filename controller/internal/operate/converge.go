package operate

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
)

// quietTime is how long nothing must change. It outlasts FRR's SPF interval of 1 s.
const quietTime = 1200 * time.Millisecond

// Convergence is a wait until the network is at rest.
type Convergence struct {
	// Waiting is told after each look what is still waited for.
	Waiting func(what string)
	// AllowUnconfigured does not wait for routers that have no configuration, as a new lab may have on purpose.
	AllowUnconfigured bool
}

// Wait returns the routers that it left out for having no configuration. If ctx
// ends first, the error says what it still waited for.
func (c Convergence) Wait(ctx context.Context, f *fabric.Fabric) (unconfigured []string, _ error) {
	const parts = evidence | fabric.WithUnconfigured
	var before []*fabric.View
	what := "a first look at the routers"
	for {
		started := time.Now()
		views := fabric.Read(ctx, f.Routers, parts)
		if ctx.Err() == nil {
			what = c.pending(views, f.Wiring)
			if what == "" && slices.EqualFunc(before, views, unchanged) {
				return fabric.Unconfigured(views), nil
			}
			what, before = cmp.Or(what, "databases and routes to stay the same"), views
			c.Waiting(what)
		}
		err := pause(ctx, quietTime, started)
		if i := slices.IndexFunc(before, lspIsLate); err == nil && i >= 0 && what == lateLSP(before[i]) {
			err = awaitLSP(ctx, f.Routers[i])
		}
		if err != nil {
			return nil, fmt.Errorf("%w: still waiting for %s", err, what)
		}
	}
}

// pending returns the first thing to wait for, or "".
func (c Convergence) pending(views []*fabric.View, wiring fabric.Wiring) string {
	unconfigured := fabric.Unconfigured(views)
	if len(unconfigured) > 0 && !c.AllowUnconfigured {
		return fabric.JoinNames(unconfigured) + " to be given a configuration"
	}
	return unsettled(views, wiring)
}

// awaitLSP watches the one router that the network waits for. In a large one, that spares many looks at all.
func awaitLSP(ctx context.Context, r *fabric.Router) error {
	for {
		started := time.Now()
		if !lspIsLate(r.Read(ctx, fabric.WithISIS|fabric.WithDatabase)) {
			return context.Cause(ctx)
		}
		if err := pause(ctx, quietTime, started); err != nil {
			return err
		}
	}
}

func lspIsLate(v *fabric.View) bool { return v.Role == clab.FRR && v.ISIS != nil && !lspIsCurrent(v) }

func lateLSP(v *fabric.View) string {
	return v.Name + " to list its neighbours in its LSP (FRR takes up to 30 s)"
}

// unchanged reports whether two looks at a router found the same live LSPs and routes.
func unchanged(a, b *fabric.View) bool {
	live := func(v *fabric.View) []fabric.LSP {
		return slices.DeleteFunc(slices.Clone(v.Database), func(l fabric.LSP) bool { return !l.Live() })
	}
	routes := func(v *fabric.View) []fabric.Route { return cmp.Or(v.Table, new(fabric.Table)).Routes }
	return slices.EqualFunc(live(a), live(b), func(k, l fabric.LSP) bool { return k.ID == l.ID && k.Sequence == l.Sequence }) &&
		slices.EqualFunc(routes(a), routes(b), fabric.Route.Equal)
}

// unsettled returns the first thing that the network has yet to do, or "". The
// order is that in which a network comes up.
func unsettled(views []*fabric.View, wiring fabric.Wiring) string {
	for _, v := range views {
		if v.Err != nil {
			return fmt.Sprintf("an answer from %v", v.Err)
		}
	}
	routers := slices.DeleteFunc(slices.Clone(views), func(v *fabric.View) bool { return v.ISIS == nil })
	if what := cmp.Or(missingAdjacency(routers, wiring), dyingAdjacency(routers, wiring)); what != "" {
		return what
	}
	if i := slices.IndexFunc(routers, lspIsLate); i >= 0 {
		return lateLSP(routers[i])
	}
	if what := staleLSP(routers); what != "" {
		return what
	}
	for _, v := range routers {
		if v.ISIS.Busy && !repeatsOldLSPs(v, routers) {
			return v.Name + " to say that it has converged" + troubleOf(v)
		}
	}
	if what := cmp.Or(walking(routers), joining(routers)); what != "" {
		return what
	}
	for _, b := range fabric.Follow(views, wiring, expectedPairs(routers)) {
		if !b.Unknown && !b.Lasting {
			return "a path " + b.String()
		}
	}
	return ""
}

// troubleOf returns, in brackets, what is wrong on a link that has its adjacency
// all the same: LSPs with the wrong key, say, or too large ones.
func troubleOf(v *fabric.View) string {
	for _, i := range v.ISIS.Interfaces {
		if i.Problem != "" && len(i.Neighbors()) > 0 {
			return fmt.Sprintf(" (%s: %s)", i.Name, i.Problem)
		}
	}
	return ""
}

// heldUpZones returns those in which a member has an alarm that stops every step towards hidden.
func heldUpZones(routers []*fabric.View) map[fabric.ZoneID]bool {
	alarmed := map[fabric.ZoneID]bool{}
	for _, v := range routers {
		if v.Zone != nil && slices.ContainsFunc(v.Zone.Alarms, fabric.Alarm.HoldsUp) {
			alarmed[v.Zone.ID] = true
		}
	}
	return alarmed
}

// leaderWaitsForAlarm reports whether a zone's leader has stopped for an alarm. The phase
// cannot tell that: it has the direction of the last step, and not that of the next.
func leaderWaitsForAlarm(routers []*fabric.View, z *fabric.Zone) bool {
	return slices.ContainsFunc(routers, func(v *fabric.View) bool {
		return v.ISIS.System == z.Leader && v.Zone != nil && strings.HasPrefix(v.Zone.WaitingFor, "the alarm ")
	})
}

// walking finds a zone that is on its way to its desired state. One that an alarm
// holds up is at rest, but no alarm holds up the walk back.
func walking(routers []*fabric.View) (what string) {
	alarmed := heldUpZones(routers)
	for _, v := range routers {
		z := v.Zone
		if z == nil || z.Arrived() {
			continue
		}
		inward := z.Desired != fabric.Visible && !z.Phase.Backward()
		if alarmed[z.ID] && (inward || leaderWaitsForAlarm(routers, z)) {
			continue
		}
		what = fmt.Sprintf("zone %s to become %s: it is in phase %s", z.Name(), z.Desired, z.Phase)
		if z.Leader == v.ISIS.System && z.WaitingFor != "" {
			return what + ", waiting for " + z.WaitingFor
		}
	}
	return what
}

// joining finds a member that is still on its way into a hidden zone, as after a
// partition. While an alarm holds the zone up, it is at rest.
func joining(routers []*fabric.View) string {
	alarmed := heldUpZones(routers)
	for _, v := range routers {
		z := v.Zone
		if z == nil || z.Phase != fabric.Hidden || z.Plain || alarmed[z.ID] {
			continue
		}
		if i := slices.IndexFunc(z.Members, func(m fabric.Member) bool { return m.Reachable && m.Shown }); i >= 0 {
			return fmt.Sprintf("%s to join hidden zone %s", z.Members[i].Name(), z.Name())
		}
	}
	return ""
}

// lspIsCurrent reports whether a router's LSPs list exactly its neighbours.
// An adjacency that is unused in a level may be listed there or not.
func lspIsCurrent(v *fabric.View) bool {
	for _, level := range []fabric.Level{1, 2} {
		up := map[fabric.SystemID]bool{}
		for _, a := range v.ISIS.Neighbors() {
			if a.Level == level {
				up[a.System] = true
			}
		}
		listed := v.Adjacent(level, v.ISIS.System)
		for _, a := range v.ISIS.Unused {
			if a.Level == level && !up[a.System] {
				delete(listed, a.System)
			}
		}
		if !maps.Equal(up, listed) {
			return false
		}
	}
	return true
}

// staleLSP finds a copy that is older than its originator's, among routers that
// flooding can reach.
func staleLSP(routers []*fabric.View) string {
	type key struct {
		island fabric.SystemID
		level  fabric.Level
		id     fabric.LSPID
	}
	owners := map[fabric.SystemID]*fabric.View{}
	for _, v := range routers {
		owners[v.ISIS.System] = v
	}
	for _, level := range []fabric.Level{1, 2} {
		island := islands(routers, level)
		newest := map[key]uint32{}
		for _, v := range routers {
			for _, lsp := range v.Database {
				if lsp.Level == level && lsp.ID.System == v.ISIS.System {
					newest[key{island(v), level, lsp.ID}] = lsp.Sequence
				}
			}
		}
		for _, v := range routers {
			home := island(v)
			for _, lsp := range v.Database {
				if lsp.Live() && lsp.Sequence < newest[key{home, lsp.Level, lsp.ID}] && !cutOff(v, lsp.ID.System) && !lingers(v, owners[lsp.ID.System]) {
					return fmt.Sprintf("the newest LSP %s to reach %s%s", lsp.ID, v.Name, troubleOf(v))
				}
			}
		}
	}
	return ""
}

// cutOff reports whether a router is a hidden member in another part of v's
// zone. What v holds of it stays as it is until the parts are joined.
func cutOff(v *fabric.View, system fabric.SystemID) bool {
	if v.Zone == nil {
		return false
	}
	m := v.Zone.Member(system)
	return m.System == system && !m.Reachable && !m.Shown
}

// lingers reports whether v is outside the plain area proxy that hides an LSP's
// owner. Nothing replaces or purges its copy, which ages out.
func lingers(v, owner *fabric.View) bool {
	z := owner.Zone
	return z != nil && z.Plain && z.Phase == fabric.Hidden && (v.Zone == nil || v.Zone.ID != z.ID)
}

// repeatsOldLSPs reports whether v is a neighbour of a plain area proxy, and still holds an LSP of a member.
// The proxy never acknowledges that, so v has work left until the LSP has aged out.
func repeatsOldLSPs(v *fabric.View, routers []*fabric.View) bool {
	neighbors := v.ISIS.Neighbors()
	for _, owner := range routers {
		if !lingers(v, owner) {
			continue
		}
		isProxy := func(a fabric.Adjacency) bool { return a.System == owner.Zone.VirtualNode() }
		isOwners := func(l fabric.LSP) bool { return l.ID.System == owner.ISIS.System && l.Live() }
		if slices.ContainsFunc(neighbors, isProxy) && slices.ContainsFunc(v.Database, isOwners) {
			return true
		}
	}
	return false
}

// expectedPairs leaves out what no amount of waiting would bring: loopbacks
// that are not announced, and routers that no chain of adjacencies joins.
func expectedPairs(routers []*fabric.View) []fabric.Pair {
	island := islands(routers, 1, 2)
	announced := map[*fabric.View][]fabric.Prefix{}
	for _, v := range routers {
		for _, level := range []fabric.Level{1, 2} {
			_, prefixes, _ := v.Announced(level, fabric.NodeID{System: v.ISIS.System})
			announced[v] = append(announced[v], prefixes...)
		}
	}
	return slices.DeleteFunc(fabric.LoopbackPairs(routers), func(p fabric.Pair) bool {
		return island(p.From) != island(p.To) ||
			!slices.ContainsFunc(announced[p.To], func(a fabric.Prefix) bool { return a.Prefix.Contains(p.Address) })
	})
}

// islands returns a function that gives the same answer for routers that are
// joined by adjacencies of the levels.
func islands(routers []*fabric.View, levels ...fabric.Level) func(*fabric.View) fabric.SystemID {
	parent := map[fabric.SystemID]fabric.SystemID{}
	var root func(fabric.SystemID) fabric.SystemID
	root = func(s fabric.SystemID) fabric.SystemID {
		if p, ok := parent[s]; ok && p != s {
			parent[s] = root(p)
			return parent[s]
		}
		return s
	}
	for _, v := range routers {
		for _, a := range v.ISIS.Neighbors() {
			if slices.Contains(levels, a.Level) {
				joined := root(a.System)
				parent[root(v.ISIS.System)] = joined
			}
		}
	}
	return func(v *fabric.View) fabric.SystemID { return root(v.ISIS.System) }
}
