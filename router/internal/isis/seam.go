package isis

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/member"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// seam joins IS-IS to the router's zone. Each part declares its share of it in a seam.go of its own:
//
//   - [circuit.Seam]: the router's identity on a circuit, and which hellos it admits
//   - [flood.Seam]: which LSPs it admits, and which it may send
//   - [origin.Seam]: further content for its LSPs, and those of the virtual node
//   - [route.Seam]: the rule by which it routes, and the order in which it installs routes
//   - [restart.Seam]: what it holds back while it restarts, and how it drains
//
// Package member implements them all. No other file of IS-IS names a zone.
type seam struct{ *member.Member }

// SeamOutput is the zone's part of an [Output].
type SeamOutput = member.Output

func newSeam(is *instance.Instance, stored state.Walk) seam { return seam{member.New(is, stored)} }

func (r *Router) connectSeam() {
	r.seam.Connect(member.Parts{
		Circuits:       r.circuits,
		Flooding:       r.flooding,
		Reach:          r.reach,
		Routes:         r.routes,
		Origin:         r.origin,
		Settled:        r.settled,
		RefusesTransit: func() bool { return r.transit.bitConfigured() || r.restart.Stop.Parting() },
	})
}

// Command tells the router's whole zone what state to be in.
func (r *Router) Command(now time.Time, intent config.Intent) {
	r.is.Now = now
	r.seam.Command(intent)
}

// Planned takes the result of the Plan in an [Output].
func (r *Router) Planned(now time.Time, step zone.Step) {
	r.is.Now = now
	r.seam.Planned(step)
}

// DryRun returns the job that forecasts the walk of the router's zone from some time on, or nil if it is in none.
func (r *Router) DryRun(now time.Time) *zone.DryRun { return r.seam.DryRun(now) }
