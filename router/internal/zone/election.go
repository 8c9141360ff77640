package zone

import (
	"cmp"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// candidacy is what a member's LSPs say for the election of the leader.
type candidacy struct {
	candidate bool
	priority  uint8
	// asAreaLeader is set if it stands by the Area Leader sub-TLV of RFC 9667,
	// as the draft and RFC 9666 have it, and not in its Zone ID TLV.
	asAreaLeader      bool
	floodsDynamically bool // it runs RFC 9667's dynamic flooding
}

// Stands reports whether this member stands for election, which it does only once it could lead.
func (z *Zone) Stands() bool {
	return z.ready && (!z.Plain() || z.command.Hide && !z.plain.standsAside)
}

// compare is positive if a is the better leader. The election is like RFC 9667's,
// by priority and then system ID, among the members that are able: not overloaded
// or draining, and running all the levels of the zone.
//
// A member that stands as Area Leader counts no other kind of candidate. It comes
// first, or the zone would have two leaders.
func (p *Part) compare(a, b *member) int {
	able := func(m *member) int {
		hasBothLevels := p.zone.config.Levels == pdu.BothLevels && m.flags.Has(pdu.FlagLevel2System)
		return 2*rank(!m.overloaded() && !m.draining) + rank(hasBothLevels)
	}
	return cmp.Or(
		rank(a.asAreaLeader)-rank(b.asAreaLeader),
		able(a)-able(b),
		cmp.Compare(a.priority, b.priority),
		a.id.Compare(b.id),
	)
}

// floodingHasCandidate reports whether a member stands as Area Leader for dynamic
// flooding too. One election gives both offices, and this router cannot fill that one.
func (s *survey) floodingHasCandidate() bool {
	return slices.ContainsFunc(s.reachable, func(m *member) bool { return m.candidate && m.floodsDynamically })
}
