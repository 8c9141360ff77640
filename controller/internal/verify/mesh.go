package verify

import (
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/network"
)

func (z *zone) checkMesh() *Check {
	var edges []*network.View
	systems := map[network.SystemID]bool{}
	for _, m := range z.members {
		if _, _, runs := m.Announced(z.level, network.NodeID{System: m.ISIS.System}); runs && z.edges[m.ISIS.System] {
			edges = append(edges, m)
			systems[m.ISIS.System] = true
		}
	}
	witnesses := z.witnesses()
	prefixes := z.prefixes()
	unexported := z.unexported()
	const claim = "the edges are fully meshed, with the internal prefixes and nothing else of the inside"
	c := z.outsideCheck("mesh", claim, witnesses)
	c.Evidence = fmt.Sprintf("%d edges and %d prefixes, in %s", len(edges), len(prefixes), c.Evidence)
	for _, v := range witnesses {
		for _, edge := range edges {
			self := edge.ISIS.System
			if _, _, found := v.Announced(z.level, network.NodeID{System: self}); !found {
				c.faultf("%s holds no live LSP of edge %s", v.Name, edge.Name)
				continue
			}
			report := func(wrong, list string) {
				if list != "" {
					c.faultf("at %s, edge %s %s %s", v.Name, edge.Name, wrong, list)
				}
			}
			s := z.shareOf(v, self, unexported)
			others := without(systems, map[network.SystemID]bool{self: true})
			report("shows what is inside:", sortedList(s.inside))
			report("lacks mesh links to", sortedList(without(others, s.links)))
			// An overloaded edge leads to nothing beyond itself, so it need not have the prefixes.
			if !edge.ISIS.Overloaded {
				report("lacks the prefixes", sortedList(without(prefixes, s.prefixes)))
			}
			// What is too much can be told only if all members were read: it may be from one that was not.
			if len(z.absent) == 0 {
				report("has mesh links to routers that are no edges:", sortedList(without(s.links, others)))
				report("has prefixes that the mesh should not announce:", sortedList(without(s.prefixes, prefixes)))
			}
		}
	}
	return c
}

// share is what an outside router holds of one edge.
type share struct {
	// links are the neighbours in the edge's mesh fragments.
	links map[network.SystemID]bool
	// prefixes are those in the edge's mesh fragments.
	prefixes map[netip.Prefix]bool
	// inside describes what should not be outside at all.
	inside map[string]bool
}

func (z *zone) shareOf(v *network.View, edge network.SystemID, unexported map[netip.Prefix]bool) share {
	s := share{map[network.SystemID]bool{}, map[netip.Prefix]bool{}, map[string]bool{}}
	for _, lsp := range v.Database {
		switch {
		case lsp.Level != z.level || lsp.ID.System != edge || !lsp.Live():
		case lsp.ID.Pseudonode != 0:
			if z.leadsInside(v, lsp.ID.NodeID) {
				s.inside["the LAN "+lsp.ID.NodeID.String()] = true
			}
		case lsp.ID.Fragment >= network.FirstPrivateFragment:
			s.inside["LSP "+lsp.ID.String()] = true
		case lsp.ID.Fragment >= network.FirstMeshFragment:
			for _, link := range lsp.Neighbors {
				s.links[link.ID.System] = true
			}
			for _, p := range lsp.Prefixes {
				s.prefixes[p.Prefix] = true
			}
		default:
			z.findInside(v, lsp, unexported, s.inside)
		}
	}
	return s
}

// findInside notes the zone links and their subnets in an edge's ordinary fragment.
func (z *zone) findInside(v *network.View, lsp network.LSP, unexported map[netip.Prefix]bool, found map[string]bool) {
	for _, link := range lsp.Neighbors {
		if z.leadsInside(v, link.ID) {
			found["the zone link to "+link.ID.String()] = true
		}
	}
	for _, p := range lsp.Prefixes {
		if unexported[p.Prefix] {
			found["the subnet "+p.Prefix.String()] = true
		}
	}
}

// leadsInside reports whether a node is a member, or a member's LAN with nobody else on it.
func (z *zone) leadsInside(v *network.View, node network.NodeID) bool {
	if node.Pseudonode == 0 || !z.has(node.System) {
		return z.has(node.System)
	}
	on, _, _ := v.Announced(z.level, node)
	return !slices.ContainsFunc(on, func(l network.Link) bool { return !z.has(l.ID.System) })
}
