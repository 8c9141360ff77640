package zone

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/forecast"
)

// visibleLSPs takes out of the database what the walk has put in so far.
func (p *Part) visibleLSPs() (all forecast.Database) {
	virtual := p.zone.virtual.Node()
	_, offered := p.own[p.zone.virtual] // and not a real router with that ID
	offered = offered || p.zone.Plain()
	for _, e := range p.Database.All() {
		m := p.roster.members[e.ID.System]
		if offered && e.ID.NodeID == virtual || m != nil && !m.counts(e) {
			continue
		}
		lsp := e.Decode()
		if offered && p.Table.Lists(e.ID.NodeID, virtual) {
			lsp = forecast.WithLinks(lsp, func(t pdu.ISReach, n pdu.Neighbor) []pdu.Neighbor {
				if n.ID != virtual {
					return []pdu.Neighbor{n}
				}
				return p.edgesBehind(e.ID.NodeID, t)
			})
		}
		all = append(all, lsp)
	}
	return all
}

// edgesBehind returns the links that a neighbour's links to the virtual node
// stand for. It does not say which has which metric, so each gets the one that
// is nearest to the edge's own.
func (p *Part) edgesBehind(neighbor pdu.NodeID, listed pdu.ISReach) (links []pdu.Neighbor) {
	for _, c := range p.survey.boundary {
		if c.neighbor != neighbor || p.Table.Lists(neighbor, c.edge.Node()) {
			continue
		}
		gap := func(m pdu.Metric) pdu.Metric { return max(m, c.metric) - min(m, c.metric) }
		link := pdu.Neighbor{ID: c.edge.Node(), Metric: pdu.MaxLinkMetric}
		for _, n := range listed.Neighbors {
			if n.ID == p.zone.virtual.Node() && (link.Metric == pdu.MaxLinkMetric || gap(n.Metric) < gap(link.Metric)) {
				link.Metric = n.Metric
			}
		}
		links = append(links, link)
	}
	return links
}

// offeredLSPs adds the virtual node, and the edges' links to it.
func (p *Part) offeredLSPs(visible forecast.Database) forecast.Database {
	all := slices.Concat(visible, p.pack(p.zone.virtual.Node().LSP(0), p.VirtualNode()))
	link := []pdu.Neighbor{{ID: p.zone.virtual.Node()}}
	for i, lsp := range visible {
		if m := p.roster.members[lsp.ID.System]; m != nil && m.edge && lsp.ID == m.id.Node().LSP(0) {
			all[i] = forecast.WithLinks(lsp, func(_ pdu.ISReach, n pdu.Neighbor) []pdu.Neighbor { return []pdu.Neighbor{n} })
			all[i].TLVs = append(all[i].TLVs, pdu.ISReach{Type: pdu.CodeISReach, Neighbors: link},
				pdu.ISReach{Type: pdu.CodeMTISReach, Topology: pdu.IPv6Unicast, Neighbors: link})
		}
	}
	return all
}

// hiddenLSPs returns what the members of the hidden zone route on, and what the outside holds.
func (p *Part) hiddenLSPs(visible forecast.Database) (inside, outside forecast.Database) {
	if visible = p.withheld(visible); p.zone.mesh() {
		return visible, p.meshLSPs(visible)
	}
	for _, lsp := range visible {
		if p.roster.members[lsp.ID.System] == nil {
			lsp = forecast.WithLinks(lsp, func(_ pdu.ISReach, n pdu.Neighbor) []pdu.Neighbor {
				if !n.ID.IsPseudonode() && p.survey.reaches(n.ID.System) {
					n.ID = p.zone.virtual.Node()
				}
				return []pdu.Neighbor{n}
			})
		}
		if inside = append(inside, lsp); !p.Hides(lsp.ID) {
			outside = append(outside, lsp)
		}
	}
	virtual := p.pack(p.zone.virtual.Node().LSP(0), p.VirtualNode())
	return append(inside, virtual...), append(outside, p.withheld(virtual)...)
}

// withheld takes out what only the zone's other level has passed to this one, and no longer will.
func (p *Part) withheld(all forecast.Database) (rest forecast.Database) {
	for _, lsp := range all {
		rest = append(rest, forecast.WithPrefixes(lsp, func(prefix netip.Prefix) bool {
			return p.Withholds(prefix) || !slices.ContainsFunc(p.zone.parts, func(other *Part) bool { return other.Withholds(prefix) })
		}))
	}
	return rest
}

// meshLSPs is the outside's database. An edge keeps its zone links, and the
// subnets that it does not export, to its private fragments.
func (p *Part) meshLSPs(visible forecast.Database) (outside forecast.Database) {
	for _, lsp := range visible {
		if p.Hides(lsp.ID) {
			continue
		}
		if m := p.roster.members[lsp.ID.System]; m != nil && !lsp.ID.IsPseudonode() {
			lsp = forecast.WithLinks(lsp, func(_ pdu.ISReach, n pdu.Neighbor) []pdu.Neighbor {
				return slices.DeleteFunc([]pdu.Neighbor{n}, func(n pdu.Neighbor) bool { return !m.crossesTo(n.ID) })
			})
			lsp = forecast.WithPrefixes(lsp, func(prefix netip.Prefix) bool { return !p.unexported()[prefix] })
		}
		outside = append(outside, lsp)
	}
	for i, m := range p.survey.reachable {
		if m.edge {
			outside = append(outside, p.pack(m.id.Node().LSP(FirstMeshFragment), Content{Rest: p.meshFrom(i).reach(0)})...)
		}
	}
	return outside
}

// pack fills fragments from first on.
func (p *Part) pack(first pdu.LSPID, c Content) (all forecast.Database) {
	packer := pdu.Packer{Reserved: int(first.Fragment), Spare: c.Spare}
	fragments, _ := packer.Pack(p.FragmentRoom(), c.First, c.Rest) // what does not fit is the limits' to report
	for i, tlvs := range fragments {
		if len(tlvs) > 0 {
			all = append(all, pdu.NewLSP(p.Number, pdu.Summary{ID: first.LSP(first.Fragment + uint8(i)), Sequence: 1, Lifetime: 1}, c.Flags, tlvs, nil))
		}
	}
	return all
}
