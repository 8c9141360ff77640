package route

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// Level is one level's graph, and the shortest paths over it.
type Level struct {
	Number pdu.Level
	// Table is changed only through the methods of Level.
	Table *spf.Table

	is      *instance.Instance
	process *Process
	delay   spfDelay
	// lastHops are the first hops of the last computation.
	lastHops []spf.FirstHop
	// lookedUp is the room for the path that a choice was last compared with.
	lookedUp spf.Route
	// muted are the LSPs that are in the database, and left out of the graph.
	muted map[pdu.LSPID]bool
	// discards are the prefixes that are treated as summaries of the level, beside the configured ones.
	discards map[netip.Prefix]bool
}

func newLevel(p *Process, number pdu.Level) *Level {
	return &Level{Number: number, Table: spf.NewTable(number), is: p.is, process: p, muted: map[pdu.LSPID]bool{}}
}

// Learn takes a new version of an LSP, and schedules a computation if routes may change.
func (l *Level) Learn(lsp *pdu.LSP) {
	name := l.Table.Hostname(lsp.ID.System)
	if l.update(lsp) {
		l.Schedule()
	}
	if name != l.Table.Hostname(lsp.ID.System) {
		l.is.Changed = true
	}
}

// Forget takes the end of an LSP.
func (l *Level) Forget(id pdu.LSPID) {
	if l.update(purgeOf(id)) {
		l.Schedule()
	}
}

func purgeOf(id pdu.LSPID) *pdu.LSP { return &pdu.LSP{LSPEntry: pdu.LSPEntry{ID: id}} }

// update gives the graph an LSP, unless the seam mutes it, and reports whether routes may have changed.
func (l *Level) update(lsp *pdu.LSP) bool {
	delete(l.muted, lsp.ID)
	if !lsp.Purge() && l.process.seam.Mutes(l.Number, lsp.ID) {
		l.muted[lsp.ID] = true
		lsp = purgeOf(lsp.ID)
	}
	return l.Table.Update(lsp)
}

// MutesAny reports whether any LSP is left out of the graph.
func (l *Level) MutesAny() bool { return len(l.muted) > 0 }

// ReviewMuted follows a change in what the seam mutes. It schedules no computation.
func (l *Level) ReviewMuted(database *lsdb.Database) {
	for _, e := range database.All() {
		if !e.Purge() && l.muted[e.ID] != l.process.seam.Mutes(l.Number, e.ID) {
			l.update(e.Decode())
		}
	}
}

// SetDiscards replaces the prefixes that get discard routes as if they were summaries of the level.
func (l *Level) SetDiscards(prefixes []netip.Prefix) {
	old := l.discards
	l.discards = map[netip.Prefix]bool{}
	for _, prefix := range prefixes {
		l.discards[prefix] = true
	}
	for _, prefix := range reach.Differing(old, l.discards) {
		l.process.Reselect(prefix)
	}
}

// Schedule has the routes computed after the delay of RFC 8405.
func (l *Level) Schedule() { l.delay.event(l.is.Now, l.is.Config.SPF) }

// Deadline is when the routes are to be computed next.
func (l *Level) Deadline() time.Time { return l.delay.at }

// Compute brings the level's routes up to date (7.2), and reports whether that took new shortest paths.
func (l *Level) Compute() (ranSPF bool) {
	p, cfg := l.process, l.is.Config
	l.delay.at = time.Time{}
	how := p.seam.BeginComputation(l)
	in := spf.Input{
		Root:          cfg.SystemID,
		FirstHops:     l.firstHops(),
		MultiTopology: cfg.MultiTopology,
		MaxPaths:      cfg.MaxPaths,
		Segments:      cfg.Segments != nil,
		Exits:         l.is.RouterConfig.BGP != nil,
		Rule:          how.Rule,
	}
	if in.Exits && in.Rule != nil {
		in.Rule.PlainMetrics = true // BGP passes them on
	}
	before := l.Table.Computations()
	// A planned step may withdraw prefixes, so only the loss of a link shows that it has met a failure.
	if how.Lead+how.Step > 0 && !l.Table.LostLink() {
		l.computeInOrder(in, how)
	} else {
		l.computeAtOnce(in)
	}
	if !slices.Equal(in.FirstHops, l.lastHops) {
		p.releaseStranded()
	}
	l.lastHops = in.FirstHops

	ranSPF = l.Table.Computations() != before
	if ranSPF {
		if len(p.Levels) > 1 {
			p.reach.FollowCapabilities(l.Number, l.Table.Routers(pdu.Standard))
		}
		p.segments.FollowAdjacencySegments(l.Number, l.Table.AdjacencySegments())
	}
	p.reviewAttachment()
	return ranSPF
}

