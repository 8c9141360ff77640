// Package deadline has the arithmetic of the times at which the parts of a router must next be advanced.
// The zero time is never.
package deadline

import "time"

// After returns when a timer runs out that began at start, if that is still to come. A zero start is no timer.
func After(now, start time.Time, d time.Duration) time.Time {
	if start.IsZero() || !now.Before(start.Add(d)) {
		return time.Time{}
	}
	return start.Add(d)
}

// Passed reports whether a timer that began at start has run out. A zero start is no timer.
func Passed(now, start time.Time, d time.Duration) bool {
	return !start.IsZero() && !now.Before(start.Add(d))
}

// First returns the earliest of some deadlines.
func First(deadlines ...time.Time) time.Time {
	var first time.Time
	for _, t := range deadlines {
		if first.IsZero() || !t.IsZero() && t.Before(first) {
			first = t
		}
	}
	return first
}

// Later returns the later of two times.
func Later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// Since keeps the start of a timer that runs while a condition holds: it returns the new start, given the old.
func Since(now, start time.Time, holds bool) time.Time {
	switch {
	case !holds:
		return time.Time{}
	case start.IsZero():
		return now
	}
	return start
}
