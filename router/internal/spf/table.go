package spf

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Route is a level's best way to a prefix. The zero value is none.
type Route struct {
	NextHops []state.NextHop
	Sub      pdu.SubTLVs  // of the announcement that won
	Segment  *Segment     // nil unless it has a SID, and segment routing is on
	Locator  *pdu.SubTLVs // of the SRv6 locator, if its router says that it is one
	// Metric is the path's with the prefix's own; for an external metric, that
	// alone; and where a zone's rule chose the path, its cost outside the zone.
	Metric uint64
	// PlainMetric is the metric as it would be with no zone. It is what another
	// level is told, which must not change as the zone walks.
	PlainMetric uint64
	// Exit, with [Input.Exits], orders prefixes as the forwarding rule would order
	// the announcers of one. Traffic for the least of a set of them therefore
	// flows as it would to an anycast prefix, and cannot loop.
	Exit Cost
	// Rank is the most members that a packet passes after this router. A
	// change of it alone is no change of the route.
	Rank     uint16
	Class    Class
	External bool
}

func (r *Route) equal(o *Route) bool {
	return r.Class == o.Class && r.Metric == o.Metric && r.PlainMetric == o.PlainMetric && r.External == o.External && r.Sub == o.Sub &&
		r.Exit == o.Exit && r.Segment.equal(o.Segment) && sameLocator(r.Locator, o.Locator) &&
		len(r.NextHops) == len(o.NextHops) &&
		(len(r.NextHops) == 0 || &r.NextHops[0] == &o.NextHops[0] || slices.Equal(r.NextHops, o.NextHops))
}

// Input is what a computation needs beside the graph. The table keeps it.
type Input struct {
	Root          pdu.SystemID
	FirstHops     []FirstHop
	MultiTopology bool
	MaxPaths      int
	Segments      bool  // routes get their labels
	Exits         bool  // routes get [Route.Exit]
	Rule          *Rule // nil while the router's zone has no virtual node
}

// Table is one router's routes over a graph. A graph has one table.
type Table struct {
	*Graph
	input  Input
	sets   *hopSets
	root   Vertex
	planes [planes]forest
	peers  map[state.NextHop]labelPeer
	runs   uint32
}

// forest is the trees of one plane.
type forest struct {
	view          *View
	plain, hidden tree
}

// maxHopSets bounds the sets that are kept from one computation to the next.
const maxHopSets = 1 << 16

// NewTable returns the empty graph of a level, with its table.
func NewTable(level pdu.Level) *Table { return &Table{Graph: NewGraph(level)} }

// Prefixes counts those that are announced, which is the most routes that there can be.
func (t *Table) Prefixes() int { return len(t.ordered) }

// Computations counts the runs of Dijkstra's algorithm.
func (t *Table) Computations() uint32 { return t.runs }

// Route returns the route to a prefix as last computed.
func (t *Table) Route(prefix netip.Prefix) Route {
	if d := t.destinations[prefix]; d != nil {
		return d.Route
	}
	return Route{}
}

// Routes yields every route as last computed.
func (t *Table) Routes(yield func(netip.Prefix, Route) bool) {
	for _, d := range t.ordered {
		if d.Route.Class != 0 && !yield(d.Prefix, d.Route) {
			return
		}
	}
}

// Compute brings the routes up to date, and calls changed for each entry whose
// route is new, different or gone.
//
// A change of prefixes alone, or of links that cannot be reached, needs no run of
// Dijkstra's algorithm. After any other change of links only the prefixes of
// routers whose paths have changed are looked at.
func (t *Table) Compute(in Input, changed func(*Entry)) {
	// A new neighbour leads nowhere until its LSP has come.
	in.FirstHops = slices.DeleteFunc(slices.Clone(in.FirstHops), func(h FirstHop) bool {
		v, known := t.index[h.Neighbor.Node()]
		return !known || !t.nodes[v].live
	})
	old, full := t.input, false
	t.input = in
	if t.sets == nil || in.MaxPaths != old.MaxPaths || !slices.Equal(in.FirstHops, old.FirstHops) || len(t.sets.sets) > maxHopSets {
		t.sets, full = newHopSets(in.FirstHops, in.MaxPaths), true
	}
	full = full || in.Root != old.Root || in.MultiTopology != old.MultiTopology || in.Segments != old.Segments ||
		in.Exits != old.Exits || !in.Rule.equal(old.Rule)
	if full || t.reshaped() {
		t.growTrees()
		full = t.findPeers() || full || !t.touchMoved()
	}
	work := t.touched
	if full {
		work = t.ordered
	}
	for _, d := range work {
		last := d.Route
		if t.choose(d); !d.Route.equal(&last) {
			changed(&d.Entry)
		}
	}
	t.sweep()
}

