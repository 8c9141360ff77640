package verify

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/network"
)

// zone is who is inside and who is outside, in one level.
type zone struct {
	level network.Level
	mesh  bool
	// plain marks an area proxy that purges nothing.
	plain   bool
	virtual network.SystemID
	members []*network.View
	// absent are the members that could not be read.
	absent []network.Member
	names  map[network.SystemID]string
	edges  map[network.SystemID]bool
	// outside are the other routers that have a database of the zone's level.
	outside []*network.View

	// csnpEvidence has the CSNPs behind each view in outside that stands for a neighbour which was not read.
	csnpEvidence map[*network.View]network.NeighborDatabase
	// withoutEvidence says, for each other neighbour that was not read, why its CSNPs are no evidence.
	withoutEvidence []string
	// pending is set if a neighbour's next CSNP may bring the evidence that is missing.
	pending bool
}

func newZone(views, members []*network.View, level network.Level) *zone {
	z := &zone{
		level:        level,
		mesh:         members[0].Zone.Model == network.MeshModel,
		virtual:      members[0].Zone.VirtualNode(),
		plain:        members[0].Zone.Plain,
		csnpEvidence: map[*network.View]network.NeighborDatabase{},
		members:      members,
		absent:       network.Absent(members),
		names:        map[network.SystemID]string{},
		edges:        map[network.SystemID]bool{},
	}
	for _, m := range z.absent {
		z.names[m.System] = m.Name()
		z.edges[m.System] = m.Role == network.Edge
	}
	for _, m := range members {
		z.names[m.ISIS.System] = network.Member{System: m.ISIS.System, Hostname: m.ISIS.Hostname}.Name()
		z.edges[m.ISIS.System] = m.Zone.Role == network.Edge
	}
	for _, v := range views {
		hasLevel := slices.ContainsFunc(v.Database, func(l network.LSP) bool { return l.Level == z.level })
		if v.ISIS != nil && !z.has(v.ISIS.System) && hasLevel {
			z.outside = append(z.outside, v)
		}
	}
	z.addCSNPEvidence()
	return z
}

func (z *zone) has(system network.SystemID) bool { return z.names[system] != "" }

// conceals reports whether a router must leave no trace outside. The edges of a mesh stay in view.
func (z *zone) conceals(system network.SystemID) bool {
	return z.has(system) && (!z.mesh || !z.edges[system])
}

// witnesses returns the outside routers that must hear of the zone. Level 1 ends at the area's border.
func (z *zone) witnesses() []*network.View {
	neighbors := z.neighbors()
	return slices.DeleteFunc(slices.Clone(z.outside), func(v *network.View) bool {
		ofNeighbor := func(l network.LSP) bool { return l.Level == 1 && neighbors[l.ID.System] }
		return z.level == 1 && !slices.ContainsFunc(v.Database, ofNeighbor)
	})
}

// neighbors returns the routers next to the zone, by the word of either side.
func (z *zone) neighbors() map[network.SystemID]bool {
	all := map[network.SystemID]bool{}
	for _, m := range z.members {
		for _, a := range m.ISIS.Neighbors() {
			if a.Level == z.level && !z.has(a.System) && a.System != z.virtual {
				all[a.System] = true
			}
		}
	}
	for _, v := range z.outside {
		for _, i := range v.ISIS.Interfaces {
			toVirtualNode := func(a network.Adjacency) bool { return a.Level == z.level && a.System == z.virtual }
			if slices.ContainsFunc(i.Neighbors(), toVirtualNode) {
				// The edge of another zone may speak as that zone's virtual node.
				all[cmp.Or(i.SpeaksAs, v.ISIS.System)] = true
			}
		}
	}
	return all
}

// prefixes returns what the concealed members announce, less the subnets that stay inside.
func (z *zone) prefixes() map[netip.Prefix]bool {
	all := map[netip.Prefix]bool{}
	for _, m := range z.members {
		_, announced, _ := m.Announced(z.level, network.NodeID{System: m.ISIS.System})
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
	summaries := map[netip.Prefix]bool{}
	announced := map[netip.Prefix]bool{}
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
func (z *zone) leader() *network.View { return network.Leader(z.members) }

// unexported returns the subnets of zone links, unless the leader is told to export those.
func (z *zone) unexported() map[netip.Prefix]bool {
	if z.leader().Zone.ExportsSubnets {
		return nil
	}
	inside := map[netip.Prefix]bool{}
	for _, m := range z.members {
		for _, i := range m.ISIS.Interfaces {
			if i.ZoneRole != network.ZoneLink || i.Passive {
				continue
			}
			for _, address := range i.Addresses {
				inside[address.Masked()] = true
			}
		}
	}
	return inside
}
