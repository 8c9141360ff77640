package spf

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Snapshot is one topology and its prefixes, as a computation saw them. Later
// updates leave it alone, so it may go to another goroutine.
type Snapshot struct {
	*Topology
	ID pdu.Topology
	// Virtual is the vertex of [Rule.Virtual], or [NoVertex]. Links lead to it, and none from it.
	Virtual  Vertex
	Prefixes []Announced
}

// Announced is a prefix that can be reached.
type Announced struct {
	Prefix netip.Prefix
	// Class is that of the best announcements.
	Class Class
	// By is the routers that make those, and so compete by distance alone.
	By []Root
}

// Snapshots returns each topology in use, the standard one first. No update may
// have come since the last computation.
func (t *Table) Snapshots() []Snapshot {
	snapshots := []Snapshot{t.views[pdu.Standard.Index()].snapshot()}
	if t.input.MultiTopology {
		snapshots = append(snapshots, t.views[pdu.IPv6Unicast.Index()].snapshot())
	}
	var roots []Root // All prefixes share this array.
	for _, d := range t.ordered {
		id := t.TopologyOf(d.Prefix)
		start := len(roots)
		var best *announcement
		roots, best = t.appendBestAnnouncers(roots, d, &t.views[id.Index()])
		if best != nil {
			s := &snapshots[id.Index()]
			s.Prefixes = append(s.Prefixes, Announced{d.Prefix, best.class, slices.Clip(roots[start:])})
		}
	}
	return snapshots
}

func (v *view) snapshot() Snapshot {
	return Snapshot{Topology: v.topology.clone(), ID: v.id, Virtual: v.virtual}
}

// appendBestAnnouncers appends the routers with the most preferred announcements
// of a destination. It also returns one of those announcements, or nil.
func (t *Table) appendBestAnnouncers(roots []Root, d *destination, v *view) (_ []Root, best *announcement) {
	start := len(roots)
	tree := v.tree(t.input.Rule)
	for i := range d.announcements {
		a := &d.announcements[i]
		if !t.canUse(d, a, v, tree) {
			continue
		}
		if best == nil || a.preference() < best.preference() {
			best = a
			roots = roots[:start]
		}
		if a.preference() == best.preference() {
			roots = append(roots, Root{a.vertex, a.distance()})
		}
	}
	return roots, best
}

// Announcers returns the routers at which packets for a prefix leave the level:
// all that announce it, whatever their class. An attached router is one only
// where nobody announces a default route.
func (t *Table) Announcers(prefix netip.Prefix) []Root {
	d := t.byPrefix[prefix]
	if d == nil {
		return nil
	}
	var announcers, attached []Root
	for i := range d.announcements {
		a := &d.announcements[i]
		switch {
		case !d.counts(a, t.TopologyOf(prefix)):
		case a.class == AttachedDefault:
			attached = append(attached, Root{a.vertex, a.distance()})
		default:
			announcers = append(announcers, Root{a.vertex, a.distance()})
		}
	}
	if announcers == nil {
		return attached
	}
	return announcers
}
