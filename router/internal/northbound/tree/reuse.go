package tree

import "slices"

// Reuse is a tree in which q finds what it finds in fresh, made of the nodes of
// an old one wherever those are the same. [Query.Diff] passes over such nodes.
func (q *Query) Reuse(old, fresh *Node) *Node { return reuse(old, fresh, q.patterns, 1) }

// reuse does that for two nodes whose path has depth steps. live holds the patterns that lead to or through them.
func reuse(old, fresh *Node, live []Path, depth int) *Node {
	switch {
	case old == nil || fresh == nil || old == fresh || len(live) == 0:
		return fresh
	case fresh.Schema.IsLeaf():
		if old.implied == fresh.implied && slices.Equal(old.values, fresh.values) {
			return old
		}
		return fresh
	}
	matched := slices.ContainsFunc(live, func(p Path) bool { return len(p) <= depth })
	children := slices.Clone(fresh.children)
	for i, child := range children {
		switch {
		case child == nil:
		case fresh.isList(): // a list and its entries are one step
			children[i] = reuse(old.lookUp(child.values), child, live, depth)
		case matched:
			children[i] = reuse(old.children[i], child, live, depth+1)
		default:
			children[i] = reuse(old.children[i], child, following(live, depth, Step{Schema: child.Schema}), depth+1)
		}
	}
	if slices.Equal(children, old.children) {
		return old
	}
	n := *fresh
	n.children = children
	if n.isList() {
		n.byKey = make(map[string]*Node, len(children))
		for _, entry := range children {
			n.byKey[joinKeys(entry.values)] = entry
		}
	}
	return &n
}
