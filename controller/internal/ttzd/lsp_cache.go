package ttzd

import (
	"sync"

	"isis-ttz/controller/internal/network"
)

// LSPCache holds the LSPs that the ttzds of a network have shown. All routers of a level hold the same ones, so to
// read each LSP from each router would take time that grows with the square of the network. The zero value is
// ready.
type LSPCache struct {
	mu   sync.Mutex
	lsps map[lspKey]network.LSP
	// largest is the size of the largest database that was read.
	largest int
}

// lspKey identifies an LSP in the cache, which has the last version of it that was read.
type lspKey struct {
	level network.Level
	id    network.LSPID
	// types are a router's TLV types for zones, which decide how it shows an LSP.
	types string
}

// complete gives a header its content, if that is known. As in IS-IS, the same
// sequence number and checksum mean the same LSP; but a purge need have no checksum.
func (c *LSPCache) complete(header network.LSP, types string) (_ network.LSP, known bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	lsp := c.lsps[lspKey{header.Level, header.ID, types}]
	sameVersion := lsp.Sequence == header.Sequence && lsp.Checksum == header.Checksum && lsp.Length == header.Length
	known = header.Live() && lsp.Live() && sameVersion
	lsp.Lifetime = header.Lifetime
	return lsp, known
}

// keep takes LSPs that were read from a database of a size. Now and then it
// starts afresh, to be rid of those that have left the network.
func (c *LSPCache) keep(lsps []network.LSP, types string, size int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.largest = max(c.largest, size)
	if c.lsps == nil || len(c.lsps) > 16*c.largest {
		c.lsps = map[lspKey]network.LSP{}
	}
	for _, lsp := range lsps {
		if lsp.Live() {
			c.lsps[lspKey{lsp.Level, lsp.ID, types}] = lsp
		}
	}
}