func (l *Level) computeAtOnce(in spf.Input) {
	p := l.process
	prefixes := l.Table.Prefixes()
	p.Queue.cancelTurns(l.overtakenByFailure)
	l.Table.Compute(in, func(e *spf.Entry) {
		p.Queue.expect(prefixes)
		c := p.choose(e.Prefix, l, &e.Route)
		p.follow(c, p.Queue.put(c))
	})
	p.releaseCancelled()
}

// computeInOrder gives each route that changes a turn by its rank (the idea of RFC 6976).
func (l *Level) computeInOrder(in spf.Input, how Computation) {
	p := l.process
	installed := map[netip.Prefix][]state.NextHop{}
	for prefix, path := range l.Table.Routes {
		installed[prefix] = p.choose(prefix, l, &path).route.NextHops
	}
	schedule := func(c *choice, path *spf.Route) {
		var turn time.Time
		if wait := how.Lead + time.Duration(path.Rank)*how.Step; wait > 0 && path.Class != 0 {
			turn = l.is.Now.Add(wait)
		}
		p.follow(c, p.Queue.schedule(c, turn, installed[c.route.Prefix]))
	}
	l.Table.Compute(in, func(e *spf.Entry) {
		c := p.choose(e.Prefix, l, &e.Route)
		schedule(c, &e.Route)
	})
	if in.Exits { // BGP may move to an exit whose own route has not changed
		for prefix, path := range l.Table.Routes {
			c := p.choose(prefix, l, &path)
			schedule(c, &path)
		}
	}
}

// overtakenByFailure reports whether a route must wait no longer, even if the failure does not change it. Another
// router may have gone round the failure, and now send to this one, whose installed route leads back.
// No router can tell that from its own paths, so all give up the order together, as in RFC 6976.
func (l *Level) overtakenByFailure(w *waitingRoute) bool {
	return l.Table.LostLink() && w.from == l.Number || l.Table.LostAnnouncer(w.route.Prefix)
}

// firstHops are the adjacencies that paths may start from.
func (l *Level) firstHops() []spf.FirstHop {
	var hops []spf.FirstHop
	for _, c := range l.process.circuits.All {
		if _, usable := c.FarEnd(l.Number); !usable {
			continue
		}
		for _, a := range c.Adjacencies {
			if a.UpIn(l.Number) && !a.Restart.Suppressed {
				hops = l.appendFirstHops(hops, c, a)
			}
		}
	}
	return hops
}

// appendFirstHops adds an adjacency once for each topology in which it works.
func (l *Level) appendFirstHops(hops []spf.FirstHop, c *circuit.Circuit, a *circuit.Adjacency) []spf.FirstHop {
	hop := spf.FirstHop{Neighbor: a.System, LAN: c.Election.LANID(l.Number)}
	ipv4, ipv6 := a.NextHops(c.Link)
	if c.Config.IPv4 {
		hop.IPv4 = ipv4
	}
	if c.Config.IPv6 {
		hop.IPv6 = ipv6
	}
	for _, topology := range c.Topologies() {
		if a.InTopology(topology) && !c.BFD.Failed(a, topology) {
			hop.Topology = topology
			hop.Metric = c.Metric(l.Number, topology)
			hops = append(hops, hop)
		}
	}
	return hops
}
