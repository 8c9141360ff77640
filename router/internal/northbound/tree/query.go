package tree

import (
	"fmt"
	"maps"
	"slices"

	"github.com/openconfig/gnmi/proto/gnmi"
)

// maxPathElems is well above the depth of the model.
const maxPathElems = 64

// Query is a gNMI path with its wildcards resolved against the schema, and what
// is to be shown of the nodes that it matches.
type Query struct {
	Content Content
	// Depth, unless 0, hides the leaves that are further below a match.
	Depth int
	// Defaults shows those in use below a match, and not only one that is named.
	Defaults bool

	patterns []Path // one for each node of the schema that the path stands for
	wild     bool   // a name in the path was a wildcard
}

// Content chooses leaves by what they are. Keys are shown with their entry.
type Content uint8

// The kinds of content.
const (
	All Content = iota
	Config
	State
	Operational // state that repeats no configuration
)

func (c Content) shows(leaf *Schema) bool {
	switch c {
	case Config:
		return !leaf.ReadOnly
	case State:
		return leaf.ReadOnly
	case Operational:
		return leaf.ReadOnly && leaf.Parent.Parent.Child("config").Child(leaf.Name) == nil
	}
	return true
}

// Everything is the query of the root s.
func (s *Schema) Everything() *Query { return &Query{patterns: []Path{s.Root()}} }

// Compile resolves a gNMI path from the root s. It takes * for a name or a key,
// ... for any run of names, and a missing key as a wildcard.
func (s *Schema) Compile(elems []*gnmi.PathElem) (*Query, error) {
	if len(elems) > maxPathElems {
		return nil, s.Root().Errorf("the path has %d elements; the limit is %d", len(elems), maxPathElems)
	}
	q := s.Everything()
	for i, elem := range elems {
		name := elem.GetName()
		q.wild = q.wild || name == "*" || name == "..."
		switch {
		case name != "...":
			if err := q.descend(elem); err != nil {
				return nil, err
			}
		case i < len(elems)-1:
			q.spread()
		}
	}
	return q, nil
}

// descend extends each pattern by elem, and fails if that leaves none.
func (q *Query) descend(elem *gnmi.PathElem) error {
	var next []Path
	var problem error
	for _, p := range q.patterns {
		for _, child := range p.Schema().Children {
			if elem.GetName() != "*" && child.Name != unqualified(elem.GetName()) {
				continue
			}
			if keys, err := parseKeys(p.with(child, nil), elem.GetKey()); err != nil {
				problem = err
			} else {
				next = append(next, p.with(child, keys))
			}
		}
	}
	switch {
	case next != nil:
		q.patterns = next
		return nil
	case problem != nil:
		return problem
	}
	return q.patterns[0].unknown(elem.GetName())
}

// spread extends each pattern to all its descendants, and keeps it too. Of two
// that reach one schema node the first stays, so that their number is bounded.
func (q *Query) spread() {
	var all []Path
	seen := map[*Schema]bool{}
	var visit func(Path)
	visit = func(p Path) {
		if seen[p.Schema()] {
			return
		}
		seen[p.Schema()] = true
		all = append(all, p)
		for _, child := range p.Schema().Children {
			visit(p.with(child, nil))
		}
	}
	for _, p := range q.patterns {
		visit(p)
	}
	q.patterns = all
}

func parseKeys(at Path, given map[string]string) ([]string, error) {
	if len(given) == 0 {
		return nil, nil
	}
	list := at.Schema()
	keys := make([]string, len(list.Keys))
	for _, name := range slices.Sorted(maps.Keys(given)) {
		key := list.member(name)
		if key == nil || !key.IsKey() {
			return nil, at.Errorf("%s is not one of its keys", quote(name))
		}
		if given[name] == "*" {
			continue
		}
		value, err := key.canonical(given[name])
		if err != nil {
			return nil, at.Errorf("key %s: %v", key.Name, err)
		}
		keys[key.index] = value
	}
	return keys, nil
}

// Nodes is how many nodes of the schema q stands for, which is what it costs to keep.
func (q *Query) Nodes() int { return len(q.patterns) }

// Canonical returns the path with each name and key as the router spells it, and
// without the keys that are wildcards. It is nil if a name is a wildcard.
func (q *Query) Canonical() []*gnmi.PathElem {
	if q.wild {
		return nil
	}
	elems := q.patterns[0].Elems()
	for _, elem := range elems {
		maps.DeleteFunc(elem.GetKey(), func(_, value string) bool { return value == "" })
	}
	return elems
}

// Exact reports whether q can match one node at most.
func (q *Query) Exact() bool {
	return !q.wild && !slices.ContainsFunc(q.patterns[0], func(s Step) bool { return !s.exact() })
}

// Target is the one place that q names for writing: a node, or a whole list.
func (q *Query) Target() (Path, error) {
	p := q.patterns[0]
	for i, step := range p {
		wholeList := i == len(p)-1 && step.Keys == nil
		if q.wild || (!step.exact() && !wholeList) {
			return nil, p[:i+1].Errorf("a value cannot be written through a wildcard or a missing key")
		}
	}
	return p, nil
}

// Names reports whether q asks for the node at p, or for some below it, and for nothing else.
func (q *Query) Names(p Path) bool {
	return !slices.ContainsFunc(q.patterns, func(pattern Path) bool {
		return len(pattern) < len(p) || !pattern.overlaps(p)
	})
}

// Overlaps reports whether q can match a node at, above or below p.
func (q *Query) Overlaps(p Path) bool { return slices.ContainsFunc(q.patterns, p.overlaps) }

// Reaches is Overlaps for a list, less what lies beyond q's depth. A query of the
// list's own container reaches it at any depth, so that it can tell if there is data.
func (q *Query) Reaches(list Path) bool {
	return slices.ContainsFunc(q.patterns, func(p Path) bool {
		below := len(list) - len(p)
		return list.overlaps(p) && (below <= 1 || !q.tooDeep(list.Schema(), below))
	})
}

// Key is the same for two queries only if they show the same.
func (q *Query) Key() string {
	key := fmt.Append(nil, q.Content, q.Depth, q.Defaults)
	for _, p := range q.patterns {
		for _, step := range p {
			key = fmt.Appendf(key, "/%s%q", step.Schema.Name, step.Keys)
		}
	}
	return string(key)
}

// Stem is the longest exact path that is above all that the queries can match.
func Stem(queries []*Query) Path {
	stem := queries[0].patterns[0]
	for _, q := range queries {
		for _, p := range q.patterns {
			n := 1
			for n < min(len(stem), len(p)-1) && p[n].exact() && p[n].Equal(stem[n]) {
				n++
			}
			stem = stem[:n]
		}
	}
	return stem
}

// String is the path, or the first of those that its wildcards stand for.
func (q *Query) String() string { return q.patterns[0].String() }
