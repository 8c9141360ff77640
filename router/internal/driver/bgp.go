package driver

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
)

// BGPUpdate is what the BGP speaker has decided since its last update.
type BGPUpdate struct {
	Routes []state.Route // changed or withdrawn
	// Redistributed, if set, is all that BGP now brings into IS-IS.
	Redistributed *[]policy.Route
	// Exits, if set, is every set of IS-IS prefixes among which routers choose the nearest for some BGP route.
	Exits *[][]netip.Prefix
	// Settled is set once, when every session has come up and fallen quiet.
	Settled bool
}

// bgpRoutes is what the driver keeps of BGP.
type bgpRoutes struct {
	configured bool
	exits      [][]netip.Prefix // see [BGPUpdate]

	// After a restart, BGP's routes are deferred until its sessions have returned. The first to return may have a
	// farther exit than the kernel's route, through a router that still sends to us.
	inherited       bool // an earlier run has left BGP routes, and BGP has not been configured yet
	longestDeferral time.Duration
	deferredUntil   time.Time // zero unless routes are being deferred; a neighbour may never return
	deferred        []state.Route
	deferredIndex   map[netip.Prefix]int
}

func (b *bgpRoutes) deferring() bool { return !b.deferredUntil.IsZero() }

func (b *bgpRoutes) deferralIsOver(now time.Time) bool {
	return b.deferring() && !now.Before(b.deferredUntil)
}

// deferRoute keeps the newest route to each prefix.
func (b *bgpRoutes) deferRoute(r state.Route) {
	if i, known := b.deferredIndex[r.Prefix]; known {
		b.deferred[i] = r
		return
	}
	b.deferredIndex[r.Prefix] = len(b.deferred)
	b.deferred = append(b.deferred, r)
}

// configureBGP follows BGP being turned on or off.
func (d *Driver) configureBGP(now time.Time) {
	wasConfigured := d.bgp.configured
	d.bgp.configured = d.config.BGP != nil
	switch {
	case !d.bgp.configured:
		d.rib.FollowInterior(nil)
		d.endDeferral()
	case !wasConfigured:
		if d.bgp.inherited {
			d.bgp.inherited = false
			d.bgp.deferredUntil = now.Add(d.bgp.longestDeferral)
			d.bgp.deferredIndex = map[netip.Prefix]int{}
		}
		d.rib.FollowInterior(d.addInterior)
	}
}

func (d *Driver) addInterior(changes []state.Route) {
	if d.next.Interior == nil {
		d.next.Interior = changes // there may be very many, so they are not copied
		return
	}
	d.next.Interior = append(d.next.Interior, changes...)
}

// UpdateBGP takes what the speaker has decided.
func (d *Driver) UpdateBGP(now time.Time, u BGPUpdate) {
	if d.bgp.deferring() {
		for _, r := range u.Routes {
			d.bgp.deferRoute(r)
		}
	} else {
		d.next.BestRoutes = d.rib.UpdateBGP(d.next.BestRoutes, u.Routes)
	}
	if u.Redistributed != nil {
		d.isis.SetExterior(now, *u.Redistributed)
	}
	if u.Exits != nil {
		d.bgp.exits = *u.Exits
	}
	if u.Settled {
		d.endDeferral()
	}
}

// endDeferral puts the BGP routes of this run in the place of the last one's.
func (d *Driver) endDeferral() {
	d.next.BestRoutes = d.rib.UpdateBGP(d.next.BestRoutes, d.bgp.deferred)
	d.next.DropBGPLeftovers = true
	d.bgp.deferredUntil = time.Time{}
	d.bgp.deferred, d.bgp.deferredIndex = nil, nil
}
