package doctest

import (
	"go/ast"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The rules of imports are read from the tables of docs/architecture.md, so the
// page cannot go stale, and a new package fails until it has its row.

const module = "isis-ttz/"

// place is where the tables list a package.
type place struct {
	table string // the folder that heads its table
	row   int    // counted from the top of the page
}

// layers has the place of each package that is listed.
type layers map[string]place

func readLayers(t *testing.T) layers {
	listed, table := layers{}, ""
	for row, line := range strings.Split(Read(t, "docs/architecture.md").Text, "\n") {
		cell, _, _ := strings.Cut(strings.TrimPrefix(line, "|"), "|")
		switch names := matches("`([^`]+)`", cell); {
		case !strings.HasPrefix(line, "|"):
			table = ""
		case len(names) == 1 && strings.HasSuffix(names[0], "/"):
			table = names[0]
		case table != "":
			for _, name := range names {
				listed[table+name] = place{table, row}
			}
		}
	}
	return listed
}

// in returns the package directly in a table's folder that a path is in or below, or "".
func in(table, path string) string {
	rest, found := strings.CutPrefix(path, table)
	name, _, _ := strings.Cut(rest, "/")
	if !found || strings.HasSuffix(name, ".go") {
		return ""
	}
	return table + name
}

// Go itself keeps the two programs apart, as their packages are internal.
func TestImportsPointDown(t *testing.T) {
	listed := readLayers(t)
	unseen := maps.Clone(listed)
	tables := map[string]bool{}
	for _, p := range listed {
		tables[p.table] = true
	}
	for _, s := range sources(t, "router", "controller") {
		for table := range tables {
			if own := in(table, s.path); own != "" {
				delete(unseen, own)
				listed.checkImports(t, s, own)
			}
		}
	}
	for name := range unseen {
		t.Errorf("docs/architecture.md lists %s, which does not exist", name)
	}
}

func (listed layers) checkImports(t *testing.T, s source, own string) {
	at, ok := listed[own]
	if !ok {
		t.Errorf("%s is in no package that docs/architecture.md lists", s.path)
		return
	}
	for _, imported := range literals(s.Imports...) {
		other := in(at.table, strings.TrimPrefix(imported, module))
		isRig := s.isTest() && strings.HasSuffix(other, "test")
		if other != "" && other != own && !isRig && listed[other].row <= at.row {
			t.Errorf("%s imports %s, which is not below it in docs/architecture.md", s.path, other)
		}
	}
}

// The daemon and the simulator drive the same core, and a seed reproduces any run.
func TestTheCoreOnlyComputes(t *testing.T) {
	pure := regexp.MustCompile(`^(` + module + `router/internal/.*|bytes|cmp|container/.*|` +
		`crypto/(hmac|md5|sha\d+|subtle)|encoding/(binary|hex)|errors|fmt|hash(/.*)?|iter|maps|` +
		`math(/bits|/rand/v2)?|net/netip|reflect|slices|sort|strconv|strings|time|unicode(/.*)?)$`)
	impure := regexp.MustCompile(
		`^(time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTimer|NewTicker)|fmt\.(Print|Scan).*)$`)
	rows := readLayers(t)
	top, listed := rows["router/internal/driver"]
	if !listed {
		t.Fatal("docs/architecture.md does not list driver")
	}
	for _, s := range sources(t, "router/internal") {
		if s.isTest() || rows[in(top.table, s.path)].row < top.row {
			continue
		}
		for _, imported := range slices.DeleteFunc(literals(s.Imports...), pure.MatchString) {
			t.Errorf("%s is in the core, and imports %s", s.path, imported)
		}
		for node := range ast.Preorder(s.File) {
			switch n := node.(type) {
			case *ast.GoStmt:
				t.Errorf("%s is in the core, and starts a goroutine", s.path)
			case *ast.SelectorExpr:
				if name := types.ExprString(n); impure.MatchString(name) {
					t.Errorf("%s is in the core, and uses %s", s.path, name)
				}
			}
		}
	}
}
