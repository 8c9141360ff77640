package restart

import (
	"time"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/neighbor"
)

// Seam is a zone's say in how the router starts, restarts and stops.
type Seam interface {
	// MayBeAvoided reports whether a router without the database may ask to be left out, or set its overload bit.
	MayBeAvoided() bool
	// Boundary reports whether a circuit leaves the zone.
	Boundary(c *circuit.Circuit) bool
	// Renames reports whether the router may come to have another identity on such a circuit.
	Renames() bool
	// HoldBack is called at every step while the database is not back.
	HoldBack()
	// Resume is called once it is back.
	Resume()
	// Drain is called as a drain begins, and returns how it is to go.
	Drain() DrainPlan
}

// DrainPlan is how a drain is to go.
type DrainPlan struct {
	// FollowTime is how long other routers need to follow a step.
	FollowTime time.Duration
	// Diverts is set if the seam needs a step of its own before the router is overloaded.
	Diverts bool
}

// PlainDrain returns the plan of plain IS-IS.
func PlainDrain() DrainPlan { return DrainPlan{FollowTime: neighbor.FollowTime} }
