package isis

import (
	"time"

	"isis-ttz/router/internal/zone"
)

// DryRun returns the job that forecasts the walk of the router's zone, or nil if it is in none.
func (r *Router) DryRun(now time.Time) *zone.DryRun {
	if r.member == nil {
		return nil
	}
	// The job must not read this router. A configuration is replaced, and never changed.
	settings := &Router{config: r.config}
	for _, l := range r.levels {
		settings.levels = append(settings.levels, &level{number: l.number, config: l.config})
	}
	return r.member.DryRun(now, settings.passesUp)
}
