package schema

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/goyang/pkg/yang"

	"isis-ttz/controller/internal/cli"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/ttzd"
)

// Lookup returns the values that a router has at a path to a leaf, in which a missing key is a wildcard.
type Lookup func(ttzd.ConfigPath) []string

// CompletePath returns the ways in which a path may go on by one name or one key.
func (m *Model) CompletePath(typed string, lookup Lookup) []cli.Completion {
	brackets := cli.ScanBrackets(typed)
	switch open := brackets.Open; {
	case open >= 0:
		return m.completeKey(typed[:open], typed[open+1:], lookup)
	case strings.HasSuffix(typed, "]"):
		entry, err := m.Resolve(typed)
		if err != nil {
			return nil
		}
		return []cli.Completion{{Text: entry.String() + entry.opening(), Unfinished: true}}
	}
	lastSlash := strings.LastIndexByte(brackets.Outside, '/')
	parent, err := m.Resolve(typed[:lastSlash+1])
	if err != nil {
		return nil
	}
	var all []cli.Completion
	for _, name := range parent.Children() {
		child, err := parent.child(&gnmi.PathElem{Name: name})
		if err == nil && strings.HasPrefix(name, strings.ToLower(typed[lastSlash+1:])) {
			all = append(all, cli.Completion{
				Text:       child.String() + child.opening(),
				Unfinished: !child.IsLeaf(),
				Label:      name,
				Help:       child.node.Description,
			})
		}
	}
	return all
}

// opening is what follows a path on the way to a leaf: the start of a key that it lacks, or a slash.
func (p Path) opening() string {
	if missing := p.missingKeys(); len(missing) > 0 {
		return "[" + missing[0] + "="
	}
	if p.IsLeaf() {
		return ""
	}
	return "/"
}

func (p Path) missingKeys() []string {
	return slices.DeleteFunc(keysOf(p.node), func(key string) bool {
		_, given := p.elems[len(p.elems)-1].GetKey()[key]
		return given
	})
}

// completeKey completes what is typed in the open bracket after a list.
func (m *Model) completeKey(listText, inBracket string, lookup Lookup) (all []cli.Completion) {
	list, err := m.Resolve(listText)
	if err != nil {
		return nil
	}
	typedKey, typedValue, hasValue := strings.Cut(inBracket, "=")
	if !hasValue {
		for _, key := range list.missingKeys() {
			if strings.HasPrefix(key, strings.ToLower(typedKey)) {
				all = append(all, cli.Completion{Text: list.String() + "[" + key + "=", Label: key, Unfinished: true})
			}
		}
		return all
	}
	key, err := cli.Expand(typedKey, list.missingKeys())
	if err != nil {
		return nil
	}
	leaf, err := list.child(&gnmi.PathElem{Name: key})
	if err != nil {
		return nil
	}
	var existing []string
	if path, err := leaf.Full(); err == nil {
		existing = lookup(path)
	}
	// The key is a reference to the leaf of its name in the entry's configuration, which has the type.
	all = cli.Starting(typedValue, values(cmp.Or(leaf.node.Find(leaf.node.Type.Path), leaf.node), existing, lookup))
	for i, value := range all {
		if value.Text != "" {
			entry := list.withKey(key, value.Text)
			all[i].Text = entry.String() + entry.opening()
			all[i].Label = value.Text
			all[i].Unfinished = true
		}
	}
	return all
}

func (p Path) withKey(key, value string) Path {
	last := p.elems[len(p.elems)-1]
	keys := map[string]string{key: value}
	maps.Copy(keys, last.GetKey())
	above := slices.Clip(p.elems[:len(p.elems)-1])
	return Path{append(above, &gnmi.PathElem{Name: last.GetName(), Key: keys}), p.node}
}

// CompleteValue returns the values of the leaf at a path that start as typed, and a hint at its type.
func (p Path) CompleteValue(typed string, lookup Lookup) []cli.Completion {
	if p.IsList() {
		return []cli.Completion{{Label: "<Enter>", Help: "Add the entry"}}
	}
	if !p.IsLeaf() {
		return nil
	}
	return cli.Starting(typed, values(p.node, nil, lookup))
}

// values starts with a hint, and has the known values of a leaf after it.
func values(leaf *yang.Entry, existing []string, lookup Lookup) []cli.Completion {
	about := leaf.Description
	if leaf.IsLeafList() {
		about += " Several are written [a, b]."
	}
	if defaults := leaf.DefaultValues(); len(defaults) > 0 {
		about = "Default " + strings.Join(defaults, ", ") + ". " + about
	}
	all := []cli.Completion{{Label: "<" + describe(leaf.Type) + ">", Help: about}}
	names := slices.Concat(existing, choices(leaf.Type, lookup))
	slices.SortFunc(names, network.CompareNames)
	for _, name := range slices.Compact(names) {
		all = append(all, cli.Completion{Text: name})
	}
	return all
}

func describe(t *yang.YangType) string {
	if len(t.Range) > 0 {
		return t.Range.String()
	}
	return t.Name
}

// fewNumbers is the size up to which a range is listed, such as that of the levels.
const fewNumbers = 2

var (
	modulePrefix = regexp.MustCompile(`[\w-]+:`)
	literal      = regexp.MustCompile(`^\w+$`)
)

// choices returns the values of a type that can be listed.
func choices(t *yang.YangType, lookup Lookup) (all []string) {
	switch {
	case t.Kind == yang.Ybool:
		return []string{"false", "true"}
	case t.Kind == yang.Yenum:
		return t.Enum.Names()
	case t.Kind == yang.Yleafref && strings.HasPrefix(t.Path, "/"):
		return lookup(referredTo(t.Path))
	case t.Name == "interface-id":
		return lookup("/interfaces/interface/name")
	case len(t.Pattern) == 1 && literal.MatchString(t.Pattern[0]):
		return t.Pattern
	case t.Kind == yang.Yidentityref:
		for _, identity := range t.IdentityBase.Values {
			all = append(all, identity.Name)
		}
	case len(t.Range) == 1 && !t.Range[0].Min.Negative && t.Range[0].Max.Value-t.Range[0].Min.Value < fewNumbers:
		for n := t.Range[0].Min.Value; n <= t.Range[0].Max.Value; n++ {
			all = append(all, fmt.Sprint(n))
		}
	}
	// A union has the choices of all its member types.
	for _, member := range t.Type {
		all = append(all, choices(member, lookup)...)
	}
	return all
}

// referredTo returns the key that a reference names by its copy in an entry's config.
// A path that sets a leaf of the entry always has the key, and may not have the copy.
func referredTo(reference string) ttzd.ConfigPath {
	return ttzd.ConfigPath(strings.Replace(modulePrefix.ReplaceAllString(reference, ""), "/config/", "/", 1))
}
