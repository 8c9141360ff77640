// Package driver joins the protocol and the RIB into one router, without any I/O. It owns what depends on more than one
// of them: the checks of a configuration, the links that the router may use, connected and static routes, BGP's part
// in the RIB, the end of the routes that an earlier run left behind, and the stop.
//
// Events go in through the methods of [Driver], and [Driver.Advance] gives out their effects. The daemon carries those
// out in the kernel and the simulator on its wires. The driver must not know which of the two it runs in.
package driver

import (
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
)

// Options are what a driver starts with.
type Options struct {
	// Management is an interface that the router must leave alone. It may be empty.
	Management config.InterfaceName
	// Leftovers says how long the routes of an earlier run may stay.
	Leftovers LeftoverTimes
	// InheritedBGP says that some of those routes are BGP's.
	InheritedBGP bool
	// BeforeRIB, unless it is nil, sees the output of IS-IS in each Advance before its routes go through
	// the RIB. With many routes that takes long, and frames should not wait for it.
	BeforeRIB func(isis.Output)
}

// Output is the effects of all events since the last [Driver.Advance].
type Output struct {
	// Output is the protocol's, with the driver's own Events and Deadline merged in. Its Routes are IS-IS's alone, and
	// are not to be installed.
	isis.Output
	// BestRoutes are the changes to the best routes of all sources, to be installed in order. RoutesVersion wants its
	// answer once they are, even if there are none. The caller may keep them.
	BestRoutes []state.Route
	// Interior are the changes to the routes through which BGP resolves its next hops. The caller may keep them.
	Interior []state.Route
	// DropLeftovers asks to remove the routes and labels of an earlier run that this run has not given out again.
	// It spares BGP's routes, which wait for DropBGPLeftovers.
	DropLeftovers    bool
	DropBGPLeftovers bool
	// PDULinksChanged says that [Driver.PDULinks] may be fewer once the Frames are sent.
	PDULinksChanged bool
	// Phase says how far the router is on the way to its end.
	Phase Phase
}

// Driver is one router. One goroutine drives it, with a time that never falls. Its first events must be
// [Driver.Configure] and then [Driver.SetLinks], and every event is to be followed by [Driver.Advance].
type Driver struct {
	// Protocol is the part of isis that the caller reaches directly: Receive, for one, is [isis.Router.Receive].
	Protocol

	isis      ISIS
	beforeRIB func(isis.Output)
	rib       *rib.Table
	config    *config.Router
	links     links
	leftovers leftovers
	bgp       bgpRoutes
	phase     Phase
	next      Output // collects the driver's own effects until the next Advance
}

// New returns a router around a protocol that has had no event yet.
func New(now time.Time, protocol ISIS, o Options) *Driver {
	return &Driver{
		Protocol:  protocol,
		isis:      protocol,
		beforeRIB: o.BeforeRIB,
		rib:       rib.New(),
		links:     links{management: management(o.Management)},
		leftovers: newLeftovers(now, o.Leftovers),
		bgp:       bgpRoutes{inherited: o.InheritedBGP, longestDeferral: o.Leftovers.Least},
	}
}

// Config is the configuration in force, which must not be changed in place.
func (d *Driver) Config() *config.Router { return d.config }

// Configure applies the startup configuration, or one that [Driver.Check] has passed.
func (d *Driver) Configure(now time.Time, cfg *config.Router) {
	if d.config != nil {
		d.links.closing = d.links.active(d.config)
	}
	d.config = cfg
	d.isis.Configure(now, cfg)
	d.configureBGP(now)
	d.updateLocalRoutes()
}

// Routes returns a snapshot of the best routes, in no order.
func (d *Driver) Routes() []state.Route { return d.rib.Best() }

// RouteCounts returns the number of best routes of each kind.
func (d *Driver) RouteCounts() map[rib.Kind]int { return d.rib.Counts() }

// Advance does all that is due.
func (d *Driver) Advance(now time.Time) Output {
	if d.phase == Drained {
		d.isis.Stop(now)
	}
	if d.bgp.deferralIsOver(now) {
		d.endDeferral()
	}
	ofISIS := d.isis.Advance(now)
	if d.beforeRIB != nil {
		d.beforeRIB(ofISIS)
	}
	d.next.BestRoutes = d.rib.UpdateISIS(d.next.BestRoutes, ofISIS.Routes)
	if ofISIS.Plan != nil {
		ofISIS.Plan.Cover(d.bgp.exits)
	}
	d.advanceStop()
	if ofISIS.Restarted || d.leftoversAreDue(now) {
		d.leftovers = leftovers{}
		d.next.DropLeftovers = true
	}

	out := d.next
	d.next = Output{}
	if len(out.Events) > 0 {
		ofISIS.Events = slices.Concat(out.Events, ofISIS.Events)
	}
	out.Output = ofISIS
	out.Deadline = deadline.First(ofISIS.Deadline, d.leftovers.deadline(now), d.bgp.deferredUntil)
	out.Phase = d.phase
	out.PDULinksChanged = d.links.closing != nil
	d.links.closing = nil
	return out
}

// Recycle gives back the last [Output] as room for the next. Of the protocol's part, no frame or route may be kept.
func (d *Driver) Recycle(used Output) { d.isis.Recycle(used.Output) }
