// Package doctest reads the manual for the tests that hold it to the product,
// and writes its generated pages. It knows Markdown and cobra, and nothing of
// the router or the controller. Its Go names are no public API.
package doctest

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Page is README.md, or a page below docs.
type Page struct {
	Path string // from the repository's root
	Text string
}

// Root returns the repository's root: the folder above the test's that has go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatalf("the test does not run in the repository: %v", err)
	return ""
}

// Read returns one page.
func Read(t testing.TB, path string) Page {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(Root(t), path))
	if err != nil {
		t.Fatal(err)
	}
	return Page{path, string(text)}
}

// Pages returns the whole manual, from the README.
func Pages(t testing.TB) []Page {
	t.Helper()
	root := os.DirFS(Root(t))
	pages := []Page{Read(t, "README.md")}
	err := fs.WalkDir(root, "docs", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".md") {
			pages = append(pages, Read(t, path))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

// Generated checks that a page has the text that a generator gives it.
// Under "make generate" it writes the page instead.
func Generated(t testing.TB, path, text string) {
	t.Helper()
	text = "<!-- Written by make generate. Do not edit. -->\n" + text
	if os.Getenv("TTZ_WRITE_REFERENCE") != "" {
		if err := os.WriteFile(filepath.Join(Root(t), path), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if Read(t, path).Text != text {
		t.Errorf("%s is out of date: run make generate", path)
	}
}

// Cell makes plain text fit for a cell of a table.
func Cell(text string) string {
	return strings.NewReplacer("|", `\|`, "*", `\*`, "<", `\<`).Replace(strings.Join(strings.Fields(text), " "))
}
