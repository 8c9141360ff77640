package verify

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"isis-ttz/controller/internal/network"
)

// outsideCheck starts a check that rests on the databases of some outside
// routers. With none it cannot pass.
func (z *zone) outsideCheck(name, claim string, witnesses []*network.View) *Check {
	c := newCheck(name, claim)
	c.Level = z.level
	var byCSNPs []network.NeighborDatabase
	for _, v := range witnesses {
		if csnps, ok := z.csnpEvidence[v]; ok {
			byCSNPs = append(byCSNPs, csnps)
		}
	}
	c.Evidence = fmt.Sprintf("the level-%d databases of %d outside routers", z.level, len(witnesses)-len(byCSNPs))
	switch {
	case len(witnesses) == 0:
		c.missingf("no router outside the zone could be read")
		c.Missing = append(c.Missing, z.withoutEvidence...)
	case len(byCSNPs) == len(witnesses):
		c.Weak = true
		c.Evidence = describeCSNPs(byCSNPs)
	case len(byCSNPs) > 0:
		c.Evidence += " and, weaker, " + describeCSNPs(byCSNPs)
	}
	return c
}

// concealed is the word for a router that the zone conceals.
func (z *zone) concealed() string {
	if z.mesh {
		return "internal router"
	}
	return "member"
}

func (z *zone) checkMemberLSPs() *Check {
	if z.plain {
		return z.checkLingering()
	}
	c := z.outsideCheck("member-lsps", "no "+z.concealed()+"'s LSP is alive outside", z.outside)
	for _, v := range z.outside {
		for _, lsp := range v.Database {
			if lsp.Level == z.level && lsp.Live() && z.conceals(lsp.ID.System) {
				c.faultf("%s holds LSP %s of member %s", v.Name, lsp.ID, z.names[lsp.ID.System])
			}
		}
	}
	return c
}

// checkMentions looks for the names of concealed routers in the LSPs outside. It looks inside purges too: one that
// names its originator gives a member away.
func (z *zone) checkMentions() *Check {
	c := z.outsideCheck("member-names", "no LSP outside has any "+z.concealed()+"'s system ID or host name", z.outside)
	hostnames := map[string]bool{}
	for system, name := range z.names {
		hostnames[name] = z.conceals(system)
	}
	for _, v := range z.outside {
		for _, lsp := range v.Database {
			if lsp.Level != z.level || lsp.Live() && z.conceals(lsp.ID.System) {
				// A live LSP of a concealed router is for checkMemberLSPs to report.
				continue
			}
			if named := z.concealedNamesIn(lsp, hostnames); len(named) > 0 {
				c.faultf("%s holds LSP %s, which has %s", v.Name, lsp.ID, sortedList(named))
			}
		}
	}
	return c
}

// concealedNamesIn returns the system IDs of concealed routers that an LSP has, and its host name if that is one
// of theirs.
func (z *zone) concealedNamesIn(lsp network.LSP, hostnames map[string]bool) map[string]bool {
	named := map[string]bool{}
	for _, system := range lsp.Mentions() {
		if z.conceals(system) {
			named[fmt.Sprintf("%s (%s)", system, z.names[system])] = true
		}
	}
	if hostnames[lsp.Hostname] {
		named["the host name "+lsp.Hostname] = true
	}
	return named
}

func (z *zone) checkVirtualNode() *Check {
	neighbors := z.neighbors()
	prefixes := z.prefixes()
	witnesses := z.witnesses()
	c := z.outsideCheck("virtual-node", "the virtual node has the zone's neighbours and prefixes", witnesses)
	c.Evidence = fmt.Sprintf("%d neighbours and %d prefixes, in %s", len(neighbors), len(prefixes), c.Evidence)
	for _, v := range witnesses {
		for _, a := range v.ISIS.Neighbors() {
			if a.Level == z.level && z.has(a.System) {
				c.faultf("%s is adjacent to member %s on %s", v.Name, z.names[a.System], a.Interface)
			}
		}
		_, announced, found := v.Announced(z.level, network.NodeID{System: z.virtual})
		if !found {
			c.faultf("%s holds no live LSP %s.00-00", v.Name, z.virtual)
			continue
		}
		has := map[netip.Prefix]bool{}
		for _, p := range announced {
			has[p.Prefix] = true
		}
		adjacent := v.Adjacent(z.level, z.virtual)
		report := func(wrong, list string) {
			if list != "" {
				c.faultf("at %s, LSP %s.00 %s %s", v.Name, z.virtual, wrong, list)
			}
		}
		report("lacks the neighbours", sortedList(without(neighbors, adjacent)))
		report("lacks the prefixes", sortedList(without(prefixes, has)))
		// What is too much can be told only if all members were read: it may be from one that was not.
		if len(z.absent) == 0 {
			// No member announces the Area SID's prefix, and the proxy does only if it has an SRGB.
			delete(has, z.leader().Zone.AreaSID)
			report("has neighbours that the zone has not:", sortedList(without(adjacent, neighbors)))
			report("has prefixes that the zone should not announce:", sortedList(without(has, prefixes)))
		}
	}
	return c
}

func without[K comparable](set, other map[K]bool) map[K]bool {
	rest := maps.Clone(set)
	maps.DeleteFunc(rest, func(k K, _ bool) bool { return other[k] })
	return rest
}

func sortedList[K comparable](set map[K]bool) string {
	var items []string
	for k := range set {
		items = append(items, fmt.Sprint(k))
	}
	slices.Sort(items)
	return strings.Join(items, ", ")
}
