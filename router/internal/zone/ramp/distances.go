package ramp

import (
	"math"

	"isis-ttz/router/internal/spf"
)

// distance is the [spf.Cost] of a plain path in one word, which halves the memory
// that the planner goes through for each destination.
type distance uint64

const (
	unreachable distance = math.MaxUint64
	// tieBits is the room below the metric for the part of a cost that only breaks ties.
	tieBits = 16
)

func distanceOf(c spf.Cost) distance { return distance(c.Outside<<tieBits + c.Inside) }

// metric is the sum of the metrics on the path.
func (d distance) metric() uint64 { return uint64(d >> tieBits) }

// distanceCache finds how far each vertex of a topology is from the nearest of some roots. It
// keeps the distances to single vertices: a network has many more subnets than routers.
type distanceCache struct {
	tree *spf.Tree
	// rows has for each vertex the distances to it, or nil until they are needed.
	rows [][]distance
	// room is how many more rows may be kept.
	room int
}

const (
	// maxKeptDistances bounds all rows together, to 64 MB.
	maxKeptDistances = 1 << 23
	// maxRowsJoined is where one search towards all roots becomes cheaper than a row for each.
	maxRowsJoined = 4
)

func newDistanceCache(t *spf.Topology) *distanceCache {
	vertices := int(t.Len())
	return &distanceCache{
		tree: t.Towards(),
		rows: make([][]distance, vertices),
		room: maxKeptDistances / max(vertices, 1),
	}
}

// toNearest fills distances. Each root's metric counts.
func (c *distanceCache) toNearest(roots []spf.Root, distances []distance) {
	if len(roots) > maxRowsJoined || !c.keepRows(roots) {
		c.search(roots, distances)
		return
	}
	for v := range distances {
		distances[v] = unreachable
	}
	for _, root := range roots {
		metric := distanceOf(spf.Cost{Outside: uint64(root.Metric)})
		for v, d := range c.rows[root.Vertex] {
			distances[v] = min(distances[v], max(d, d+metric)) // The sum wraps round if d is unreachable.
		}
	}
}

// keepRows works out the roots' rows, and reports whether there was room for them.
func (c *distanceCache) keepRows(roots []spf.Root) bool {
	for _, root := range roots {
		if c.rows[root.Vertex] != nil {
			continue
		}
		if c.room == 0 {
			return false
		}
		c.room--
		c.rows[root.Vertex] = make([]distance, len(c.rows))
		c.search([]spf.Root{{Vertex: root.Vertex}}, c.rows[root.Vertex])
	}
	return true
}

// search is [distanceCache.toNearest] without the rows.
func (c *distanceCache) search(roots []spf.Root, distances []distance) {
	c.tree.Reroot(roots...)
	for v := range spf.Vertex(len(distances)) {
		distances[v] = unreachable
		if c.tree.Reaches(v) {
			distances[v] = distanceOf(c.tree.Cost(v))
		}
	}
}
