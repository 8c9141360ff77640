package spf

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Entry is a prefix, and the last route to it.
type Entry struct {
	Prefix netip.Prefix
	Route  Route
}

// destination is an entry, and all announcements of its prefix.
type destination struct {
	Entry
	announcements []announcement
	// first is the room of the announcements while there is only one.
	first [1]announcement
	// position is the destination's index in [destinations.ordered].
	position int32
	// outdated is set while the destination is in [destinations.outdated].
	outdated bool
	// lostAnnouncer is set if a router has withdrawn the prefix since the last computation.
	lostAnnouncer bool
}

// announcement is one router's word that it reaches a prefix.
type announcement struct {
	sub      pdu.SubTLVs
	vertex   Vertex
	metric   pdu.Metric
	topology pdu.Topology
	fragment uint8
	class    Class
	external bool
	narrow   bool
	locator  bool // The announcement is from the SRv6 Locator TLV.
}

// preference orders announcements before distance counts: the lowest wins. Of
// external metrics the lowest wins, and only then the nearest (RFC 1195 section 3.10.2).
func (a *announcement) preference() uint64 {
	byClass := uint64(a.class) << 32
	switch {
	case a.locator:
		return locatorPreference | byClass
	case a.class.ExternalMetric():
		return byClass | uint64(a.metric)
	}
	return byClass
}

// distance is what the announcement adds to the cost of a path.
func (a *announcement) distance() pdu.Metric {
	if a.class.ExternalMetric() {
		return 0
	}
	return a.metric
}

// counts reports whether an announcement is in a topology, and is not the narrow
// copy of a prefix that its router also announces with a wide metric.
func (d *destination) counts(a *announcement, id pdu.Topology) bool {
	return a.topology == id && (!a.narrow || !d.hasWideFrom(a.vertex))
}

func (d *destination) hasWideFrom(v Vertex) bool {
	for _, a := range d.announcements {
		if a.vertex == v && !a.narrow && a.class != AttachedDefault {
			return true
		}
	}
	return false
}

// destinations is the prefixes that a level's LSPs announce.
type destinations struct {
	byPrefix map[netip.Prefix]*destination
	// ordered has the same destinations, mostly in the order of their place in memory.
	ordered []*destination
	// outdated is the destinations whose routes the next computation must choose again.
	outdated []*destination
	// spare is the destinations that are allocated, and not in use.
	spare []*destination
}

// maxSlab is the most destinations that are allocated together. A computation
// goes through them in order, and is bound by how fast memory gives them up.
const maxSlab = 1024

// destination returns that of a prefix, and adds it if there is none.
func (all *destinations) destination(prefix netip.Prefix) *destination {
	d := all.byPrefix[prefix]
	if d != nil {
		return d
	}
	if len(all.spare) == 0 {
		slab := make([]destination, min(1+len(all.ordered)/8, maxSlab))
		for i := range slices.Backward(slab) {
			all.spare = append(all.spare, &slab[i])
		}
	}
	last := len(all.spare) - 1
	d = all.spare[last]
	all.spare = all.spare[:last]

	d.Prefix = prefix
	d.announcements = d.first[:0]
	d.position = int32(len(all.ordered))
	all.byPrefix[prefix] = d
	all.ordered = append(all.ordered, d)
	return d
}

// replaceAnnouncements replaces those of one fragment of a node.
func (all *destinations) replaceAnnouncements(v Vertex, fragment uint8, old, next []listedPrefix) {
	for _, p := range old {
		p.to.announcements = slices.DeleteFunc(p.to.announcements, func(a announcement) bool {
			return a.vertex == v && a.fragment == fragment
		})
		all.markOutdated(p.to)
	}
	for _, p := range next {
		p.to.announcements = append(p.to.announcements, p.announcement)
		all.markOutdated(p.to)
	}
	for _, p := range old {
		if !slices.ContainsFunc(p.to.announcements, func(a announcement) bool { return a.vertex == v }) {
			p.to.lostAnnouncer = true
		}
	}
}

func (all *destinations) markOutdated(d *destination) {
	if !d.outdated {
		d.outdated = true
		all.outdated = append(all.outdated, d)
	}
}

// clearOutdated ends a computation, and forgets the prefixes that no one announces any more.
func (all *destinations) clearOutdated() {
	for _, d := range all.outdated {
		d.outdated = false
		d.lostAnnouncer = false
		if len(d.announcements) == 0 {
			all.remove(d)
		}
	}
	all.outdated = nil
}

func (all *destinations) remove(d *destination) {
	last := len(all.ordered) - 1
	all.ordered[last].position = d.position
	all.ordered[d.position] = all.ordered[last]
	all.ordered = slices.Delete(all.ordered, last, last+1)
	delete(all.byPrefix, d.Prefix)
	*d = destination{}
	all.spare = append(all.spare, d)
}
