package northbound

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const internal = "isis-ttz/router/internal/"

// The tests of the model's leaves end at the typed configuration, and start at
// typed state that a test has made up. This one covers the rest of the way: the
// router reads each field of the former, and writes each of the latter.
func TestTheRouterUsesEveryField(t *testing.T) {
	u := fieldUses{files: token.NewFileSet(), read: map[string]bool{}, written: map[string]bool{}}
	declared := u.load(t)
	for name, used := range map[string]map[string]bool{"config": u.read, "state": u.written} {
		scope := declared[internal+name].Scope()
		for _, typeName := range scope.Names() {
			s, isStruct := scope.Lookup(typeName).Type().Underlying().(*types.Struct)
			if !isStruct || !token.IsExported(typeName) || typeName == "Error" {
				continue
			}
			for field := range s.Fields() {
				if !used[u.key(field)] && !field.Embedded() {
					t.Errorf("the router does not use %s.%s.%s", name, typeName, field.Name())
				}
			}
		}
	}
}

type fieldUses struct {
	files         *token.FileSet
	read, written map[string]bool
}

// key is the same for a field in its source and in a compiled package.
func (u fieldUses) key(field *types.Var) string {
	at := u.files.Position(field.Origin().Pos())
	return fmt.Sprint(field.Pkg().Path(), filepath.Base(at.Filename), at.Line, field.Name())
}

// load notes the uses in all that the daemon is made of, less what only
// translates, validates or shows the values.
func (u fieldUses) load(t *testing.T) map[string]*types.Package {
	type listed struct {
		ImportPath, Dir, Export string
		GoFiles                 []string
	}
	out := must(exec.CommandContext(t.Context(), "go", "list", "-export", "-deps",
		"-json=ImportPath,Dir,Export,GoFiles", internal+"daemon").Output())
	all := map[string]listed{}
	for decoder := json.NewDecoder(strings.NewReader(string(out))); decoder.More(); {
		var p listed
		equal(t, decoder.Decode(&p), nil)
		all[p.ImportPath] = p
	}
	checker := types.Config{
		Importer: importer.ForCompiler(u.files, "gc", func(path string) (io.ReadCloser, error) {
			return os.Open(all[path].Export)
		}),
	}
	checked := map[string]*types.Package{}
	for path, p := range all {
		name, ours := strings.CutPrefix(path, internal)
		if !ours || strings.HasPrefix(name, "northbound") || name == "metrics" {
			continue
		}
		var files []*ast.File
		for _, name := range p.GoFiles {
			files = append(files, must(parser.ParseFile(u.files, filepath.Join(p.Dir, name), nil, 0)))
		}
		info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
		checked[path] = must(checker.Check(path, u.files, files, info))
		for _, file := range files {
			for _, declaration := range file.Decls {
				if !validates(declaration) {
					u.note(declaration, info)
				}
			}
		}
	}
	return checked
}

func validates(declaration ast.Decl) bool {
	f, ok := declaration.(*ast.FuncDecl)
	return ok && strings.HasPrefix(strings.ToLower(f.Name.Name), "validate")
}

// note records the fields that a declaration reads and writes.
func (u fieldUses) note(declaration ast.Decl, info *types.Info) {
	targets := assignedNames{} // a statement or a literal is visited before the names in it
	for node := range ast.Preorder(declaration) {
		switch node := node.(type) {
		case *ast.AssignStmt:
			for _, target := range node.Lhs {
				targets.add(target)
			}
		case *ast.IncDecStmt:
			targets.add(node.X)
		case *ast.CompositeLit:
			u.noteLiteral(node, info, targets)
		case *ast.UnaryExpr:
			if selector, ok := node.X.(*ast.SelectorExpr); ok && node.Op == token.AND {
				u.mark(u.written, info.Uses[selector.Sel]) // its name is then marked as read too
			}
		case *ast.Ident:
			if targets[node] {
				u.mark(u.written, info.Uses[node])
			} else {
				u.mark(u.read, info.Uses[node])
			}
		}
	}
}

func (u fieldUses) noteLiteral(literal *ast.CompositeLit, info *types.Info, targets assignedNames) {
	s, isStruct := info.TypeOf(literal).Underlying().(*types.Struct)
	if !isStruct {
		return
	}
	for i, element := range literal.Elts {
		if pair, keyed := element.(*ast.KeyValueExpr); keyed {
			targets.add(pair.Key)
		} else {
			u.mark(u.written, s.Field(i))
		}
	}
}

// mark adds an object to a set of uses, if it is a field.
func (u fieldUses) mark(uses map[string]bool, object types.Object) {
	if field, ok := object.(*types.Var); ok && field.IsField() {
		uses[u.key(field)] = true
	}
}

// assignedNames holds the names that stand on the left of an assignment, or as a key of a struct literal.
type assignedNames map[*ast.Ident]bool

func (a assignedNames) add(target ast.Expr) {
	switch target := target.(type) {
	case *ast.SelectorExpr:
		a[target.Sel] = true
		a.add(target.X)
	case *ast.IndexExpr:
		a.add(target.X)
	case *ast.Ident:
		a[target] = true
	}
}
