package picture

import (
	"cmp"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/linklist"
)

// OfLinks draws a network that does not run. With no database to read, its
// outside is what would be seen with each zone behind a virtual node.
func OfLinks(topology *linklist.Network) (*Picture, error) {
	p := &Picture{Zones: []*Zone{}}
	inside := newGraphBuilder()
	outside := newGraphBuilder()
	id := func(r *linklist.Router) ID { return ID(fmt.Sprintf("0000.0000.%04d.00", r.Number)) }
	seenAs := func(r *linklist.Router) ID {
		if r.Zone != 0 {
			return ID(fmt.Sprint("zone:", r.Zone))
		}
		return id(r)
	}
	for _, r := range topology.Routers {
		n := Node{ID: id(r), Kind: Router, Name: r.Name, Zone: network.ZoneID(r.Zone)}
		seen := n
		if r.Zone != 0 {
			seen.ID = seenAs(r)
			seen.Kind = Virtual
			seen.Name = fmt.Sprint("zone ", r.Zone)
			if outside.nodes[seen.ID] == nil {
				p.Zones = append(p.Zones, &Zone{ID: n.Zone, Name: fmt.Sprint(n.Zone), Virtual: seen.ID})
			}
		}
		inside.nodes[n.ID], outside.nodes[seen.ID] = &n, &seen
	}
	for _, l := range topology.Links {
		for _, r := range []*linklist.Router{l.From, l.To} {
			if r.Zone != 0 && l.From.Zone != l.To.Zone {
				inside.nodes[id(r)].Role = network.Edge
			}
		}
		inside.announce(id(l.From), id(l.To), l.Metric)
		inside.announce(id(l.To), id(l.From), l.ReverseMetric)
		outside.announce(seenAs(l.From), seenAs(l.To), l.Metric)
		outside.announce(seenAs(l.To), seenAs(l.From), l.ReverseMetric)
	}
	slices.SortFunc(p.Zones, func(a, b *Zone) int { return cmp.Compare(a.ID, b.ID) })
	p.Real = inside.graph()
	p.Outside = outside.graph()
	p.nameZonesOfNodes()
	return p, new(layout).arrange(p)
}
