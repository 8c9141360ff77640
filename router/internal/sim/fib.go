package sim

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// fib writes the routes and labels of one process into its router's forwarding table, as the daemon writes them into
// the kernel: in order, and some time after they were given out.
type fib struct {
	process  *process
	underWay int // counts the changes that have not yet taken effect

	// The leftovers are what the last process has left in the table, and this one has not given out again.
	leftoverRoutes map[netip.Prefix]bool
	leftoverBGP    map[netip.Prefix]bool
	leftoverLabels map[pdu.Label]bool
}

func newFIB(p *process) *fib {
	f := &fib{
		process:        p,
		leftoverRoutes: map[netip.Prefix]bool{},
		leftoverBGP:    map[netip.Prefix]bool{},
		leftoverLabels: map[pdu.Label]bool{},
	}
	for prefix, route := range p.router.Routes {
		if route.Source == config.FromBGP {
			f.leftoverBGP[prefix] = true
		} else {
			f.leftoverRoutes[prefix] = true
		}
	}
	for label := range p.router.Labels {
		f.leftoverLabels[label] = true
	}
	return f
}

// update takes changes, and answers a version other than zero once they are in the table.
func (f *fib) update(routes []state.Route, labels []state.LabelRoute, version uint64) {
	for _, route := range routes {
		delete(f.leftoverRoutes, route.Prefix)
		delete(f.leftoverBGP, route.Prefix)
	}
	for _, route := range labels {
		delete(f.leftoverLabels, route.Label)
	}
	p := f.process
	switch {
	case version != 0:
		f.writeAfter(p.workTime(), routes, labels, version)
	case len(routes) == 0:
	case f.underWay == 0: // the routes of the other sources take no time of their own
		p.router.write(routes, nil)
	default:
		f.writeAfter(0, routes, nil, 0)
	}
}

// dropLeftovers withdraws BGP's leftovers, or all others, or both.
func (f *fib) dropLeftovers(others, bgp bool) {
	var routes []state.Route
	var labels []state.LabelRoute
	if others {
		routes = withdrawals(f.leftoverRoutes)
		for label := range f.leftoverLabels {
			labels = append(labels, state.LabelRoute{Label: label})
		}
		f.leftoverRoutes, f.leftoverLabels = nil, nil
	}
	if bgp {
		routes = append(routes, withdrawals(f.leftoverBGP)...)
		f.leftoverBGP = nil
	}
	if len(routes)+len(labels) > 0 {
		f.writeAfter(f.process.workTime(), routes, labels, 0)
	}
}

func withdrawals(prefixes map[netip.Prefix]bool) []state.Route {
	var routes []state.Route
	for _, prefix := range slices.SortedFunc(maps.Keys(prefixes), netip.Prefix.Compare) {
		routes = append(routes, state.Route{Prefix: prefix})
	}
	return routes
}

// writeAfter changes the table after a delay, but not before the changes that are under way.
func (f *fib) writeAfter(delay time.Duration, routes []state.Route, labels []state.LabelRoute, version uint64) {
	p := f.process
	r, n := p.router, p.net
	if at := n.now.Add(delay); at.After(r.installedAt) {
		r.installedAt = at
	}
	f.underWay++
	p.after(r.installedAt.Sub(n.now), func() {
		r.write(routes, labels)
		f.underWay--
		if version != 0 {
			p.driver.Installed(n.now, version)
		}
		p.advanceSoon()
	})
}

// write changes the forwarding table now.
func (r *Router) write(routes []state.Route, labels []state.LabelRoute) {
	for _, route := range routes {
		if route.Withdrawn() || route.Source == config.Connected {
			delete(r.Routes, route.Prefix)
		} else {
			r.Routes[route.Prefix] = route
		}
		r.net.checker.routeChanged(r, route.Prefix)
	}
	for _, route := range labels {
		if route.Withdrawn() {
			delete(r.Labels, route.Label)
		} else {
			r.Labels[route.Label] = route
		}
	}
}
