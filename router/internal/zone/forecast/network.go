package forecast

import (
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// The limits of a forecast of paths. Above maxPaths, which counts routers times
// prefixes, it takes an even sample of the prefixes; above maxRouters, none.
const (
	maxPaths   = 4_000_000
	maxRouters = 5000
)

// network is the real topology of a level: the routers that the member reaches,
// their adjacencies, and the prefixes. A router or a target is known by its index here.
type network struct {
	*Hiding
	inside map[pdu.NodeID]bool

	routers     []pdu.SystemID // These are in order.
	adjacencies [][]adjacency  // This is indexed by router.
	targets     []target
	// skipped counts the prefixes that the limits keep from being targets.
	skipped uint32

	// These are the routers' tables with the zone visible and hidden.
	before, after forwarding
}

// adjacency is a router's way to a neighbour, in one topology.
type adjacency struct {
	spf.FirstHop
	// to is the real router at the far end, even where the neighbour is the virtual node.
	to int
}

// target is a prefix to which paths are followed.
type target struct {
	prefix netip.Prefix
	// announcers has the metric of each router that announces the prefix.
	announcers map[int]pdu.Metric
}

func newNetwork(h *Hiding) *network {
	n := &network{Hiding: h, inside: map[pdu.NodeID]bool{}}
	for _, id := range h.Rule.Inside {
		n.inside[id] = true
	}
	t := h.Visible.table(h.Level)
	adjacencies := h.adjacencies(t)
	h.compute(t, h.Self, adjacencies[h.Self], nil)
	n.findRouters(t, adjacencies)
	n.findTargets(t)
	return n
}

// adjacencies works out every router's from the links of a table.
func (v Viewpoint) adjacencies(t *spf.Table) map[pdu.SystemID][]adjacency {
	v.compute(t, v.Self, nil, nil)
	all := map[pdu.SystemID][]adjacency{}
	for _, topology := range t.Snapshots() {
		for router := range topology.Len() {
			if topology.Node(router).Pseudonode {
				continue
			}
			id := t.NodeID(router).System
			for a := range topology.Adjacencies(router) {
				hop := spf.FirstHop{Neighbor: t.NodeID(a.Neighbor).System, Topology: topology.ID, Metric: a.Link.Metric}
				if a.Link.To != a.Neighbor {
					hop.LAN = t.NodeID(a.Link.To)
				}
				all[id] = append(all[id], adjacency{FirstHop: hop})
			}
		}
	}
	return all
}

// findRouters takes those that a table reaches, and the adjacencies among them.
func (n *network) findRouters(t *spf.Table, adjacencies map[pdu.SystemID][]adjacency) {
	for _, id := range slices.SortedFunc(maps.Keys(adjacencies), pdu.SystemID.Compare) {
		if t.Reaches(id.Node()) {
			n.routers = append(n.routers, id)
		}
	}
	n.adjacencies = make([][]adjacency, len(n.routers))
	for router, id := range n.routers {
		for _, a := range adjacencies[id] {
			if to, reached := n.indexOf(a.Neighbor); reached {
				n.adjacencies[router] = append(n.adjacencies[router], adjacency{a.FirstHop, to})
			}
		}
	}
}

// findTargets takes the prefixes that a table reaches, or a sample of them.
func (n *network) findTargets(t *spf.Table) {
	var prefixes []netip.Prefix
	for _, topology := range t.Snapshots() {
		for _, announced := range topology.Prefixes {
			prefixes = append(prefixes, announced.Prefix)
		}
	}
	slices.SortFunc(prefixes, netip.Prefix.Compare)
	for _, prefix := range evenSample(prefixes, len(n.routers)) {
		announcers := map[int]pdu.Metric{}
		for _, a := range t.Announcers(prefix) {
			router, reached := n.indexOf(t.NodeID(a.Vertex).System)
			metric, again := announcers[router]
			if reached && (!again || a.Metric < metric) {
				announcers[router] = a.Metric
			}
		}
		n.targets = append(n.targets, target{prefix, announcers})
	}
	n.skipped = uint32(len(prefixes) - len(n.targets))
}

// evenSample returns the prefixes to which so many routers' paths can be followed.
func evenSample(prefixes []netip.Prefix, routers int) (sample []netip.Prefix) {
	if routers > maxRouters {
		return nil
	}
	count := min(len(prefixes), maxPaths/max(routers, 1))
	for i := range count {
		sample = append(sample, prefixes[i*len(prefixes)/count])
	}
	return sample
}

func (n *network) indexOf(id pdu.SystemID) (router int, found bool) {
	return slices.BinarySearchFunc(n.routers, id, pdu.SystemID.Compare)
}

func (n *network) isMember(id pdu.SystemID) bool { return n.inside[id.Node()] }

// unequalLinks finds the neighbours whose point-to-point links to the virtual node will differ in metric.
func (n *network) unequalLinks() map[pdu.SystemID]bool {
	if !n.Rule.OutsideFirst {
		return nil
	}
	// Only the links in one kind of TLV are compared.
	type key struct {
		from     pdu.SystemID
		topology pdu.Topology
		narrow   bool
	}
	firstMetrics := map[key]pdu.Metric{}
	unequal := map[pdu.SystemID]bool{}
	for _, l := range n.Visible.links() {
		pointToPoint := !l.from.IsPseudonode() && !l.to.IsPseudonode()
		if !pointToPoint || n.isMember(l.from.System) || !n.isMember(l.to.System) {
			continue
		}
		k := key{l.from.System, l.topology, l.narrow}
		if first, seen := firstMetrics[k]; !seen {
			firstMetrics[k] = l.metric
		} else if first != l.metric {
			unequal[l.from.System] = true
		}
	}
	return unequal
}
