package origin

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/isis/segment"
	"isis-ttz/router/internal/pdu"
)

// ownLinkState is what the router says of itself in the level (7.3.7 and 7.3.9).
func (l *Level) ownLinkState() LinkState {
	p, cfg := l.process, l.is.Config
	overloaded := p.transit.OverloadBit(l.Number)
	s := LinkState{Flags: flood.SystemType(cfg.Levels), Links: l.isReachability()}
	if overloaded {
		s.Flags |= pdu.FlagOverload
	}
	if l.attached(pdu.Standard) {
		s.Flags |= pdu.FlagAttached
	}

	s.First = []pdu.TLV{
		pdu.Areas(cfg.Areas),
		circuit.Protocols(cfg.IPv4, cfg.IPv6),
		pdu.Hostname(l.is.RouterConfig.Hostname),
	}
	if cfg.MultiTopology && cfg.IPv6 {
		ipv6 := pdu.TopologyEntry{ID: pdu.IPv6Unicast, Overload: overloaded, Attached: l.attached(pdu.IPv6Unicast)}
		s.First = append(s.First, pdu.Topologies{{ID: pdu.Standard}, ipv6})
	}
	s.First = append(s.First, l.identifiers()...)

	// Traffic between the levels is transit in both, so with the overload bit in either nothing is leaked.
	noLeaks := slices.ContainsFunc(p.Levels, func(other *Level) bool { return p.transit.OverloadBit(other.Number) })
	limits := reach.Limits{NoLeaks: noLeaks, Withholds: p.seam.Withholds(l.Number)}
	s.Prefixes = p.parts.Reach.Advertise(l.Number, limits)
	for _, capability := range p.parts.Reach.Capabilities(l.Number) {
		s.Rest = append(s.Rest, capability)
	}
	s.Rest = append(s.Rest, p.parts.Reach.LocatorTLVs(l.Number, s.Prefixes)...)
	return s
}

// attached is the ATT bit of a topology. An overloaded router is no way out of its area.
func (l *Level) attached(topology pdu.Topology) bool {
	transit := l.process.transit
	offered := l.Number == pdu.Level1 && !l.is.Config.SuppressAttached
	return offered && transit.Attached(topology) && !transit.Overloaded()
}

// identifiers are the TLVs that carry the router's IDs.
func (l *Level) identifiers() []pdu.TLV {
	parts, settings := l.process.parts, l.is.Level(l.Number)
	var tlvs []pdu.TLV
	if id := parts.Circuits.RouterID(); id.IsValid() && l.is.Config.IPv4 {
		tlvs = append(tlvs, pdu.Addresses{Type: pdu.CodeIPv4Addresses, List: []netip.Addr{id}})
	}
	capability := pdu.Capability{RouterID: parts.Reach.RouterID(l.Number)}
	if settings.TrafficEngineering {
		tlvs = append(tlvs, pdu.RouterID{Addr: capability.RouterID}, pdu.RouterID{Addr: settings.IPv6RouterID})
	}
	if !capability.RouterID.IsValid() && settings.IPv6RouterID.IsValid() {
		capability.Sub += pdu.IPv6RouterID(settings.IPv6RouterID)
	}
	capability.Sub += segment.Capabilities(l.is.Config)
	if capability.RouterID.IsValid() || capability.Sub != "" {
		tlvs = append(tlvs, capability)
	}
	return tlvs
}

func (l *Level) isReachability() (links [2][]pdu.Neighbor) {
	parts := l.process.parts
	for _, c := range parts.Circuits.All {
		far, ok := c.FarEnd(l.Number)
		if !ok {
			continue
		}
		link := pdu.Neighbor{ID: far}
		if l.is.Level(l.Number).TrafficEngineering {
			link.Sub = linkAttributes(c).Encode()
		}
		for _, topology := range c.Topologies() {
			if c.Carries(l.Number, topology) {
				link.Metric = c.Metric(l.Number, topology)
				withSIDs := parts.Segments.Adjacencies.AddTo(link, c, l.Number, topology)
				links[topology.Index()] = append(links[topology.Index()], withSIDs...)
			}
		}
	}
	return links
}

// linkAttributes are those for traffic engineering (RFC 5305 section 3).
func linkAttributes(c *circuit.Circuit) pdu.LinkAttributes {
	const bitsPerByte = 8
	var a pdu.LinkAttributes
	if local := c.IPv4Address(); local.IsValid() {
		a.LocalAddresses = []netip.Addr{local}
	}
	if c.Config.PointToPoint {
		if remote, _ := c.Neighbor().NextHops(c.Link); remote.Address.IsValid() {
			a.RemoteAddresses = []netip.Addr{remote.Address}
		}
	}
	te := c.Config.TrafficEngineering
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

// pseudonodeLinkState is what the router says of a LAN that it is the DIS of (7.3.8).
func (l *Level) pseudonodeLinkState(c *circuit.Circuit) LinkState {
	routers := []pdu.Neighbor{{ID: c.Identity.System.Node()}}
	for _, a := range c.Adjacencies {
		if a.UpIn(l.Number) && !a.Restart.Suppressed {
			routers = append(routers, pdu.Neighbor{ID: a.System.Node()})
		}
	}
	slices.SortFunc(routers, func(a, b pdu.Neighbor) int { return a.ID.Compare(b.ID) })
	s := LinkState{Flags: flood.SystemType(l.is.Config.Levels), First: l.process.seam.PseudonodeTLVs(c, l.Number)}
	s.Links[pdu.Standard.Index()] = slices.Compact(routers)
	return s
}
