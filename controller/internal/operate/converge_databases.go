package operate

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"isis-ttz/controller/internal/network"
)

func lspIsLate(v *network.View) bool {
	return v.Role == network.FRR && v.ISIS != nil && !lspIsCurrent(v)
}

func lateLSP(v *network.View) string {
	return v.Name + " to list its neighbours in its LSP (FRR takes up to 30 s)"
}

// lspIsCurrent reports whether a router's LSPs list exactly its neighbours.
// An adjacency that is unused in a level may be listed there or not.
func lspIsCurrent(v *network.View) bool {
	for _, level := range []network.Level{1, 2} {
		up := map[network.SystemID]bool{}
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

// staleLSP finds a copy of an LSP that is older than its originator's, among routers that flooding can reach.
func staleLSP(routers []*network.View) string {
	return cmp.Or(staleLSPInLevel(routers, 1), staleLSPInLevel(routers, 2))
}

func staleLSPInLevel(routers []*network.View, level network.Level) string {
	type key struct {
		island network.SystemID
		id     network.LSPID
	}
	islands := network.IslandsOf(routers, level)
	owners := map[network.SystemID]*network.View{}
	newest := map[key]uint32{}
	for _, v := range routers {
		owners[v.ISIS.System] = v
		for _, lsp := range v.Database {
			if lsp.Level == level && lsp.ID.System == v.ISIS.System {
				newest[key{islands.Of(v.ISIS.System), lsp.ID}] = lsp.Sequence
			}
		}
	}
	for _, v := range routers {
		island := islands.Of(v.ISIS.System)
		for _, lsp := range v.Database {
			stale := lsp.Level == level && lsp.Live() && lsp.Sequence < newest[key{island, lsp.ID}]
			if stale && !cutOff(v, lsp.ID.System) && !lingers(v, owners[lsp.ID.System]) {
				return fmt.Sprintf("the newest LSP %s to reach %s%s", lsp.ID, v.Name, linkProblem(v))
			}
		}
	}
	return ""
}

// cutOff reports whether a router is a hidden member in another part of v's
// zone. What v holds of it stays as it is until the parts are joined.
func cutOff(v *network.View, system network.SystemID) bool {
	if v.Zone == nil {
		return false
	}
	m := v.Zone.Member(system)
	return m.System == system && !m.Reachable && !m.Shown
}

// lingers reports whether v is outside the plain area proxy that hides an LSP's
// owner. Nothing replaces or purges its copy, which ages out.
func lingers(v, owner *network.View) bool {
	z := owner.Zone
	return z != nil && z.Plain && z.Phase == network.Hidden && !v.InZone(z.ID)
}

// repeatsOldLSPs reports whether v is a neighbour of a plain area proxy, and still holds an LSP of a member.
// The proxy never acknowledges that, so v has work left until the LSP has aged out.
func repeatsOldLSPs(v *network.View, routers []*network.View) bool {
	neighbors := v.ISIS.Neighbors()
	for _, owner := range routers {
		if !lingers(v, owner) {
			continue
		}
		isProxy := func(a network.Adjacency) bool { return a.System == owner.Zone.VirtualNode() }
		isOwners := func(l network.LSP) bool { return l.ID.System == owner.ISIS.System && l.Live() }
		if slices.ContainsFunc(neighbors, isProxy) && slices.ContainsFunc(v.Database, isOwners) {
			return true
		}
	}
	return false
}
