package fabric

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"
)

// maxSingleLSPs is how many LSPs are asked for by name. For more, the whole database costs less.
const maxSingleLSPs = 64

// library holds the LSPs that a fabric's ttzds have shown. All routers of a level
// hold the same ones, so to read each from each would grow with the square of the network.
type library struct {
	mu      sync.Mutex
	lsps    map[shelf]LSP
	largest int // of the databases
}

// shelf is the place of the last version of an LSP that was read.
type shelf struct {
	level Level
	id    LSPID
	types string // a router's TLV types for zones, which decide how it shows an LSP
}

// complete gives a header its content, if that is known. As in IS-IS, the same
// sequence number and checksum mean the same LSP; but a purge need have no checksum.
func (l *library) complete(header LSP, types string) (_ LSP, known bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	lsp := l.lsps[shelf{header.Level, header.ID, types}]
	known = header.Live() && lsp.Live() && lsp.Sequence == header.Sequence && lsp.Checksum == header.Checksum && lsp.Length == header.Length
	lsp.Lifetime = header.Lifetime
	return lsp, known
}

// keep takes LSPs that were read from a database of a size. Now and then it
// starts afresh, to be rid of those that have left the network.
func (l *library) keep(lsps []LSP, types string, size int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.largest = max(l.largest, size); l.lsps == nil || len(l.lsps) > 16*l.largest {
		l.lsps = map[shelf]LSP{}
	}
	for _, lsp := range lsps {
		if lsp.Live() {
			l.lsps[shelf{lsp.Level, lsp.ID, types}] = lsp
		}
	}
}

func databasePath(level Level) string {
	return fmt.Sprintf("%s/levels/level[level-number=%d]/link-state-database", anyISIS, level)
}

// database reads the headers of all LSPs, and then in full those that no router has shown yet.
func (c *client) database(ctx context.Context) ([]LSP, error) {
	var headers [2]databaseTree
	var types json.RawMessage
	if _, err := c.get(ctx, queries{databasePath(1): &headers[0], databasePath(2): &headers[1], anyISIS + "/zones/state": &types}, shallow()); err != nil {
		return nil, err
	}
	var known, unknown []LSP
	for i, database := range headers {
		for _, entry := range database.LSP {
			header := entry.header(Level(i + 1))
			if lsp, ok := c.lsps.complete(header, string(types)); ok {
				known = append(known, lsp)
			} else {
				unknown = append(unknown, header)
			}
		}
	}
	var fresh []LSP
	var err error
	if len(unknown) > min(maxSingleLSPs, len(known)) {
		known = nil
		fresh, err = c.wholeDatabase(ctx)
	} else {
		fresh, err = c.singleLSPs(ctx, unknown)
	}
	c.lsps.keep(fresh, string(types), len(known)+len(fresh))
	return append(known, fresh...), err
}

func (c *client) wholeDatabase(ctx context.Context) (all []LSP, _ error) {
	var databases [2]databaseTree
	if _, err := c.get(ctx, queries{databasePath(1): &databases[0], databasePath(2): &databases[1]}); err != nil {
		return nil, err
	}
	for i, database := range databases {
		for _, entry := range database.LSP {
			lsp, err := entry.convert(Level(i + 1))
			if err != nil {
				return nil, err
			}
			all = append(all, lsp)
		}
	}
	return all, nil
}

// singleLSPs reads the LSPs of some headers as they are now, which may be newer, or gone.
func (c *client) singleLSPs(ctx context.Context, headers []LSP) (all []LSP, _ error) {
	entries, wanted := make([]*lspTree, len(headers)), queries{}
	for i, h := range headers {
		wanted[fmt.Sprintf("%s/lsp[lsp-id=%s]", databasePath(h.Level), h.ID)] = &entries[i]
	}
	if _, err := c.get(ctx, wanted); err != nil {
		return nil, err
	}
	for i, entry := range entries {
		if entry == nil {
			continue
		}
		lsp, err := entry.convert(headers[i].Level)
		if err != nil {
			return nil, err
		}
		all = append(all, lsp)
	}
	return all, nil
}
