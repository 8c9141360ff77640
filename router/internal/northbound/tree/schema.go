// Package tree owns YANG data as a tree: reading it from text, editing it,
// finding paths and differences in it, and encoding it for gNMI. The schema
// drives all of that. The package knows nothing of what the data means.
//
// A [Schema] is a node of the model, and a [Node] one of the data. A [Query] is a gNMI
// path that [Schema.Compile] has resolved against the model.
//
// For a Set, [Patch] checks a value against its leaf's type and returns a tree that holds
// only that value (patch.go, decode.go, value.go). [Merge], [Replace] and [Delete] then
// give a new configuration, and leave the old one as it was (edit.go). [Schema.Parse]
// reads a startup file into the same form. [Device] copies the result to the structs of
// package yang, which package translate reads.
//
// For a Get or a subscription, [Query.Matches] and [Query.Diff] find what to send
// (walk.go), and [Query.JSON] and [Node.Value] encode it (encode.go).
package tree

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	goyang "github.com/openconfig/goyang/pkg/yang"

	"isis-ttz/yang"
)

// Kind is a kind of schema node.
type Kind uint8

// The kinds of schema node.
const (
	Container Kind = iota
	List
	Leaf
	LeafList
)

// Schema is one node of the data model. It is never changed.
type Schema struct {
	Name     string
	Kind     Kind
	Parent   *Schema
	Children []*Schema // a list's keys come first, in their order
	Keys     []*Schema
	ReadOnly bool
	Default  string // a leaf's default; empty when it has none

	module      string
	index       int  // the node's index in Parent.Children
	field       int  // the index of the node's field in the parent's generated struct
	ordered     bool // a list that is in the user's order
	mandatory   bool
	maxElements uint64
	typ         *leafType
}

// NewSchema compiles the model of package yang, and returns its root.
func NewSchema() *Schema {
	root := new(Schema)
	compiler{types: map[*goyang.Entry]*leafType{}, patterns: patterns{}}.
		children(root, yang.SchemaTree["Device"], reflect.TypeFor[yang.Device]())
	return root
}

// compiler joins the two halves of what ygot generates: the entries have the
// constraints, and only the structs have the modules and the identities.
type compiler struct {
	types    map[*goyang.Entry]*leafType
	patterns patterns
}

func (c compiler) children(parent *Schema, entry *goyang.Entry, goStruct reflect.Type) {
	for field := range goStruct.Fields() {
		parent.Children = append(parent.Children, c.node(parent, entry.Dir[field.Tag.Get("path")], field))
	}
	for name := range strings.FieldsSeq(entry.Key) {
		parent.Keys = append(parent.Keys, parent.Child(name))
	}
	rest := slices.DeleteFunc(parent.Children, func(s *Schema) bool { return slices.Contains(parent.Keys, s) })
	parent.Children = slices.Concat(parent.Keys, rest)
	for i, child := range parent.Children {
		child.index = i
	}
}

func (c compiler) node(parent *Schema, entry *goyang.Entry, field reflect.StructField) *Schema {
	s := &Schema{
		Name:        entry.Name,
		Parent:      parent,
		ReadOnly:    entry.ReadOnly(),
		module:      field.Tag.Get("module"),
		field:       field.Index[0],
		mandatory:   entry.Mandatory == goyang.TSTrue,
		maxElements: math.MaxUint64,
	}
	if entry.ListAttr != nil {
		s.maxElements = entry.ListAttr.MaxElements
	}
	switch {
	case entry.IsList():
		s.Kind = List
		s.ordered = field.Type.Kind() != reflect.Map
		c.children(s, entry, entryStruct(field.Type))
	case entry.IsDir():
		c.children(s, entry, field.Type.Elem())
	case entry.IsLeafList():
		s.Kind = LeafList
		s.typ = c.leafType(entry, field.Type.Elem())
	default:
		s.Kind = Leaf
		s.typ = c.leafType(entry, field.Type)
		s.Default, _ = entry.SingleDefaultValue()
	}
	return s
}

// entryStruct is the struct of a list's entries. ygot makes a list a map, or,
// when the user orders it, a type with methods.
func entryStruct(list reflect.Type) reflect.Type {
	if list.Kind() != reflect.Map {
		values, _ := list.MethodByName("Values")
		list = values.Type.Out(0)
	}
	return list.Elem().Elem()
}

// Child is the child of that name, or nil.
func (s *Schema) Child(name string) *Schema {
	if s == nil {
		return nil
	}
	for _, child := range s.Children {
		if child.Name == name {
			return child
		}
	}
	return nil
}

// mustChild is Child for a name that the program gives, and no user.
func (s *Schema) mustChild(name string) *Schema {
	child := s.Child(name)
	if child == nil {
		panic(fmt.Sprintf("tree: the model has no %s/%s", s, name))
	}
	return child
}

// member is Child for a name that a user gives, perhaps with a module prefix.
func (s *Schema) member(name string) *Schema { return s.Child(unqualified(name)) }

// IsLeaf reports whether s holds values: it is a leaf or a leaf-list.
func (s *Schema) IsLeaf() bool { return s.Kind >= Leaf }

// IsKey reports whether s is a key of a list, directly below the entry.
func (s *Schema) IsKey() bool { return s.Parent != nil && s.index < len(s.Parent.Keys) }

// Secret reports whether the leaf's value must never be shown.
func (s *Schema) Secret() bool { return s.IsLeaf() && s.typ.name == "routing-password" }

// repeatedKey is the key that s repeats inside the entry's config or state
// container, or nil.
func (s *Schema) repeatedKey() *Schema {
	if s.Parent == nil || (s.Parent.Name != "config" && s.Parent.Name != "state") {
		return nil
	}
	if key := s.Parent.Parent.Child(s.Name); key != nil && key.IsKey() {
		return key
	}
	return nil
}

// String is the node's path, without keys.
func (s *Schema) String() string {
	if s.Parent == nil {
		return ""
	}
	return s.Parent.String() + "/" + s.Name
}

// KnownModule reports whether a module name or prefix is ours, OpenConfig's, or
// IANA's for interface types. No two siblings in the model share a name, so the
// module never has to be the right one.
func KnownModule(name string) bool {
	return name == "iana-if-type" || name == "ianaift" ||
		strings.HasPrefix(name, "ttz-") || strings.HasPrefix(name, "openconfig-") || strings.HasPrefix(name, "oc-")
}

func unqualified(name string) string {
	if module, rest, found := strings.Cut(name, ":"); found && KnownModule(module) {
		return rest
	}
	return name
}
