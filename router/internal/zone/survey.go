package zone

import (
	"cmp"
	"iter"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// survey is the shape of the piece of the zone that this member is in.
type survey struct {
	reachable []*member    // over zone links, in order
	inside    []pdu.NodeID // those, and the LANs between them
	whole     bool         // no other piece can exist: see [survey.isWhole]
	leader    *member
	boundary  []crossing // LANs first, and then in order of neighbour
	subnets   map[netip.Prefix]bool
	segments  pdu.SegmentCapabilities
	alarms    alarms
	summaries summaries
	discards  []netip.Prefix // those of them that no member announces itself
	// watches is the systems next to the zone, whose LSPs the walk waits for.
	watches map[pdu.SystemID]bool
	// beyond is the systems that zone links lead to, and that are not reached.
	beyond map[pdu.SystemID]bool

	// These are worked out when they are first needed.
	exports     exportsByStage
	bargains    map[netip.Prefix]bargain
	topologyCut *string // see [Part.topologyCut]
}

// crossing is the boundary links from one edge to one neighbour.
type crossing struct {
	edge     pdu.SystemID
	neighbor pdu.NodeID
	metric   pdu.Metric
}

func (p *Part) takeSurvey() survey {
	self := p.roster.members[p.zone.Self]
	if self == nil {
		return survey{}
	}
	if p.Area != nil {
		p.sortLinks()
	}
	s := p.explore(self)
	// An overloaded member may lie between two pieces. It goes with the better leader.
	if self.overloaded() {
		for _, peer := range p.peers(self) {
			if other := p.explore(peer); other.leader != nil && (s.leader == nil || p.compare(other.leader, s.leader) > 0) {
				s = other
			}
		}
	}
	s.segments, s.alarms = commonSegments(s.reachable), p.inspectBlocks(s.reachable)
	s.subnets, s.watches = map[netip.Prefix]bool{}, map[pdu.SystemID]bool{}
	for _, m := range s.reachable {
		m.wasInside = true
		for _, subnet := range m.subnets {
			s.subnets[subnet] = true
		}
		for _, l := range m.links {
			if s.crosses(l) && (m.takesPart() || p.zone.Plain()) {
				s.boundary = append(s.boundary, crossing{m.id, l.to, l.metric})
			}
			far := p.roster.members[l.to.System]
			if far == nil {
				s.watches[l.to.System] = true
			}
			if name, problem := p.inspectLink(m, l, far); name != "" && !s.alarms.has(name) {
				s.alarms.raise(name, p.describeLink(m, l)+" "+problem)
			}
		}
		s.alarms = append(s.alarms, p.inspect(&s, m)...)
	}
	s.beyond = p.lookBeyond(&s)
	s.whole = s.isWhole()
	s.summaries, s.discards = gatherSummaries(s.reachable)
	slices.SortFunc(s.boundary, func(a, b crossing) int {
		return cmp.Or(rank(b.neighbor.IsPseudonode())-rank(a.neighbor.IsPseudonode()),
			a.neighbor.Compare(b.neighbor), a.edge.Compare(b.edge), cmp.Compare(a.metric, b.metric))
	})
	s.boundary = slices.CompactFunc(s.boundary, func(a, b crossing) bool { return a.neighbor == b.neighbor && a.edge == b.edge })
	return s
}

func (p *Part) lookBeyond(s *survey) map[pdu.SystemID]bool {
	beyond := map[pdu.SystemID]bool{}
	note := func(ids ...pdu.SystemID) {
		for _, id := range ids {
			if !s.reaches(id) {
				beyond[id] = true
			}
		}
	}
	for _, m := range s.reachable {
		for _, l := range m.links {
			if !l.configured {
				continue
			}
			if note(l.to.System); l.to.IsPseudonode() && p.roster.members[l.to.System] != nil {
				note(p.roster.members[l.to.System].lans[l.to.Pseudonode]...)
			}
		}
	}
	return beyond
}

// explore finds the members that zone links lead to, through none that is overloaded.
func (p *Part) explore(from *member) survey {
	s := survey{reachable: []*member{from}}
	p.roster.searches++
	search, lans := p.roster.searches, map[pdu.NodeID]bool{}
	found := func(m *member) bool { return m.foundBy == search }
	from.foundBy = search
	for i := 0; i < len(s.reachable); i++ {
		m := s.reachable[i]
		if m.candidate && (s.leader == nil || p.compare(m, s.leader) > 0) {
			s.leader = m
		}
		if m.overloaded() {
			continue
		}
		for l, peer := range p.peersBut(m, found) {
			if !found(peer) {
				peer.foundBy, s.reachable = search, append(s.reachable, peer)
			}
			if l.to.IsPseudonode() {
				lans[l.to] = true
			}
		}
	}
	slices.SortFunc(s.reachable, func(a, b *member) int { return a.id.Compare(b.id) })
	for _, m := range s.reachable {
		s.inside = append(s.inside, m.id.Node())
	}
	s.inside = slices.AppendSeq(s.inside, maps.Keys(lans))
	slices.SortFunc(s.inside, pdu.NodeID.Compare)
	return s
}

func (s *survey) reaches(id pdu.SystemID) bool {
	_, ok := slices.BinarySearchFunc(s.inside, id.Node(), pdu.NodeID.Compare)
	return ok
}

// crosses reports whether a member's link is a boundary link.
func (s *survey) crosses(l link) bool {
	return !l.configured && (l.to.IsPseudonode() || !s.reaches(l.to.System))
}

// peers yields the members next to m, each with the zone link that leads there.
func (p *Part) peers(m *member) iter.Seq2[link, *member] {
	return p.peersBut(m, func(*member) bool { return false })
}

// peersBut leaves out the point-to-point links to members that are known, and so spares their two-way check.
func (p *Part) peersBut(m *member, known func(*member) bool) iter.Seq2[link, *member] {
	return func(yield func(link, *member) bool) {
		for _, l := range m.links {
			far := p.roster.members[l.to.System]
			if !l.configured || far == nil || l.metric == pdu.MaxLinkMetric {
				continue
			}
			if !l.to.IsPseudonode() {
				if !known(far) && far.hasZoneLink(m.id.Node()) && p.mayPeer(m, far) && !yield(l, far) {
					return
				}
				continue
			}
			onLAN := far.lans[l.to.Pseudonode]
			if !slices.Contains(onLAN, m.id) {
				continue
			}
			for _, id := range onLAN {
				peer := p.roster.members[id]
				if peer != nil && peer != m && peer.hasZoneLink(l.to) && p.mayPeer(m, peer) && !yield(l, peer) {
					return
				}
			}
		}
	}
}

// mayPeer is false for two members of an area proxy that have no area in common.
// Each is a stranger to the other, and is sent nothing of a hidden zone, so neither may lead the other.
func (p *Part) mayPeer(a, b *member) bool {
	return p.Area == nil || !a.areas.Excludes(b.areas)
}
