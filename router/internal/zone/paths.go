package zone

import (
	"math"

	"isis-ttz/router/internal/spf"
)

// paths knows every router's next hops to one destination, at every crossing
// cost. A router has two sets of them: its plain ones, and those across the
// zone, which outside lead to the nearest edge and inside to the best exit. It
// changes from the first to the second as the cost falls past its threshold.
type paths struct {
	view                  *spf.View
	out                   [][]arc // LANs are replaced by links between their routers
	in, insideIn          *distances
	edges                 []spf.Vertex
	toEdge, plain, toExit []uint64
	threshold             []int64
	mark                  []uint8
	// strays are the routers whose next hops across the zone may not all be plain
	// ones. Plain next hops have no cycle, so every cycle passes one of them.
	strays       []bool
	nearestStray uint64 // the least plain distance of any
	exits        []spf.Announcer
	endsInside   bool // members deliver it by level 1, whatever their paths here
}

// arc is a link, in either direction.
type arc struct {
	to     spf.Vertex
	inside bool
	length uint64
}

const (
	infinity = math.MaxUint64
	// scale leaves room below a metric of 1 for links at metric 0, which count
	// as a little more than nothing, as in package spf.
	scale = 16
)

func newPaths(w *spf.View) *paths {
	n := len(w.Links)
	p := &paths{
		view: w, out: make([][]arc, n), in: newDistances(n), insideIn: newDistances(n),
		toEdge: make([]uint64, n), plain: make([]uint64, n), toExit: make([]uint64, n),
		threshold: make([]int64, n), mark: make([]uint8, n), strays: make([]bool, n),
	}
	fill(p.toEdge, infinity)
	for from := range spf.Vertex(n) {
		if w.LAN[from] || w.Overload[from] { // what carries no transit is on no loop
			continue
		}
		for _, l := range w.Links[from] {
			switch {
			case l.To == w.Virtual:
				if w.Inside[from] {
					p.edges, p.toEdge[from] = append(p.edges, from), 0
				}
			case w.LAN[l.To]:
				for _, onward := range w.Links[l.To] {
					p.join(from, onward.To, uint64(l.Metric)+uint64(onward.Metric), w.Inside[l.To])
				}
			default:
				p.join(from, l.To, uint64(l.Metric), true)
			}
		}
	}
	spread(p.in.arcs, p.toEdge)
	return p
}

func (p *paths) join(from, to spf.Vertex, metric uint64, mayBeInside bool) {
	if from == to || to == p.view.Virtual {
		return
	}
	length, inside := max(metric<<scale, 1), mayBeInside && p.view.Inside[from] && p.view.Inside[to]
	p.out[from] = append(p.out[from], arc{to, inside, length})
	p.in.arcs[to] = append(p.in.arcs[to], arc{from, inside, length})
	if inside {
		p.insideIn.arcs[to] = append(p.insideIn.arcs[to], arc{from, inside, length})
	}
}

// offer is how the virtual node lists a prefix.
type offer struct {
	exported bool
	atMost   uint64 // the metric of a [bargain], else infinity
}

// aim turns to the destination with these announcers.
func (p *paths) aim(announcers []spf.Announcer, o offer) {
	p.endsInside = o.atMost != infinity
	p.in.toNearest(announcers, p.plain)

	// Members know the best of them all. The outside knows a prefix that is
	// not exported only through the edges.
	best, offered := uint64(infinity), uint64(infinity)
	for v, inside := range p.view.Inside {
		if inside {
			best = min(best, p.plain[v]>>scale)
		}
	}
	for _, e := range p.edges {
		offered = min(offered, p.plain[e]>>scale)
	}
	if o.exported {
		offered = min(best, o.atMost)
	}
	p.exits = p.exits[:0]
	for v, inside := range p.view.Inside {
		distance := p.plain[v] >> scale
		p.threshold[v] = math.MinInt64
		switch {
		case p.plain[v] == infinity:
		case inside:
			if p.threshold[v] = int64(distance - best); distance == best {
				p.exits = append(p.exits, spf.Announcer{Vertex: spf.Vertex(v)})
			}
		case p.toEdge[v] != infinity:
			p.threshold[v] = int64(distance) - int64(p.toEdge[v]>>scale) - int64(offered)
		}
	}
	p.insideIn.toNearest(p.exits, p.toExit)
	p.findStrays()
}

// findStrays clears the members whose way inside to the best exit is a plain shortest path too.
func (p *paths) findStrays() {
	var beyond uint64
	for _, exit := range p.exits {
		beyond = max(beyond, p.plain[exit.Vertex])
	}
	p.nearestStray = infinity
	for v, inside := range p.view.Inside {
		if p.strays[v] = p.threshold[v] != math.MinInt64 && (!inside || p.toExit[v]+beyond != p.plain[v]); p.strays[v] {
			p.nearestStray = min(p.nearestStray, p.plain[v])
		}
	}
}

const (
	unseen = iota
	onPath
	cleared
)

// loops reports whether the next hops at crossing costs low and high, taken
// together, have a cycle.
func (p *paths) loops(low, high int64) bool {
	fill(p.mark, unseen)
	for v, threshold := range p.threshold {
		if p.strays[v] && threshold >= low && p.mark[v] == unseen && p.returns(spf.Vertex(v), low, high) {
			return true
		}
	}
	return false
}

// returns searches depth first for a path that comes back on itself.
func (p *paths) returns(v spf.Vertex, low, high int64) bool {
	inside := p.view.Inside[v]
	if inside && p.endsInside || p.plain[v] < p.nearestStray { // from there every hop leads nearer
		return false
	}
	p.mark[v] = onPath
	// At its very threshold an outside router uses both sets, and a member its plain one.
	plain, across := p.threshold[v] <= high, p.threshold[v] > low || p.threshold[v] == low && !inside
	for _, a := range p.out[v] {
		used := plain && shortest(p.plain, v, a) ||
			across && (inside && a.inside && shortest(p.toExit, v, a) || !inside && shortest(p.toEdge, v, a))
		if used && (p.mark[a.to] == onPath || p.mark[a.to] == unseen && p.returns(a.to, low, high)) {
			return true
		}
	}
	p.mark[v] = cleared
	return false
}

func shortest(distance []uint64, from spf.Vertex, a arc) bool {
	return distance[a.to] != infinity && distance[a.to]+a.length == distance[from]
}
