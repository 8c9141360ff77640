package doctest

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// source is a Go file of the repository.
type source struct {
	path  string // from the repository's root
	lines *token.FileSet
	*ast.File
}

func (s source) isTest() bool { return strings.HasSuffix(s.path, "_test.go") }

// sources parses all Go files below some folders, whatever their build tags.
func sources(t *testing.T, folders ...string) (all []source) {
	t.Helper()
	root := Root(t)
	for _, folder := range folders {
		err := fs.WalkDir(os.DirFS(root), folder, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && strings.HasPrefix(entry.Name(), "clab-") && entry.IsDir() {
				return fs.SkipDir // containerlab's, and perhaps root's alone
			}
			if err != nil || !strings.HasSuffix(path, ".go") {
				return err
			}
			lines := token.NewFileSet()
			mode := parser.SkipObjectResolution | parser.ParseComments
			file, err := parser.ParseFile(lines, filepath.Join(root, path), nil, mode)
			all = append(all, source{path, lines, file})
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return all
}

// literals returns the strings that are written in some code. One that is split over lines counts as one.
func literals[N ast.Node](nodes ...N) (all []string) {
	for _, node := range nodes {
		ast.Inspect(node, func(n ast.Node) bool {
			text, ok := constantText(n)
			if ok {
				all = append(all, text)
			}
			return !ok
		})
	}
	return all
}

func constantText(node ast.Node) (text string, ok bool) {
	switch n := node.(type) {
	case *ast.BasicLit:
		text, _ = strconv.Unquote(n.Value)
		return text, n.Kind == token.STRING
	case *ast.BinaryExpr:
		left, leftOK := constantText(n.X)
		right, rightOK := constantText(n.Y)
		return left + right, leftOK && rightOK && n.Op == token.ADD
	}
	return "", false
}
