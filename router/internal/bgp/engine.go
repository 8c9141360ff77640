package bgp

import (
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/osrg/gobgp/v4/pkg/server"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
)

// engine is all of a speaker's state. Only its goroutine touches it.
type engine struct {
	Options
	config     *config.BGP // nil while BGP is off
	staticTags map[netip.Prefix]uint32

	server       *server.BgpServer // nil unless it is running
	stopWatching context.CancelFunc
	events       chan event
	problem      string // why it is not
	peers        map[netip.Addr]*peer
	collectors   []*collector

	own        map[netip.Addr]state.Link // the router's addresses
	management state.LinkIndex
	interior   rib.Interior
	nextHops   map[netip.Addr]*nextHop

	table map[netip.Prefix]*destination
	// undecided need their best path chosen, and unsent need it advertised.
	undecided, unsent []*destination
	originated        *attributes // of every path that starts here
	redistribution    redistribution
	exits             exits

	settled, settledTold bool

	status      *state.BGP // as last published
	statusStale bool
}

func newEngine(o Options) *engine {
	return &engine{
		Options: o, peers: map[netip.Addr]*peer{}, interior: rib.Interior{},
		nextHops: map[netip.Addr]*nextHop{}, table: map[netip.Prefix]*destination{},
		originated: &attributes{origin: originIncomplete}, redistribution: newRedistribution(), exits: exits{sets: map[string]*exitSet{}},
	}
}

func (e *engine) configure(cfg *config.Router) {
	old, next := e.config, cfg.BGP
	if old != nil && (next == nil || len(next.Neighbors) == 0 || next.AS != old.AS || next.RouterID != old.RouterID) {
		for _, p := range e.peers {
			e.remove(p)
		}
		e.stopServer()
		e.problem = ""
	}
	e.configureCollectors(next)
	e.config, e.statusStale, e.staticTags = next, true, map[netip.Prefix]uint32{}
	for _, s := range cfg.Statics {
		e.staticTags[s.Prefix] = s.Tag
	}
	if next == nil {
		e.interior = rib.Interior{}
	} else {
		e.startServer()
		e.configurePeers()
	}
	for prefix := range e.interior {
		e.reviewOrigin(prefix)
	}
	e.reviewAll()
}

func (e *engine) setLinks(links []state.Link, management config.InterfaceName) {
	e.own, e.management = map[netip.Addr]state.Link{}, 0
	for _, link := range links {
		if management != "" && link.Name == management {
			e.management = link.Index
		}
		for _, p := range link.Addresses {
			e.own[p.Addr()] = link
		}
	}
	e.resolveAll()
	for _, p := range e.peers {
		if self := e.selfOn(p.local); self != p.self {
			p.self = self
			e.reviewAll()
		}
	}
}

func (e *engine) follow(changes []state.Route) {
	changed := false
	for _, r := range changes {
		old, had := e.interior[r.Prefix]
		switch {
		case r.Withdrawn() || slices.ContainsFunc(r.NextHops, func(h state.NextHop) bool { return h.Link == e.management }):
			if !had {
				continue
			}
			delete(e.interior, r.Prefix)
		case old.Equal(r):
			continue
		default:
			e.interior[r.Prefix] = r
		}
		changed = true
		e.reviewOrigin(r.Prefix)
	}
	if changed {
		e.resolveAll()
	}
}

func (e *engine) busy() bool { return len(e.undecided)+len(e.unsent) > 0 || e.statusStale }

// work does one batch, and reports whether the router has anything to hear.
// Forwarding comes first: no neighbour is told of a route before it is handed on.
func (e *engine) work() (u Update, news bool) {
	switch {
	case len(e.undecided) > 0:
		for _, d := range take(&e.undecided, batch) {
			if route, changed := e.decide(d); changed {
				u.Routes = append(u.Routes, route)
			}
		}
		if len(e.undecided) == 0 {
			u.Redistributed, u.Exits = e.redistributed(), e.exits.news()
		}
	case len(e.unsent) > 0:
		for _, d := range take(&e.unsent, 1+batch/(1+len(e.peers))) {
			e.advertise(d)
		}
	case e.statusStale:
		e.publishStatus()
	case e.settled && !e.settledTold:
		u.Settled, e.settledTold = true, true
	}
	return u, u.Routes != nil || u.Redistributed != nil || u.Exits != nil || u.Settled
}

// reviewSettled finds whether each neighbour has sent its first table, and
// all next hops resolve.
func (e *engine) reviewSettled() {
	for _, h := range e.nextHops {
		if !h.Resolved() {
			return
		}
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
