package tree

import (
	"iter"
	"slices"
)

// Match is a node that a query matches.
type Match struct {
	Path Path
	Node *Node
}

// Change is a leaf with a new value or, with no Leaf, a leaf or entry that is gone.
type Change struct {
	Path Path
	Leaf *Node
}

// Matches yields the nodes of a tree that q matches, in the tree's order.
func (q *Query) Matches(root *Node) iter.Seq[Match] {
	return func(yield func(Match) bool) {
		search(root.Schema.Root(), nil, root, q.patterns, func(at Path, _, n *Node, _ int) bool {
			return yield(Match{slices.Clone(at), n})
		})
	}
}

// Has reports whether the tree with root n has a node at p.
func (n *Node) Has(p Path) bool {
	none := search(p[0].Schema.Root(), nil, n, []Path{p}, func(Path, *Node, *Node, int) bool { return false })
	return !none
}

// Diff yields what q shows of the differences between two versions of the node
// at p, either of which may be absent. Nodes that they share cost nothing.
func (q *Query) Diff(p Path, old, fresh *Node) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		d := differ{q, yield}
		live := slices.DeleteFunc(slices.Clone(q.patterns), func(o Path) bool { return !o.overlaps(p) })
		search(slices.Clone(p), old, fresh, live, d.compare)
	}
}

// search descends two trees side by side along the live patterns, and calls
// found where one has ended, depth steps before. It stops when found says so.
func search(at Path, old, fresh *Node, live []Path, found func(at Path, old, fresh *Node, depth int) bool) bool {
	if old == fresh {
		return true
	}
	if i := slices.IndexFunc(live, func(p Path) bool { return len(p) <= len(at) }); i >= 0 {
		return found(at, old, fresh, len(at)-len(live[i]))
	}
	for _, s := range at.Schema().Children {
		next := following(live, len(at), Step{Schema: s})
		if next == nil {
			continue
		}
		var only []string
		if step := next[0][len(at)]; len(next) == 1 && step.exact() {
			only = step.Keys
		}
		for a, b := range pairs(s, old.Child(s), fresh.Child(s), only) {
			step := stepTo(a, b)
			if !search(append(at, step), a, b, following(next, len(at), step), found) {
				return false
			}
		}
	}
	return true
}

// following returns the patterns whose step i can be the given one.
func following(patterns []Path, i int, step Step) []Path {
	var next []Path
	for _, p := range patterns {
		if p[i].meets(step) {
			next = append(next, p)
		}
	}
	return next
}

func stepTo(old, fresh *Node) Step {
	if fresh == nil {
		fresh = old
	}
	return Step{fresh.Schema, fresh.keys()}
}

// pairs yields two versions of a child or, of a list, the two versions of each
// entry. Keys, if given, choose one entry.
func pairs(s *Schema, old, fresh *Node, keys []string) iter.Seq2[*Node, *Node] {
	return func(yield func(old, fresh *Node) bool) {
		if keys != nil {
			old = old.lookUp(keys)
			fresh = fresh.lookUp(keys)
		}
		switch {
		case old == fresh:
			return
		case s.Kind != List || keys != nil:
			yield(old, fresh)
			return
		}
		for entry := range old.Entries {
			if fresh.lookUp(entry.values) == nil && !yield(entry, nil) {
				return
			}
		}
		for entry := range fresh.Entries {
			if !yield(old.lookUp(entry.values), entry) {
				return
			}
		}
	}
}

type differ struct {
	*Query
	yield func(Change) bool
}

// compare yields the changes in a node that is depth steps below a match.
func (d differ) compare(at Path, old, fresh *Node, depth int) bool {
	s := at.Schema()
	switch {
	case old == fresh || d.tooDeep(s, depth):
		return true
	case s.IsLeaf():
		was, is := d.shown(old, depth), d.shown(fresh, depth)
		if slices.Equal(was, is) {
			return true
		}
		if len(is) == 0 {
			fresh = nil
		}
		return d.yield(Change{slices.Clone(at), fresh})
	case s.Kind == List && fresh == nil:
		return d.yield(Change{Path: slices.Clone(at)})
	}
	for _, child := range s.Children {
		for a, b := range pairs(child, old.Child(child), fresh.Child(child), nil) {
			if !d.compare(append(at, stepTo(a, b)), a, b, depth+1) {
				return false
			}
		}
	}
	return true
}

// tooDeep reports whether no leaf at or below s is within q's depth.
func (q *Query) tooDeep(s *Schema, depth int) bool {
	if !s.IsLeaf() {
		depth++
	}
	return q.Depth > 0 && depth > q.Depth
}

// shown is the values that q shows of a leaf that is depth steps below a match.
func (q *Query) shown(leaf *Node, depth int) []string {
	switch {
	case leaf == nil || !q.Content.shows(leaf.Schema):
		return nil
	case leaf.implied && leaf.Schema.IsKey():
		if q.Content == Config {
			return nil
		}
	case leaf.implied && depth > 0 && !q.Defaults:
		return nil
	}
	return leaf.values
}
