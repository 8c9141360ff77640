package zone

import "isis-ttz/router/internal/spf"

// distances finds how far each vertex is from the nearest of a few. It keeps
// those from single vertices: a network has many more subnets than routers.
type distances struct {
	arcs [][]arc
	rows [][]uint64 // by vertex; nil until it is needed
	room int        // for more rows
}

const (
	// maxKeptDistances bounds all rows together, to 64 MB.
	maxKeptDistances = 1 << 23
	// maxRowsJoined is where one search from all vertices becomes cheaper than a row for each.
	maxRowsJoined = 4
)

func newDistances(vertices int) *distances {
	return &distances{arcs: make([][]arc, vertices), rows: make([][]uint64, vertices), room: maxKeptDistances / max(vertices, 1)}
}

// toNearest fills distance. Each source's metric counts.
func (d *distances) toNearest(sources []spf.Announcer, distance []uint64) {
	fill(distance, infinity)
	if len(sources) > maxRowsJoined || !d.keep(sources) {
		for _, s := range sources {
			distance[s.Vertex] = min(distance[s.Vertex], uint64(s.Metric)<<scale)
		}
		spread(d.arcs, distance)
		return
	}
	for _, s := range sources {
		metric := uint64(s.Metric) << scale
		for v, far := range d.rows[s.Vertex] {
			distance[v] = min(distance[v], max(far, far+metric)) // infinity would wrap round
		}
	}
}

// keep works out the sources' rows, and reports whether there was room for them.
func (d *distances) keep(sources []spf.Announcer) bool {
	for _, s := range sources {
		if d.rows[s.Vertex] != nil {
			continue
		}
		if d.room == 0 {
			return false
		}
		row := make([]uint64, len(d.arcs))
		fill(row, infinity)
		row[s.Vertex] = 0
		spread(d.arcs, row)
		d.rows[s.Vertex], d.room = row, d.room-1
	}
	return true
}

// spread completes distance, by Dijkstra's algorithm from all vertices that have one.
func spread(arcs [][]arc, distance []uint64) {
	var queue spf.Queue
	for v, d := range distance {
		if d != infinity {
			queue.Push(spf.Vertex(v), spf.Cost{Outside: d})
		}
	}
	for queue.Len() > 0 {
		v, cost := queue.Pop()
		if cost.Outside > distance[v] {
			continue
		}
		for _, a := range arcs[v] {
			if d := cost.Outside + a.length; d < distance[a.to] {
				distance[a.to] = d
				queue.Push(a.to, spf.Cost{Outside: d})
			}
		}
	}
}

func fill[T uint8 | uint64](s []T, value T) {
	for i := range s {
		s[i] = value
	}
}
