package daemon

import (
	"time"

	"isis-ttz/router/internal/state"
)

// status is the protocol's, with the BFD sessions that it has asked for.
func (l *loop) status(now time.Time) *state.ISIS {
	s := l.core.Status(now)
	if s != nil {
		s.BFD = l.bfd.Sessions()
	}
	return s
}

func (l *loop) publishStatus(now time.Time) {
	if l.feed.WantsStatus() {
		l.feed.Status(l.status(now))
	}
}

// hearBFD leaves the status to the next advance if the protocol has news too,
// so that nothing is rendered before the routes have moved.
func (l *loop) hearBFD(now time.Time, changes []state.BFDChange) {
	for _, change := range changes {
		l.core.BFDChanged(now, change)
	}
	if len(changes) == 0 {
		l.publishStatus(now)
	}
}
