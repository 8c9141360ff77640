package tree

import (
	"iter"
	"slices"
	"strings"
)

// Node is a container, a list, an entry of a list, or a leaf with its values.
// A tree is changed only while it is built; after that trees share nodes. A nil
// Node is an absent one, and can be read.
//
// Methods that take names take the program's own, between slashes: one that the
// model lacks is a panic.
type Node struct {
	Schema *Schema

	children []*Node          // indexed like Schema.Children; in a list, the entries in order
	values   []string         // a leaf's values, or an entry's keys
	byKey    map[string]*Node // a list's entries; it is nil in every other node
	source   Source           // makes the entries of a list that does not hold them
	line     int32            // where the node was read in a text, or 0
	implied  bool             // the leaf is a default, or the key of an entry that nobody wrote
}

// Source makes the entries of a large list one at a time, while it is read.
// Given keys, it yields that entry alone.
type Source func(keys []string) iter.Seq[*Node]

// New is an empty node; for a list, the list itself.
func New(s *Schema) *Node {
	if s.Kind == List {
		return &Node{Schema: s, byKey: map[string]*Node{}}
	}
	return &Node{Schema: s, children: make([]*Node, len(s.Children))}
}

// NewEntry is an entry of a list, with nothing but its keys.
func NewEntry(list *Schema, keys ...string) *Node {
	n := &Node{Schema: list, values: keys, children: make([]*Node, len(list.Children))}
	for i, key := range list.Keys {
		n.children[i] = &Node{Schema: key, values: keys[i : i+1]}
	}
	return n
}

func (n *Node) isList() bool { return n.byKey != nil }

func joinKeys(keys []string) string { return strings.Join(keys, "\x00") }

// Values are a leaf's values, or an entry's keys.
func (n *Node) Values() []string {
	if n == nil {
		return nil
	}
	return n.values
}

// Child is the child that s describes.
func (n *Node) Child(s *Schema) *Node {
	if n == nil {
		return nil
	}
	return n.children[s.index]
}

// Entries yields the entries of a list in order.
func (n *Node) Entries(yield func(*Node) bool) {
	switch {
	case n == nil:
	case n.source != nil:
		n.source(nil)(yield)
	default:
		slices.Values(n.children)(yield)
	}
}

func (n *Node) lookUp(keys []string) *Node {
	if n == nil {
		return nil
	}
	if n.source != nil {
		for entry := range n.source(keys) {
			return entry
		}
	}
	return n.byKey[joinKeys(keys)]
}

// Line is where the node at a path of that spelling was read, or else the
// nearest node above it. n is the root.
func (n *Node) Line(path string) int { return n.lineAt(n.Schema.Root(), path+"/") }

func (n *Node) lineAt(at Path, path string) int {
	for _, child := range n.children {
		if child == nil {
			continue
		}
		candidates := []*Node{child}
		if child.isList() {
			candidates = child.children
		}
		for _, c := range candidates {
			if next := at.with(c.Schema, c.keys()); strings.HasPrefix(path, next.String()+"/") {
				return c.lineAt(next, path)
			}
		}
	}
	return int(n.line)
}

// keys are those of an entry, and nil for any other node.
func (n *Node) keys() []string {
	if n.Schema.Kind != List {
		return nil
	}
	return n.values
}

func (n *Node) ensure(s *Schema) *Node {
	if n.children[s.index] == nil {
		n.children[s.index] = New(s)
	}
	return n.children[s.index]
}

func (n *Node) ensureEntry(keys []string) *Node {
	entry := n.lookUp(keys)
	if entry == nil {
		entry = NewEntry(n.Schema, keys...)
		n.add(entry)
	}
	return entry
}

func (n *Node) add(entry *Node) {
	n.children = append(n.children, entry)
	n.byKey[joinKeys(entry.values)] = entry
}

// At is the node below n, made if need be. With keys it is an entry of the list
// that is named last.
func (n *Node) At(names string, keys ...string) *Node {
	for name := range strings.SplitSeq(names, "/") {
		n = n.ensure(n.Schema.mustChild(name))
	}
	if len(keys) > 0 {
		return n.ensureEntry(keys)
	}
	return n
}

// Reach is At for a whole path. n is the root.
func (n *Node) Reach(p Path) *Node {
	for _, step := range p[1:] {
		n = n.ensure(step.Schema)
		if len(step.Keys) > 0 {
			n = n.ensureEntry(step.Keys)
		}
	}
	return n
}

// Len is the number of entries in a list.
func (n *Node) Len() int { return len(n.children) }

// Set gives a leaf its canonical values. With none it does nothing.
func (n *Node) Set(names string, values ...string) {
	if len(values) > 0 {
		n.At(names).values = values
	}
}

// Add is Set for a leaf-list that may have values already.
func (n *Node) Add(names string, values ...string) {
	for _, value := range values {
		if leaf := n.At(names); !slices.Contains(leaf.values, value) {
			leaf.values = append(leaf.values, value)
		}
	}
}

// SetDefault gives a leaf a value that nobody wrote.
func (n *Node) SetDefault(names, value string) {
	leaf := n.At(names)
	leaf.values = []string{value}
	leaf.implied = true
}

// Imply marks an entry that nobody wrote. It has state, and is no part of the configuration.
func (n *Node) Imply() {
	for _, key := range n.Schema.Keys {
		n.Child(key).implied = true
	}
}

// Generate makes source the entries of the list n. Such a list can be read, and
// merged with an absent one, but not edited or compared.
func (n *Node) Generate(source Source) { n.source = source }
