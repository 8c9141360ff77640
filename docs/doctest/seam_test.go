package doctest

import (
	"go/ast"
	"go/token"
	"go/types"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const isisFolder = "router/internal/isis"

// isSeam is true of the files that declare the seam, and of the package that implements it.
func isSeam(s source) bool {
	return path.Base(s.path) == "seam.go" || path.Dir(s.path) == isisFolder+"/member"
}

// The words count wherever they stand: in a name, a comment or a message.
func TestOnlyTheSeamOfISISKnowsZones(t *testing.T) {
	words := regexp.MustCompile(`(?i)zone|stage|model|mesh|proxy|virtual.?node|isis/member`)
	for _, s := range slices.DeleteFunc(sources(t, isisFolder), isSeam) {
		if found := words.FindString(Read(t, s.path).Text); found != "" {
			t.Errorf("%s is not of the seam, and has %q", s.path, found)
		}
	}
}

// Only the wiring may import the zone or its adapter. A part's own seam.go just declares what it asks.
func TestThePartsOfISISImportNoZone(t *testing.T) {
	for _, s := range sources(t, isisFolder) {
		if s.path == isisFolder+"/seam.go" || path.Dir(s.path) == isisFolder+"/member" {
			continue
		}
		for _, imported := range literals(s.Imports...) {
			if strings.HasPrefix(imported, module+"router/internal/zone") {
				t.Errorf("%s imports %s", s.path, imported)
			}
		}
	}
}

func TestOnlyTheStageTableComparesStages(t *testing.T) {
	isStage := regexp.MustCompile(`\.Stage$|^(pdu\.)?Stage[A-Z]\w+$`)
	for _, s := range routerSources(t) {
		encodes := strings.HasPrefix(s.path, "router/internal/pdu/") || s.path == "router/internal/store/walk.go"
		if encodes || path.Dir(s.path) == "router/internal/zone/stage" {
			continue
		}
		for node := range ast.Preorder(s.File) {
			for _, operand := range compared(node) {
				if isStage.MatchString(types.ExprString(operand)) {
					t.Errorf("%s:%d compares stages", s.path, s.lines.Position(node.Pos()).Line)
				}
			}
		}
	}
}

// compared returns what a comparison or the case of a switch compares.
func compared(node ast.Node) []ast.Expr {
	switch n := node.(type) {
	case *ast.BinaryExpr:
		if n.Op.Precedence() == token.EQL.Precedence() {
			return []ast.Expr{n.X, n.Y}
		}
	case *ast.CaseClause:
		return n.List
	}
	return nil
}
