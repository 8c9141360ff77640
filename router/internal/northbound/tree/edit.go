package tree

import (
	"maps"
	"slices"
)

// Merge lays patch over base, and changes neither. A leaf-list is replaced
// whole; new entries of a list go last.
func Merge(base, patch *Node) *Node {
	switch {
	case patch == nil:
		return base
	case base == nil || patch.Schema.IsLeaf():
		return patch
	}
	merged := base.clone()
	for i, child := range patch.children {
		if patch.isList() {
			merged.put(Merge(base.lookUp(child.values), child))
		} else {
			merged.children[i] = Merge(base.children[i], child)
		}
	}
	return merged
}

// Replace is Merge, but drops all that base has at p. The patch must hold
// nothing beside p. An entry keeps its place in its list.
func Replace(base, patch *Node, p Path) *Node {
	if base == nil || len(p) == 1 {
		return patch
	}
	step := p[1]
	old := base.Child(step.Schema)
	fresh := patch.Child(step.Schema)
	switch {
	case old == nil || fresh == nil:
	case len(step.Keys) == 0:
		fresh = Replace(old, fresh, p[1:])
	default:
		entry := Replace(old.lookUp(step.Keys), fresh.lookUp(step.Keys), p[1:])
		fresh = old.clone()
		fresh.put(entry)
	}
	replaced := base.clone()
	replaced.children[step.Schema.index] = fresh
	return replaced
}

// Delete is root without the configuration that q matches.
func Delete(root *Node, q *Query) (*Node, error) {
	writable := func(p Path) bool {
		return !p.Schema().ReadOnly && !p.Schema().IsKey() && p.Schema().repeatedKey() == nil
	}
	patterns := slices.DeleteFunc(slices.Clone(q.patterns), func(p Path) bool { return !writable(p) })
	switch first := q.patterns[0]; {
	case len(patterns) > 0:
	case first.Schema().ReadOnly:
		return nil, first.Errorf("this is state, which cannot be deleted")
	default:
		return nil, first.Errorf("this is a key; delete its entry")
	}
	for _, p := range patterns {
		root = without(root, p)
		if root == nil {
			return New(p[0].Schema), nil
		}
	}
	return root, nil
}

// without removes the rest of p from n, which is at p's first step.
func without(n *Node, p Path) *Node {
	if n == nil || len(p) == 1 {
		return nil
	}
	step := p[1]
	child := n.Child(step.Schema)
	if step.Schema.Kind == List {
		kept := New(step.Schema)
		for entry := range child.Entries {
			if step.meets(Step{step.Schema, entry.values}) {
				entry = without(entry, p[1:])
			}
			if entry != nil {
				kept.add(entry)
			}
		}
		child = kept
	} else {
		child = without(child, p[1:])
	}
	n = n.clone()
	n.children[step.Schema.index] = child
	return n
}

func (n *Node) clone() *Node {
	c := *n
	c.children = slices.Clone(n.children)
	c.byKey = maps.Clone(n.byKey)
	return &c
}

// put adds an entry to a list, or takes the place of the one with its keys.
func (n *Node) put(entry *Node) {
	old := n.lookUp(entry.values)
	if old == nil {
		n.add(entry)
		return
	}
	n.children[slices.Index(n.children, old)] = entry
	n.byKey[joinKeys(entry.values)] = entry
}

// Empty reports whether n holds no value and no entry.
func (n *Node) Empty() bool {
	return n == nil ||
		(len(n.values) == 0 && !slices.ContainsFunc(n.children, func(c *Node) bool { return !c.Empty() }))
}

// Validate checks what only a whole configuration can show: that mandatory
// leaves are there, and that no list is too long.
func Validate(root *Node) error { return validate(root.Schema.Root(), root, int(root.line)) }

func validate(at Path, n *Node, line int) error {
	if n != nil {
		line = int(n.line)
	}
	for _, s := range at.Schema().Children {
		child := n.Child(s)
		count := len(child.Values())
		switch {
		case s.ReadOnly:
		case s.mandatory && count == 0:
			return at.Errorf("%s is missing", s.Name).at(line)
		case s.Kind == Container:
			if err := validate(at.with(s, nil), child, line); err != nil {
				return err
			}
		case s.Kind == List:
			for entry := range child.Entries {
				count++
				if err := validate(at.with(s, entry.values), entry, line); err != nil {
					return err
				}
			}
		}
		if uint64(count) > s.maxElements {
			problem := at.with(s, nil).Errorf("it has %d entries; the limit is %d", count, s.maxElements)
			return problem.at(int(child.line))
		}
	}
	return nil
}
