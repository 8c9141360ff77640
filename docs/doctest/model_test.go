package doctest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/openconfig/goyang/pkg/yang"

	"isis-ttz/yang/modules"
)

const (
	instancePath = "/network-instances/network-instance[name]"
	protocolPath = "NI/protocols/protocol[identifier][name]"

	legend = "A row in bold is a path, with the keys of its lists in brackets, " +
		"and the rows below it are its leaves.\n" +
		"`NI` and `ISIS` stand for [the long paths](../recipes.md#sending-one), and `BGP` for the like of `ISIS`. " +
		"The source is [yang/modules](../../yang/modules).\n"
)

func TestTheReferenceIsCurrent(t *testing.T) {
	settings := modelPage{}
	state := modelPage{state: true}
	settings.WriteString("# Reference of the configuration\n\n" +
		"Every leaf that can be set. [State](state.md) has those that can only be read.\n" + legend)
	state.WriteString("# Reference of the state\n\nEvery leaf that can only be read. " +
		"Each `state` also has the values in force of [the `config` beside it](config.md).\n" + legend)
	types := map[string]*yang.YangType{}
	for _, top := range readModel(t) {
		settings.add(top, "", types)
		state.add(top, "", types)
	}
	Generated(t, "docs/reference/config.md", settings.String()+typeTable(types))
	Generated(t, "docs/reference/state.md", state.String())
}

// readModel returns the containers at the top of the tree.
func readModel(t *testing.T) []*yang.Entry {
	root, err := modules.Parse()
	if err != nil {
		t.Fatal(err)
	}
	return children(root)
}

func children(e *yang.Entry) []*yang.Entry {
	return slices.SortedFunc(maps.Values(e.Dir), func(a, b *yang.Entry) int { return cmp.Compare(a.Name, b.Name) })
}

// modelPage lists the leaves that can be set, or those that cannot.
type modelPage struct {
	strings.Builder
	state   bool
	section string
}

// add writes the leaves in and below a container or list, and notes the named types that they have.
func (p *modelPage) add(e *yang.Entry, parent string, types map[string]*yang.YangType) {
	path := parent + "/" + e.Name
	for key := range strings.FieldsSeq(e.Key) {
		path += "[" + key + "]"
	}
	abbreviations := map[string]string{instancePath: "NI", protocolPath + "/isis": "ISIS", protocolPath + "/bgp": "BGP"}
	path = cmp.Or(abbreviations[path], path)

	leaves := slices.DeleteFunc(children(e), func(leaf *yang.Entry) bool { return !p.lists(leaf) })
	if len(leaves) > 0 {
		p.heading(path)
		fmt.Fprintf(p, "| **`%s`** | | %s |\n", path, Cell(aboutContainer(e)))
	}
	for _, leaf := range leaves {
		fmt.Fprintf(p, "| `%s` | %s | %s |\n", leaf.Name, Cell(leafType(leaf, types)), Cell(aboutLeaf(leaf)))
	}
	// The protocols have sections of their own, which must not cut that of the instance in two.
	below := slices.DeleteFunc(children(e), func(child *yang.Entry) bool { return !child.IsDir() })
	slices.SortStableFunc(below, func(a, b *yang.Entry) int { return cmp.Compare(rank(a), rank(b)) })
	for _, child := range below {
		p.add(child, path, types)
	}
}

func rank(e *yang.Entry) int {
	return map[string]int{"config": -1, "state": -1, "protocols": 1, "isis": 1, "bgp": 2}[e.Name]
}

// lists reports whether the page has a leaf. It has none that only repeats
// another: a list's key, and configuration in state.
func (p *modelPage) lists(leaf *yang.Entry) bool {
	if leaf.IsDir() || leaf.ReadOnly() != p.state || slices.Contains(strings.Fields(leaf.Parent.Key), leaf.Name) {
		return false
	}
	config := leaf.Parent.Parent.Dir["config"]
	return leaf.Parent.Name != "state" || config == nil || config.Dir[leaf.Name] == nil
}

