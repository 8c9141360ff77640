package frr

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

// FuzzVtyshOutput gives a text to each reader of what vtysh prints.
func FuzzVtyshOutput(f *testing.F) {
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
	f.Add(namesAndHeading + "r.00-00 * 30   0x00000001  0x0001    1133    0/0/0\n" +
		"  Extended Reachability: 0000.0000.0002.00 (Metric: 10)\n")
	f.Add(`{"10.0.0.0/8":[{"protocol":"isis","installed":true,` +
		`"nexthops":[{"fib":true,"active":true,"ip":"10.0.0.1","interfaceName":"eth1"}]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		checkVtysh(t, text)
		if routes, err := parseRoutes([]byte(text)); err == nil {
			network.SortRoutes(routes)
			networktest.CheckLookup(t, &network.Table{Routes: routes})
		}

	})
}

// checkVtysh wants the same from a terminal that ends lines in CRLF, as ssh does.
func checkVtysh(t *testing.T, text string) {
	var v, overSSH network.View
	err := parseISIS(text, &v)
	sshErr := parseISIS(strings.ReplaceAll(text, "\n", "\r\n"), &overSSH)
	sameLSP := func(a, b network.LSP) bool { return a.ID == b.ID && a.Text == b.Text }
	if (err == nil) != (sshErr == nil) || !slices.EqualFunc(v.Database, overSSH.Database, sameLSP) {
		t.Fatalf("%d LSPs (%v), and with CRLF %d (%v)", len(v.Database), err, len(overSSH.Database), sshErr)
	}
	if err != nil {
		return
	}
	v.Sort()
	for _, lsp := range v.Database {
		if lsp.Level != 1 && lsp.Level != 2 {
			t.Errorf("%s is in level %d", lsp.ID, lsp.Level)
		}
		v.Announced(lsp.Level, lsp.ID.NodeID)
		v.Adjacent(lsp.Level, lsp.ID.System)
	}
}
