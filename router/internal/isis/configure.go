package isis

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Check refuses a valid configuration that the router cannot take as it stands.
func (r *Router) Check(cfg *config.Router) error { return r.seam.Check(cfg.ISIS) }

// Configure applies a valid configuration. The first is the startup one.
//
// The parts read their settings from the instance when they need them. So for most settings
// it is enough that the LSPs are built, and the routes computed and chosen, once again.
func (r *Router) Configure(now time.Time, cfg *config.Router) {
	is, next := r.is, cfg.ISIS
	is.Now = now
	is.Changed = true
	booting := is.RouterConfig == nil

	r.seam.LeaveUnless(next)
	if is.Config != nil && (next == nil || next.SystemID != is.Config.SystemID) {
		r.shutDown()
	}
	is.RouterConfig = cfg
	if next == nil {
		return
	}
	begins := is.Config == nil
	is.Config = next
	if begins {
		r.restart.Begin(booting)
	}
	r.setLevels(next.Levels)
	r.seam.Configure(booting)
	r.circuits.Configure()

	r.sourcesStale = true
	r.reconfigured = true
	for level := range next.Levels.All {
		r.isReachabilityChanged(level)
	}
}

func (r *Router) setLevels(levels pdu.Levels) {
	for _, l := range r.flooding.Levels {
		if !levels.Has(l.Number) {
			r.circuits.DropLevel(l.Number)
		}
	}
	r.flooding.SetLevels(levels)
	r.origin.SetLevels()
	r.routes.SetLevels(levels)
}

// isReachabilityChanged has a level's LSPs and routes follow a change of the router's own links.
func (r *Router) isReachabilityChanged(level pdu.Level) {
	r.origin.Schedule(level)
	r.routes.Level(level).Schedule()
}

func (r *Router) shutDown() {
	if r.is.Config == nil {
		return
	}
	r.circuits.Close()
	r.seam.Close()
	r.restart.End()
	r.setLevels(0)
	r.reach.Clear()
	r.segments.Invalidate()
	r.transit.configured = false
	r.sourcesStale = false
	r.is.Config = nil
}
