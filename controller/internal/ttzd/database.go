package ttzd

import (
	"context"
	"encoding/json"
	"fmt"

	"isis-ttz/controller/internal/network"
)

// maxSingleLSPs is how many LSPs are asked for by name. For more, the whole database costs less.
const maxSingleLSPs = 64

func databasePath(level network.Level) string {
	return fmt.Sprintf("%s/levels/level[level-number=%d]/link-state-database", anyISIS, level)
}

// database reads the headers of all LSPs, and then in full those that no router has shown yet.
func (c *Client) database(ctx context.Context) ([]network.LSP, error) {
	var headers [2]databaseTree
	var types json.RawMessage
	wanted := queries{databasePath(1): &headers[0], databasePath(2): &headers[1], anyISIS + "/zones/state": &types}
	if _, err := c.get(ctx, wanted, shallow()); err != nil {
		return nil, err
	}
	var known, unknown []network.LSP
	for i, database := range headers {
		for _, entry := range database.LSP {
			header := entry.header(network.Level(i + 1))
			if lsp, ok := c.lsps.complete(header, string(types)); ok {
				known = append(known, lsp)
			} else {
				unknown = append(unknown, header)
			}
		}
	}
	var fresh []network.LSP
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

// wholeDatabase reads all LSPs of both levels in full.
func (c *Client) wholeDatabase(ctx context.Context) (all []network.LSP, _ error) {
	var databases [2]databaseTree
	if _, err := c.get(ctx, queries{databasePath(1): &databases[0], databasePath(2): &databases[1]}); err != nil {
		return nil, err
	}
	for i, database := range databases {
		for _, entry := range database.LSP {
			lsp, err := entry.convert(network.Level(i + 1))
			if err != nil {
				return nil, err
			}
			all = append(all, lsp)
		}
	}
	return all, nil
}

// singleLSPs reads the LSPs of some headers as they are now, which may be newer, or gone.
func (c *Client) singleLSPs(ctx context.Context, headers []network.LSP) (all []network.LSP, _ error) {
	entries := make([]*lspTree, len(headers))
	wanted := queries{}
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
