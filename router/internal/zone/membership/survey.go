package membership

import (
	"cmp"
	"iter"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/compare"
	"isis-ttz/router/internal/pdu"
)

// Survey is the shape of the piece of the zone that this router is in. It is empty until the router's own LSP has
// made it a member.
type Survey struct {
	// Reachable are the members that zone links lead to, this one included, in order of system ID.
	Reachable []*Member
	// Inside are those members and the LANs between them, in order.
	Inside []pdu.NodeID
	// Leader is nil if no reachable member stands for election.
	Leader *Member
	// Boundary has the LANs first, and is otherwise in order of neighbour.
	Boundary []Crossing
	// Subnets are those of the zone links.
	Subnets map[netip.Prefix]bool
	// Faults has the first link with each kind of fault.
	Faults []FaultyLink
	// Beyond are the systems that zone links lead to, and that are not reached.
	Beyond map[pdu.SystemID]bool
	// Whole is set if every zone link is up, and leads to members that are reached. Then the zone has no other
	// half, whatever an LSP from outside says. No LAN proves that: each piece of one that is split elects a DIS,
	// and looks whole.
	Whole bool

	neighbors map[pdu.SystemID]bool // These systems are next to the zone, so the walk waits for their LSPs.
	cut       *Cut                  // See [Roster.TopologyCut].
	cutKnown  bool
}

// Crossing is the boundary links from one edge to one neighbour, at their lowest metric.
type Crossing struct {
	Edge     pdu.SystemID
	Neighbor pdu.NodeID
	Metric   pdu.Metric
}

// Reaches reports whether zone links lead to a router.
func (s *Survey) Reaches(id pdu.SystemID) bool {
	_, ok := slices.BinarySearchFunc(s.Inside, id.Node(), pdu.NodeID.Compare)
	return ok
}

// Crosses reports whether a member's link is a boundary link.
func (s *Survey) Crosses(l Link) bool {
	return !l.InZone && (l.To.IsPseudonode() || !s.Reaches(l.To.System))
}

// MayBeOtherHalf reports whether a router that zone links do not lead to may be in another half of the zone. The
// router is nil if nothing is known of it.
func (s *Survey) MayBeOtherHalf(m *Member) bool { return !s.Whole || m != nil && m.WasInside }

func (r *Roster) takeSurvey() *Survey {
	self := r.members[r.settings.Self]
	if self == nil {
		return new(Survey)
	}
	if area := r.settings.Area; area != nil {
		r.inferZoneLinks(area)
	}
	s := r.ownPiece(self)
	s.Subnets = map[netip.Prefix]bool{}
	s.Beyond = map[pdu.SystemID]bool{}
	s.neighbors = map[pdu.SystemID]bool{}
	for _, m := range s.Reachable {
		m.WasInside = true
		for _, subnet := range m.Subnets {
			s.Subnets[subnet] = true
		}
		for _, l := range m.Links {
			r.surveyLink(s, m, l)
		}
	}
	mayHideMembers := func(m *Member) bool { return m.incomplete || m.Overloaded() || !m.Named }
	s.Whole = len(s.Beyond) == 0 &&
		!slices.ContainsFunc(s.Inside, pdu.NodeID.IsPseudonode) &&
		!slices.ContainsFunc(s.Reachable, mayHideMembers)
	s.Boundary = sortCrossings(s.Boundary)
	return s
}

// ownPiece explores from this router. An overloaded one may lie between two pieces, and goes with the better leader.
func (r *Roster) ownPiece(self *Member) *Survey {
	s := r.explore(self)
	if !self.Overloaded() {
		return s
	}
	for _, peer := range r.Peers(self) {
		other := r.explore(peer)
		if other.Leader != nil && other.Leader.beats(s.Leader, r.settings.Levels) {
			s = other
		}
	}
	return s
}

