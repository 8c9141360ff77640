package isis

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// memberContent adds a member's part to its own link state. For an edge of a
// mesh it also returns the private fragments, and the mesh.
func (r *Router) memberContent(l *level, own *ownState) (private, mesh zone.Content) {
	m, stage := r.member, r.member.Order().Stage
	neighbors, subnets := r.zoneLinks(l)
	var signal zone.Content
	if !m.Plain() {
		status, lists := m.Signal(neighbors, subnets)
		status.Incomplete = r.lacksZoneLink(l)
		if signal.First = []pdu.TLV{status}; len(lists.Subnets)+len(lists.Summaries) > 0 {
			signal.Rest = []pdu.TLV{lists}
		}
	}
	if r.config.Zone.Model == pdu.MeshModel { // the leader judges whether each edge's share fits
		signal.First = append(signal.First, pdu.BufferSize(r.config.LSPSize))
	}
	if m.Marks() {
		own.First = slices.Insert(own.First, 0, pdu.TLV(m.Mark())) // whatever else fragment 0 has no room for
	}
	if !m.MeshEdge() {
		own.First, own.Rest = append(own.First, signal.First...), append(own.Rest, signal.Rest...)
		if m.Edge() && stage >= pdu.StageOffered && !m.Plain() {
			r.linkToVirtualNode(&own.links)
		}
		return private, mesh
	}
	if stage < pdu.StageOffered {
		return signal, mesh
	}
	own.First, mesh.Rest = append(own.First, l.zone.MeshNotice()), l.zone.Mesh()

	// The inside is in the private fragments long before it leaves the others,
	// so that members never miss it.
	public := ownState{Content: own.Content}
	var inside ownState
	for p, links := range own.links {
		inside.links[p], public.links[p] = divide(links, func(n pdu.Neighbor) bool {
			return slices.ContainsFunc(neighbors, func(z pdu.ZoneNeighbor) bool { return z.ID == n.ID })
		})
	}
	inside.prefixes, public.prefixes = divide(own.prefixes, func(p pdu.Prefix) bool {
		return !r.config.Zone.ExportLinkSubnets && slices.Contains(subnets, p.Prefix)
	})
	if stage >= pdu.StagePurged && !m.Shown() {
		*own = public
	}
	inside.Content = signal
	return r.finish(l, inside), mesh
}

// candidacy is the Area Leader sub-TLV of RFC 9667, by which RFC 9666 elects in
// level 1. That election also picks the leader of dynamic flooding, for the whole
// level, so a member with extensions stands in its Zone ID TLV instead.
func (r *Router) candidacy(l *level) []pdu.TLV {
	if r.member == nil || !r.member.Plain() || l.number != pdu.Level1 || !r.member.Stands() {
		return nil
	}
	return []pdu.TLV{pdu.Capability{RouterID: r.routerID(l), Sub: pdu.AreaLeader(r.config.Zone.Priority)}}
}

func divide[T pdu.Neighbor | pdu.Prefix](list []T, inside func(T) bool) (in, out []T) {
	for _, item := range list {
		if inside(item) {
			in = append(in, item)
		} else {
			out = append(out, item)
		}
	}
	return in, out
}

func (r *Router) linkToVirtualNode(links *linkList) {
	for p, topology := range pdu.UnicastTopologies() {
		if topology == pdu.Standard || r.config.MultiTopology && r.config.IPv6 {
			links[p] = append(links[p], pdu.Neighbor{ID: r.member.VirtualID().Node()})
		}
	}
}

// zoneLinks returns the far ends of the router's zone links, and their subnets.
func (r *Router) zoneLinks(l *level) (neighbors []pdu.ZoneNeighbor, subnets []netip.Prefix) {
	var shared []netip.Prefix
	for _, c := range r.circuits {
		if r.role(c) != state.ZoneLink {
			shared = append(shared, r.lastingSubnets(c)...)
			continue
		}
		subnets = append(subnets, r.lastingSubnets(c)...)
		if far, ok := c.farEnd(l); ok {
			neighbors = append(neighbors, pdu.ZoneNeighbor{ID: far, Metric: r.circuitMetric(c, l, pdu.Standard)})
		}
	}
	// An unnumbered link's address is the loopback's.
	subnets = slices.DeleteFunc(subnets, func(p netip.Prefix) bool { return slices.Contains(shared, p) })
	slices.SortFunc(subnets, netip.Prefix.Compare)
	return neighbors, slices.Compact(subnets)
}

// lacksZoneLink reports whether a zone link of a level leads nowhere, so that members may lie beyond it.
func (r *Router) lacksZoneLink(l *level) bool {
	return slices.ContainsFunc(r.circuits, func(c *circuit) bool {
		_, leads := c.farEnd(l)
		return !leads && c.levels.Has(l.number) && r.role(c) == state.ZoneLink
	})
}

// lastingSubnets includes the configured ones that a link which is down has
// lost, so that the leader knows a subnet to be inside before it sees it.
func (r *Router) lastingSubnets(c *circuit) []netip.Prefix {
	link := c.link
	link.Addresses = slices.Concat(link.Addresses, r.configuredAddresses(c))
	return r.subnetsOf(link)
}
