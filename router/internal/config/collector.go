package config

import "errors"

// Collector is a BGP neighbour that is told the link-state database (RFC 9552), and no routes.
type Collector struct {
	Session // it enables no family
	Timers  SessionTimers
	View    TopologyView
	// Instance is the BGP-LS Instance-ID, by which a collector tells IGP domains apart.
	Instance uint64
	// DefaultRoutes has prefixes of length 0 sent. GoBGP 3 ends a session that brings one.
	DefaultRoutes bool
}

// TopologyView says how the router's own zone is shown.
type TopologyView uint8

// The views.
const (
	ExportedView TopologyView = iota // the zone as routers outside it see it
	RealView                         // the network as if there were no zone
)

func (c Collector) validate(internal bool) error {
	switch {
	case c.Families != [2]bool{}:
		return errors.New(
			"a neighbour with LINKSTATE can have no other afi-safi: for routes, peer with another of its addresses")
	case c.Passive:
		return errors.New("the router connects to a neighbour with LINKSTATE, so it cannot have passive-mode")
	case c.Cluster.IsValid():
		return errors.New(
			"no link state is reflected, so a neighbour with LINKSTATE cannot be a route reflector's client")
	}
	return c.Session.validate(c.Timers, internal)
}
