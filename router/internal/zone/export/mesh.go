package export

import (
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/membership"
)

// Mesh returns a reachable edge's share of a mesh: a link to every other edge, and the prefixes of the internal
// routers, each at its real cost over zone links. So no distance changes when the inside goes.
func Mesh(source Source, edge *membership.Member) *Reach {
	r := newReach(source.Level, subTLVFilter{sids: edge.Segments.Global != nil})
	for _, topology := range pdu.UnicastTopologies() {
		for m, distance := range source.Roster.Interior(topology).From(edge) {
			switch {
			case m == edge:
			case m.Edge:
				r.addMeshLink(edge, m, topology, distance.Metric)
			case !edge.Overloaded():
				r.addMeshPrefixes(source, m, topology, distance.Metric)
			}
		}
	}
	return r
}

// addMeshLink adds it in each TLV type that the edge uses in the topology.
func (r *Reach) addMeshLink(from, to *membership.Member, topology pdu.Topology, metric uint64) {
	for _, l := range from.Links {
		if l.Topology == topology {
			r.addLink(formatOf(l), linkKey{to: to.ID.Node()}, metric)
		}
	}
}

func (r *Reach) addMeshPrefixes(source Source, m *membership.Member, topology pdu.Topology, distance uint64) {
	for a := range announcements(source.Roster.LSPs(m)) {
		if a.format.topology == topology && !source.Omitted[a.prefix.Prefix] {
			r.addPrefix(a, distance)
		}
	}
}
