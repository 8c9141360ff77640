package isis

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// ownRanges divides the router's own link state among its fragments.
func (r *Router) ownRanges(l *level) []zone.Range {
	own := zone.Own{LinkState: r.ownState(l), RouterID: r.routerID(l)}
	if r.member == nil {
		return []zone.Range{{End: pdu.MaxFragments, LinkState: own.LinkState}}
	}
	if l.zone != nil {
		own.ZoneLinks, own.Subnets = r.zoneLinks(l)
		own.Incomplete = r.lacksZoneLink(l)
	}
	return r.member.Originate(l.number, own)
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
