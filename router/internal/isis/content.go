package isis

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone"
)

func (r *Router) finish(l *level, s zone.LinkState) zone.Content {
	s.Rest = slices.Concat(s.Rest, linkList(s.Links).tlvs(l.config.MetricStyle), r.prefixTLVs(l, s.Prefixes))
	return s.Content
}

// ownState is the router's own link state in a level.
func (r *Router) ownState(l *level) zone.LinkState {
	attached, overloaded := r.attached, r.overloadBit(l)
	if l.number != pdu.Level1 || r.config.SuppressAttached || r.overloaded() {
		attached = attachment{}
	}
	c := zone.Content{Flags: systemType(r.config.Levels)}
	if overloaded {
		c.Flags |= pdu.FlagOverload
	}
	if attached[pdu.Standard.Index()] {
		c.Flags |= pdu.FlagAttached
	}
	c.First = []pdu.TLV{pdu.Areas(r.config.Areas), protocols(r.config.IPv4, r.config.IPv6), pdu.Hostname(r.host.Hostname)}
	if r.config.MultiTopology && r.config.IPv6 {
		c.First = append(c.First, pdu.Topologies{
			{ID: pdu.Standard}, {ID: pdu.IPv6Unicast, Overload: overloaded, Attached: attached[pdu.IPv6Unicast.Index()]},
		})
	}
	c.First = append(c.First, r.identifiers(l)...)
	for _, capability := range l.capabilities {
		c.Rest = append(c.Rest, capability)
	}
	prefixes := r.announcements(l)
	c.Rest = append(c.Rest, r.locatorTLVs(l, prefixes)...)
	return zone.LinkState{Content: c, Links: r.ownLinks(l), Prefixes: prefixes}
}

// routerID is the configured one, or else an address of the router.
func (r *Router) routerID(l *level) netip.Addr {
	if l.config.RouterID.IsValid() {
		return l.config.RouterID
	}
	return r.sources.routerID
}

// identifiers are the TLVs that carry the router's IDs.
func (r *Router) identifiers(l *level) []pdu.TLV {
	var tlvs []pdu.TLV
	capability := pdu.Capability{RouterID: r.routerID(l)}
	if id := r.sources.routerID; id.IsValid() && r.config.IPv4 {
		tlvs = append(tlvs, pdu.Addresses{Type: pdu.CodeIPv4Addresses, List: []netip.Addr{id}})
	}
	if l.config.TrafficEngineering {
		tlvs = append(tlvs, pdu.RouterID{Addr: capability.RouterID}, pdu.RouterID{Addr: l.config.IPv6RouterID})
	}
	if !capability.RouterID.IsValid() && l.config.IPv6RouterID.IsValid() {
		capability.Sub += pdu.IPv6RouterID(l.config.IPv6RouterID)
	}
	capability.Sub += r.segmentCapabilities()
	if capability.RouterID.IsValid() || capability.Sub != "" {
		tlvs = append(tlvs, capability)
	}
	return tlvs
}

// linkList is a node's links, by plane.
type linkList [2][]pdu.Neighbor

// farEnd is what a circuit's link leads to: the neighbour, or the LAN.
func (c *circuit) farEnd(l *level) (pdu.NodeID, bool) {
	cl := c.in(l)
	if cl.flooding && c.config.PointToPoint {
		return c.neighbor().system.Node(), !c.neighbor().suppressed
	}
	return cl.lanID, cl.lanID.IsPseudonode()
}

func (r *Router) circuitMetric(c *circuit, l *level, p pdu.Topology) pdu.Metric {
	if p == pdu.IPv6Unicast {
		return r.linkMetric(l, c.settings(l.number).IPv6Metric)
	}
	return r.linkMetric(l, c.settings(l.number).Metric)
}

func (r *Router) ownLinks(l *level) linkList {
	var links linkList
	for _, c := range r.circuits {
		far, ok := c.farEnd(l)
		if !ok {
			continue
		}
		var sub pdu.SubTLVs
		if l.config.TrafficEngineering {
			sub = c.linkAttributes().Encode()
		}
		for _, p := range r.planes(c) {
			if (far.IsPseudonode() || c.neighbor().inPlane(p)) && !c.allFailedIn(l, p) {
				link := pdu.Neighbor{ID: far, Metric: r.circuitMetric(c, l, p), Sub: sub}
				links[p.Index()] = append(links[p.Index()], r.withAdjacencySIDs(c, l, p, link)...)
			}
		}
	}
	return links
}

