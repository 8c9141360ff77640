package isis

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/member"
	"isis-ttz/router/internal/isis/origin"
	"isis-ttz/router/internal/isis/restart"
	"isis-ttz/router/internal/isis/route"
	"isis-ttz/router/internal/pdu"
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
type seam struct {
	Membership
	Circuit circuit.Seam
	Flood   FloodSeam
	Origin  origin.Seam
	Route   RouteSeam
	Restart restart.Seam

	member *member.Member
}

// Membership is the router's own share of the seam: it joins and leaves, and lets the zone act.
// For a router in no zone all of it does nothing.
type Membership interface {
	// Check refuses a configuration that the zone cannot take as it stands.
	Check(next *config.ISIS) error
	// LeaveUnless leaves the zone, unless the next configuration continues it.
	LeaveUnless(next *config.ISIS)
	// Configure joins the zone of the configuration in force, or gives it new settings.
	Configure(booting bool)
	// Close forgets the zone, as IS-IS stops.
	Close()
	// FinishLeaving gives the circuits their own identity back, after the router has left.
	FinishLeaving()
	// Advance lets the zone act, and Deadline says when that is next needed.
	Advance()
	Deadline() time.Time
	TakeOutput() SeamOutput
	// Describe adds the zone to the router's status.
	Describe(s *state.ISIS)
}

// FloodSeam adds what the wiring tells and asks the zone of the databases.
type FloodSeam interface {
	flood.Seam
	// Stored, Forgotten and AdjacenciesMayHaveChanged keep the zone up to date.
	Stored(change flood.Change)
	Forgotten(level pdu.Level, id pdu.LSPID)
	AdjacenciesMayHaveChanged(x *flood.Exchange)
	// AffectsRoutes is false for a new version of an LSP that differs only in what zones tell each other.
	AffectsRoutes(change flood.Change) bool
	// AlarmsInstead reports whether a full database sets no overload bit. With no zone it is false.
	AlarmsInstead(level pdu.Level) bool
}

// RouteSeam adds the zone's say in the topology for BGP-LS.
type RouteSeam interface {
	route.Seam
	// Shows returns a predicate that is true of the LSPs in a view.
	// With no zone those are of the nodes that are reached.
	Shows(l *route.Level, view config.TopologyView) func(pdu.LSPID) bool
	// MarkInside marks the nodes that the virtual node stands for.
	MarkInside(t *state.Topology, view config.TopologyView)
}

// SeamOutput is the zone's part of an [Output].
type SeamOutput = member.Output

func newSeam(is *instance.Instance, stored state.Walk) seam {
	m := member.New(is, stored)
	return seam{
		Membership: m,
		Circuit:    m.Circuit,
		Flood:      m.Flood,
		Origin:     m.Origin,
		Route:      m.Route,
		Restart:    m.Restart,
		member:     m,
	}
}

func (r *Router) connectSeam() {
	r.seam.member.Connect(member.Parts{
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
	r.seam.member.Command(intent)
}

// Planned takes the result of the Plan in an [Output].
func (r *Router) Planned(now time.Time, step zone.Step) {
	r.is.Now = now
	r.seam.member.Planned(step)
}

// DryRun returns the job that forecasts the walk of the router's zone from some time on, or nil if it is in none.
func (r *Router) DryRun(now time.Time) *zone.DryRun { return r.seam.member.DryRun(now) }
