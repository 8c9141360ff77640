package origin

import (
	"time"

	"isis-ttz/router/internal/config"
)

// generationDelay spaces the router's LSPs further apart for as long as they keep changing.
type generationDelay struct {
	at   time.Time     // of the next generation
	last time.Time     // when an LSP last changed
	wait time.Duration // the least time between the two
}

func (d *generationDelay) pending() bool { return !d.at.IsZero() }

func (d *generationDelay) cancel() { d.at = time.Time{} }

func (d *generationDelay) event(now time.Time, timers config.GenerationDelay) {
	if d.pending() {
		return
	}
	d.at = now.Add(timers.First)
	if earliest := d.last.Add(d.wait); earliest.After(d.at) {
		d.at = earliest
	}
}

// ran ends the wait. Only a generation that changed an LSP delays the next.
func (d *generationDelay) ran(now time.Time, changed bool, timers config.GenerationDelay) {
	d.cancel()
	if !changed {
		return
	}
	if d.last.IsZero() || now.Sub(d.last) >= 2*timers.Max {
		d.wait = 0
	}
	d.last = now
	d.wait = min(max(2*d.wait, timers.Second), timers.Max)
}
