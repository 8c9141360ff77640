package doctest

import (
	"go/ast"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestNamedTestsExist(t *testing.T) {
	declared := map[string]bool{}
	for _, s := range sources(t, "router", "controller", "lab", "yang", "docs") {
		for _, d := range s.Decls {
			if f, ok := d.(*ast.FuncDecl); ok && s.isTest() {
				declared[f.Name.Name] = true
			}
		}
	}
	for _, page := range Pages(t) {
		for _, name := range matches("`(?:\\w+\\.)?((?:Test|Benchmark|Fuzz)[A-Z]\\w+)(?:/[^`]+)?`", page.Text) {
			if !declared[name] {
				t.Errorf("%s names %s, which does not exist", page.Path, name)
			}
		}
	}
}

func TestNamedScenariosExist(t *testing.T) {
	scenarios := filepath.Join(Root(t), "router/internal/sim/testdata")
	for _, page := range Pages(t) {
		for _, name := range matches("`((?:zone|mesh|faults|proxy|restart|segments)/[\\w-]+)`", page.Prose()) {
			if _, err := os.Stat(filepath.Join(scenarios, name+".txt")); err != nil {
				t.Errorf("%s names the scenario %s, which does not exist", page.Path, name)
			}
		}
	}
}

func TestNamedTargetsExist(t *testing.T) {
	makefiles := Read(t, "Makefile").Text
	for _, included := range matches(`(?m)^-?include (\S+)`, makefiles) {
		makefiles += Read(t, included).Text
	}
	targets := matches(`(?m)^([\w-]+):.*## `, makefiles)
	for _, page := range Pages(t) {
		code := matches("`([^`\n]+)`", page.Prose())
		for _, block := range page.Blocks() {
			code = append(code, block.Text)
		}
		for _, name := range matches(`(?m)^ *(?:sudo .*)?make ([a-z][\w-]*)`, strings.Join(code, "\n")) {
			if !slices.Contains(targets, name) {
				t.Errorf("%s names make %s, which make help does not list", page.Path, name)
			}
		}
	}
}
