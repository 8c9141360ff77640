package forecast

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// Database is the LSPs that a router would hold at some time. Only their IDs, flags and TLVs count.
type Database []*pdu.LSP

// withTLVs returns a copy of an LSP whose TLVs of one type have been through a function.
func withTLVs[T pdu.TLV](lsp *pdu.LSP, change func(T) T) *pdu.LSP {
	next := &pdu.LSP{Level: lsp.Level, LSPEntry: lsp.LSPEntry, Flags: lsp.Flags, TLVs: slices.Clone(lsp.TLVs)}
	for i, t := range next.TLVs {
		if t, ok := t.(T); ok {
			next.TLVs[i] = change(t)
		}
	}
	return next
}

// WithLinks returns a copy of an LSP in which each link is replaced by those that a function returns for it.
func WithLinks(lsp *pdu.LSP, replace func(pdu.ISReach, pdu.Neighbor) []pdu.Neighbor) *pdu.LSP {
	return withTLVs(lsp, func(t pdu.ISReach) pdu.ISReach {
		var next []pdu.Neighbor
		for _, n := range t.Neighbors {
			next = append(next, replace(t, n)...)
		}
		t.Neighbors = next
		return t
	})
}

// WithPrefixes returns a copy of an LSP with only the prefixes that a function keeps.
func WithPrefixes(lsp *pdu.LSP, keep func(netip.Prefix) bool) *pdu.LSP {
	return withTLVs(lsp, func(t pdu.IPReach) pdu.IPReach {
		t.Prefixes = slices.DeleteFunc(slices.Clone(t.Prefixes), func(p pdu.Prefix) bool { return !keep(p.Prefix) })
		return t
	})
}

// table returns the graph of the database, with no routes yet.
func (d Database) table(level pdu.Level) *spf.Table {
	t := spf.NewTable(level)
	for _, lsp := range d {
		t.Update(lsp)
	}
	return t
}

// listedLink is one entry of an IS reachability TLV.
type listedLink struct {
	from, to pdu.NodeID
	topology pdu.Topology
	narrow   bool
	metric   pdu.Metric
}

func (d Database) links() (all []listedLink) {
	for _, lsp := range d {
		for _, t := range lsp.TLVs {
			t, ok := t.(pdu.ISReach)
			if !ok {
				continue
			}
			narrow := t.Type == pdu.CodeNarrowISReach
			for _, n := range t.Neighbors {
				all = append(all, listedLink{lsp.ID.NodeID, n.ID, t.Topology, narrow, n.Metric})
			}
		}
	}
	return all
}

func (d Database) prefixes() map[netip.Prefix]bool {
	found := map[netip.Prefix]bool{}
	for _, lsp := range d {
		for _, t := range lsp.TLVs {
			if t, ok := t.(pdu.IPReach); ok {
				for _, p := range t.Prefixes {
					found[p.Prefix] = true
				}
			}
		}
	}
	return found
}

// size counts one link for each pair of nodes that list each other.
func (d Database) size() state.DatabaseSize {
	type ends struct{ from, to pdu.NodeID }
	listed := map[ends]bool{}
	for _, l := range d.links() {
		listed[ends{l.from, l.to}] = true
	}
	s := state.DatabaseSize{LSPs: uint32(len(d)), Prefixes: uint32(len(d.prefixes()))}
	for l := range listed {
		if l.from.Compare(l.to) < 0 && listed[ends{l.to, l.from}] {
			s.Links++
		}
	}
	return s
}
