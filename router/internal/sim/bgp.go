package sim

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
)

// external is a prefix of another AS, and the routers that leave to it.
type external struct {
	prefix netip.Prefix
	exits  []*Router
}

// External gives every router BGP paths to an IPv4 prefix, one through the
// loopback of each exit. Call it before the routers start.
func (n *Network) External(prefix netip.Prefix, exits ...*Router) {
	const privateAS = 65000
	for _, r := range n.Routers {
		r.externals = append(r.externals, external{prefix, exits})
		r.Configure(func(c *config.Router) {
			c.BGP = &config.BGP{AS: privateAS, RouterID: r.Address()}
			if slices.Contains(exits, r) {
				c.Statics = append(slices.Clip(c.Statics), config.StaticRoute{Prefix: prefix})
			}
		})
	}
}

// speaker is a router's BGP, with no sessions: it knows every exit, as in a
// full mesh, and chooses among them as the daemon does.
type speaker struct {
	process  *process
	interior rib.Interior
}

// newSpeaker tells the driver of the sets of exits, for its plans.
func newSpeaker(p *process) *speaker {
	if !p.net.NoCover {
		sets := make([][]netip.Prefix, len(p.router.externals))
		for i, x := range p.router.externals {
			for _, exit := range x.exits {
				sets[i] = append(sets[i], netip.PrefixFrom(exit.Address(), 32))
			}
		}
		p.driver.UpdateBGP(p.net.now, driver.BGPUpdate{Exits: &sets})
	}
	return &speaker{process: p, interior: rib.Interior{}}
}

// follow takes changes of the interior routes, and chooses the exits again at the router's speed.
func (s *speaker) follow(changes []state.Route) {
	if len(changes) == 0 {
		return
	}
	for _, route := range changes {
		switch {
		case s.process.net.NoPending && route.Details().Pending:
		case route.Withdrawn():
			delete(s.interior, route.Prefix)
		default:
			s.interior[route.Prefix] = route
		}
	}
	delay := s.process.workTime() // to decide
	delay += s.process.workTime() // to install the result
	s.process.after(delay, s.decide)
}

func (s *speaker) decide() {
	p := s.process
	var routes []state.Route
	for _, x := range p.router.externals {
		if slices.Contains(x.exits, p.router) {
			continue
		}
		if via := s.nearestExit(x); !via.Pending() {
			routes = append(routes, state.Route{Prefix: x.prefix, Source: config.FromBGP, NextHops: via.Route.NextHops})
		}
	}
	p.driver.UpdateBGP(p.net.now, driver.BGPUpdate{Routes: routes})
	p.advanceSoon()
}

// nearestExit returns an unresolved next hop if no exit can be reached.
func (s *speaker) nearestExit(x external) *rib.NextHop {
	var paths []rib.Path
	for _, exit := range x.exits {
		if via := s.interior.Resolve(exit.Address()); via.Resolved() {
			paths = append(paths, rib.Path{Via: &via, RouterID: exit.Address()})
		}
	}
	if len(paths) == 0 {
		return new(rib.NextHop)
	}
	return rib.Nearest(paths).Via
}
