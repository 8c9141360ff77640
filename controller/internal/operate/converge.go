package operate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/forwarding"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/verify"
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
	const parts = verify.Parts | network.WithUnconfigured
	var before []*network.View
	what := "a first look at the routers"
	for {
		started := time.Now()
		views := fabric.Read(ctx, f.Routers, parts)
		if ctx.Err() == nil {
			what = c.pending(views, f.Wiring)
			if what == "" && slices.EqualFunc(before, views, unchanged) {
				return network.Unconfigured(views), nil
			}
			what = cmp.Or(what, "databases and routes to stay the same")
			before = views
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
func (c Convergence) pending(views []*network.View, wiring network.Wiring) string {
	unconfigured := network.Unconfigured(views)
	if len(unconfigured) > 0 && !c.AllowUnconfigured {
		return network.JoinNames(unconfigured) + " to be given a configuration"
	}
	return unsettled(views, wiring)
}

// awaitLSP watches the one router that the network waits for. In a large one, that spares many looks at all.
func awaitLSP(ctx context.Context, r *fabric.Router) error {
	for {
		started := time.Now()
		if !lspIsLate(r.Read(ctx, network.WithISIS|network.WithDatabase)) {
			return context.Cause(ctx)
		}
		if err := pause(ctx, quietTime, started); err != nil {
			return err
		}
	}
}

// unchanged reports whether two looks at a router found the same live LSPs and routes.
func unchanged(a, b *network.View) bool {
	live := func(v *network.View) []network.LSP {
		return slices.DeleteFunc(slices.Clone(v.Database), func(l network.LSP) bool { return !l.Live() })
	}
	routes := func(v *network.View) []network.Route { return cmp.Or(v.Table, new(network.Table)).Routes }
	sameVersion := func(k, l network.LSP) bool { return k.ID == l.ID && k.Sequence == l.Sequence }
	return slices.EqualFunc(live(a), live(b), sameVersion) &&
		slices.EqualFunc(routes(a), routes(b), network.Route.Equal)
}

// unsettled returns the first thing that the network has yet to do, or "". The
// order is that in which a network comes up.
func unsettled(views []*network.View, wiring network.Wiring) string {
	for _, v := range views {
		if v.Err != nil {
			return fmt.Sprintf("an answer from %v", v.Err)
		}
	}
	routers := slices.DeleteFunc(slices.Clone(views), func(v *network.View) bool { return v.ISIS == nil })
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
			return v.Name + " to say that it has converged" + linkProblem(v)
		}
	}
	if what := cmp.Or(zoneStillWalking(routers), memberStillJoining(routers)); what != "" {
		return what
	}
	for _, b := range forwarding.Follow(views, wiring, expectedPairs(routers)) {
		if !b.Unknown && !b.Lasting {
			return "a path " + b.String()
		}
	}
	return ""
}

// linkProblem returns, in brackets, what is wrong on a link that has its adjacency
// all the same: LSPs with the wrong key, say, or too large ones.
func linkProblem(v *network.View) string {
	for _, i := range v.ISIS.Interfaces {
		if i.Problem != "" && len(i.Neighbors()) > 0 {
			return fmt.Sprintf(" (%s: %s)", i.Name, i.Problem)
		}
	}
	return ""
}

// expectedPairs leaves out what no amount of waiting would bring: loopbacks
// that are not announced, and routers that no chain of adjacencies joins.
func expectedPairs(routers []*network.View) []forwarding.Pair {
	islands := network.IslandsOf(routers, 1, 2)
	announced := map[*network.View][]network.Prefix{}
	for _, v := range routers {
		for _, level := range []network.Level{1, 2} {
			_, prefixes, _ := v.Announced(level, network.NodeID{System: v.ISIS.System})
			announced[v] = append(announced[v], prefixes...)
		}
	}
	return slices.DeleteFunc(forwarding.LoopbackPairs(routers), func(p forwarding.Pair) bool {
		covers := func(a network.Prefix) bool { return a.Prefix.Contains(p.Address) }
		joined := islands.Of(p.From.ISIS.System) == islands.Of(p.To.ISIS.System)
		return !joined || !slices.ContainsFunc(announced[p.To], covers)
	})
}
