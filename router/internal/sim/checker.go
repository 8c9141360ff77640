package sim

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
)

// Checker follows traffic through every router's forwarding table, along all equal
// paths, after every event that could have changed them. It shares no code with the
// computation of routes.
type Checker struct {
	// Faults are those found so far. One that lasts counts once.
	Faults []Fault

	net          *Network
	destinations map[netip.Prefix]*destination
	pending      []*destination  // are to be checked after this event
	stale        bool            // links or routers have changed since the destinations were found
	nested       bool            // some destination is inside another
	island       map[*Router]int // routers with one number have working wires between them
}

// Fault is a path on which traffic is lost.
type Fault struct {
	At          time.Duration
	Loop        bool // else a black hole, at the end of the path
	Destination netip.Prefix
	Optional    bool // the destination is the subnet of a zone link, which a hidden zone withdraws
	Path        []*Router
}

func (f Fault) String() string {
	names := make([]string, len(f.Path))
	for i, r := range f.Path {
		names[i] = r.Name
	}
	kind := "black hole"
	if f.Loop {
		kind = "loop"
	}
	return fmt.Sprintf("%s towards %s: %s", kind, f.Destination, strings.Join(names, " > "))
}

// destination is a subnet that routers have, or a static route that they deliver to.
type destination struct {
	prefix netip.Prefix
	owners []*Router
	// optional is a subnet of a zone link, which a hidden zone withdraws on
	// purpose. Traffic to it may be dropped, but must not loop.
	optional    bool
	pending     bool
	changedAt   []*Router // where its route changed since the last check
	looping     bool
	blackHoling bool
}

// Watch starts checking, from the tables as they are.
func (n *Network) Watch() *Checker {
	n.checker = &Checker{net: n, stale: true}
	n.checker.check()
	return n.checker
}

// Unwatch stops checking.
func (n *Network) Unwatch() { n.checker = nil }

// Count returns how many faults are loops, and how many black holes.
func Count(faults []Fault) (loops, blackHoles int) {
	for _, f := range faults {
		if f.Loop {
			loops++
		}
	}
	return loops, len(faults) - loops
}

// networkChanged notes a change of links or routers. Like routeChanged and check, it does nothing on nil.
func (c *Checker) networkChanged() {
	if c != nil {
		c.stale = true
	}
}

// routeChanged notes that a router's route to a prefix has changed.
func (c *Checker) routeChanged(r *Router, prefix netip.Prefix) {
	if c == nil {
		return
	}
	if d := c.destinations[prefix]; d != nil && !c.nested {
		c.enqueue(d, r)
		return
	}
	for _, p := range slices.SortedFunc(maps.Keys(c.destinations), netip.Prefix.Compare) {
		if policy.Covers(prefix, p) {
			c.enqueue(c.destinations[p], r)
		}
	}
}

func (c *Checker) enqueue(d *destination, at ...*Router) {
	d.changedAt = append(d.changedAt, at...)
	if !d.pending {
		d.pending = true
		c.pending = append(c.pending, d)
	}
}

func (c *Checker) check() {
	if c == nil {
		return
	}
	if c.stale {
		c.findDestinations()
	}
	for _, d := range c.pending {
		c.checkDestination(d)
	}
	c.pending = c.pending[:0]
}

func (c *Checker) checkDestination(d *destination) {
	// Where all was well, a fault can only begin at a router that changed.
	sources := d.changedAt
	if d.looping || d.blackHoling {
		sources = c.net.Routers
	}
	d.pending = false
	d.changedAt = nil
	s := search{Checker: c, to: d, onPath: map[*Router]bool{}}
	for _, r := range sources {
		wired := func(owner *Router) bool { return c.island[owner] == c.island[r] }
		if r.Forwards() && slices.ContainsFunc(d.owners, wired) {
			s.from(r)
		}
	}
	d.looping, d.blackHoling = s.looping, s.blackHoling
}