// heading begins a table for each container at the top of the tree, and at the top of IS-IS.
func (p *modelPage) heading(path string) {
	parts := strings.Split(path, "/")
	section := parts[0]
	if section == "" || section == "ISIS" {
		section += "/" + parts[1]
	}
	if section != p.section {
		p.section = section
		fmt.Fprintf(p, "\n## %s\n\n| Leaf | Type | Meaning |\n|---|---|---|\n", section)
	}
}

// aboutContainer describes the container or list that a config or state belongs to.
func aboutContainer(e *yang.Entry) string {
	if e.Name == "config" || e.Name == "state" {
		return e.Parent.Description + " " + e.Description + atMost(e.Parent)
	}
	return e.Description + atMost(e)
}

func aboutLeaf(leaf *yang.Entry) string {
	about := leaf.Description + atMost(leaf)
	if leaf.Mandatory.Value() && !leaf.ReadOnly() {
		about += " Required."
	}
	if values := leaf.DefaultValues(); len(values) > 0 {
		about += " Default: `" + strings.Join(values, "`, `") + "`."
	}
	return about
}

func atMost(e *yang.Entry) string {
	if e.ListAttr == nil || e.ListAttr.MaxElements == yang.NewDefaultListAttr().MaxElements {
		return ""
	}
	return fmt.Sprintf(" At most %d.", e.ListAttr.MaxElements)
}

func leafType(leaf *yang.Entry, types map[string]*yang.YangType) string {
	text := typeName(leaf.Type, types)
	if leaf.IsLeafList() {
		text = "list of " + text
	}
	if units := cmp.Or(unitsOf(leaf), leaf.Type.Units); units != "" {
		text += ", in " + units
	}
	return text
}

// unitsOf reads the statement, as goyang does not copy a leaf's units to its entry.
func unitsOf(leaf *yang.Entry) string {
	for _, s := range leaf.Node.Statement().SubStatements() {
		if s.Keyword == "units" {
			return s.Argument
		}
	}
	return ""
}

// typeName gives a typedef by its name, and notes it for the table of types.
func typeName(t *yang.YangType, types map[string]*yang.YangType) string {
	if t.Name != t.Kind.String() {
		types[t.Name] = t
		return t.Name
	}
	return values(t, types)
}

// values spells a type out.
func values(t *yang.YangType, types map[string]*yang.YangType) string {
	var names []string
	switch builtin := yang.BaseTypedefs[t.Kind.String()].YangType; {
	case t.Kind == yang.Yunion:
		for _, member := range t.Type {
			names = append(names, typeName(member, types))
		}
		return strings.Join(names, " or ")
	case t.Kind == yang.Yenum:
		for _, value := range t.Enum.Values() {
			names = append(names, t.Enum.Name(value))
		}
	case t.Kind == yang.Yidentityref:
		for _, identity := range t.IdentityBase.Values {
			names = append(names, identity.Name)
		}
		slices.Sort(names)
	case t.Kind == yang.Yleafref:
		return "a name from elsewhere in the tree"
	case len(t.Length) > 0:
		return fmt.Sprintf("%s of length %s", t.Kind, t.Length)
	case len(t.Range) > 0 && !t.Range.Equal(builtin.Range):
		return t.Range.String()
	default:
		return t.Kind.String()
	}
	return "`" + strings.Join(names, "`, `") + "`"
}

func typeTable(types map[string]*yang.YangType) string {
	for _, name := range slices.Collect(maps.Keys(types)) {
		values(types[name], types) // notes the members of unions
	}
	var table strings.Builder
	table.WriteString("\n## Types\n\n| Type | Values | Meaning |\n|---|---|---|\n")
	for _, name := range slices.Sorted(maps.Keys(types)) {
		fmt.Fprintf(&table, "| %s | %s | %s |\n", name, Cell(values(types[name], types)), Cell(aboutType(types[name])))
	}
	return table.String()
}

func aboutType(t *yang.YangType) (about string) {
	if typedef, ok := t.Base.Parent.(*yang.Typedef); ok && typedef.Description != nil {
		about = typedef.Description.Name
	}
	for _, enum := range t.Base.Enum {
		if enum.Description != nil {
			about += " `" + enum.Name + "`: " + enum.Description.Name
		}
	}
	return about
}
