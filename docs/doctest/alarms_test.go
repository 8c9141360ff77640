package doctest

import (
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const alarmsPage = "docs/alarms.md"

func routerSources(t *testing.T) []source {
	return slices.DeleteFunc(sources(t, "router/internal", "router/cmd/ttzd"), source.isTest)
}

func TestEveryAlarmOfAZoneHasItsRemedy(t *testing.T) {
	var declared []string
	for _, s := range routerSources(t) {
		for node := range ast.Preorder(s.File) {
			v, ok := node.(*ast.ValueSpec)
			if ok && v.Type != nil && strings.HasSuffix(types.ExprString(v.Type), "AlarmName") {
				declared = append(declared, literals(v.Values...)...)
			}
		}
	}
	listed := matches("(?m)^\\| `([a-z-]+)` \\| .+ \\| .+ \\|$", Read(t, alarmsPage).Text)
	slices.Sort(declared)
	slices.Sort(listed)
	if len(listed) == 0 || !slices.Equal(listed, declared) {
		t.Errorf("%s lists the alarms\n%v, and the router has\n%v", alarmsPage, listed, declared)
	}
}

// The controller imports nothing of the router, and so has the names again.
func TestRouterAndControllerAgreeOnTheAlarmsThatHoldUpNoStep(t *testing.T) {
	var router []string
	zone := slices.DeleteFunc(sources(t, "router/internal/zone/alarm"), source.isTest)
	for node := range ast.Preorder(function(t, zone, "blocks").Body) {
		if name, ok := node.(*ast.Ident); ok && name.IsExported() {
			for _, s := range zone {
				router = append(router, valuesOf(s, name)...)
			}
		}
	}
	controller := literals(function(t, sources(t, "controller/internal/network"), "HoldsUp").Body)
	slices.Sort(router)
	slices.Sort(controller)
	if len(router) == 0 || !slices.Equal(router, controller) {
		t.Errorf("the router walks on with\n%v, and the controller with\n%v", router, controller)
	}
}

func function(t *testing.T, in []source, name string) *ast.FuncDecl {
	t.Helper()
	for _, s := range in {
		for _, d := range s.Decls {
			if f, ok := d.(*ast.FuncDecl); ok && f.Name.Name == name {
				return f
			}
		}
	}
	t.Fatalf("there is no function %s", name)
	return nil
}

// quote matches the messages that a piece of code in the page stands for.
func quote(code string) *regexp.Regexp {
	parts := strings.Split(code, "…")
	for i, part := range parts {
		parts[i] = regexp.QuoteMeta(strings.TrimSpace(part))
	}
	return regexp.MustCompile(strings.Join(parts, ".*"))
}

func TestEveryComplaintHasItsRemedy(t *testing.T) {
	var quotes []*regexp.Regexp
	for _, cell := range matches(`(?m)^\| (.*?) \|`, Read(t, alarmsPage).Text) {
		for _, code := range matches("`([^`]+ [^`]+)`", cell) {
			quotes = append(quotes, quote(code))
		}
	}
	var written []string
	for _, s := range routerSources(t) {
		written = append(written, literals(s.File)...)
		for _, message := range complaints(s) {
			if !slices.ContainsFunc(quotes, func(q *regexp.Regexp) bool { return q.MatchString(message) }) {
				t.Errorf("%s lacks %q, of %s", alarmsPage, message, s.path)
			}
		}
	}
	for _, q := range quotes {
		if !slices.ContainsFunc(written, q.MatchString) {
			t.Errorf("%s has %q, which the router does not say", alarmsPage, q)
		}
	}
}

var (
	// complaining matches a call that logs a warning or an error, or gives an interface its problem.
	complaining = regexp.MustCompile(`(?i:\blog\b).*\.(Warn|Warning|Error)f?$|(?i:problems|^p)\.Report$|\.reject$`)
	severe      = regexp.MustCompile(`^config\.Log(Warning|Error)$`)
	// worded tells a message from a mere format, such as that of a zone's alarm.
	worded = regexp.MustCompile(`[a-zA-Z]{2,} [a-zA-Z]+`)
)

// complaints returns the warnings, errors and problems of interfaces that are written in a file.
func complaints(s source) (all []string) {
	inCore := strings.HasPrefix(s.path, isisFolder+"/")
	for node := range ast.Preorder(s.File) {
		switch n := node.(type) {
		case *ast.CallExpr:
			if complaining.MatchString(types.ExprString(n.Fun)) ||
				slices.ContainsFunc(n.Args, func(e ast.Expr) bool { return severe.MatchString(types.ExprString(e)) }) {
				all = append(all, literals(n.Args...)...)
				for _, arg := range n.Args {
					all = append(all, valuesOf(s, arg)...)
				}
			}
		case *ast.FuncDecl:
			refusesHello := n.Name.Name == "whyStranger" || n.Name.Name == "zoneMismatch"
			if inCore && returnsProblem(n) || refusesHello {
				all = append(all, literals(n.Body)...)
			}
		}
	}
	return slices.DeleteFunc(all, func(text string) bool { return !worded.MatchString(text) })
}

// returnsProblem knows the functions that word an interface's problem by the name of their result.
func returnsProblem(f *ast.FuncDecl) bool {
	return strings.HasSuffix(types.ExprString(f.Type), "problem string)")
}

// valuesOf returns the strings that a file gives to the variable or constant that is passed as a message.
func valuesOf(s source, arg ast.Expr) (all []string) {
	name, ok := arg.(*ast.Ident)
	if !ok || name.Name == "err" {
		return nil
	}
	for node := range ast.Preorder(s.File) {
		if n, ok := node.(*ast.AssignStmt); ok && types.ExprString(n.Lhs[0]) == name.Name {
			all = append(all, literals(n.Rhs...)...)
		} else if n, ok := node.(*ast.ValueSpec); ok && n.Names[0].Name == name.Name {
			all = append(all, literals(n.Values...)...)
		}
	}
	return all
}
