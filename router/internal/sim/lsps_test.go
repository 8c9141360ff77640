package sim_test

import (
	"net/netip"
	"reflect"
	"slices"
	"testing"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// This file has what many tests use to read and forge LSPs.

// heldLSPs decodes a router's database, purges included.
func heldLSPs(r *sim.Router, level pdu.Level) []*pdu.LSP {
	var all []*pdu.LSP
	for _, held := range r.Protocol().Database(level) {
		all = append(all, decodeLSP(held.PDU))
	}
	return all
}

func decodeLSP(raw []byte) *pdu.LSP {
	p, _ := pdu.Decode(raw)
	return p.(*pdu.LSP)
}

// held returns a router's copy of a level-2 LSP, or nil.
func held(r *sim.Router, id pdu.LSPID) *pdu.LSP {
	for _, lsp := range r.Protocol().Database(pdu.Level2) {
		if lsp.ID == id {
			return decodeLSP(lsp.PDU)
		}
	}
	return nil
}

// liveLSPs are those of level 2 that a router holds of a system, or of all for nil.
func liveLSPs(r *sim.Router, of *pdu.SystemID) []*pdu.LSP {
	return slices.DeleteFunc(heldLSPs(r, pdu.Level2), func(lsp *pdu.LSP) bool {
		return lsp.Purge() || of != nil && lsp.ID.System != *of
	})
}

// forge encodes a level-2 LSP.
func forge(id pdu.LSPID, sequence uint32, lifetime uint16, tlvs ...pdu.TLV) []byte {
	summary := pdu.LSPEntry{ID: id, Sequence: sequence, Lifetime: lifetime}
	return pdu.NewLSP(pdu.Level2, summary, pdu.FlagLevel2System, pdu.EncodeTLVs(tlvs...), nil).Raw
}

// madeUp is the first LSP of the nth router that does not exist.
func madeUp(n int) pdu.LSPID { return pdu.LSPIDOf(1<<48 + uint64(n)<<16) }

func reach(code pdu.Code, prefix string, metric pdu.Metric) pdu.IPReach {
	return pdu.IPReach{Type: code, Prefixes: []pdu.Prefix{{Prefix: netip.MustParsePrefix(prefix), Metric: metric}}}
}

type version struct {
	level    pdu.Level
	id       pdu.LSPID
	sequence uint32
	purge    bool
}

// versions returns what each running router holds.
func versions(n *sim.Network) map[*sim.Router]map[version]bool {
	all := map[*sim.Router]map[version]bool{}
	for _, r := range n.Routers {
		if !r.Running() {
			continue
		}
		all[r] = map[version]bool{}
		for level := range pdu.BothLevels.All {
			for _, lsp := range heldLSPs(r, level) {
				all[r][version{level, lsp.ID, lsp.Sequence, lsp.Purge()}] = true
			}
		}
	}
	return all
}

// newVersions returns the versions that one router, or with nil any, has got since.
func newVersions(n *sim.Network, before map[*sim.Router]map[version]bool, only *sim.Router) (list []version) {
	for r, held := range versions(n) {
		for v := range held {
			if (only == nil || r == only) && before[r] != nil && !before[r][v] {
				list = append(list, v)
			}
		}
	}
	return list
}

// wantSharedLSPsUnchanged finds code that has changed a decoded LSP without copying it, and so for all routers.
func wantSharedLSPsUnchanged(t *testing.T, n *sim.Network) {
	t.Helper()
	checked := map[*byte]bool{}
	for _, r := range slices.DeleteFunc(slices.Clone(n.Routers), func(r *sim.Router) bool { return !r.Running() }) {
		for _, held := range r.Databases() {
			if checked[&held.PDU[0]] {
				continue
			}
			checked[&held.PDU[0]] = true
			shared, _ := n.Pool().Decode(held.PDU)
			if !reflect.DeepEqual(shared.Content(), decodeLSP(held.PDU).TLVs) {
				t.Errorf("the shared copy of LSP %s has been changed to %+v", held.ID, shared)
			}
		}
	}
}

func TestRoutersShareOneCopyOfEachLSP(t *testing.T) {
	l := newLine(t, "down r2 r3", "start", "run 1m", "up r2 r3", "settle") // r3 gets them with less lifetime left
	first, last := l.r1.Protocol().Database(pdu.Level2), l.r3.Protocol().Database(pdu.Level2)
	sameBytes := func(a, b state.LSP) bool { return &a.PDU[0] == &b.PDU[0] }
	if len(first) != 3 || !slices.EqualFunc(first, last, sameBytes) {
		t.Errorf("r1 holds %d LSPs and r3 %d, want the same three in the same memory", len(first), len(last))
	}
}
