package picture

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	gonumlayout "gonum.org/v1/gonum/graph/layout"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// linkLength is that of a link between two routers that have no other.
	linkLength = 110
	// maxLandmarks is how many nodes Isomap places, as it takes cubic time.
	maxLandmarks = 48
	// Beyond maxSprings, nodes keep their distances to only some others.
	maxSprings = 400_000
	iterations = 200
)

// spread lays out a graph so that distances on paper follow distances over its
// links. Isomap finds the overall shape, and L-BFGS then lowers the stress of
// Kamada and Kawai. Nothing in it is random.
func spread(g *Graph) []r2.Vec {
	if len(g.Nodes) < 2 {
		return make([]r2.Vec, len(g.Nodes))
	}
	weighted, springs := linkLengths(g)
	pivots := choosePivots(weighted, len(g.Nodes))
	start := make([]float64, 0, 2*len(g.Nodes))
	for _, at := range isomap(pivots[:min(len(pivots), maxLandmarks)]) {
		start = append(start, at.X, at.Y)
	}
	for _, p := range pivots {
		for node, distance := range p.distances {
			if node != p.node {
				strength := float64(len(g.Nodes)) / float64(2*len(pivots))
				springs = append(springs, spring{p.node, node, compressDistance(distance), strength})
			}
		}
	}
	problem := optimize.Problem{
		Func: func(x []float64) float64 { return stress(springs, x, make([]float64, len(x))) },
		Grad: func(gradient, x []float64) { stress(springs, x, gradient) },
	}
	// A search that stalls reports an error, and the best layout that it found.
	settings := &optimize.Settings{MajorIterations: iterations}
	if result, _ := optimize.Minimize(problem, start, settings, &optimize.LBFGS{}); result != nil {
		start = result.X
	}
	places := make([]r2.Vec, len(g.Nodes))
	for i := range places {
		places[i] = r2.Vec{X: start[2*i], Y: start[2*i+1]}
	}
	return centreAndScale(places)
}

// compressDistance keeps a long chain of routers from taking up the paper.
func compressDistance(distance float64) float64 {
	return linkLength * math.Pow(distance/linkLength, 0.8)
}

// spring pulls or pushes two nodes to a distance.
type spring struct {
	a, b             int
	length, strength float64
}

// stress returns the energy of the springs at the coordinates x, and fills in its gradient.
func stress(springs []spring, x, gradient []float64) (energy float64) {
	clear(gradient)
	for _, s := range springs {
		dx := x[2*s.a] - x[2*s.b]
		dy := x[2*s.a+1] - x[2*s.b+1]
		distance := math.Sqrt(dx*dx + dy*dy + 1e-9)
		strain := distance/s.length - 1
		energy += s.strength * strain * strain
		pull := 2 * s.strength * strain / (s.length * distance)
		gradient[2*s.a] += pull * dx
		gradient[2*s.a+1] += pull * dy
		gradient[2*s.b] -= pull * dx
		gradient[2*s.b+1] -= pull * dy
	}
	return energy
}

// linkLengths gives each link a length. It is short between nodes with the same
// neighbours, which draws a site together, and long across a zone's boundary.
// Metrics play no part, so changing one moves nothing.
func linkLengths(g *Graph) (*simple.WeightedUndirectedGraph, []spring) {
	weighted := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	index := map[ID]int{}
	neighbors := map[ID]map[ID]bool{}
	for i, n := range g.Nodes {
		index[n.ID] = i
		neighbors[n.ID] = map[ID]bool{}
		weighted.AddNode(simple.Node(i))
	}
	for _, l := range g.Links {
		neighbors[l.From][l.To], neighbors[l.To][l.From] = true, true
	}
	var springs []spring
	for _, l := range g.Links {
		unshared := min(len(neighbors[l.From]), len(neighbors[l.To])) - 1
		for n := range neighbors[l.From] {
			if neighbors[l.To][n] {
				unshared--
			}
		}
		a, b := index[l.From], index[l.To]
		length := linkLength * (1 + 0.4*math.Sqrt(float64(unshared)))
		if g.Nodes[a].Zone != g.Nodes[b].Zone {
			length *= 1.3
		} else if g.Nodes[a].Zone != 0 {
			length *= 0.8
		}
		// With whole numbers, a sum does not depend on the order of its terms.
		length = math.Round(length)
		weighted.SetWeightedEdge(weighted.NewWeightedEdge(simple.Node(a), simple.Node(b), length))
		springs = append(springs, spring{a, b, compressDistance(length), 1})
	}
	return weighted, springs
}

// pivot is a node, and how far each node is from it.
type pivot struct {
	node      int
	distances []float64
}

// choosePivots takes, each time, the node that is farthest from those it has.
func choosePivots(g graph.Graph, size int) (pivots []pivot) {
	nearest := slices.Repeat([]float64{math.Inf(1)}, size)
	longest := 0.0
	for range min(size, maxSprings/size) {
		p := pivot{slices.Index(nearest, slices.Max(nearest)), make([]float64, size)}
		paths := path.DijkstraFrom(simple.Node(p.node), g)
		for node := range size {
			p.distances[node] = paths.WeightTo(int64(node))
			nearest[node] = min(nearest[node], p.distances[node])
			if !math.IsInf(p.distances[node], 1) {
				longest = max(longest, p.distances[node])
			}
		}
		pivots = append(pivots, p)
	}
	for _, p := range pivots {
		for node, distance := range p.distances {
			// Parts that no link joins lie side by side.
			p.distances[node] = min(distance, longest+linkLength)
		}
	}
	return pivots
}

// isomap places the landmarks, and every other node among the nearest of them.
func isomap(landmarks []pivot) []r2.Vec {
	g := inOrder{simple.NewWeightedUndirectedGraph(0, math.Inf(1))}
	for i, a := range landmarks {
		for j, b := range landmarks[:i] {
			g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(i), simple.Node(j), a.distances[b.node]))
		}
	}
	optimizer := gonumlayout.NewOptimizerR2(g, gonumlayout.IsomapR2{}.Update)
	optimizer.Update()
	places := make([]r2.Vec, len(landmarks[0].distances))
	for node := range places {
		var sum r2.Vec
		total := 0.0
		for i, l := range landmarks {
			weight := math.Pow(l.distances[node]+1, -4)
			sum = r2.Add(sum, r2.Scale(weight, optimizer.Coord2(int64(i))))
			total += weight
		}
		// Each node is moved a little, as nodes in one place would never part.
		places[node] = r2.Add(r2.Scale(1/total, sum), spiral(node, 1))
	}
	return places
}

// inOrder lists a graph's nodes by number, where gonum's order is random.
type inOrder struct {
	*simple.WeightedUndirectedGraph
}

func (g inOrder) Nodes() graph.Nodes {
	return iterator.NewImplicitNodes(0, g.WeightedUndirectedGraph.Nodes().Len(), func(id int) graph.Node {
		return simple.Node(id)
	})
}

// centreAndScale centres a layout, and enlarges it if its nodes could not keep their clearance.
func centreAndScale(places []r2.Vec) []r2.Vec {
	var centre r2.Vec
	count := float64(len(places))
	for _, at := range places {
		centre = r2.Add(centre, r2.Scale(1/count, at))
	}
	variance := 0.0
	for _, at := range places {
		variance += r2.Norm2(r2.Sub(at, centre)) / count
	}
	// The area is that of a disc which is filled evenly.
	area := 2 * math.Pi * variance
	scale := max(1, 1.3*clearance*math.Sqrt(count/max(area, 1)))
	for i, at := range places {
		places[i] = r2.Scale(scale, r2.Sub(at, centre))
	}
	return places
}
