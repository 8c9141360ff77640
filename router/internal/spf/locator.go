package spf

import "isis-ttz/router/internal/pdu"

// locatorPreference puts a locator behind every prefix reachability of the same
// prefix, so that routers without SRv6 choose alike (RFC 9352 section 5).
const locatorPreference = 1 << 40

// readLocators takes the locators of the plain algorithm as prefixes.
func (g *Graph) readLocators(f *fragment, v Vertex, t pdu.Locators) {
	if !isUnicast(t.Topology) {
		return
	}
	for _, l := range t.List {
		prefix := l.Reach()
		if l.Algorithm != pdu.ShortestPath || !Routable(prefix) {
			continue
		}
		f.prefixes = append(f.prefixes, listedPrefix{g.destination(l.Prefix), announcement{
			sub:      l.Sub,
			vertex:   v,
			metric:   l.Metric,
			topology: t.Topology,
			fragment: f.number,
			class:    ClassOf(g.level, prefix),
			locator:  true,
		}})
	}
}

// locatorOf returns the sub-TLVs with which the winner's router announces the prefix as a locator, or nil.
func (d *destination) locatorOf(winner *announcement) *pdu.SubTLVs {
	for i := range d.announcements {
		a := &d.announcements[i]
		if a.locator && a.vertex == winner.vertex && a.topology == winner.topology {
			return new(a.sub)
		}
	}
	return nil
}

func sameLocator(a, b *pdu.SubTLVs) bool { return a == b || a != nil && b != nil && *a == *b }
