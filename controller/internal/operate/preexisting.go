package operate

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"isis-ttz/controller/internal/forwarding"
	"isis-ttz/controller/internal/network"
)

// preexistingFailures are the paths that were broken before a migration, and that no rollback would mend. They are
// kept by their ends, as the way between will change.
type preexistingFailures struct {
	// Unreachable are the loopbacks that were out of reach.
	Unreachable []netip.Addr `json:"excused,omitempty"`
	// Stranded are the routers that reached less than half of a family's loopbacks.
	// If those loopbacks were listed in their place, one such router would let every broken path pass.
	Stranded []network.SystemID `json:"stranded,omitempty"`
	// TooMany is set if the failures are too many to list. Then every broken path counts as one of them.
	TooMany bool `json:"all_excused,omitempty"`
}

// brokenPaths returns the paths between loopbacks that certainly do not arrive.
func brokenPaths(views []*network.View, wiring network.Wiring) []forwarding.Break {
	breaks := forwarding.Follow(views, wiring, forwarding.LoopbackPairs(views))
	return slices.DeleteFunc(breaks, func(b forwarding.Break) bool { return b.Unknown })
}

func lastRouter(b forwarding.Break) string { return b.Path[len(b.Path)-1] }

// findPreexistingFailures returns the paths that are broken now. If there are any, it also returns a warning.
func findPreexistingFailures(views []*network.View, wiring network.Wiring) (e preexistingFailures, warning error) {
	broken := brokenPaths(views, wiring)
	if len(broken) == 0 {
		return e, nil
	}
	var loopbacks []netip.Addr
	for _, v := range views {
		if v.ISIS != nil && v.Table != nil {
			loopbacks = append(loopbacks, v.Table.Loopbacks()...)
		}
	}
	lost := map[string][]netip.Addr{}
	for _, b := range broken {
		lost[lastRouter(b)] = append(lost[lastRouter(b)], b.Destination)
	}
	var ends []string
	for _, v := range views {
		if v.ISIS != nil && mostOfAFamily(lost[v.Name], loopbacks) {
			e.Stranded = append(e.Stranded, v.ISIS.System)
			ends = append(ends, "from or by "+v.Name)
		} else {
			e.Unreachable = append(e.Unreachable, lost[v.Name]...)
		}
	}
	e.Unreachable = distinct(e.Unreachable)
	if len(e.Unreachable) > 0 {
		ends = append(ends, fmt.Sprint("to ", e.Unreachable))
	}
	if count := len(e.Unreachable) + len(e.Stranded); count > maxPreexistingFailures {
		warning = fmt.Errorf("the paths of %d loopbacks and routers are broken already, "+
			"so no broken path will cause a rollback; one is %s", count, broken[0])
		return preexistingFailures{TooMany: true}, warning
	}
	return e, fmt.Errorf("the paths %s are broken already, and will cause no rollback; one is %s",
		strings.Join(ends, " and "), broken[0])
}

func distinct(addresses []netip.Addr) []netip.Addr {
	return slices.Compact(slices.SortedFunc(slices.Values(addresses), netip.Addr.Compare))
}

func mostOfAFamily(some, all []netip.Addr) bool {
	if len(some) == 0 {
		return false
	}
	// For each length of address, lead is how many more of all are in some than are not.
	lead := map[int]int{}
	for _, a := range distinct(some) {
		lead[a.BitLen()] += 2
	}
	for _, a := range distinct(all) {
		lead[a.BitLen()]--
	}
	return lead[32] > 0 || lead[128] > 0
}

func (e preexistingFailures) covers(b forwarding.Break, views []*network.View) bool {
	if e.TooMany || slices.Contains(e.Unreachable, b.Destination) {
		return true
	}
	last := network.Named(views, lastRouter(b))
	return last != nil && last.ISIS != nil && slices.Contains(e.Stranded, last.ISIS.System)
}
