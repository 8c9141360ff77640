package membership

import (
	"cmp"
	"slices"

	"isis-ttz/router/internal/compare"
	"isis-ttz/router/internal/pdu"
)

// Candidacy is what a member's LSPs say for the election of the leader.
type Candidacy struct {
	Priority  uint8
	candidate bool
	// asAreaLeader is set if the member stands by the Area Leader sub-TLV of RFC 9667, as the draft and RFC 9666
	// have it, and not in its Zone ID TLV.
	asAreaLeader      bool
	floodsDynamically bool // The member runs RFC 9667's dynamic flooding.
}

// beats reports whether a candidate is a better leader than another, who may be nil. The election is like
// RFC 9667's, by priority and then system ID, among the members that are able: not overloaded or draining, and
// running all the levels of the zone.
//
// A member that stands as Area Leader counts no other kind of candidate. It comes first, or the zone would have
// two leaders.
func (m *Member) beats(other *Member, levels pdu.Levels) bool {
	if other == nil {
		return true
	}
	available := func(m *Member) bool { return !m.Overloaded() && !m.Draining }
	hasBothLevels := func(m *Member) bool { return levels == pdu.BothLevels && m.Flags.Has(pdu.FlagLevel2System) }
	return cmp.Or(
		compare.Flags(m.asAreaLeader, other.asAreaLeader),
		compare.Flags(available(m), available(other)),
		compare.Flags(hasBothLevels(m), hasBothLevels(other)),
		cmp.Compare(m.Priority, other.Priority),
		m.ID.Compare(other.ID),
	) > 0
}

// FloodingHasCandidate reports whether a member stands as Area Leader for dynamic flooding too. One election gives
// both offices, and this router cannot fill that one.
func (s *Survey) FloodingHasCandidate() bool {
	return slices.ContainsFunc(s.Reachable, func(m *Member) bool { return m.candidate && m.floodsDynamically })
}
