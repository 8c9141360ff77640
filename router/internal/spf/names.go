package spf

import (
	"net/netip"

	"isis-ttz/router/internal/pdu"
)

// Node returns the ID of a vertex.
func (g *Graph) Node(v Vertex) pdu.NodeID { return g.nodes[v].id }

// Ends returns the routers at which packets for a prefix leave the level: all
// that announce it, whatever their rank. An attached router is one only where
// nobody announces a default route.
func (t *Table) Ends(prefix netip.Prefix) []Announcer {
	d, p := t.destinations[prefix], t.indexOf(prefix)
	if d == nil {
		return nil
	}
	var announced, attached []Announcer
	for i := range d.announcements {
		switch a := &d.announcements[i]; {
		case !d.counts(a, p):
		case a.class == AttachedDefault:
			attached = append(attached, Announcer{a.vertex, a.distance()})
		default:
			announced = append(announced, Announcer{a.vertex, a.distance()})
		}
	}
	if announced == nil {
		return attached
	}
	return announced
}