func (r *Roster) surveyLink(s *Survey, m *Member, l Link) {
	// Without the Zone ID TLV each router is turned on by itself, so the boundary is also that of those that are off.
	if s.Crosses(l) && (m.TakesPart() || !r.settings.ZoneTLV) {
		s.Boundary = append(s.Boundary, Crossing{m.ID, l.To, l.Metric})
	}
	far := r.members[l.To.System]
	if far == nil {
		s.neighbors[l.To.System] = true
	}
	s.noteFault(FaultyLink{r.faultOf(m, l, far), m, l})
	if !l.InZone {
		return
	}
	s.noteIfBeyond(l.To.System)
	if far != nil && l.To.IsPseudonode() {
		for _, id := range far.lans[l.To.Pseudonode] {
			s.noteIfBeyond(id)
		}
	}
}

func (s *Survey) noteIfBeyond(id pdu.SystemID) {
	if !s.Reaches(id) {
		s.Beyond[id] = true
	}
}

func sortCrossings(all []Crossing) []Crossing {
	slices.SortFunc(all, func(a, b Crossing) int {
		return cmp.Or(
			compare.Flags(b.Neighbor.IsPseudonode(), a.Neighbor.IsPseudonode()),
			a.Neighbor.Compare(b.Neighbor),
			a.Edge.Compare(b.Edge),
			cmp.Compare(a.Metric, b.Metric),
		)
	})
	return slices.CompactFunc(all, func(a, b Crossing) bool { return a.Neighbor == b.Neighbor && a.Edge == b.Edge })
}

// explore finds the members that zone links lead to, through none that is overloaded, and elects their leader.
func (r *Roster) explore(from *Member) *Survey {
	s := &Survey{Reachable: []*Member{from}}
	r.searches++
	search, lans := r.searches, map[pdu.NodeID]bool{}
	found := func(m *Member) bool { return m.foundBy == search }
	from.foundBy = search
	for i := 0; i < len(s.Reachable); i++ {
		m := s.Reachable[i]
		if m.candidate && m.beats(s.Leader, r.settings.Levels) {
			s.Leader = m
		}
		if m.Overloaded() {
			continue
		}
		for l, peer := range r.peersBut(m, found) {
			if !found(peer) {
				peer.foundBy = search
				s.Reachable = append(s.Reachable, peer)
			}
			if l.To.IsPseudonode() {
				lans[l.To] = true
			}
		}
	}
	slices.SortFunc(s.Reachable, byID)
	for _, m := range s.Reachable {
		s.Inside = append(s.Inside, m.ID.Node())
	}
	s.Inside = slices.AppendSeq(s.Inside, maps.Keys(lans))
	slices.SortFunc(s.Inside, pdu.NodeID.Compare)
	return s
}

// Peers yields the members next to m, each with the zone link that leads there.
func (r *Roster) Peers(m *Member) iter.Seq2[Link, *Member] {
	return r.peersBut(m, func(*Member) bool { return false })
}

// peersBut leaves out the point-to-point links to members that are known, and so spares their two-way check.
func (r *Roster) peersBut(m *Member, known func(*Member) bool) iter.Seq2[Link, *Member] {
	return func(yield func(Link, *Member) bool) {
		for _, l := range m.Links {
			far := r.members[l.To.System]
			goOn := true
			switch {
			case !l.InZone || far == nil || l.Metric == pdu.MaxLinkMetric:
			case l.To.IsPseudonode():
				goOn = r.yieldLAN(m, l, far.lans[l.To.Pseudonode], yield)
			case !known(far) && r.linksBack(far, m.ID.Node(), m):
				goOn = yield(l, far)
			}
			if !goOn {
				return
			}
		}
	}
}

// yieldLAN yields the other members on a LAN that lists m, and reports whether to go on.
func (r *Roster) yieldLAN(m *Member, l Link, onLAN []pdu.SystemID, yield func(Link, *Member) bool) bool {
	if !slices.Contains(onLAN, m.ID) {
		return true
	}
	for _, id := range onLAN {
		peer := r.members[id]
		if peer != nil && peer != m && r.linksBack(peer, l.To, m) && !yield(l, peer) {
			return false
		}
	}
	return true
}

// linksBack is the two-way check: the peer has a zone link to the node by which m reaches it.
func (r *Roster) linksBack(peer *Member, node pdu.NodeID, m *Member) bool {
	return peer.hasZoneLink(node) && !r.settings.Area.separates(m, peer)
}
