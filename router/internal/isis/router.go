// Package isis is the protocol as one state machine. [Router] only wires its parts,
// which are the packages below this one, and says in which order they act. Events go in
// through the methods of Router, and [Router.Advance] gives out their effects.
//
// It has no socket, goroutine, lock or clock, so the daemon and the simulator
// drive the same code, and a seed reproduces any run.
//
// The way of an LSP from the wire to the kernel:
//
//  1. [Router.Receive] hands it to [flood.Process.ReceiveLSP], which checks, stores and floods it.
//  2. The update process tells its listener, in wiring.go, which has [route.Level.Learn] put it in the graph.
//  3. After the SPF delay, [Router.Advance] calls [route.Level.Compute]. Each route that changes enters [route.Queue].
//  4. What has passed the queue leaves as [Output.Routes]. Package driver takes it through the RIB to the kernel.
package isis

import (
	"time"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/origin"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/isis/restart"
	"isis-ttz/router/internal/isis/route"
	"isis-ttz/router/internal/isis/segment"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/state"
)

// Options are what a router starts with.
type Options struct {
	// Seed decides all random numbers.
	Seed uint64
	// Walk is as it was stored, or zero.
	Walk state.Walk
	// Memory is as it was stored, if the routes of that run are still in place.
	Memory state.Memory
	// Pool is shared by the routers of a simulated network, and nil in a real one.
	Pool *lsdb.Pool
}

// Output is the effects of all events since the last [Router.Advance].
type Output struct {
	Frames []state.Frame
	// Routes and Labels are changes, in order. One may repeat what is installed, or withdraw what is not.
	// A route whose [state.Detail] says that it is pending is only for BGP to see.
	Routes []state.Route
	Labels []state.LabelRoute
	// RoutesVersion covers both. Unless it is zero, it wants an answer through [Router.Installed].
	RoutesVersion uint64
	// LSPs are those that have changed or gone.
	LSPs   []state.LSP
	Events []state.Event
	// Memory is to be stored, unless it is nil.
	Memory *state.Memory
	SeamOutput

	// Changed says that more of [Router.Status] has changed than its counters.
	Changed bool
	// Computed says that shortest paths were computed in some level.
	Computed bool
	// Restarted says that a graceful restart is over: a route or label of the
	// last run that has not been given out again is stale.
	Restarted bool
	// Deadline is when Advance must next be called. It may be now, and zero is never.
	Deadline time.Time
}

// Router is one IS-IS instance. One goroutine drives it, with a time that never falls.
type Router struct {
	is *instance.Instance

	// The parts, from the lowest up. Each imports only those before it. [New] gives
	// it those above as its listener, its seam and the like.
	circuits *circuit.Set
	flooding *flood.Process
	reach    *reach.Table
	segments *segment.Process
	routes   *route.Process
	origin   *origin.Process
	restart  *restart.Process
	transit  *transit
	seam     seam

	// sourcesStale is set when a link, BGP or the configuration may have changed the router's own prefixes.
	sourcesStale bool
	// reconfigured is set until all routes have been chosen again under a new configuration.
	reconfigured bool
	// routesVersion numbers the last routes that were given out, and installedVersion those that the kernel has.
	routesVersion, installedVersion uint64
	wasConverged                    bool
}

// New returns a router that does nothing until it is configured.
func New(o Options) *Router {
	is := instance.New(o.Seed)
	r := &Router{is: is, seam: newSeam(is, o.Walk)}
	r.transit = &transit{router: r}
	events := wiring{r}

	r.circuits = circuit.NewSet(is)
	r.flooding = flood.New(is, r.circuits, o.Pool)
	r.reach = reach.New(is, r.circuits, events)
	r.segments = segment.New(is, r.circuits, r.reach)
	r.routes = route.New(is, r.circuits, r.reach, r.segments)
	r.origin = origin.New(is, origin.Parts{
		Circuits: r.circuits,
		Flooding: r.flooding,
		Reach:    r.reach,
		Segments: r.segments,
	}, r.transit, r.seam.Origin)
	r.restart = restart.New(is, restart.Parts{
		Circuits: r.circuits,
		Flooding: r.flooding,
		Segments: r.segments,
		Routes:   r.routes,
		Origin:   r.origin,
	}, r.seam.Restart, o.Memory)

	r.circuits.Connect(events, r.restart, r.seam.Circuit)
	r.flooding.Connect(events, r.origin, r.seam.Flood)
	r.routes.Connect(events, r.seam.Route)
	r.connectSeam()
	return r
}