// reshaped reports whether links have changed where a path may lead. A zone's
// planner reads the links of the last computation, so there any change counts.
func (t *Table) reshaped() bool {
	fresh := t.stale[t.harmless:]
	t.harmless = len(t.stale)
	return slices.ContainsFunc(fresh, func(v Vertex) bool {
		switch id := t.nodes[v].id; {
		case t.input.Rule != nil:
			return true
		case id == t.input.Root.Node():
			return v != t.root // paths start from the first hops, and not from its LSP
		case t.tree(standardIndex).reaches(v) || t.tree(ipv6Index).reaches(v):
			return true
		default:
			return slices.ContainsFunc(t.input.FirstHops, func(h FirstHop) bool { return h.Neighbor.Node() == id || h.LAN == id })
		}
	})
}

func (t *Table) growTrees() {
	t.runs++
	t.root = t.hold(t.input.Root.Node())
	defer t.release(t.root)
	z := t.input.Rule
	for p := range planes {
		f := &t.planes[p]
		if p == ipv6Index && !t.input.MultiTopology {
			*f = forest{}
			continue
		}
		f.view = t.view(p, z)
		seeds := t.seeds(p, f.view)
		if z.plain() {
			f.plain.grow(f.view, t.root, seeds, t.sets, false)
		}
		if z.ranks() {
			f.hidden.grow(f.view, t.root, seeds, t.sets, true)
		}
	}
}

// touchMoved touches the prefixes of the routers whose paths have changed. It
// reports false instead if those are so many that all may as well be looked at.
func (t *Table) touchMoved() bool {
	var count int
	for range t.moved {
		if count++; count > len(t.nodes)/2 {
			return false
		}
	}
	for v := range t.moved {
		t.touchPrefixes(v)
	}
	return true
}

// moved yields what has moved in each of the trees in use.
func (t *Table) moved(yield func(Vertex) bool) {
	for p := range planes {
		f, z := &t.planes[p], t.input.Rule
		if z.plain() && !f.plain.moved(yield) || z.ranks() && !f.hidden.moved(yield) {
			return
		}
	}
}

// seeds returns the first hops whose far end agrees that the link is there.
func (t *Table) seeds(p topologyIndex, w *View) []seed {
	listsUs := func(v Vertex) bool {
		return t.TrustOneWay && t.nodes[v].live || t.lists(p, v, t.root) || w.HasVirtual && t.lists(p, v, w.Virtual)
	}
	var seeds []seed
	for i, hop := range t.input.FirstHops {
		v, ok := t.index[hop.Neighbor.Node()]
		if !ok || hop.Topology.Index() != int(p) || hop.Metric == pdu.MaxLinkMetric {
			continue
		}
		next := v
		if hop.LAN.IsPseudonode() {
			if next, ok = t.index[hop.LAN]; !ok || !has(w.Links[next], v) {
				continue
			}
		}
		if listsUs(next) {
			seeds = append(seeds, seed{Link{v, hop.Metric}, w.Inside[next] && w.Inside[v], single(i)})
		}
	}
	return seeds
}

// indexOf returns the plane that a prefix is routed in.
func (t *Table) indexOf(prefix netip.Prefix) topologyIndex {
	if t.input.MultiTopology && prefix.Addr().Is6() {
		return ipv6Index
	}
	return standardIndex
}

// afterPlain puts a path across the virtual node behind a plain one of the same cost.
const afterPlain = 1 << 62

