package rib

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
)

// Path is what the choice of an exit compares of one BGP path to a prefix.
type Path struct {
	LocalPref  uint32
	ASLength   int
	Origin     uint8
	MED        uint32 // 0 if it has none
	NeighborAS config.ASN
	External   bool
	Via        *NextHop // resolved
	// RouterID is the ORIGINATOR_ID, or else the identifier of Peer.
	RouterID netip.Addr
	Clusters int
	Peer     netip.Addr
}

// Contenders returns the paths that no attribute tells apart: those that remain
// after step c of RFC 4271 section 9.1.2.2. Every router of the AS finds the
// same ones, and they differ only in where they are. It overwrites paths.
func Contenders(paths []Path, alwaysCompareMED bool) []Path {
	if len(paths) < 2 {
		return paths
	}
	byAttributes := func(a, b Path) int {
		return cmp.Or(
			cmp.Compare(b.LocalPref, a.LocalPref),
			cmp.Compare(a.ASLength, b.ASLength),
			cmp.Compare(a.Origin, b.Origin),
		)
	}
	first := slices.MinFunc(paths, byAttributes)
	paths = slices.DeleteFunc(paths, func(p Path) bool { return byAttributes(p, first) != 0 })

	// MEDs are no total order, so this is an elimination and not a comparison.
	rivals := slices.Clone(paths)
	return slices.DeleteFunc(paths, func(p Path) bool {
		return slices.ContainsFunc(rivals, func(o Path) bool {
			return o.MED < p.MED && (alwaysCompareMED || o.NeighborAS == p.NeighborAS)
		})
	})
}

// Nearest chooses among contenders, by steps d to g and RFC 4456 section 9.
func Nearest(contenders []Path) Path {
	return slices.MinFunc(contenders, func(a, b Path) int {
		if a.External != b.External {
			if a.External {
				return -1
			}
			return 1
		}
		toA, toB := a.Via.Route.Details(), b.Via.Route.Details()
		return cmp.Or(
			cmp.Compare(toA.Outside, toB.Outside),
			cmp.Compare(toA.Inside, toB.Inside),
			a.RouterID.Compare(b.RouterID),
			cmp.Compare(a.Clusters, b.Clusters),
			a.Peer.Compare(b.Peer),
		)
	})
}
