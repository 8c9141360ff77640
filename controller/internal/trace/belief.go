package trace

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/network"
)

// Belief is the shortest paths in the database of a router that is in no zone.
type Belief struct {
	Witness string        `json:"witness"`
	Level   network.Level `json:"level"`
	Prefix  netip.Prefix  `json:"prefix"`
	Cost    uint64        `json:"cost"`
	Steps   []Step        `json:"steps"`

	// names has the name of each node in Steps.
	names map[network.SystemID]string
}

// believe starts at the first router of the real path that the outside knows a
// way from, as itself or as its virtual node. One in level 1 alone, or inside a
// mesh, may be none.
func believe(views, path []*network.View, to netip.Addr) *Belief {
	witnesses := slices.DeleteFunc(slices.Concat(path, views), func(v *network.View) bool {
		return v.ISIS == nil || v.Zone != nil && v.Zone.Phase != network.Visible
	})
	for _, start := range path {
		if start.ISIS == nil {
			continue
		}
		roots := []network.SystemID{start.ISIS.System}
		asked := witnesses
		if slices.Contains(witnesses, start) {
			// A router outside the hidden zones is its own witness.
			asked = []*network.View{start}
		} else if start.Zone != nil {
			roots = append(roots, start.Zone.VirtualNode())
		}
		for _, witness := range asked {
			for _, root := range roots {
				if b := believeAt(witness, root, to, views); b != nil {
					return b
				}
			}
		}
	}
	return nil
}

// believeAt prefers the longer prefix, and then level 1.
func believeAt(witness *network.View, root network.SystemID, to netip.Addr, views []*network.View) (best *Belief) {
	for _, level := range []network.Level{1, 2} {
		paths := pathsFrom(witness, level, root, to)
		if paths == nil || !paths.reaches(witness.ISIS.System) {
			// The root is cut off, as is an LSP that a plain proxy has left of a member.
			continue
		}
		prefix, cost, owners := paths.nearest(to)
		if owners == nil || best != nil && best.Prefix.Bits() >= prefix.Bits() {
			continue
		}
		best = &Belief{
			Witness: witness.Name,
			Level:   level,
			Prefix:  prefix,
			Cost:    cost,
			names:   map[network.SystemID]string{},
		}
		beyond := paths.nextRouters(owners)
		order := inOrder(root, beyond)
		for _, system := range order {
			best.names[system] = nameOf(system, paths.hostname(system), views)
		}
		for _, system := range order {
			step := Step{Node: best.names[system], Next: []Next{}}
			for _, next := range beyond[system] {
				step.Next = append(step.Next, Next{Node: best.names[next]})
			}
			best.Steps = append(best.Steps, step)
		}
	}
	return best
}

func nameOf(system network.SystemID, hostname string, views []*network.View) string {
	if v := network.OfSystem(views, system); v != nil {
		return v.Name
	}
	return cmp.Or(hostname, system.String())
}

// standIn returns the virtual node that the belief has in a router's place, or "".
func (b *Belief) standIn(v *network.View) string {
	if b == nil || v.Zone == nil || v.ISIS == nil || b.names[v.ISIS.System] != "" {
		return ""
	}
	return b.names[v.Zone.VirtualNode()]
}
