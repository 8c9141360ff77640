package doctest

import (
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"slices"
	"strings"
	"testing"
)

// These tests hold the rules of style in docs/architecture.md that the linter has no check for.

// handWritten returns the Go files of the repository that no program generates.
func handWritten(t *testing.T) []source {
	return slices.DeleteFunc(sources(t, "router", "controller", "yang", "lab", "docs"), func(s source) bool {
		return ast.IsGenerated(s.File)
	})
}

func TestNoTypeHasTooManyMethods(t *testing.T) {
	const limit = 50
	methods := map[string]int{}
	for _, s := range handWritten(t) {
		for _, declaration := range s.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok && function.Recv != nil {
				receiver := strings.TrimPrefix(types.ExprString(function.Recv.List[0].Type), "*")
				methods[path.Dir(s.path)+": "+s.Name.Name+"."+receiver]++
			}
		}
	}
	for name, count := range methods {
		if count > limit {
			t.Errorf("%s has %d methods, more than %d: split it by job", name, count, limit)
		}
	}
}

// The header of an if or a switch may declare what it tests, or assign an error.
// Any other statement belongs on a line of its own.
func TestNoStatementHidesInAHeader(t *testing.T) {
	for _, s := range handWritten(t) {
		for node := range ast.Preorder(s.File) {
			var header ast.Stmt
			switch n := node.(type) {
			case *ast.IfStmt:
				header = n.Init
			case *ast.SwitchStmt:
				header = n.Init
			}
			if header != nil && !declaresOrAssignsError(header) {
				t.Errorf("%s:%d: put the statement before the condition", s.path, s.lines.Position(header.Pos()).Line)
			}
		}
	}
}

func declaresOrAssignsError(statement ast.Stmt) bool {
	assignment, ok := statement.(*ast.AssignStmt)
	return ok && (assignment.Tok == token.DEFINE || types.ExprString(assignment.Lhs[len(assignment.Lhs)-1]) == "err")
}