// findDestinations finds what there is to reach, and who is wired to whom.
func (c *Checker) findDestinations() {
	old := c.destinations
	c.destinations = map[netip.Prefix]*destination{}
	c.island = map[*Router]int{}
	c.pending = nil
	c.stale = false
	for i, r := range c.net.Routers {
		if r.Forwards() {
			c.markIsland(r, i+1)
			c.addDestinations(r)
		}
	}
	for prefix, d := range c.destinations {
		if was := old[prefix]; was != nil {
			d.looping, d.blackHoling = was.looping, was.blackHoling
		}
	}
	c.nested = false
	sorted := slices.SortedFunc(maps.Keys(c.destinations), func(a, b netip.Prefix) int {
		return cmp.Or(a.Addr().Compare(b.Addr()), a.Bits()-b.Bits())
	})
	for i := 1; i < len(sorted); i++ {
		c.nested = c.nested || policy.Covers(sorted[i-1], sorted[i])
	}
}

// addDestinations adds the prefixes that a router delivers to.
func (c *Checker) addDestinations(r *Router) {
	add := func(prefix netip.Prefix, optional bool) {
		d := c.destinations[prefix]
		if d == nil {
			d = &destination{prefix: prefix}
			c.destinations[prefix] = d
			c.enqueue(d, c.net.Routers...)
		}
		d.owners = append(d.owners, r)
		d.optional = d.optional || optional
	}
	for _, p := range r.Loopback.Addresses {
		add(p.Masked(), false)
	}
	for _, s := range r.config.Statics {
		add(s.Prefix, false)
	}
	for _, port := range r.Ports {
		for _, p := range port.Link.Addresses {
			if port.Link.Up && !p.Addr().IsLinkLocalUnicast() {
				add(p.Masked(), port.zoneLink())
			}
		}
	}
}

// zoneLink reports whether a hidden zone withdraws the port's subnets.
func (p *Port) zoneLink() bool {
	cfg := p.Router.config.ISIS
	if cfg.Zone == nil || cfg.Zone.ExportLinkSubnets {
		return false
	}
	for _, c := range cfg.Circuits {
		if c.Interface == p.Link.Name {
			return cfg.ZoneLink(&c)
		}
	}
	return false
}

func (c *Checker) markIsland(r *Router, island int) {
	if c.island[r] != 0 || !r.Forwards() {
		return
	}
	c.island[r] = island
	for _, port := range r.Ports {
		for _, far := range port.Wire.Ports {
			if port.Link.Up && far.Link.Up {
				c.markIsland(far.Router, island)
			}
		}
	}
}

// search follows the paths to one destination, depth first.
type search struct {
	*Checker
	to                   *destination
	onPath               map[*Router]bool // has every router that was visited, and is true for those in path
	path                 []*Router
	looping, blackHoling bool
}

func (s *search) from(r *Router) {
	s.path = append(s.path, r)
	defer func() { s.path = s.path[:len(s.path)-1] }()
	if onPath, seen := s.onPath[r]; seen || slices.Contains(s.to.owners, r) {
		if onPath {
			s.report(true, &s.looping, s.to.looping)
		}
		return
	}
	s.onPath[r] = true
	next, lost := r.Forward(s.to.prefix)
	if lost && !s.to.optional {
		s.report(false, &s.blackHoling, s.to.blackHoling)
	}
	for _, far := range next {
		s.from(far)
	}
	s.onPath[r] = false
}

// report adds a fault, unless this search has found one of its kind, or the last one had.
func (s *search) report(loop bool, found *bool, known bool) {
	if !*found && !known {
		path := s.path
		if loop {
			path = path[slices.Index(path, path[len(path)-1]):]
		}
		s.Faults = append(s.Faults, Fault{
			At:          s.net.Elapsed(),
			Loop:        loop,
			Destination: s.to.prefix,
			Optional:    s.to.optional,
			Path:        slices.Clone(path),
		})
	}
	*found = true
}

// Forward returns the routers that this one sends traffic for a prefix to, and
// whether it drops any.
func (r *Router) Forward(to netip.Prefix) (next []*Router, lost bool) {
	var route state.Route
	for bits := to.Bits(); bits >= 0 && route.Withdrawn(); bits-- {
		route = r.Routes[netip.PrefixFrom(to.Addr(), bits).Masked()]
	}
	for _, hop := range route.NextHops {
		port := r.port(hop.Link)
		if far := port.Wire.peer(hop.Address); port.Link.Up && far != nil && far.Link.Up && far.Router.Forwards() {
			next = append(next, far.Router)
		}
	}
	return next, len(next) < max(len(route.NextHops), 1)
}
