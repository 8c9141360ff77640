package tree

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"isis-ttz/yang/yamltext"
)

// member is one name and value of an object.
type member struct {
	schema *Schema
	line   int
	value  *yaml.Node
}

// decode returns a whole tree, which has doc at p. It keeps the keys of an entry only
// directly below it, though the text may have them in config, or in both places.
func decode(p Path, doc *yaml.Node) (*Node, error) {
	if p.Schema().ReadOnly {
		return nil, p.Errorf("this is state, which cannot be written")
	}
	root := New(p[0].Schema)
	if p.Schema().IsLeaf() {
		return root, decodeLeaf(p, root.Reach(p[:len(p)-1]), doc)
	}
	n := root.Reach(p)
	if n.isList() {
		return root, decodeList(p, n, doc)
	}
	if doc.Kind == yaml.SequenceNode && len(doc.Content) == 1 && n.keys() != nil {
		doc = doc.Content[0] // RFC 7951 writes one entry as a list of one
	}
	return root, decodeObject(p, n, doc)
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Alias != nil {
		return n.Alias
	}
	return n
}

// items is the elements of an array. Anything else stands for an array of one.
func items(doc *yaml.Node) []*yaml.Node {
	doc = resolve(doc)
	switch {
	case doc.Kind == yaml.SequenceNode:
		return doc.Content
	case yamltext.IsNull(doc):
		return nil
	}
	return []*yaml.Node{doc}
}

// members reads an object. Its own members win over those of YAML's merge key.
func members(at Path, doc *yaml.Node) ([]member, error) {
	doc = resolve(doc)
	if doc.Kind != yaml.MappingNode && !yamltext.IsNull(doc) {
		return nil, at.Errorf("this takes an object of names and values").at(doc.Line)
	}
	var own, merged []member
	has := func(s *Schema) bool { return slices.ContainsFunc(own, func(m member) bool { return m.schema == s }) }
	for pair := range slices.Chunk(doc.Content, 2) {
		name := resolve(pair[0])
		value := pair[1]
		if name.Tag == "!!merge" {
			for _, item := range items(value) {
				more, err := members(at, item)
				if err != nil {
					return nil, err
				}
				merged = append(merged, more...)
			}
			continue
		}
		switch s := at.Schema().member(name.Value); {
		case s == nil:
			return nil, at.unknown(name.Value).at(name.Line)
		case s.ReadOnly:
			return nil, at.with(s, nil).Errorf("this is state, which cannot be written").at(name.Line)
		case has(s):
			return nil, at.Errorf("%s is given twice", s.Name).at(name.Line)
		default:
			own = append(own, member{s, name.Line, value})
		}
	}
	for _, m := range merged {
		if !has(m.schema) {
			own = append(own, m)
		}
	}
	return own, nil
}

func decodeObject(at Path, n *Node, doc *yaml.Node) error {
	all, err := members(at, doc)
	if err != nil {
		return err
	}
	for _, m := range all {
		switch next := at.with(m.schema, nil); m.schema.Kind {
		case Container:
			err = decodeObject(next, n.ensure(m.schema), m.value)
		case List:
			err = decodeList(next, n.ensure(m.schema), m.value)
		default:
			err = decodeLeaf(next, n, m.value)
		}
		if err != nil {
			return err
		}
		if child := n.Child(m.schema); child != nil {
			child.line = int32(m.line)
		}
	}
	return nil
}

func decodeList(at Path, list *Node, doc *yaml.Node) error {
	for _, item := range items(doc) {
		keys, err := findKeys(at, item)
		if err != nil {
			return err
		}
		next := at[:len(at)-1].with(list.Schema, keys)
		if list.lookUp(keys) != nil {
			return next.Errorf("this entry is given twice").at(item.Line)
		}
		entry := list.ensureEntry(keys)
		entry.line = int32(item.Line)
		if err := decodeObject(next, entry, item); err != nil {
			return err
		}
	}
	return nil
}

// findKeys reads the keys of an entry, from beside its config or from inside it.
func findKeys(at Path, doc *yaml.Node) ([]string, error) {
	all, err := members(at, doc)
	if err != nil {
		return nil, err
	}
	var keys []string
	for _, key := range at.Schema().Keys {
		named := func(m member) bool { return m.schema.Name == key.Name }
		config := slices.IndexFunc(all, func(m member) bool { return m.schema.Name == "config" })
		if config >= 0 && !slices.ContainsFunc(all, named) {
			inside, err := members(at.with(all[config].schema, nil), all[config].value)
			if err != nil {
				return nil, err
			}
			all = append(all, inside...)
		}
		i := slices.IndexFunc(all, named)
		if i < 0 {
			return nil, at.Errorf("an entry lacks its key, %s", key.Name).at(doc.Line)
		}
		value, err := decodeScalar(at.with(key, nil), all[i].value)
		if err != nil {
			return nil, err
		}
		keys = append(keys, value)
	}
	return keys, nil
}

func decodeLeaf(at Path, parent *Node, doc *yaml.Node) error {
	s := at.Schema()
	given := []*yaml.Node{doc}
	if s.Kind == LeafList {
		given = items(doc)
	}
	var values []string
	seen := map[string]bool{}
	for _, item := range given {
		value, err := decodeScalar(at, item)
		if err != nil {
			return err
		}
		if seen[value] {
			return at.Errorf("%s is given twice", quote(value)).at(item.Line)
		}
		seen[value] = true
		values = append(values, value)
	}
	var key string
	switch {
	case s.IsKey():
		key = at[len(at)-2].Keys[s.index]
	case s.repeatedKey() != nil:
		key = at[len(at)-3].Keys[s.repeatedKey().index]
	default:
		parent.ensure(s).values = values
		return nil
	}
	if values[0] != key {
		return at.Errorf("%s differs from the entry's key, %s", quote(values[0]), quote(key)).at(doc.Line)
	}
	return nil
}

func decodeScalar(at Path, doc *yaml.Node) (string, error) {
	doc = resolve(doc)
	switch {
	case doc.Kind != yaml.ScalarNode:
		return "", at.Errorf("this takes a single value").at(doc.Line)
	case yamltext.IsNull(doc):
		return "", at.Errorf("the value is missing").at(doc.Line)
	case !strings.HasPrefix(doc.Tag, "!!") || doc.Tag == "!!binary":
		return "", at.Errorf("YAML tags are not supported; quote a value that starts with !").at(doc.Line)
	}
	value, err := at.Schema().canonical(doc.Value)
	if err != nil {
		return "", at.Errorf("%v", err).at(doc.Line)
	}
	return value, nil
}
