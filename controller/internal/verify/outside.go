package verify

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"isis-ttz/controller/internal/fabric"
)

// outsideCheck starts a check that rests on the databases of some outside
// routers. With none it cannot pass.
func (z *zone) outsideCheck(name, claim string, witnesses []*fabric.View) *Check {
	c := newCheck(name, claim)
	c.Level = z.level
	var overheard []fabric.Listing
	for _, v := range witnesses {
		if listing, ok := z.hearsay[v]; ok {
			overheard = append(overheard, listing)
		}
	}
	c.Evidence = fmt.Sprintf("the level-%d databases of %d outside routers", z.level, len(witnesses)-len(overheard))
	switch {
	case len(witnesses) == 0:
		c.missf("no router outside the zone could be read")
		c.Missing = append(c.Missing, z.unheard...)
	case len(overheard) == len(witnesses):
		c.Weak, c.Evidence = true, describeCSNPs(overheard)
	case len(overheard) > 0:
		c.Evidence += " and, weaker, " + describeCSNPs(overheard)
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

// checkMentions looks inside purges too: one that names its originator gives a member away.
func (z *zone) checkMentions() *Check {
	c := z.outsideCheck("member-names", "no LSP outside has any "+z.concealed()+"'s system ID or host name", z.outside)
	hostnames := map[string]bool{}
	for system, name := range z.names {
		hostnames[name] = z.conceals(system)
	}
	for _, v := range z.outside {
		for _, lsp := range v.Database {
			if lsp.Level != z.level || lsp.Live() && z.conceals(lsp.ID.System) {
				continue // checkMemberLSPs has reported it
			}
			named := map[string]bool{}
			for _, system := range lsp.Mentions() {
				if z.conceals(system) {
					named[fmt.Sprintf("%s (%s)", system, z.names[system])] = true
				}
			}
			if hostnames[lsp.Hostname] {
				named["the host name "+lsp.Hostname] = true
			}
			if len(named) > 0 {
				c.faultf("%s holds LSP %s, which has %s", v.Name, lsp.ID, sortedList(named))
			}
		}
	}
	return c
}

func (z *zone) checkVirtualNode() *Check {
	neighbors, prefixes := z.neighbors(), z.prefixes()
	witnesses := z.witnesses()
	c := z.outsideCheck("virtual-node", "the virtual node has the zone's neighbours and prefixes", witnesses)
	c.Evidence = fmt.Sprintf("%d neighbours and %d prefixes, in %s", len(neighbors), len(prefixes), c.Evidence)
	for _, v := range witnesses {
		for _, a := range v.ISIS.Neighbors() {
			if a.Level == z.level && z.has(a.System) {
				c.faultf("%s is adjacent to member %s on %s", v.Name, z.names[a.System], a.Interface)
			}
		}
		_, announced, found := v.Announced(z.level, fabric.NodeID{System: z.virtual})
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
		if len(z.absent) == 0 { // or else the rest may be theirs
			delete(has, z.leader().Zone.AreaSID) // no member announces it, and the proxy only with an SRGB
			report("has neighbours that the zone has not:", sortedList(without(adjacent, neighbors)))
			report("has prefixes that the zone should not announce:", sortedList(without(has, prefixes)))
		}
	}
	return c
}

// witnesses returns the outside routers that must hear of the zone. Level 1 ends at the area's border.
func (z *zone) witnesses() []*fabric.View {
	neighbors := z.neighbors()
	return slices.DeleteFunc(slices.Clone(z.outside), func(v *fabric.View) bool {
		return z.level == 1 && !slices.ContainsFunc(v.Database, func(l fabric.LSP) bool { return l.Level == 1 && neighbors[l.ID.System] })
	})
}

// neighbors returns the routers next to the zone, by the word of either side.
func (z *zone) neighbors() map[fabric.SystemID]bool {
	all := map[fabric.SystemID]bool{}
	for _, m := range z.members {
		for _, a := range m.ISIS.Neighbors() {
			if a.Level == z.level && !z.has(a.System) && a.System != z.virtual {
				all[a.System] = true
			}
		}
	}
	for _, v := range z.outside {
		for _, i := range v.ISIS.Interfaces {
			if slices.ContainsFunc(i.Neighbors(), func(a fabric.Adjacency) bool { return a.Level == z.level && a.System == z.virtual }) {
				all[cmp.Or(i.SpeaksAs, v.ISIS.System)] = true // the edge of another zone may be its virtual node
			}
		}
	}
	return all
}

// prefixes returns what the concealed members announce, less the subnets that stay inside.
func (z *zone) prefixes() map[netip.Prefix]bool {
	all := map[netip.Prefix]bool{}
	for _, m := range z.members {
		_, announced, _ := m.Announced(z.level, fabric.NodeID{System: m.ISIS.System})
		for _, p := range announced {
			if z.conceals(m.ISIS.System) {
				all[p.Prefix] = true
			}
		}
	}
	return z.summarise(without(all, z.unexported()))
}

// summarise replaces each prefix by the widest of the members' summaries that covers it, if any does.
func (z *zone) summarise(prefixes map[netip.Prefix]bool) map[netip.Prefix]bool {
	summaries, announced := map[netip.Prefix]bool{}, map[netip.Prefix]bool{}
	for _, m := range z.members {
		for _, summary := range m.Zone.Summaries {
			summaries[summary] = true
		}
	}
	for prefix := range prefixes {
		for summary := range summaries {
			if summary.Bits() < prefix.Bits() && summary.Contains(prefix.Addr()) {
				prefix = summary
			}
		}
		announced[prefix] = true
	}
	return announced
}

// leader returns the member whose settings count. If it was not read, another stands for it.
func (z *zone) leader() *fabric.View {
	return z.members[max(0, slices.IndexFunc(z.members, func(m *fabric.View) bool { return m.Zone.Leader == m.ISIS.System }))]
}

// unexported returns the subnets of zone links, unless the leader is told to export those.
func (z *zone) unexported() map[netip.Prefix]bool {
	if z.leader().Zone.ExportsSubnets {
		return nil
	}
	inside := map[netip.Prefix]bool{}
	for _, m := range z.members {
		for _, i := range m.ISIS.Interfaces {
			if i.ZoneRole != fabric.ZoneLink || i.Passive {
				continue
			}
			for _, address := range i.Addresses {
				inside[address.Masked()] = true
			}
		}
	}
	return inside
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
