package main

import (
	"fmt"
	"slices"
	"strings"

	"isis-ttz/controller/internal/network"
)

// databasePart shows the LSPs of a name, or all for the empty one.
func databasePart(only string) showable {
	return showable{network.WithISIS | network.WithDatabase, func(out *console, v *network.View, detail bool) error {
		names := network.Hostnames(v.Database)
		chosen := slices.DeleteFunc(v.Database, func(lsp network.LSP) bool {
			return only != "" && !isNamed(lsp.ID, names[lsp.ID.System], only)
		})
		if err := out.result(orEmpty(chosen), func() { printDatabase(out, chosen, names, detail) }); err != nil {
			return err
		}
		return expectSome(out, v, len(chosen), "LSP of", only)
	}}
}

// isNamed takes r1, r1.00 and r1.00-00, and the same with a system ID.
func isNamed(id network.LSPID, hostname, name string) bool {
	system := id.System.String()
	for _, suffix := range []string{"", fmt.Sprintf(".%02x", id.Pseudonode), strings.TrimPrefix(id.String(), system)} {
		if strings.EqualFold(name, system+suffix) || hostname != "" && strings.EqualFold(name, hostname+suffix) {
			return true
		}
	}
	return false
}

func printDatabase(out *console, database []network.LSP, names map[network.SystemID]string, detail bool) {
	t := out.table("LEVEL", "LSP ID", "HOST NAME", "SEQUENCE", "CHECKSUM", "LIFETIME", "NEIGHBOURS", "PREFIXES")
	for _, lsp := range database {
		t.row(lsp.Level, lsp.ID, lsp.Hostname, fmt.Sprintf("%#08x", lsp.Sequence), fmt.Sprintf("%#04x", lsp.Checksum),
			choose(lsp.Live(), fmt.Sprint(lsp.Lifetime), "purged"), len(lsp.Neighbors), len(lsp.Prefixes))
	}
	t.end()
	out.say("%d live LSPs", network.LiveLSPs(database))
	named := func(system network.SystemID) string { return choose(names[system] == "", "", " ("+names[system]+")") }
	for _, lsp := range database {
		if !detail || !lsp.Live() {
			continue
		}
		out.blank()
		out.say("Level %d LSP %s%s", lsp.Level, lsp.ID, named(lsp.ID.System))
		for _, n := range lsp.Neighbors {
			out.say("  neighbour %s%s, metric %d", n.ID, named(n.ID.System), n.Metric)
		}
		for _, p := range lsp.Prefixes {
			out.say("  prefix %s, metric %d", p.Prefix, p.Metric)
		}
	}
}
