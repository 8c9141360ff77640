package spf

import (
	"math"
	"math/bits"
	"slices"
)

// Cost is the length of a path. Outside decides and Inside breaks ties, so no
// sum of one can ever spill into the other (RFC 9666 section 3.2).
type Cost struct{ Outside, Inside uint64 }

// Unreachable is the cost where there is no path.
func Unreachable() Cost { return Cost{math.MaxUint64, math.MaxUint64} }

// Less orders costs.
func (c Cost) Less(o Cost) bool { return c.below(o) == 1 }

// below is Less as 0 or 1, with no branch for the processor to guess wrong.
func (c Cost) below(o Cost) int {
	_, borrow := bits.Sub64(c.Inside, o.Inside, 0)
	_, borrow = bits.Sub64(c.Outside, o.Outside, borrow)
	return int(borrow)
}

// tree is the shortest paths from the computing router.
type tree struct {
	cost []Cost
	hops []hopSet
	rank []uint16 // the most members on any of the paths, the root aside

	// The one before, and the room that growing needs.
	lastCost []Cost
	lastHops []hopSet
	lastRank []uint16
	queue    Queue
}

// seed is where a first hop leads.
type seed struct {
	Link
	inside bool
	hops   hopSet
}

// extend adds a link to a path. A link out of a router at metric 0 counts as a
// little more than nothing, or two routers could each find the other on an
// equal path, unless it is free.
func (c Cost) extend(metric uint64, inside, free bool) Cost {
	switch {
	case metric == 0 && !free:
		c.Inside++
	case inside:
		c.Inside += metric
	default:
		c.Outside += metric
	}
	return c
}

// grow runs Dijkstra's algorithm, keeping all equal paths. With lexicographic
// set, links inside the zone only break ties.
func (t *tree) grow(w *View, root Vertex, seeds []seed, sets *hopSets, lexicographic bool) {
	t.cost, t.lastCost = refill(t.lastCost, len(w.Links), Unreachable()), t.cost
	t.hops, t.lastHops = refill(t.lastHops, len(w.Links), 0), t.hops
	t.rank, t.lastRank = refill(t.lastRank, len(w.Links), 0), t.rank
	t.cost[root] = Cost{}
	queue, done := &t.queue, make([]bool, len(w.Links))
	reach := func(v Vertex, cost Cost, hops hopSet, rank uint16) {
		if w.Inside[v] && !w.LAN[v] {
			rank++
		}
		switch {
		case cost.Less(t.cost[v]):
			t.cost[v], t.hops[v], t.rank[v] = cost, hops, rank
			queue.Push(v, cost)
		case cost == t.cost[v] && (hops != t.hops[v] || rank > t.rank[v]):
			joined := sets.union(hops, t.hops[v])
			// A LAN is as far as its routers, so one of them may have been first.
			if done[v] && (joined != t.hops[v] || rank > t.rank[v]) {
				done[v] = false
				queue.Push(v, cost)
			}
			t.hops[v], t.rank[v] = joined, max(rank, t.rank[v])
		}
	}
	for _, s := range seeds {
		reach(s.To, Cost{}.extend(uint64(s.Metric), lexicographic && s.inside, false), s.hops, 0)
	}
	for queue.Len() > 0 {
		u, cost := queue.Pop()
		if done[u] || w.Overload[u] {
			continue
		}
		done[u] = true
		inside, hops := lexicographic && w.Inside[u], t.hops[u]
		// Links at 0 outside must not move the best exit: they come and go, with
		// no order among our members, as another zone hands over its boundary.
		free := w.LAN[u] || lexicographic && !inside
		for _, l := range w.Links[u] {
			if next := cost.extend(uint64(l.Metric), inside && w.Inside[l.To], free); !t.cost[l.To].Less(next) {
				reach(l.To, next, hops, t.rank[u])
			}
		}
	}
}

// refill returns n times one value, in the room of s if they fit.
func refill[T any](s []T, n int, value T) []T {
	s = slices.Grow(s[:0], n)[:n]
	for i := range s {
		s[i] = value
	}
	return s
}

// moved yields the vertices whose paths differ from those of the tree before, and reports whether it got to the end.
func (t *tree) moved(yield func(Vertex) bool) bool {
	for v := range t.cost {
		if (v >= len(t.lastCost) || t.cost[v] != t.lastCost[v] || t.hops[v] != t.lastHops[v] || t.rank[v] != t.lastRank[v]) && !yield(Vertex(v)) {
			return false
		}
	}
	return true
}

// reaches also answers for a vertex that is newer than the tree.
func (t *tree) reaches(v Vertex) bool { return int(v) < len(t.cost) && t.cost[v] != Unreachable() }

// Queue yields vertices cheapest first. It is a binary heap of its own, as
// container/heap would allocate in the innermost loop. The zero value is ready.
type Queue struct{ items []queued }

type queued struct {
	cost   Cost
	vertex Vertex
}

// Len counts what is queued.
func (q *Queue) Len() int { return len(q.items) }

// Push adds a vertex, even if it is queued already.
func (q *Queue) Push(v Vertex, cost Cost) {
	i := len(q.items)
	q.items = append(q.items, queued{})
	for ; i > 0 && cost.Less(q.items[(i-1)/2].cost); i = (i - 1) / 2 {
		q.items[i] = q.items[(i-1)/2]
	}
	q.items[i] = queued{cost, v}
}

// Pop removes the cheapest.
func (q *Queue) Pop() (Vertex, Cost) {
	n := len(q.items) - 1
	top, last := q.items[0], q.items[n]
	i := 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		child += q.items[child+1].cost.below(q.items[child].cost) // at worst that is last itself
		if !q.items[child].cost.Less(last.cost) {
			break
		}
		q.items[i] = q.items[child]
	}
	q.items[i] = last
	q.items = q.items[:n]
	return top.vertex, top.cost
}
