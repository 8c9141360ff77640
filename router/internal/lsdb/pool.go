package lsdb

import (
	"bytes"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// pooledVersions is how many versions of one LSP a [Pool] can find. Only the newest few are ever being flooded. An
// older one stays shared by the entries that hold it.
const pooledVersions = 4

// Pool lets the routers of one simulated network share the bytes of each version of an LSP, and the TLVs that are
// decoded from them. Nobody may change either. One goroutine uses a pool.
//
// A nil Pool shares nothing and keeps nothing, which is what a real router wants.
type Pool struct {
	versions map[poolKey][]*pdu.LSP // the oldest first
}

type poolKey struct {
	level pdu.Level
	id    pdu.LSPID
}

// NewPool returns an empty pool.
func NewPool() *Pool { return &Pool{versions: map[poolKey][]*pdu.LSP{}} }

// NewDatabase returns an empty database that keeps its LSPs in the pool.
func (p *Pool) NewDatabase() *Database {
	d := New()
	d.pool = p
	return d
}

// Decode is [pdu.Decode], except that an LSP which some database of the pool has stored is not decoded again. Such an
// LSP has the remaining lifetime of raw in its LSP entry, and that of the first copy in its bytes.
func (p *Pool) Decode(raw []byte) (pdu.PDU, error) {
	if p == nil {
		return pdu.Decode(raw)
	}
	if level, listed, isLSP := pdu.PeekLSP(raw); isLSP {
		if shared := p.find(poolKey{level, listed.ID}, raw); shared != nil {
			return withLifetime(shared, listed.Lifetime), nil
		}
	}
	return pdu.Decode(raw)
}

func (p *Pool) find(key poolKey, raw []byte) *pdu.LSP {
	for _, shared := range slices.Backward(p.versions[key]) {
		if pdu.SameLSP(shared.Raw, raw) || bytes.Equal(shared.Raw, raw) {
			return shared
		}
	}
	return nil
}

// share returns the pool's copy of an LSP, and adds one if there is none.
func (p *Pool) share(lsp *pdu.LSP) *pdu.LSP {
	key := poolKey{lsp.Level, lsp.ID}
	if shared := p.find(key, lsp.Raw); shared != nil {
		return shared
	}
	shared := *lsp
	shared.TLVs = slices.Clip(lsp.TLVs) // whoever appends to them gets a copy
	versions := p.versions[key]
	if len(versions) == pooledVersions {
		versions = slices.Delete(versions, 0, 1)
	}
	p.versions[key] = append(versions, &shared)
	return &shared
}

// withLifetime gives the caller a header of its own before the shared TLVs and bytes.
func withLifetime(shared *pdu.LSP, lifetime uint16) *pdu.LSP {
	lsp := *shared
	lsp.Lifetime = lifetime
	return &lsp
}
