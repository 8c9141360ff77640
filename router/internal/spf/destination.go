package spf

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Class ranks routes before any metric does: the lower wins. The first six are
// those of RFC 5302 section 3.2, which RFC 7775 keeps for wide metrics and IPv6.
type Class uint8

// The classes of route. The zero value is no route.
const (
	Level1Route Class = iota + 1
	Level2Route
	LeakedRoute // from level 2 into level 1
	Level1ExternalMetric
	Level2ExternalMetric
	LeakedExternalMetric
	AttachedDefault // towards the nearest attached router
)

// ClassOf ranks a prefix that is announced in a level. The up/down bit means
// nothing in level 2 (RFC 5302 section 3.3).
func ClassOf(level pdu.Level, p pdu.Prefix) Class {
	class := Level1Route
	if level == pdu.Level2 {
		class = Level2Route
	} else if p.Down {
		class = LeakedRoute
	}
	if p.ExternalMetric {
		class += Level1ExternalMetric - Level1Route
	}
	return class
}

// ExternalMetric reports whether the metric is not comparable with link metrics.
func (c Class) ExternalMetric() bool { return c >= Level1ExternalMetric && c <= LeakedExternalMetric }

// Leaked reports whether the route came down from level 2.
func (c Class) Leaked() bool { return c == LeakedRoute || c == LeakedExternalMetric }

// Entry is a prefix, and the last route to it.
type Entry struct {
	Prefix netip.Prefix
	Route  Route
}

// destination is an entry, and all who announce it.
type destination struct {
	Entry
	announcements []announcement
	first         [1]announcement // their room, while there is only one
	position      int32           // in Graph.ordered
	touched       bool
}

type announcement struct {
	sub      pdu.SubTLVs
	vertex   Vertex
	metric   pdu.Metric
	fragment uint8
	plane    uint8
	class    Class
	external bool
	narrow   bool
	locator  bool // it is from the SRv6 Locator TLV
}

// maxSlab is the most destinations that are allocated together. A computation
// goes through them in order, and is bound by how fast memory gives them up.
const maxSlab = 1024

func (g *Graph) destination(prefix netip.Prefix) *destination {
	d := g.destinations[prefix]
	if d != nil {
		return d
	}
	if len(g.spare) == 0 {
		slab := make([]destination, min(1+len(g.ordered)/8, maxSlab))
		for i := range slices.Backward(slab) {
			g.spare = append(g.spare, &slab[i])
		}
	}
	d, g.spare = g.spare[len(g.spare)-1], g.spare[:len(g.spare)-1]
	d.Prefix, d.announcements, d.position = prefix, d.first[:0], int32(len(g.ordered))
	g.destinations[prefix], g.ordered = d, append(g.ordered, d)
	return d
}

// reannounce replaces the announcements of one fragment.
func (g *Graph) reannounce(v Vertex, number uint8, old, next []listedPrefix) {
	if slices.Equal(old, next) {
		return
	}
	for _, p := range old {
		p.to.announcements = slices.DeleteFunc(p.to.announcements, func(a announcement) bool {
			return a.vertex == v && a.fragment == number
		})
		g.touch(p.to)
	}
	for _, p := range next {
		p.to.announcements = append(p.to.announcements, p.announcement)
		g.touch(p.to)
	}
	g.version++
}

func (g *Graph) touch(d *destination) {
	if !d.touched {
		d.touched, g.touched = true, append(g.touched, d)
	}
}

// sweep ends a computation: it forgets the prefixes that no one announces.
func (g *Graph) sweep() {
	for _, d := range g.touched {
		d.touched = false
		if len(d.announcements) == 0 {
			last := len(g.ordered) - 1
			g.ordered[d.position], g.ordered[last].position = g.ordered[last], d.position
			g.ordered = slices.Delete(g.ordered, last, last+1)
			delete(g.destinations, d.Prefix)
			*d, g.spare = destination{}, append(g.spare, d)
		}
	}
	g.touched = nil
}

// counts reports whether a is in the plane, and is not the narrow copy of a
// prefix that its router also announces with a wide metric.
func (d *destination) counts(a *announcement, p topologyIndex) bool {
	return topologyIndex(a.plane) == p && (!a.narrow || !slices.ContainsFunc(d.announcements, func(o announcement) bool {
		return o.vertex == a.vertex && !o.narrow && o.class != AttachedDefault
	}))
}
