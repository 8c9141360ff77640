package restart

import (
	"time"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/neighbor"
)

// Seam is a zone's say in how the router starts, restarts and stops.
// With no zone the router may set both bits, has no boundary, holds nothing back, and drains as [PlainDrain] says.
type Seam interface {
	// MaySetSAOrOverload reports whether a router without the database may set the SA flag or its overload bit.
	MaySetSAOrOverload() bool
	// Boundary reports whether a circuit leaves the zone.
	Boundary(c *circuit.Circuit) bool
	// Renames reports whether the router may come to speak as the virtual node on such a circuit.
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
	// Diverts is set for an edge. Before it sets its overload bit, it waits a step
	// for the virtual node to stop advertising its boundary links.
	Diverts bool
}

// PlainDrain returns the plan of plain IS-IS.
func PlainDrain() DrainPlan { return DrainPlan{FollowTime: neighbor.FollowTime} }

// reasonAbandoned is why a boundary circuit does not resume its adjacencies.
const reasonAbandoned = "the edge was gone for too long"
