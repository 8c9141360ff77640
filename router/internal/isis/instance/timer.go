package instance

import (
	"time"

	"isis-ttz/router/internal/deadline"
)

// A timer is the time at which it runs out, and the zero time is a timer that is
// not running. Nothing fires by itself: a part looks at its timers when it is
// advanced, and its Deadline method says when it must be advanced next.

// Due reports whether a timer has run out.
func (i *Instance) Due(timer time.Time) bool { return !timer.IsZero() && !timer.After(i.Now) }

// Hasten makes a timer run out within a given time, whether or not it is running.
func (i *Instance) Hasten(timer *time.Time, within time.Duration) {
	*timer = deadline.First(*timer, i.Now.Add(within))
}

// Ahead returns t if it is still to come, and else zero. It is for a deadline
// at which a condition turns true and then stays so, with no timer to stop.
func (i *Instance) Ahead(t time.Time) time.Time {
	if t.After(i.Now) {
		return t
	}
	return time.Time{}
}
