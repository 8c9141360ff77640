package export

import (
	"iter"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/membership"
)

// Area is level 1 of an area proxy, whose members need not pass its prefixes up themselves.
type Area struct {
	Database *lsdb.Database
	// PassesUp gives a prefix of the area as the router's policy would let it into level 2.
	PassesUp func(pdu.Prefix) (pdu.Prefix, bool)
	SID      config.Optional[pdu.AreaSID]
}

func (a Area) lsps(m *membership.Member) iter.Seq[*pdu.LSP] {
	return func(yield func(*pdu.LSP) bool) {
		for e := range a.Database.Node(m.ID.Node()) {
			if !e.Purge() && !yield(e.Decode()) {
				return
			}
		}
	}
}

// prefixes returns those of the members that may go up, and all that are the area's own: a boundary link's may be
// in level 1 too, passed down.
func (a Area) prefixes(members []*membership.Member) (passing []announcement, own map[netip.Prefix]bool) {
	own = map[netip.Prefix]bool{}
	for _, m := range members {
		for found := range announcements(a.lsps(m)) {
			if !found.prefix.Down {
				own[found.prefix.Prefix] = true
			}
			if prefix, ok := a.PassesUp(found.prefix); ok {
				passing = append(passing, announcement{found.format, found.key, prefix})
			}
		}
	}
	return passing, own
}

// Proxy returns the Proxy LSP (RFC 9666 section 4.4). It has more than a [VirtualNode]: the prefixes of level 1,
// traffic engineering, the overload bits of topologies, and the Area SID.
func Proxy(source Source, area Area, form Form) *Node {
	n := newNode(source, form)
	n.subTLVs.attributes = true
	survey := source.Roster.Survey()
	passing, inArea := area.prefixes(survey.Reachable)
	for _, m := range survey.Reachable {
		n.addProxied(m, inArea)
	}
	for _, m := range survey.Reachable {
		for lsp := range area.lsps(m) {
			n.describeArea(lsp, m.Draining)
		}
	}
	for _, a := range passing {
		if n.prefixes[a.format] != nil || a.format.code == pdu.CodeLocators { // Level 2 may have another metric style.
			n.announce(a)
		}
	}
	n.finish()
	// A leader that sends both styles itself does so for routers that know only one.
	narrow := func(l membership.Link) bool { return l.Narrow }
	if survey.Leader != nil && !slices.ContainsFunc(survey.Leader.Links, narrow) {
		n.dropNarrowCopies()
	}
	// Every edge has learnt the Area SID by the time that the node stands alone.
	if area.SID.Set && n.subTLVs.sids && form.Alone {
		n.addAreaSID(area.SID.Value)
	}
	return n
}

// addProxied takes a member's LSPs of level 2.
func (n *Node) addProxied(m *membership.Member, inArea map[netip.Prefix]bool) {
	leader := m == n.source.Roster.Survey().Leader
	lsps := slices.Collect(n.source.Roster.LSPs(m))
	n.addLinksOf(m)
	for _, lsp := range lsps {
		n.describe(lsp, leader)
		n.copyRiskGroups(lsp, m.CrossesTo)
		if !m.Draining { // Its overload is not the proxy's.
			n.describeProxied(lsp, leader)
		}
	}
	for a := range announcements(slices.Values(lsps)) {
		if !inArea[a.prefix.Prefix] && a.format.code != pdu.CodeLocators {
			a.key.variant = a.prefix.Sub // It is treated as a boundary link's (RFC 9666 section 4.4.7).
		}
		n.announce(a)
	}
}

// dropNarrowCopies leaves a neighbour in one TLV type only (RFC 9666 section 4.4.4).
func (n *Node) dropNarrowCopies() {
	for key := range n.links[format{code: pdu.CodeISReach}] {
		delete(n.links[format{code: pdu.CodeNarrowISReach}], linkKey{to: key.to})
	}
}

// addAreaSID announces the Area SID as the proxy's node SID (RFC 9666 section 4.4.13), in place of what any member
// says of its prefix.
func (n *Node) addAreaSID(sid pdu.AreaSID) {
	_, multiTopology := n.topologies[pdu.IPv6Unicast]
	var f format
	switch {
	case !sid.Prefix.Addr().Is6():
		f = format{code: pdu.CodeIPv4Reach}
	case multiTopology:
		f = format{pdu.CodeMTIPv6Reach, pdu.IPv6Unicast}
	default:
		f = format{code: pdu.CodeIPv6Reach}
	}
	for key := range n.prefixes[f] {
		if key.prefix == sid.Prefix {
			delete(n.prefixes[f], key)
		}
	}
	nodeSID := pdu.PrefixSID{SID: pdu.SID{Value: sid.Value, Local: sid.Label}, Node: true}
	sub := pdu.PrefixAttributes{Node: true, SIDs: []pdu.PrefixSID{nodeSID}}.Encode()
	n.addPrefix(announcement{f, prefixKey{prefix: sid.Prefix}, pdu.Prefix{Prefix: sid.Prefix, Sub: sub}}, 0)
}

// Cheaper is the prefixes that a proxy takes from level 1 at a lower metric than any member gives them in level 2.
// The proxy attracts their traffic at a higher crossing cost than level 2 alone would tell.
type Cheaper struct {
	Metrics map[netip.Prefix]uint64 // These are the proxy's.
	Most    uint64                  // This is the greatest difference.
}

// CheaperInLevel1 compares a [Proxy] with its members' LSPs of level 2.
func (n *Node) CheaperInLevel1() Cheaper {
	inLevel2 := map[netip.Prefix]uint64{}
	for _, m := range n.source.Roster.Survey().Reachable {
		for a := range announcements(n.source.Roster.LSPs(m)) {
			if old, ok := inLevel2[a.prefix.Prefix]; !ok || uint64(a.prefix.Metric) < old {
				inLevel2[a.prefix.Prefix] = uint64(a.prefix.Metric)
			}
		}
	}
	c := Cheaper{Metrics: map[netip.Prefix]uint64{}}
	for _, prefixes := range n.prefixes {
		for key, p := range prefixes {
			lowest, ok := c.Metrics[key.prefix]
			if !ok {
				lowest = inLevel2[key.prefix]
			}
			if p.metric < lowest {
				c.Metrics[key.prefix] = p.metric
				c.Most = max(c.Most, inLevel2[key.prefix]-p.metric)
			}
		}
	}
	return c
}
