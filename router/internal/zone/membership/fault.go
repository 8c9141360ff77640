package membership

import (
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Fault is what is wrong with a member's link.
type Fault uint8

// The faults.
const (
	NoFault     Fault = iota
	ZeroMetric        // Its metric is 0.
	ToOtherArea       // It is an inside link of an area, and leads to another area.
	ToNonMember       // It is a zone link, and leads to a router that is no member.
	NotInZone         // It joins members only, and is no zone link.
	MemberIsDIS       // It is a boundary LAN whose DIS is a member.
)

// FaultyLink is a link with its fault.
type FaultyLink struct {
	Fault  Fault
	Member *Member
	Link   Link
}

// faultOf judges a member's link. Far is the member at its end, or nil.
func (r *Roster) faultOf(m *Member, l Link, far *Member) Fault {
	switch {
	case !m.TakesPart():
		return NoFault
	case l.Metric == 0:
		return ZeroMetric
	case l.InZone && r.settings.Area != nil && m.Areas.Excludes(r.AreasOf(l.To.System)):
		return ToOtherArea
	case l.InZone && !r.allMembers(far, l.To):
		return ToNonMember
	case l.InZone || far == nil:
		return NoFault
	case r.allMembers(far, l.To):
		return NotInZone
	}
	return MemberIsDIS
}

// allMembers reports whether a link leads only to members, given the member that owns its far end.
func (r *Roster) allMembers(far *Member, to pdu.NodeID) bool {
	stranger := func(id pdu.SystemID) bool { return r.members[id] == nil }
	return far != nil && !slices.ContainsFunc(far.lans[to.Pseudonode], stranger)
}

func (s *Survey) noteFault(f FaultyLink) {
	if f.Fault == NoFault {
		return
	}
	if !slices.ContainsFunc(s.Faults, func(known FaultyLink) bool { return known.Fault == f.Fault }) {
		s.Faults = append(s.Faults, f)
	}
}
