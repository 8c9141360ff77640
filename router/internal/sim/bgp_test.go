package sim_test

import (
	"net/netip"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/sim"
)

// withExits gives a world prefixes of other systems, each with two to four exits anywhere.
func (w *world) withExits() *world {
	for i := range byte(12) {
		var exits []*sim.Router
		for _, j := range w.random.Perm(len(w.Routers))[:2+w.random.IntN(3)] {
			exits = append(exits, w.Routers[j])
		}
		w.External(netip.PrefixFrom(netip.AddrFrom4([4]byte{198, 18, i}), 24), exits...)
	}
	return w
}

func TestTheNearestExitLosesNothingOnTheWalk(t *testing.T) {
	eachSeed(t, 20, 300, func(t *testing.T, seed uint64) {
		draw := drawWorld
		if seed%4 == 0 {
			draw = drawProxies
		}
		draw(t, seed).withExits().roundTrip(t)
	})
}

func TestWithoutAPrecautionTrafficForAnExitLoops(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		options sim.Options
		zones   int
	}{
		"cover":   {sim.Options{NoCover: true}, 1},
		"pending": {sim.Options{NoPending: true}, 2},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			seed := seedThatLoops(t, func(seed uint64) []sim.Fault {
				c.options.Seed = seed
				return newWorld(t, c.options, c.zones).withExits().faultsOnWalks(t, config.Hidden, config.Visible)
			})
			newWorld(t, sim.Options{Seed: seed}, c.zones).withExits().roundTrip(t)
		})
	}
}
