package soak

import (
	"fmt"
	"slices"
	"testing"
)

// A resource is something that a router could leak.
type resource struct {
	name, gauge string
	unit        float64
	// It may rise by this many units, and by this share of itself.
	slack, share float64
	// growsWithAge means that a young process has less of it, so that only one life can be compared.
	growsWithAge bool
}

// liveHeap is the one gauge that comes from the log, and not from the metrics.
const liveHeap = "live heap"

// A link that is down gives up a socket and its goroutine.
var resources = []resource{
	{name: "goroutines", gauge: "go_goroutines", unit: 1, slack: 2},
	{name: "descriptors", gauge: "process_open_fds", unit: 1, slack: 2},
	{name: "live heap, MiB", gauge: liveHeap, unit: 1 << 20, share: 0.05},
	{name: "resident, MiB", gauge: "process_resident_memory_bytes", unit: 1 << 20, share: 0.10, growsWithAge: true},
}

// fewestSamples gives each fifth of a run a median that one odd sample does not move.
const fewestSamples = 15

// growth is the median of the second fifth of a run, and of the last. The first is for warming up.
type growth struct{ early, late float64 }

func growthOf(samples []float64) growth {
	median := func(some []float64) float64 { return slices.Sorted(slices.Values(some))[len(some)/2] }
	fifth := len(samples) / 5
	return growth{median(samples[fifth : 2*fifth]), median(samples[len(samples)-fifth:])}
}

func (g growth) String() string { return fmt.Sprintf("%.3g > %.3g", g.early, g.late) }

func (r resource) leaks(g growth) bool { return g.late > g.early*(1+r.share)+r.slack }

func TestOnlyLastingGrowthIsALeak(t *testing.T) {
	goroutines := resources[0]
	heap := resources[2]
	for name, c := range map[string]struct {
		resource
		sample func(i int) int
		leaks  bool
	}{
		"constant":           {goroutines, func(int) int { return 30 }, false},
		"warming up":         {goroutines, func(i int) int { return 10 + min(i, 20) }, false},
		"a peak at the end":  {goroutines, func(i int) int { return 30 + 50*(i/97) }, false},
		"all of the slack":   {goroutines, func(i int) int { return 30 + 2*(i/50) }, false},
		"one more":           {goroutines, func(i int) int { return 30 + 3*(i/50) }, true},
		"one in 20 events":   {goroutines, func(i int) int { return 30 + i/20 }, true},
		"under noise":        {goroutines, func(i int) int { return 30 + i/10 + 9*(i%2) }, true},
		"nearly a twentieth": {heap, func(i int) int { return 1000 + 49*(i/50) }, false},
		"over a twentieth":   {heap, func(i int) int { return 1000 + 51*(i/50) }, true},
	} {
		var samples []float64
		for i := range 100 {
			samples = append(samples, float64(c.sample(i)))
		}
		if g := growthOf(samples); c.resource.leaks(g) != c.leaks {
			t.Errorf("%s: for %s of %v, a leak is %t", name, c.name, g, !c.leaks)
		}
	}
}
