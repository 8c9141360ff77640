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

// literals returns the strings that are written in some code.
func literals[N ast.Node](nodes ...N) (all []string) {
	for _, node := range nodes {
		for n := range ast.Preorder(node) {
			if literal, ok := n.(*ast.BasicLit); ok && literal.Kind == token.STRING {
				text, _ := strconv.Unquote(literal.Value)
				all = append(all, text)
			}
		}
	}
	return all
}
