package route

import (
	"time"

	"isis-ttz/router/internal/config"
)

// spfDelay is the back-off of RFC 8405 section 5. Its state follows from two times: it is
// QUIET once the hold-down has passed since the last event, and else in LONG_WAIT once the
// time to learn has passed since the first.
type spfDelay struct {
	at         time.Time // of the next computation
	firstEvent time.Time
	lastEvent  time.Time
}

func (d *spfDelay) pending() bool { return !d.at.IsZero() }

func (d *spfDelay) event(now time.Time, timers config.SPFDelay) {
	delay := timers.Short
	switch {
	case d.lastEvent.IsZero() || now.Sub(d.lastEvent) >= timers.HoldDown:
		delay = timers.Initial
		d.firstEvent = now
	case now.Sub(d.firstEvent) >= timers.TimeToLearn:
		delay = timers.Long
	}
	d.lastEvent = now
	if !d.pending() {
		d.at = now.Add(delay)
	}
}
