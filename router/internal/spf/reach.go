package spf

import (
	"iter"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// tree returns a tree of the last computation. Both of a plane reach the same nodes.
func (t *Table) tree(p topologyIndex) *tree {
	if t.input.Rule.ranks() {
		return &t.planes[p].hidden
	}
	return &t.planes[p].plain
}

// Reaches reports whether the last computation found a path to a node.
func (t *Table) Reaches(id pdu.NodeID) bool {
	v, ok := t.index[id]
	return ok && t.nodes[v].live && (t.tree(standardIndex).reaches(v) || t.tree(ipv6Index).reaches(v))
}

// Router is what a reachable router says of itself.
type Router struct {
	ID           pdu.SystemID
	Areas        []pdu.Area
	Capabilities []pdu.Capability // those to pass on between levels
}

// Routers yields the other routers that the last computation reached in a plane.
func (t *Table) Routers(id pdu.Topology) iter.Seq[Router] {
	return func(yield func(Router) bool) {
		tr, z := t.tree(topologyIndex(id.Index())), t.input.Rule
		for v := range t.nodes {
			n := &t.nodes[v]
			if !n.live || n.id.IsPseudonode() || Vertex(v) == t.root || !tr.reaches(Vertex(v)) || z.ranks() && n.id == z.Virtual {
				continue
			}
			r := Router{ID: n.id.System, Areas: n.fragments[0].areas}
			for _, f := range n.fragments {
				r.Capabilities = append(r.Capabilities, f.capabilities...)
			}
			if !yield(r) {
				return
			}
		}
	}
}

// Snapshot is one plane with its prefixes, for work on another goroutine.
type Snapshot struct {
	*View
	Prefixes []Announced
}

// Announced is a prefix, and those of its announcers that compete by distance.
type Announced struct {
	Prefix netip.Prefix
	By     []Announcer
	// Priced is false where an announcement has no room for a crossing cost:
	// the attached bit, and an external metric.
	Priced bool
}

// Announcer is one source of a prefix.
type Announcer struct {
	Vertex Vertex
	Metric pdu.Metric
}

// Snapshots returns each plane in use as the last computation saw it. No update
// may have come since.
func (t *Table) Snapshots() []Snapshot {
	snapshots := []Snapshot{t.planes[standardIndex].view.snapshot()}
	if t.input.MultiTopology {
		snapshots = append(snapshots, t.planes[ipv6Index].view.snapshot())
	}
	var all []Announcer
	for _, d := range t.ordered {
		p, start, rank := t.indexOf(d.Prefix), len(all), ^uint64(0)
		for i := range d.announcements {
			a := &d.announcements[i]
			if !t.heard(d, a, p, t.tree(p)) || a.rank() > rank {
				continue
			}
			if a.rank() < rank {
				all, rank = all[:start], a.rank()
			}
			all = append(all, Announcer{a.vertex, a.distance()})
		}
		if len(all) > start {
			snapshots[p].Prefixes = append(snapshots[p].Prefixes, Announced{d.Prefix, slices.Clip(all[start:]), Class(rank>>32) <= LeakedRoute})
		}
	}
	return snapshots
}
