package verify

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"isis-ttz/controller/internal/network"
)

// oldestCSNP is the age up to which a CSNP says something of the present. FRR
// and ttzd repeat theirs every 10 s. ISO 10589 asks for only one on a
// point-to-point link, when the adjacency comes up.
const oldestCSNP = time.Minute

// errOutdated marks evidence that the neighbour's next CSNP should replace.
var errOutdated = errors.New("another is due")

// addCSNPEvidence adds to the outside routers a view of each neighbour that was not read, made of the CSNPs that
// edges have had from it.
func (z *zone) addCSNPEvidence() {
	type fromEdge struct {
		edge *network.View
		network.NeighborDatabase
	}
	var all []fromEdge
	for _, m := range z.members {
		for _, l := range m.NeighborDatabases {
			if l.Level == z.level {
				all = append(all, fromEdge{m, l})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b fromEdge) int { return cmp.Compare(a.Age, b.Age) })

	for _, neighbor := range z.unreadNeighbors() {
		name := cmp.Or(neighbor.Hostname, neighbor.System.String())
		err := fmt.Errorf("no edge has had a whole set of CSNPs from it since the zone's last step: %w", errOutdated)
		if i := slices.IndexFunc(all, func(h fromEdge) bool { return h.Neighbor == neighbor.System }); i >= 0 {
			v := &network.View{Name: name + " (by its CSNPs)", ISIS: &network.ISIS{System: neighbor.System}}
			if v.Database, err = z.inferDatabase(all[i].edge, all[i].NeighborDatabase); err == nil {
				z.outside = append(z.outside, v)
				z.csnpEvidence[v] = all[i].NeighborDatabase
				continue
			}
		}
		z.withoutEvidence = append(z.withoutEvidence, fmt.Sprintf("%s: %v", name, err))
		z.pending = z.pending || errors.Is(err, errOutdated)
	}
}

// unreadNeighbors returns one adjacency for each neighbour that is not among the routers outside.
func (z *zone) unreadNeighbors() (all []network.Adjacency) {
	known := map[network.SystemID]bool{z.virtual: true}
	for _, v := range z.outside {
		known[v.ISIS.System] = true
		for _, i := range v.ISIS.Interfaces {
			known[i.SpeaksAs] = true
		}
	}
	for _, m := range z.members {
		for _, a := range m.ISIS.Neighbors() {
			if a.Level == z.level && !z.has(a.System) && !known[a.System] {
				all = append(all, a)
				known[a.System] = true
			}
		}
	}
	return all
}

// inferDatabase returns a neighbour's database. The LSPs of the outside are those that
// it has flooded to the edge. Those of the zone are the ones that it lists, and
// an equal sequence number and checksum mean that they say what the edge's copies do.
func (z *zone) inferDatabase(edge *network.View, l network.NeighborDatabase) ([]network.LSP, error) {
	if l.Age > oldestCSNP {
		return nil, fmt.Errorf("its last CSNPs are %v old, and evidence only for %v", l.Age, oldestCSNP)
	}
	if l.Truncated {
		return nil, errors.New("its CSNPs list more of the zone than an edge keeps")
	}
	var database []network.LSP
	copies := map[network.LSPID]network.LSP{}
	for _, lsp := range edge.Database {
		if lsp.Level == z.level && (z.has(lsp.ID.System) || lsp.ID.System == z.virtual) {
			copies[lsp.ID] = lsp
		} else if lsp.Level == z.level {
			database = append(database, lsp)
		}
	}
	for _, listed := range l.LSPs {
		switch own := copies[listed.ID]; {
		case z.conceals(listed.ID.System):
			database = append(database, listed)
		case own.Live() && own.Sequence == listed.Sequence && own.Checksum == listed.Checksum:
			database = append(database, own)
		default:
			return nil, fmt.Errorf("its last CSNPs, %v old, list another copy of LSP %s than %s holds: %w",
				l.Age, listed.ID, edge.Name, errOutdated)
		}
	}
	return database, nil
}

func describeCSNPs(all []network.NeighborDatabase) string {
	oldest := slices.MaxFunc(all, func(a, b network.NeighborDatabase) int { return cmp.Compare(a.Age, b.Age) })
	return fmt.Sprintf("the level-%d CSNPs of %d neighbours, up to %v old", oldest.Level, len(all), oldest.Age)
}
