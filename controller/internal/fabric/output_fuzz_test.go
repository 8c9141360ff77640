package fabric

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// FuzzCommandOutput gives a text to each reader of what vtysh and ip print.
func FuzzCommandOutput(f *testing.F) {
	files, err := filepath.Glob("testdata/*.*")
	if err != nil || len(files) == 0 {
		f.Fatalf("no recordings: %v", err)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(text))
	}
	f.Add(namesAndHeading + "r.00-00 * 30   0x00000001  0x0001    1133    0/0/0\n  Extended Reachability: 0000.0000.0002.00 (Metric: 10)\n")
	f.Add(`{"10.0.0.0/8":[{"protocol":"isis","installed":true,"nexthops":[{"fib":true,"active":true,"ip":"10.0.0.1","interfaceName":"eth1"}]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		checkVtysh(t, text)
		if routes, err := parseFRRRoutes([]byte(text)); err == nil {
			sortRoutes(routes)
			checkLookup(t, &Table{Routes: routes})
		}
		if table, err := parseKernel([]byte(text)); err == nil {
			checkLookup(t, table)
		}
	})
}

// checkVtysh wants the same from a terminal that ends lines in CRLF, as ssh does.
func checkVtysh(t *testing.T, text string) {
	var v, overSSH View
	err, sshErr := v.fromVtysh(text), overSSH.fromVtysh(strings.ReplaceAll(text, "\n", "\r\n"))
	if (err == nil) != (sshErr == nil) || !slices.EqualFunc(v.Database, overSSH.Database, func(a, b LSP) bool { return a.ID == b.ID && a.Text == b.Text }) {
		t.Fatalf("%d LSPs (%v), and with CRLF %d (%v)", len(v.Database), err, len(overSSH.Database), sshErr)
	}
	if err != nil {
		return
	}
	v.sort()
	for _, lsp := range v.Database {
		if lsp.Level != 1 && lsp.Level != 2 {
			t.Errorf("%s is in level %d", lsp.ID, lsp.Level)
		}
		v.Announced(lsp.Level, lsp.ID.NodeID)
		v.Adjacent(lsp.Level, lsp.ID.System)
	}
}

// checkLookup wants each route's first address to find that route, or a longer one.
func checkLookup(t *testing.T, table *Table) {
	for _, r := range table.Routes {
		if !r.Prefix.IsValid() || r.Prefix != r.Prefix.Masked() {
			continue
		}
		if found := table.Lookup(r.Prefix.Addr()); found == nil || found.Prefix.Bits() < r.Prefix.Bits() {
			t.Errorf("%s finds %v", r.Prefix, found)
		}
	}
}
