package bgp

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
)

// engine is all of a speaker's state. Only the speaker's goroutine touches it.
//
// Its parts keep their own state, and know nothing of each other. The engine moves a
// prefix through them: a path is received into the table (table.go), the best one is
// decided (decide.go) and given to the router, and then it is advertised (advertise.go).
type engine struct {
	Options
	config     *config.BGP // nil while BGP is off
	staticTags map[netip.Prefix]uint32
	originated *attributes // those of every path that this router originates

	goBGP          goBGP
	peers          map[netip.Addr]*peer
	collectors     collectorSet
	interior       interior
	table          table
	redistribution redistribution
	exits          exits

	settled     bool // every session has brought its first table
	settledTold bool // an Update has said so

	status      *state.BGP // the status that was last published
	statusStale bool
}

func newEngine(o Options) *engine {
	return &engine{
		Options:        o,
		originated:     &attributes{origin: originIncomplete},
		goBGP:          goBGP{log: o.Log, listen: o.Listen},
		peers:          map[netip.Addr]*peer{},
		collectors:     collectorSet{options: &o},
		interior:       newInterior(),
		table:          table{byPrefix: map[netip.Prefix]*destination{}},
		redistribution: newRedistribution(),
		exits:          exits{sets: map[string]*exitSet{}},
	}
}

func (e *engine) configure(cfg *config.Router) {
	old := e.config
	next := cfg.BGP
	if old != nil && !sameServer(old, next) {
		for _, p := range e.peers {
			e.remove(p)
		}
		e.goBGP.stop()
		e.goBGP.problem = ""
	}
	e.collectors.configure(next)
	e.config = next
	e.statusStale = true
	e.staticTags = map[netip.Prefix]uint32{}
	for _, s := range cfg.Statics {
		e.staticTags[s.Prefix] = s.Tag
	}
	if next == nil {
		e.interior.routes = rib.Interior{}
	} else {
		e.startServer()
		e.configurePeers()
	}
	for prefix := range e.interior.routes {
		e.reviewOrigin(prefix)
	}
	e.table.reviewAll()
}

// sameServer reports whether the GoBGP server of one configuration can serve the next.
func sameServer(old, next *config.BGP) bool {
	return next != nil && len(next.Neighbors) > 0 && next.AS == old.AS && next.RouterID == old.RouterID
}

// startServer runs GoBGP, unless it is running. Collectors do not need it, and so open no port.
func (e *engine) startServer() {
	if !e.goBGP.running() && len(e.config.Neighbors) > 0 && e.goBGP.start(e.config) {
		e.configurePeers()
	}
}

func (e *engine) setLinks(links []state.Link, management config.InterfaceName) {
	e.interior.setLinks(links, management)
	e.table.reviewThrough(e.interior.resolveAll())
	for _, p := range e.peers {
		if self := e.interior.selfOn(p.local); self != p.self {
			p.self = self
			e.table.reviewAll()
		}
	}
}

// follow takes changes to the interior routes.
func (e *engine) follow(changes []state.Route) {
	changed := false
	for _, r := range changes {
		if e.interior.setRoute(r) {
			changed = true
			e.reviewOrigin(r.Prefix)
		}
	}
	if changed {
		e.table.reviewThrough(e.interior.resolveAll())
	}
}

// reviewOrigin follows a change of the interior route to a prefix.
func (e *engine) reviewOrigin(prefix netip.Prefix) {
	if _, originated := e.originate(prefix); originated || e.table.byPrefix[prefix] != nil {
		e.table.review(e.table.destination(prefix))
	}
}

func (e *engine) busy() bool { return len(e.table.undecided)+len(e.table.unsent) > 0 || e.statusStale }

// work does one batch, and reports whether the router has anything to hear.
// Forwarding comes first: no neighbour is told of a route before it is handed on.
func (e *engine) work() (u Update, news bool) {
	switch {
	case len(e.table.undecided) > 0:
		for _, d := range take(&e.table.undecided, batch) {
			if route, changed := e.decide(d); changed {
				u.Routes = append(u.Routes, route)
			}
		}
		if len(e.table.undecided) == 0 {
			u.Redistributed = e.redistributed()
			u.Exits = e.exits.takeChanged()
		}
	case len(e.table.unsent) > 0:
		for _, d := range take(&e.table.unsent, 1+batch/(1+len(e.peers))) {
			e.advertise(d)
		}
	case e.statusStale:
		e.publishStatus()
	case e.settled && !e.settledTold:
		u.Settled = true
		e.settledTold = true
	}
	return u, u.Routes != nil || u.Redistributed != nil || u.Exits != nil || u.Settled
}

// reviewSettled finds whether each neighbour has sent its first table, and
// all next hops resolve.
func (e *engine) reviewSettled() {
	if !e.interior.allResolved() {
		return
	}
	e.settled = e.settled || !slices.ContainsFunc(e.config.Neighbors, func(n config.Neighbor) bool {
		p := e.peers[n.Address]
		return !n.Disabled && (p == nil || !p.up || time.Since(p.heard) < quietTime)
	})
}

// take removes up to n from the front of a queue.
func take(queue *[]*destination, n int) []*destination {
	all := *queue
	if len(all) <= n {
		*queue = nil
		return all
	}
	*queue = all[n:]
	return all[:n]
}
