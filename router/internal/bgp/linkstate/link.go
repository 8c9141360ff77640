package linkstate

import (
	"math"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// link is one direction of a link, in one topology.
type link struct {
	pdu.Neighbor
	form
}

// identifiers returns the link's local and remote identifier (RFC 5307 section 1.1), or nil.
func (l link) identifiers() []byte {
	const length = 8
	return subValue(l.Sub, subLinkIdentifiers, length)
}

// addresses are the descriptors of the link's addresses, which leave out link-local ones (5.2.2).
func (l link) addresses() (all tlvs) {
	a := l.Attributes()
	all.addresses(tlvLocalIPv4, tlvLocalIPv6, slices.DeleteFunc(a.LocalAddresses, netip.Addr.IsLinkLocalUnicast))
	all.addresses(tlvRemoteIPv4, tlvRemoteIPv6, slices.DeleteFunc(a.RemoteAddresses, netip.Addr.IsLinkLocalUnicast))
	return all
}

// descriptors tell parallel links apart: by their addresses, or else by their identifiers (5.2.2).
func (l link) descriptors() tlvs {
	all := l.addresses()
	if len(all) == 0 {
		all.add(tlvLinkIdentifiers, l.identifiers())
	}
	return append(all, topologyDescriptor(l.topology)...)
}

// attribute returns the link attribute TLVs (5.3.2, and RFC 9085 section 2.2).
func (l link) attribute(near, far *node) (all tlvs) {
	const protectionLength = 2
	a := l.Attributes()
	if l.narrow {
		all.add(tlvIGPMetric, []byte{byte(l.Metric)})
	} else {
		all.add(tlvIGPMetric, be24(uint32(l.Metric)))
	}
	all.addresses(tlvLocalRouterIPv4, tlvLocalRouterIPv6, near.routerIDs)
	all.addresses(tlvRemoteRouterIPv4, tlvRemoteRouterIPv6, far.routerIDs)
	if a.AdminGroup != nil {
		all.add(tlvAdminGroup, be32(*a.AdminGroup))
	}
	if a.MaxBandwidth != nil {
		all.add(tlvMaxBandwidth, bandwidths(*a.MaxBandwidth))
	}
	if a.ReservableBandwidth != nil {
		all.add(tlvReservableBandwidth, bandwidths(*a.ReservableBandwidth))
	}
	if a.UnreservedBandwidth != nil {
		all.add(tlvUnreservedBandwidth, bandwidths(a.UnreservedBandwidth[:]...))
	}
	if a.Metric != nil {
		all.add(tlvTEMetric, be32(uint32(*a.Metric)))
	}
	if len(l.addresses()) > 0 { // the identifiers are then no descriptor (5.2.2)
		all.add(tlvLinkIdentifiers, l.identifiers())
	}
	all.add(tlvProtection, subValue(l.Sub, subProtection, protectionLength))
	all.add(tlvRiskGroups, be32(l.riskGroups(near, a.LocalAddresses)...))
	for _, sid := range a.SIDs {
		code := tlvAdjacencySID
		if sid.Neighbor != nil {
			code = tlvLANAdjacencySID
		}
		all.add(code, sidValue(sid.Encode()))
	}
	return all
}

func (l link) adjacencySIDs() pdu.SubTLVs {
	return l.Sub.Only(pdu.SubAdjacencySID, pdu.SubLANAdjacencySID)
}

// joinRepeatedLinks gives a link the SIDs of the later entries that list it
// again, as a router does when one TLV cannot hold them (RFC 8667 section 2.2.2).
// On a LAN such an entry need not repeat the link's addresses.
func joinRepeatedLinks(entries []link) (links []link) {
	type identity struct {
		neighbor    pdu.NodeID
		form        form
		metric      pdu.Metric
		descriptors string
	}
	identify := func(l link) identity {
		descriptors := l.descriptors()
		return identity{l.ID, l.form, l.Metric, string(descriptors.encode(math.MaxUint16))}
	}
	place := map[identity]int{} // each link's index in links
	for _, l := range entries {
		own := identify(l)
		if i, listed := place[own]; listed {
			links[i].Sub += l.adjacencySIDs()
			continue
		}
		place[own] = len(links)
		links = append(links, l)
		if l.ID.IsPseudonode() {
			l.Sub = ""
			place[identify(l)] = place[own]
		}
	}
	return links
}

// riskGroups are those whose TLV names the link by its local address or identifier.
func (l link) riskGroups(near *node, local []netip.Addr) (groups []uint32) {
	if identifiers := l.identifiers(); identifiers != nil {
		local = append(local, netip.AddrFrom4([4]byte(identifiers)))
	}
	for _, r := range near.risks {
		if r.Neighbor == l.ID && slices.Contains(local, r.Local) {
			groups = append(groups, r.Groups...)
		}
	}
	slices.Sort(groups)
	return slices.Compact(groups)
}

func bandwidths(values ...float32) (b []byte) {
	for _, v := range values {
		b = append(b, be32(math.Float32bits(v))...)
	}
	return b
}

// sidValue turns a SID's sub-TLV of IS-IS into BGP-LS's value, which has two reserved bytes after the first two.
func sidValue(sub pdu.SubTLVs) []byte { return slices.Insert([]byte(sub[2:]), 2, 0, 0) }

// realLinks returns a node's links with the virtual node taken out. A member's links to
// the virtual node are dropped, and a neighbour's lead to the edges that list the neighbour.
func (x *Export) realLinks(n *node) []link {
	var links, virtual []link
	for _, l := range n.links {
		if l.ID == x.virtual && x.virtual != (pdu.NodeID{}) {
			virtual = append(virtual, l)
		} else {
			links = append(links, l)
		}
	}
	if n.Inside || virtual == nil {
		return links
	}
	for _, edge := range x.nodes {
		if !edge.Inside || edge.Level != n.Level {
			continue
		}
		for _, out := range edge.links {
			if out.ID != n.ID {
				continue
			}
			if back, ok := out.reverse(virtual); ok {
				back.ID = edge.ID
				links = append(links, back)
			}
		}
	}
	return links
}

// reverse picks the other direction of an edge's link among a neighbour's links
// to the virtual node. Where no address tells, it is the cheapest, as it is for
// the members' routes, and keeps nothing that could belong to another.
func (l link) reverse(candidates []link) (_ link, ok bool) {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c link) bool { return l.topology != c.topology })
	own := l.Attributes().LocalAddresses
	isOwn := func(a netip.Addr) bool { return slices.Contains(own, a) }
	for _, c := range candidates {
		if slices.ContainsFunc(c.Attributes().RemoteAddresses, isOwn) {
			return c, true
		}
	}
	if len(candidates) == 0 {
		return link{}, false
	}
	cheapest := candidates[0]
	if slices.ContainsFunc(candidates[1:], func(c link) bool { return c.form == cheapest.form }) {
		cheapest.Sub = ""
	}
	return cheapest, true
}
