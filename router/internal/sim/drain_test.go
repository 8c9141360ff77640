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
		w.adjust = func(z *config.Zone) { z.OutsideSPFTime = 12 * time.Second } // a turn must outlast the slowest router
		w.start(t)
		z := w.zones[0]
		spare := slices.DeleteFunc(slices.Clone(z.Members), func(r *sim.Router) bool { return w.splitsWithout(z, r) })
		r := spare[w.random.IntN(len(spare))]
		w.walk(t, config.Hidden)
		w.Run(2 * time.Minute)

		checker := w.Watch()
		r.Drain(time.Minute)
		w.RunUntil(patience, func() bool { return !r.Running() })
		for _, f := range checker.Faults {
			if !f.Loop || f.Optional {
				continue
			}
			circle := f.Path[slices.Index(f.Path, f.Path[len(f.Path)-1]):]
			if !slices.ContainsFunc(circle, func(on *sim.Router) bool { return !z.Has(on) }) {
				t.Fatalf("while %s drains: %s", r.Name, f)
			}
		}
	})
}

// splitsWithout reports whether zone links join the other members only through one.
func (w *world) splitsWithout(z *sim.Zone, gone *sim.Router) bool {
	rest := slices.DeleteFunc(slices.Clone(z.Members), func(r *sim.Router) bool { return r == gone })
	joined := slices.Clone(rest[:min(1, len(rest))])
	for i := 0; i < len(joined); i++ {
		for _, wire := range w.Wires {
			if !z.Inside(wire) || !slices.ContainsFunc(wire.Ports, func(p *sim.Port) bool { return p.Router == joined[i] }) {
				continue
			}
			for _, p := range wire.Ports {
				if p.Router != gone && !slices.Contains(joined, p.Router) {
					joined = append(joined, p.Router)
				}
			}
		}
	}
	return len(joined) < len(rest)
}
