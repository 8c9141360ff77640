package network

import "slices"

// Islands groups the routers that a chain of adjacencies joins. It is a union-find forest, which maps a router to
// its parent.
type Islands map[SystemID]SystemID

// IslandsOf groups routers by their adjacencies in some levels. For one level, an island is where an LSP is flooded.
func IslandsOf(views []*View, levels ...Level) Islands {
	islands := Islands{}
	for _, v := range views {
		if v.ISIS == nil {
			continue
		}
		for _, a := range v.ISIS.Neighbors() {
			if slices.Contains(levels, a.Level) {
				islands.join(v.ISIS.System, a.System)
			}
		}
	}
	return islands
}

func (islands Islands) join(a, b SystemID) {
	if a, b := islands.Of(a), islands.Of(b); a != b {
		islands[b] = a
	}
}

// Of returns the router that stands for an island. It is the same for all routers on that island.
func (islands Islands) Of(system SystemID) SystemID {
	parent, hasParent := islands[system]
	if !hasParent {
		return system
	}
	root := islands.Of(parent)
	islands[system] = root
	return root
}
