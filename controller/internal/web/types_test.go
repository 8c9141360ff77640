package web

import (
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"isis-ttz/controller/internal/picture"
	"isis-ttz/controller/internal/plan"
)

// jsonFields returns the types of the members that a value, or each in a list of them, has in JSON.
func jsonFields(t reflect.Type) map[string]reflect.Type {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	fields := map[string]reflect.Type{}
	if t.Kind() == reflect.Struct {
		for _, field := range reflect.VisibleFields(t) {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			fields[name] = field.Type
		}
	}
	return fields
}

// declarations is the bodies of the interfaces in a TypeScript file, as names, colons and braces.
type declarations map[string][]string

func readDeclarations(text string) declarations {
	d := declarations{}
	for _, part := range strings.Split(text, "interface ")[1:] {
		tokens := regexp.MustCompile(`\w+\??:|\w+|[{}]`).FindAllString(part, -1)
		d[tokens[0]] = tokens[1:]
	}
	return d
}

// unsent returns the members, at any depth, that an interface has and a Go type lacks.
func (d declarations) unsent(name string, sent reflect.Type) (missing []string) {
	var objects []reflect.Type
	for _, token := range d[name] {
		switch {
		case token == "{":
			objects = append(objects, sent)
		case token == "}":
			objects = objects[:len(objects)-1]
			if len(objects) == 0 {
				return missing
			}
		case strings.HasSuffix(token, ":"):
			member := strings.TrimRight(token, "?:")
			sent = jsonFields(objects[len(objects)-1])[member]
			if sent == nil {
				return append(missing, name+"."+member)
			}
		case d[token] != nil:
			missing = append(missing, d.unsent(token, sent)...)
		}
	}
	return append(missing, name)
}

// tsc holds the page to api.d.ts, and this holds that to the server.
func TestTheServerSendsAllThatThePageDeclares(t *testing.T) {
	text, err := os.ReadFile("page/api.d.ts")
	if err != nil {
		t.Fatal(err)
	}
	for name, sent := range map[string]reflect.Type{
		"Status":  reflect.TypeFor[Status](),
		"Picture": reflect.TypeFor[picture.Picture](),
		"Detail":  reflect.TypeFor[Detail](),
		"Plan":    reflect.TypeFor[plan.Plan](),
	} {
		if missing := readDeclarations(string(text)).unsent(name, sent); missing != nil {
			t.Errorf("the server does not send %v", missing)
		}
	}
	renamed := readDeclarations(strings.Replace(string(text), "gateway", "router", 1))
	if missing := renamed.unsent("Detail", reflect.TypeFor[Detail]()); len(missing) != 1 {
		t.Errorf("with one member renamed, it finds %v missing", missing)
	}
}
