package main

import (
	"fmt"
	"slices"
	"strings"

	"isis-ttz/controller/internal/fabric"
)

// databasePart shows the LSPs of a name, or all for the empty one.
func databasePart(only string) shownPart {
	return shownPart{fabric.WithISIS | fabric.WithDatabase, func(a *app, v *fabric.View, detail bool) error {
		names := hostnamesIn(v.Database)
		chosen := slices.DeleteFunc(v.Database, func(lsp fabric.LSP) bool {
			return only != "" && !isNamed(lsp.ID, names[lsp.ID.System], only)
		})
		if err := a.result(orEmpty(chosen), func() { a.printDatabase(chosen, names, detail) }); err != nil {
			return err
		}
		return a.expectSome(v, len(chosen), "LSP of", only)
	}}
}

func hostnamesIn(database []fabric.LSP) map[fabric.SystemID]string {
	names := map[fabric.SystemID]string{}
	for _, lsp := range database {
		if lsp.Live() && lsp.Hostname != "" {
			names[lsp.ID.System] = lsp.Hostname
		}
	}
	return names
}

// isNamed takes r1, r1.00 and r1.00-00, and the same with a system ID.
func isNamed(id fabric.LSPID, hostname, name string) bool {
	system := id.System.String()
	for _, suffix := range []string{"", fmt.Sprintf(".%02x", id.Pseudonode), strings.TrimPrefix(id.String(), system)} {
		if strings.EqualFold(name, system+suffix) || hostname != "" && strings.EqualFold(name, hostname+suffix) {
			return true
		}
	}
	return false
}

func (a *app) printDatabase(database []fabric.LSP, names map[fabric.SystemID]string, detail bool) {
	t := a.table("LEVEL", "LSP ID", "HOST NAME", "SEQUENCE", "CHECKSUM", "LIFETIME", "NEIGHBOURS", "PREFIXES")
	for _, lsp := range database {
		t.row(lsp.Level, lsp.ID, lsp.Hostname, fmt.Sprintf("%#08x", lsp.Sequence), fmt.Sprintf("%#04x", lsp.Checksum),
			choose(lsp.Live(), fmt.Sprint(lsp.Lifetime), "purged"), len(lsp.Neighbors), len(lsp.Prefixes))
	}
	t.end()
	a.say("%d live LSPs", liveLSPs(database))
	named := func(system fabric.SystemID) string { return choose(names[system] == "", "", " ("+names[system]+")") }
	for _, lsp := range database {
		if !detail || !lsp.Live() {
			continue
		}
		a.blank()
		a.say("Level %d LSP %s%s", lsp.Level, lsp.ID, named(lsp.ID.System))
		for _, n := range lsp.Neighbors {
			a.say("  neighbour %s%s, metric %d", n.ID, named(n.ID.System), n.Metric)
		}
		for _, p := range lsp.Prefixes {
			a.say("  prefix %s, metric %d", p.Prefix, p.Metric)
		}
	}
}
