package sim_test

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/sim"
)

// Routers outside converge as they always do, so a loop among them is not the zone's.
func TestNothingLoopsAmongMembersWhileOneDrains(t *testing.T) {
	eachSeed(t, 16, 300, func(t *testing.T, seed uint64) {
		w := newWorld(t, sim.Options{Seed: seed}, 1)
		// A turn must outlast the slowest router.
		w.adjust = func(z *config.Zone) { z.OutsideSPFTime = 12 * time.Second }
		w.start(t)
		z := w.zones[0]
		spare := slices.DeleteFunc(slices.Clone(z.Members), func(r *sim.Router) bool { return !w.whole(z, r) })
		r := spare[w.random.IntN(len(spare))]
		w.walk(t, config.Hidden)
		w.Run(2 * time.Minute)

		checker := w.Watch()
		r.Drain(time.Minute)
		w.RunUntil(waitLimit, func() bool { return !r.Running() })
		for _, f := range checker.Faults {
			if loopsWithin(z, f) {
				t.Fatalf("while %s drains: %s", r.Name, f)
			}
		}
	})
}
