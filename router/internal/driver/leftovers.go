package driver

import (
	"time"

	"isis-ttz/router/internal/neighbor"
)

// LeftoverTimes bound how long the routes of an earlier run stay, if this run does not give them out again. They go
// once the protocol has converged. A router that has yet to hear a neighbour has converged too, hence the least time.
type LeftoverTimes struct{ Least, Most time.Duration }

// DefaultLeftoverTimes outwait a neighbour that lists us in its LSP again only after its hold-down.
func DefaultLeftoverTimes() LeftoverTimes {
	return LeftoverTimes{Least: neighbor.HoldDown + 15*time.Second, Most: 3 * time.Minute}
}

// leftovers is the span in which the routes of an earlier run are to go. It is zero once they have.
type leftovers struct{ earliest, latest time.Time }

func newLeftovers(start time.Time, times LeftoverTimes) leftovers {
	return leftovers{earliest: start.Add(times.Least), latest: start.Add(times.Most)}
}

// deadline returns the next end of the span, or zero if both are past.
func (l leftovers) deadline(now time.Time) time.Time {
	switch {
	case now.Before(l.earliest):
		return l.earliest
	case now.Before(l.latest):
		return l.latest
	}
	return time.Time{}
}

// leftoversAreDue is false throughout a graceful restart, whose own end decides.
func (d *Driver) leftoversAreDue(now time.Time) bool {
	dropped := d.leftovers.earliest.IsZero()
	if dropped || now.Before(d.leftovers.earliest) || d.phase.Ended() || d.isis.Resynchronising() {
		return false
	}
	return !now.Before(d.leftovers.latest) || d.isis.Converged()
}
