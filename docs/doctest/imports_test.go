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

// layers gives each package in the tables its row, counted from the top.
type layers map[string]int

func readLayers(t *testing.T) layers {
	rows, folder := layers{}, ""
	for row, line := range strings.Split(Read(t, "docs/architecture.md").Text, "\n") {
		cell, _, _ := strings.Cut(strings.TrimPrefix(line, "|"), "|")
		switch names := matches("`([^`]+)`", cell); {
		case !strings.HasPrefix(line, "|"):
			folder = ""
		case len(names) == 1 && strings.HasSuffix(names[0], "/internal/"):
			folder = names[0]
		case folder != "":
			for _, name := range names {
				rows[folder+name] = row
			}
		}
	}
	return rows
}

// layerOf returns the package in the tables that a path is in or below.
func layerOf(path string) string {
	parts := strings.Split(path, "/")
	return strings.Join(parts[:min(3, len(parts))], "/")
}

// Go itself keeps the two programs apart, as long as all their packages are internal.
func TestImportsPointDown(t *testing.T) {
	rows := readLayers(t)
	unseen := maps.Clone(rows)
	for _, s := range sources(t, "router", "controller") {
		own := layerOf(s.path)
		delete(unseen, own)
		if !strings.Contains(s.path, "/internal/") {
			continue
		} else if _, listed := rows[own]; !listed {
			t.Errorf("%s is in no package that docs/architecture.md lists", s.path)
			continue
		}
		for _, imported := range literals(s.Imports...) {
			other := layerOf(strings.TrimPrefix(imported, module))
			if row, listed := rows[other]; listed && other != own && row <= rows[own] {
				t.Errorf("%s imports %s, which is not below it in docs/architecture.md", s.path, other)
			}
		}
	}
	for name := range unseen {
		t.Errorf("docs/architecture.md lists %s, which does not exist", name)
	}
}

// The daemon and the simulator drive the same core, and a seed reproduces any run.
func TestTheCoreOnlyComputes(t *testing.T) {
	pure := regexp.MustCompile(`^(` + module + `router/internal/.*|bytes|cmp|container/.*|crypto/(hmac|md5|sha\d+|subtle)|encoding/(binary|hex)|` +
		`errors|fmt|hash(/.*)?|iter|maps|math(/bits|/rand/v2)?|net/netip|reflect|slices|sort|strconv|strings|time|unicode(/.*)?)$`)
	impure := regexp.MustCompile(`^(time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTimer|NewTicker)|fmt\.(Print|Scan).*)$`)
	rows := readLayers(t)
	top, listed := rows["router/internal/driver"]
	if !listed {
		t.Fatal("docs/architecture.md does not list driver")
	}
	for _, s := range sources(t, "router/internal") {
		if s.isTest() || rows[layerOf(s.path)] < top {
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
