package zone

import (
	"cmp"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
)

// rivals are the other writers of the virtual node that a leader has heard, by their tokens.
type rivals struct{ heard map[pdu.ZoneToken]rival }

// rival is when a writer was first heard, and with which sequence number.
type rival struct {
	since    time.Time
	sequence uint32
}

// maxRivals bounds those that a leader tells apart. A zone can fall into many parts.
const maxRivals = 1024

// contest takes a version of the virtual node that another router has written over the leader's, and reports
// whether this half must leave. Two halves of a zone that both spoke as that node would drop each other's traffic,
// so the one with the lesser leader shows itself.
//
// One such LSP may be the last word of a leader that died, so it takes two. A writer that was never seen inside may
// just not have been reached yet, so it must also last for the flooding time.
// And a zone that is whole has no such half.
func (r *rivals) contest(now time.Time, s *self, roster *membership.Roster, v pdu.Virtual, sequence uint32) bool {
	writer := roster.Holder(v.Token)
	if writer != nil && roster.Survey().Reaches(writer.ID) || !roster.Survey().MayBeOtherHalf(writer) {
		return false
	}
	first, known := r.heard[v.Token]
	if !known {
		if r.heard == nil || len(r.heard) == maxRivals {
			r.heard = map[pdu.ZoneToken]rival{}
		}
		first = rival{since: now, sequence: sequence}
		r.heard[v.Token] = first
	}
	if sequence == first.sequence {
		return false
	}
	if writer == nil {
		return v.Priority >= s.config.Priority && now.Sub(first.since) >= s.config.FloodTime
	}
	return cmp.Or(cmp.Compare(v.Priority, s.config.Priority), writer.ID.Compare(s.id)) > 0
}

// maxSecederCounter is more orders than any zone has given. Going above a higher number could leave none for the
// way back.
const maxSecederCounter = 1 << 31

// aboveSeceders returns an order with a counter above that of any half that has left, so that the half follows it
// when the two are joined.
func aboveSeceders(o pdu.ZoneOrder, roster *membership.Roster) pdu.ZoneOrder {
	if !stage.Of(o).Offered() {
		return o
	}
	for m := range roster.All() {
		theirs := m.Status.Order
		if theirs.Seceded && roster.Survey().MayBeOtherHalf(m) && theirs.Counter < maxSecederCounter {
			o.Counter = max(o.Counter, theirs.Counter+1)
		}
	}
	return o
}
