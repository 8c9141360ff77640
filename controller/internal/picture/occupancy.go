package picture

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// clearance is the least distance between two nodes: room for a short name.
	clearance = 52
	// goldenAngle turns a spiral so that its points never line up.
	goldenAngle = 2 * math.Pi / (math.Phi * math.Phi)
)

// occupancy has the places that are taken, in square tiles as wide as the clearance.
type occupancy map[[2]int][]r2.Vec

func tileOf(at r2.Vec) [2]int {
	return [2]int{int(math.Floor(at.X / clearance)), int(math.Floor(at.Y / clearance))}
}

func (f occupancy) add(at r2.Vec) { f[tileOf(at)] = append(f[tileOf(at)], at) }

// gap returns the distance to the nearest place that is taken, up to the clearance.
func (f occupancy) gap(at r2.Vec) float64 {
	tile := tileOf(at)
	gap := float64(clearance)
	for i := range 9 {
		for _, other := range f[[2]int{tile[0] + i%3 - 1, tile[1] + i/3 - 1}] {
			gap = min(gap, r2.Norm(r2.Sub(at, other)))
		}
	}
	return gap
}

// take takes the first free place on a spiral around the one that is wanted.
func (f occupancy) take(wanted r2.Vec) r2.Vec {
	for i := 0; ; i++ {
		if at := r2.Add(wanted, spiral(i, clearance/6)); f.gap(at) == clearance {
			f.add(at)
			return at
		}
	}
}

// leastCrowded returns the best place near the one that is wanted, free or not.
func (f occupancy) leastCrowded(wanted r2.Vec) r2.Vec {
	best := wanted
	for i := range 64 {
		if at := r2.Add(wanted, spiral(i, clearance/6)); f.gap(at) > f.gap(best) {
			best = at
		}
	}
	return best
}

// spiral returns the ith of points that fill the plane evenly, from its origin.
func spiral(i int, spacing float64) r2.Vec {
	sin, cos := math.Sincos(float64(i) * goldenAngle)
	return r2.Scale(spacing*math.Sqrt(float64(i)), r2.Vec{X: cos, Y: sin})
}
