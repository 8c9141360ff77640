package verify

import (
	"maps"
	"slices"

	"isis-ttz/controller/internal/network"
)

// checkLingering stands for checkMemberLSPs behind a plain area proxy. RFC 9666
// only filters, so what the outside had of the members stays until it ages out.
// That is harmless as long as nothing leads to it.
func (z *zone) checkLingering() *Check {
	c := z.outsideCheck("member-lsps", "no member's LSP can be reached outside", z.outside)
	for _, v := range z.outside {
		for _, lsp := range v.Database {
			if lsp.Level != z.level || !lsp.Live() || z.has(lsp.ID.System) {
				continue
			}
			if listed := z.liveMembersListed(v, lsp); len(listed) > 0 {
				c.faultf("at %s, LSP %s leads to the live LSP of member %s", v.Name, lsp.ID, sortedList(listed))
			}
		}
	}
	if old := z.lingering(); len(old) > 0 && len(c.Faults) == 0 {
		c.notef("%d LSPs of members are still held outside, which plain RFC 9666 leaves to age out", len(old))
		// An LSP that is known from a CSNP has the lifetime 1, as the real one is not kept.
		if longest := slices.Max(slices.Collect(maps.Values(old))); longest > 1 {
			c.notef("the last has %d s to live", longest)
		}
	}
	return c
}

// lingering returns the longest lifetime of each member's LSP outside a plain area proxy.
func (z *zone) lingering() map[network.LSPID]uint16 {
	old := map[network.LSPID]uint16{}
	for _, v := range z.outside {
		for _, lsp := range v.Database {
			if z.plain && lsp.Level == z.level && lsp.Live() && z.has(lsp.ID.System) {
				old[lsp.ID] = max(old[lsp.ID], lsp.Lifetime)
			}
		}
	}
	return old
}

// liveMembersListed returns the names of the members that an LSP has a link to, and whose LSPs are alive in a view.
func (z *zone) liveMembersListed(v *network.View, lsp network.LSP) map[string]bool {
	listed := map[string]bool{}
	for _, link := range lsp.Neighbors {
		if _, _, alive := v.Announced(z.level, link.ID); alive && z.has(link.ID.System) {
			listed[z.names[link.ID.System]] = true
		}
	}
	return listed
}
