package spf

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Input is what a computation needs beside the graph. The table keeps it.
type Input struct {
	Root      pdu.SystemID
	FirstHops []FirstHop
	// MultiTopology gives IPv6 a topology of its own. Without it, IPv6 is routed in the standard one.
	MultiTopology bool
	MaxPaths      int
	// Segments asks for [Route.Segment].
	Segments bool
	// Exits asks for [Route.Exit].
	Exits bool
	// Rule is nil for plain IS-IS.
	Rule *Rule
}

// sameHopSets reports whether two inputs give each set of first hops the same next hops.
func (in *Input) sameHopSets(o *Input) bool {
	return in.MaxPaths == o.MaxPaths && slices.Equal(in.FirstHops, o.FirstHops)
}

// sameSettings reports whether two inputs agree in all that [Input.sameHopSets] leaves out.
func (in *Input) sameSettings(o *Input) bool {
	return in.Root == o.Root &&
		in.MultiTopology == o.MultiTopology &&
		in.Segments == o.Segments &&
		in.Exits == o.Exits &&
		in.Rule.equal(o.Rule)
}

// Table is one router's routes. They are stored with the prefixes of its graph,
// which is therefore its own. Other searches take [Table.Snapshots].
type Table struct {
	*Graph
	input        Input
	root         Vertex
	hopSets      *hopSets
	views        [topologies]view
	peers        map[state.NextHop]labelPeer
	computations uint32
}

// maxHopSets bounds the sets that are kept from one computation to the next.
const maxHopSets = 1 << 16

// NewTable returns the empty graph of a level, with its table.
func NewTable(level pdu.Level) *Table { return &Table{Graph: NewGraph(level)} }

// Prefixes counts those that are announced, which is the most routes that there can be.
func (t *Table) Prefixes() int { return len(t.ordered) }

// Computations counts the runs of Dijkstra's algorithm.
func (t *Table) Computations() uint32 { return t.computations }

// TopologyOf returns the topology that a prefix is routed in.
func (t *Table) TopologyOf(prefix netip.Prefix) pdu.Topology {
	if t.input.MultiTopology && prefix.Addr().Is6() {
		return pdu.IPv6Unicast
	}
	return pdu.Standard
}

// Route returns the route to a prefix as last computed.
func (t *Table) Route(prefix netip.Prefix) Route {
	if d := t.byPrefix[prefix]; d != nil {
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
	allOutdated := t.setInput(in)
	if allOutdated || t.pathsMayHaveChanged() {
		t.computeViews()
		labelsChanged := t.findPeers()
		allOutdated = allOutdated || labelsChanged || t.mostHaveMoved()
		if !allOutdated {
			for v := range t.moved {
				t.markPrefixesOutdated(v)
			}
		}
	}
	work := t.outdated
	if allOutdated {
		work = t.ordered
	}
	for _, d := range work {
		last := d.Route
		t.chooseRoute(d)
		if !d.Route.equal(&last) {
			changed(&d.Entry)
		}
	}
	t.clearOutdated()
	t.lostLink = false
}

// setInput keeps an input, and reports whether nothing of the last computation can be used with it.
func (t *Table) setInput(in Input) bool {
	// A new neighbour leads nowhere until its LSP has come.
	in.FirstHops = slices.DeleteFunc(slices.Clone(in.FirstHops), func(h FirstHop) bool {
		v, known := t.index[h.Neighbor.Node()]
		return !known || !t.nodes[v].live
	})
	old := t.input
	t.input = in
	if t.hopSets == nil || !in.sameHopSets(&old) || len(t.hopSets.sets) > maxHopSets {
		t.hopSets = newHopSets(in.FirstHops, in.MaxPaths)
		return true
	}
	return !in.sameSettings(&old)
}

func (t *Table) computeViews() {
	t.computations++
	t.root = t.retain(t.input.Root.Node())
	defer t.release(t.root)
	t.computeView(pdu.Standard)
	if t.input.MultiTopology {
		t.computeView(pdu.IPv6Unicast)
	} else {
		t.views[pdu.IPv6Unicast.Index()] = view{}
	}
}

// mostHaveMoved reports whether so many vertices have other paths that all prefixes may as well be looked at.
func (t *Table) mostHaveMoved() bool {
	count := 0
	for range t.moved {
		count++
		if count > len(t.nodes)/2 {
			return true
		}
	}
	return false
}

// moved yields the vertices whose paths have changed, for each of the trees in use.
func (t *Table) moved(yield func(Vertex) bool) {
	rule := t.input.Rule
	for i := range t.views {
		if rule.needsPlain() && !t.views[i].plain.moved(yield) {
			return
		}
		if rule.needsOutsideFirst() && !t.views[i].outsideFirst.moved(yield) {
			return
		}
	}
}
