package picture

import (
	"cmp"
	"maps"

	"isis-ttz/controller/internal/network"
)

// real draws all levels at once, less what the zones make up. A router that
// answers has the links of its adjacencies, as its LSP can be half a minute
// behind. LANs, and the links of all other routers, come from LSPs.
func (s *survey) real() Graph {
	builder := newGraphBuilder()
	toZones := s.addLSPs(builder)
	s.addKnownRouters(builder)
	s.resolveVirtualLinks(builder, toZones)
	return builder.graph()
}

// addLSPs adds the nodes and links that only LSPs tell of. It returns the lowest metric of the links to each
// virtual node, which it leaves out.
func (s *survey) addLSPs(builder *graphBuilder) (toZones map[ends]uint32) {
	toZones = map[ends]uint32{}
	for _, lsp := range s.current {
		id := idOf(lsp.ID.NodeID)
		if s.isVirtual(id) || s.isMesh(lsp) {
			continue
		}
		if lsp.ID.Fragment == 0 {
			builder.nodes[id] = s.node(lsp)
		}
		for _, link := range lsp.Neighbors {
			switch e := (ends{id, idOf(link.ID)}); {
			case s.isVirtual(e[1]):
				if metric, ok := toZones[e]; !ok || link.Metric < metric {
					toZones[e] = link.Metric
				}
			case link.ID.Pseudonode != 0 || s.viewOf(id) == nil:
				builder.announce(e[0], e[1], link.Metric)
			}
		}
	}
	return toZones
}

// addKnownRouters adds the routers of the inventory and the members of zones, with the links of those that answer.
func (s *survey) addKnownRouters(builder *graphBuilder) {
	for id, n := range s.known {
		if n.Kind == Router && (builder.nodes[id] == nil || n.Name != "") {
			node := *n
			node.Name = cmp.Or(n.Name, n.Router, string(id))
			builder.nodes[id] = &node
		}
		v := s.viewOf(id)
		if v == nil {
			continue
		}
		for _, circuit := range v.ISIS.Interfaces {
			if far := s.farEnd(v, &circuit); far != "" {
				builder.announce(id, far, circuit.Metric)
			}
		}
	}
}

func (s *survey) isVirtual(id ID) bool { return s.known[id] != nil && s.known[id].Kind == Virtual }

// viewOf returns the view of a router that answers, or nil.
func (s *survey) viewOf(id ID) *network.View {
	if n := s.known[id]; n != nil && n.Router != "" && n.Error == "" {
		return s.views[n.Router]
	}
	return nil
}

// farEnd returns the router across a point-to-point link, if that is known.
// One that speaks as a virtual node is told by the wiring or by its address.
func (s *survey) farEnd(v *network.View, circuit *network.Interface) ID {
	neighbors := circuit.Neighbors()
	if circuit.LAN || len(neighbors) == 0 {
		return ""
	}
	heard := idOfSystem(neighbors[0].System)
	if !s.isVirtual(heard) {
		return heard
	}
	var candidates []ID
	for _, port := range s.wiring[network.Port{Node: v.Name, Interface: circuit.Name}] {
		if peer := s.views[port.Node]; peer != nil && peer.ISIS != nil {
			candidates = append(candidates, idOfSystem(peer.ISIS.System))
		}
	}
	for _, address := range neighbors[0].Addresses {
		candidates = append(candidates, s.owners[address])
	}
	for _, id := range candidates {
		if n := s.known[id]; n != nil && n.Zone == s.known[heard].Zone {
			return id
		}
	}
	return ""
}

// resolveVirtualLinks takes any other link to a virtual node as one to each edge that has the way back.
func (s *survey) resolveVirtualLinks(builder *graphBuilder, toZones map[ends]uint32) {
	for e := range maps.Clone(builder.metrics) {
		edge := s.known[e[0]]
		if _, twoWay := builder.metrics[e.reversed()]; twoWay || edge == nil || edge.Zone == 0 || edge.Error != "" {
			continue
		}
		if metric, ok := toZones[ends{e[1], s.zones[edge.Zone].Virtual}]; ok {
			builder.announce(e[1], e[0], metric)
		}
	}
}
