package zone

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/forecast"
)

// visibleLSPs takes out of a level's database what the walk has put in so far.
func (t *trial) visibleLSPs(l *Level) forecast.Database {
	var all forecast.Database
	virtual := l.self.virtual.Node()
	offered := t.hasVirtualNode || l.notices.ofOurs(virtual.System) // Otherwise a real router may have that ID.
	for _, e := range l.source.Database.All() {
		m := l.roster.Member(e.ID.System)
		if offered && e.ID.NodeID == virtual || m != nil && !m.Describes(e) {
			continue
		}
		lsp := e.Decode()
		if offered && l.source.Table.Lists(e.ID.NodeID, virtual) {
			lsp = forecast.WithLinks(lsp, func(listed pdu.ISReach, n pdu.Neighbor) []pdu.Neighbor {
				if n.ID != virtual {
					return []pdu.Neighbor{n}
				}
				return edgesBehind(l, e.ID.NodeID, listed)
			})
		}
		all = append(all, lsp)
	}
	return all
}

// edgesBehind returns the links that a neighbour's links to the virtual node stand for. It does not say which has
// which metric, so each gets the one that is nearest to the edge's own.
func edgesBehind(l *Level, neighbor pdu.NodeID, listed pdu.ISReach) []pdu.Neighbor {
	var links []pdu.Neighbor
	for _, c := range l.survey().Boundary {
		if c.Neighbor != neighbor || l.source.Table.Lists(neighbor, c.Edge.Node()) {
			continue
		}
		gap := func(m pdu.Metric) pdu.Metric { return max(m, c.Metric) - min(m, c.Metric) }
		link := pdu.Neighbor{ID: c.Edge.Node(), Metric: pdu.MaxLinkMetric}
		for _, n := range listed.Neighbors {
			nearer := link.Metric == pdu.MaxLinkMetric || gap(n.Metric) < gap(link.Metric)
			if n.ID == l.self.virtual.Node() && nearer {
				link.Metric = n.Metric
			}
		}
		links = append(links, link)
	}
	return links
}

// offeredLSPs adds the virtual node, and the edges' links to it.
func offeredLSPs(l *Level, visible forecast.Database) forecast.Database {
	all := slices.Concat(visible, pack(l, l.self.virtualLSP(), l.VirtualNode()))
	link := []pdu.Neighbor{{ID: l.self.virtual.Node()}}
	links := []pdu.TLV{
		pdu.ISReach{Type: pdu.CodeISReach, Neighbors: link},
		pdu.ISReach{Type: pdu.CodeMTISReach, Topology: pdu.IPv6Unicast, Neighbors: link},
	}
	for i, lsp := range visible {
		if m := l.roster.Member(lsp.ID.System); m != nil && m.Edge && lsp.ID == m.ID.Node().LSP(0) {
			tlvs := slices.Concat(lsp.TLVs, links)
			all[i] = &pdu.LSP{Level: lsp.Level, LSPEntry: lsp.LSPEntry, Flags: lsp.Flags, TLVs: tlvs}
		}
	}
	return all
}

// withoutWithheld takes out of a level's LSPs what only the zone's other level has passed to it, and no longer will.
func withoutWithheld(all levels, l *Level, lsps forecast.Database) forecast.Database {
	stays := func(prefix netip.Prefix) bool {
		withholds := func(other *Level) bool { return other.Withholds(prefix) }
		return withholds(l) || !slices.ContainsFunc(all, withholds)
	}
	var rest forecast.Database
	for _, lsp := range lsps {
		rest = append(rest, forecast.WithPrefixes(lsp, stays))
	}
	return rest
}

// pack fills fragments from first on. What does not fit is for the limits to report. Each link
// and prefix stays in the fragment in which the earlier versions of the content have had it.
func pack(l *Level, first pdu.LSPID, c Content, earlier ...Content) forecast.Database {
	var all forecast.Database
	packer := pdu.Packer{Reserved: int(first.Fragment), Spare: c.Spare}
	for _, version := range earlier {
		packer.Pack(l.source.FragmentRoom(), version.First, version.Rest)
	}
	fragments, _ := packer.Pack(l.source.FragmentRoom(), c.First, c.Rest)
	for i, tlvs := range fragments {
		if len(tlvs) > 0 {
			s := pdu.LSPEntry{ID: first.LSP(first.Fragment + uint8(i)), Sequence: 1, Lifetime: 1}
			all = append(all, pdu.NewLSP(l.source.Number, s, c.Flags, tlvs, nil))
		}
	}
	return all
}