// choose gives a destination its route, by the forwarding rule. A member takes its plain path if no path
// across the virtual node is shorter, as outside routers do. Otherwise it goes
// where they expect the zone to take their traffic: to the exit that is best
// by outside cost alone. At a crossing cost of 0 that is the only rule left.
func (t *Table) choose(d *destination) {
	p := t.indexOf(d.Prefix)
	f, z := &t.planes[p], t.input.Rule
	var plain candidate
	if z.plain() {
		plain = t.nearest(d, p, &f.plain)
	}
	best, exit := plain, plain.cost
	if z.ranks() {
		hidden := t.nearest(d, p, &f.hidden)
		if !z.plain() {
			plain = hidden
		}
		if z.CrossingCost == 0 || plain.cost.Outside > uint64(z.CrossingCost)+hidden.cost.Outside {
			best, exit = hidden, Cost{uint64(z.CrossingCost) + hidden.cost.Outside, afterPlain + hidden.cost.Inside}
		}
	}
	d.Route = Route{}
	route, hops := &d.Route, t.sets.nextHops(best.hops, d.Prefix.Addr().Is6())
	if len(hops) == 0 {
		return
	}
	route.NextHops, route.Sub, route.Class, route.External, route.Rank = hops, best.sub, best.class, best.external, best.members
	route.Metric, route.PlainMetric = best.cost.Outside, plain.cost.Outside
	if best.class.ExternalMetric() {
		route.Metric, route.PlainMetric = uint64(best.metric), uint64(best.metric)
	}
	if t.input.Exits {
		route.Exit = exit
	}
	if t.input.Segments {
		route.Segment = t.prefixSegment(d, route)
	}
	if d.Prefix.Addr().Is6() {
		route.Locator = d.locatorOf(best.announcement)
	}
}

// candidate is an announcement, and the way to it.
type candidate struct {
	*announcement
	cost    Cost
	hops    hopSet
	members uint16
}

// rank orders announcements before distance counts. Of external metrics the
// lowest wins, and only then the nearest (RFC 1195 section 3.10.2).
func (a *announcement) rank() uint64 {
	if a.locator {
		return locatorRank | uint64(a.class)<<32
	}
	if a.class.ExternalMetric() {
		return uint64(a.class)<<32 | uint64(a.metric)
	}
	return uint64(a.class) << 32
}

// distance is what the announcement adds to the cost of a path.
func (a *announcement) distance() pdu.Metric {
	if a.class.ExternalMetric() {
		return 0
	}
	return a.metric
}

// heard reports whether an announcement can be used. Those of the virtual node
// cannot: they only repeat the members.
func (t *Table) heard(d *destination, a *announcement, p topologyIndex, tr *tree) bool {
	w := t.planes[p].view
	return tr.reaches(a.vertex) && t.nodes[a.vertex].live && d.counts(a, p) && (!w.HasVirtual || a.vertex != w.Virtual)
}

func (t *Table) nearest(d *destination, p topologyIndex, tr *tree) candidate {
	var best candidate
	for i := range d.announcements {
		a := &d.announcements[i]
		if a.vertex == t.root || !t.heard(d, a, p, tr) {
			continue
		}
		c := candidate{a, tr.cost[a.vertex], tr.hops[a.vertex], tr.rank[a.vertex]}
		c.cost.Outside += uint64(a.distance())
		switch {
		case best.announcement == nil || a.rank() < best.rank() || a.rank() == best.rank() && c.cost.Less(best.cost):
			best = c
		case a.rank() == best.rank() && c.cost == best.cost:
			best.hops, best.members = t.sets.union(best.hops, c.hops), max(best.members, c.members)
			// The order of arrival must not decide whose attributes are passed on.
			if t.nodes[a.vertex].id.Compare(t.nodes[best.vertex].id) < 0 {
				best.announcement = a
			}
		}
	}
	return best
}

// TopologyOf returns the topology that a prefix is routed in.
func (t *Table) TopologyOf(prefix netip.Prefix) pdu.Topology {
	return pdu.UnicastTopologies()[t.indexOf(prefix)]
}
