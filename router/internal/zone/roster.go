package zone

import (
	"cmp"
	"hash/maphash"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// roster is the routers whose LSPs name the zone, or are of its area, reachable or not.
type roster struct {
	members  map[pdu.SystemID]*member
	unread   map[pdu.SystemID]bool // their LSPs have changed
	reshaped bool                  // more than a status has changed
	seed     maphash.Seed          // of the shapes
	scratch  []byte
	searches uint64 // how many times it has been explored
}

func newRoster() roster {
	return roster{members: map[pdu.SystemID]*member{}, unread: map[pdu.SystemID]bool{}, reshaped: true, seed: maphash.MakeSeed()}
}

// member is what a router's LSPs say of its place in the zone.
type member struct {
	id pdu.SystemID
	outline
	foundBy   uint64 // the last of the roster's searches that reached it
	wasInside bool   // some survey has reached it over zone links

	named      bool // its LSPs name the zone
	walks      bool // and have a status and a kind, which the draft lacks
	kind       pdu.ZoneKind
	live       bool
	draining   bool
	incomplete bool
	edge       bool
	candidacy
	areas     pdu.Areas
	lspSize   int // zero unless it tells
	flags     pdu.LSPFlags
	attached  bool // in any topology
	links     []link
	linkSubs  []pdu.SubTLVs
	lans      map[uint8][]pdu.SystemID // the routers on each LAN that it speaks for
	subnets   []netip.Prefix
	summaries []netip.Prefix
	networks  []netip.Prefix // what it announces, single addresses aside

	capabilities pdu.SubTLVs // of all its TLVs, joined
	segments     pdu.SegmentCapabilities

	marked   bool // with the Area Proxy TLV
	proxyID  pdu.SystemID
	areaSIDs []pdu.AreaSID
}

// link has no pointer: each member of a fabric holds tens of thousands.
type link struct {
	to         pdu.NodeID
	narrow     bool
	configured bool // as a zone link
	topology   pdu.Topology
	metric     pdu.Metric
	sub        int32 // its place among the member's linkSubs, from 1; else 0
}

func (p *Part) readRoster() {
	r := &p.roster
	for _, id := range slices.SortedFunc(maps.Keys(r.unread), pdu.SystemID.Compare) {
		old, seen := r.members[id], p.glance(id)
		if old != nil && old.named && old.shape == seen.shape { // as for each order of the walk
			p.setStatus(old, seen.status)
			continue
		}
		switch m := p.readMember(id, seen); {
		case old != nil && m != nil && old.shape == m.shape:
			p.setStatus(old, m.status)
		case old != nil && m != nil:
			status := m.status
			m.status, m.wasInside = old.status, old.wasInside
			p.setStatus(m, status)
			p.shed = p.shed || m.draining && m.overloaded() && !old.overloaded()
			fallthrough
		case m != nil:
			r.members[id], r.reshaped = m, true
		case old != nil:
			delete(r.members, id)
			r.reshaped = true
		}
	}
	clear(r.unread)
}

func (p *Part) setStatus(m *member, status pdu.ZoneStatus) {
	if z := p.zone; m.status.Shown != status.Shown {
		// The virtual node lists a member that is yet to join.
		p.survey.exports = exportsByStage{}
		z.effects.Virtual = z.effects.Virtual || z.order.Stage > pdu.StageFiltered
		if !status.Shown && m.live {
			z.effects.Joined = append(z.effects.Joined, m.id)
		}
	}
	m.status = status
}

// readMember returns nil for a router that is not, or no longer, a member.
func (p *Part) readMember(id pdu.SystemID, seen outline) *member {
	z, m := p.zone, &member{id: id, outline: seen}
	var zoneLinks []pdu.ZoneNeighbor
	held := false
	for e := range p.Database.System(id) {
		if held = true; !m.counts(e) {
			continue
		}
		if e.ID == id.Node().LSP(0) {
			m.live, m.flags, m.attached = true, e.Flags, e.Flags.Has(pdu.FlagAttached)
		}
		for _, t := range e.Decode().TLVs {
			switch t := z.Codes.Interpret(t).(type) {
			case pdu.Zone:
				if t.ID == z.config.ID && !z.Plain() && m.signals(e.ID) {
					m.named, zoneLinks = true, append(zoneLinks, t.Neighbors...)
					m.readZone(t)
				}
			case pdu.AreaProxy:
				if p.marked[e.ID] && e.ID == id.Node().LSP(0) {
					m.readMark(t)
				}
			case pdu.Capability:
				m.readCapability(t, m.signals(e.ID) && !z.Plain())
			default:
				m.read(e.ID.Pseudonode, t)
			}
		}
	}
	belongs := p.readArea(m) || m.named || m.marked
	if old := p.roster.members[id]; !m.live && held && (belongs || old != nil) {
		if old != nil {
			return &member{id: id, outline: outline{meshEdge: old.meshEdge, status: pdu.ZoneStatus{Shown: old.status.Shown}}}
		}
		return &member{id: id, outline: outline{meshEdge: m.meshEdge, status: m.status}}
	}
	if !belongs {
		return nil
	}
	if m.segments = m.capabilities.SegmentCapabilities(); !m.segments.Global.Usable() {
		m.segments.Global = nil
	}
	m.candidate = m.candidate && (m.walks || z.Plain() && m.marked)
	for i, l := range m.links {
		m.links[i].configured = !m.edge || slices.ContainsFunc(zoneLinks, func(n pdu.ZoneNeighbor) bool { return n.ID == l.to })
	}
	m.links = slices.DeleteFunc(m.links, func(l link) bool { return l.to.System == z.virtual })
	return m
}

// takesPart is false for a router that only its area makes a member. It knows
// of no boundary, so its links to the outside are not the virtual node's.
func (m *member) takesPart() bool { return m.named || m.marked }

// names reports whether an LSP has this zone's Zone ID TLV.
func (z *Zone) names(lsp *pdu.LSP) bool {
	t, ok := find[pdu.Zone](z.Codes, lsp)
	return ok && t.ID == z.config.ID
}

func (m *member) readZone(t pdu.Zone) {
	m.edge, m.subnets, m.proxyID = t.Edge, append(m.subnets, t.Subnets...), cmp.Or(m.proxyID, t.ProxyID)
	m.summaries = append(m.summaries, t.Summaries...)
	if t.Status != nil {
		m.walks, m.kind, m.draining, m.incomplete = true, t.Kind, t.Draining, t.Incomplete
	}
	if t.Candidate {
		m.candidacy = candidacy{candidate: true, priority: t.Priority}
	}
}

func (m *member) read(pseudonode uint8, t pdu.TLV) {
	switch t := t.(type) {
	case pdu.BufferSize:
		m.lspSize = int(t)
	case pdu.Areas:
		m.areas = append(m.areas, t...)
	case pdu.Topologies:
		m.attached = m.attached || slices.ContainsFunc(t, func(e pdu.TopologyEntry) bool { return e.Attached })
	case pdu.IPReach:
		for _, p := range t.Prefixes {
			if !p.Prefix.IsSingleIP() && spf.Routable(p) {
				m.networks = append(m.networks, p.Prefix)
			}
		}
	case pdu.ISReach:
		if pseudonode == 0 {
			m.links = slices.Grow(m.links, len(t.Neighbors))
		}
		for _, n := range t.Neighbors {
			if pseudonode == 0 {
				m.addLink(t, n)
				continue
			}
			if m.lans == nil {
				m.lans = map[uint8][]pdu.SystemID{}
			}
			m.lans[pseudonode] = append(m.lans[pseudonode], n.ID.System)
		}
	}
}

func (m *member) addLink(t pdu.ISReach, n pdu.Neighbor) {
	l := link{to: n.ID, topology: t.Topology, metric: n.Metric, narrow: t.Type == pdu.CodeNarrowISReach}
	if n.Sub != "" {
		m.linkSubs = append(m.linkSubs, n.Sub)
		l.sub = int32(len(m.linkSubs))
	}
	m.links = append(m.links, l)
}

func (m *member) subOf(l link) pdu.SubTLVs {
	if l.sub == 0 {
		return ""
	}
	return m.linkSubs[l.sub-1]
}

// readCapability keeps the first of each sub-TLV. One that floods the domain may be another router's.
func (m *member) readCapability(t pdu.Capability, mayStand bool) {
	if t.Flood {
		return
	}
	m.capabilities += t.Sub
	if priority, ok := t.LeaderPriority(); ok && mayStand && !m.candidate {
		m.candidate, m.priority, m.asAreaLeader = true, priority, true
	}
	m.floodsDynamically = m.floodsDynamically || mayStand && t.FloodsDynamically()
}

func (m *member) overloaded() bool { return m.flags.Has(pdu.FlagOverload) }

func (m *member) hasZoneLink(id pdu.NodeID) bool {
	return slices.ContainsFunc(m.links, func(l link) bool { return l.to == id && l.configured && l.metric != pdu.MaxLinkMetric })
}

func (m *member) crossesTo(id pdu.NodeID) bool {
	return slices.ContainsFunc(m.links, func(l link) bool { return l.to == id && !l.configured })
}