func (c *circuit) linkAttributes() pdu.LinkAttributes {
	const bitsPerByte = 8
	var a pdu.LinkAttributes
	if c.ipv4.first.IsValid() {
		a.LocalAddresses = []netip.Addr{c.ipv4.first}
	}
	if c.config.PointToPoint {
		if remote, _ := c.neighbor().nextHops(c.link); remote.Address.IsValid() {
			a.RemoteAddresses = []netip.Addr{remote.Address}
		}
	}
	te := c.config.TrafficEngineering
	if te.AdminGroup.Set {
		a.AdminGroup = &te.AdminGroup.Value
	}
	if te.Metric.Set {
		a.Metric = &te.Metric.Value
	}
	if te.MaxBandwidth.Set {
		a.MaxBandwidth = new(float32(te.MaxBandwidth.Value) / bitsPerByte)
	}
	if te.ReservableBandwidth.Set {
		a.ReservableBandwidth = new(float32(te.ReservableBandwidth.Value) / bitsPerByte)
		a.UnreservedBandwidth = new([8]float32(slices.Repeat([]float32{*a.ReservableBandwidth}, 8)))
	}
	return a
}

func (links linkList) tlvs(style config.MetricStyle) []pdu.TLV {
	var tlvs []pdu.TLV
	if style != config.Wide {
		usable := slices.DeleteFunc(slices.Clone(links[pdu.Standard.Index()]), func(n pdu.Neighbor) bool { return n.Metric == pdu.MaxLinkMetric })
		tlvs = append(tlvs, pdu.ISReach{Type: pdu.CodeNarrowISReach, Neighbors: usable})
	}
	if style != config.Narrow {
		tlvs = append(tlvs, pdu.ISReach{Type: pdu.CodeISReach, Neighbors: links[pdu.Standard.Index()]})
	}
	return append(tlvs, pdu.ISReach{Type: pdu.CodeMTISReach, Topology: pdu.IPv6Unicast, Neighbors: links[pdu.IPv6Unicast.Index()]})
}

// lanContent is the link state of a LAN that this router is the DIS of (7.3.8).
func (r *Router) lanContent(c *circuit, l *level) zone.Content {
	routers := []pdu.Neighbor{{ID: c.identity.Node()}}
	for _, a := range c.adjacencies {
		if a.upIn(l.number) && !a.suppressed {
			routers = append(routers, pdu.Neighbor{ID: a.system.Node()})
		}
	}
	slices.SortFunc(routers, func(a, b pdu.Neighbor) int { return a.ID.Compare(b.ID) })
	return zone.Content{Flags: systemType(r.config.Levels), Rest: linkList{slices.Compact(routers)}.tlvs(l.config.MetricStyle)}
}

// prefixTLVs sorts announcements into their TLVs. Only the narrow form has a
// metric type, so a prefix with an external metric goes there whatever the style.
func (r *Router) prefixTLVs(l *level, prefixes []pdu.Prefix) []pdu.TLV {
	internal, external := pdu.IPReach{Type: pdu.CodeInternalReach}, pdu.IPReach{Type: pdu.CodeExternalReach}
	wide, ipv6 := pdu.IPReach{Type: pdu.CodeIPv4Reach}, pdu.IPReach{Type: pdu.CodeIPv6Reach}
	if r.config.MultiTopology {
		ipv6 = pdu.IPReach{Type: pdu.CodeMTIPv6Reach, Topology: pdu.IPv6Unicast}
	}
	style := l.config.MetricStyle
	for _, p := range prefixes {
		if p.Prefix.Addr().Is6() {
			ipv6.Prefixes = append(ipv6.Prefixes, p)
			continue
		}
		if style != config.Narrow && !p.ExternalMetric {
			wide.Prefixes = append(wide.Prefixes, p)
		}
		if p.ExternalMetric || style != config.Wide && p.External {
			external.Prefixes = append(external.Prefixes, p)
		} else if style != config.Wide {
			internal.Prefixes = append(internal.Prefixes, p)
		}
	}
	return []pdu.TLV{internal, external, wide, ipv6}
}
