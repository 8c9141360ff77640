package sim_test

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
)

func TestAFailureLeavesNoLoopAmongMembersThatWaitForTheirRank(t *testing.T) {
	eachSeed(t, 12, 300, func(t *testing.T, seed uint64) { failDuringRankOrder(t, seed) })
}

// In each of these worlds a member turns round for the failure, towards one whose own route it does not change.
func TestMembersGiveUpTheirRankOrderTogether(t *testing.T) {
	t.Parallel()
	for _, seed := range []uint64{53, 141, 196, 348, 598} {
		if !failDuringRankOrder(t, seed) {
			t.Errorf("in world %d no link fails while a member waits", seed)
		}
	}
}

// failDuringRankOrder has a link fail while a hidden zone follows another's step, and wants no loop among its members
// a second later. It reports whether the world had such a moment, and a failure that leaves both zones whole.
func failDuringRankOrder(t *testing.T, seed uint64) (failed bool) {
	t.Helper()
	w := newWorld(t, sim.Options{Seed: seed}, 2)
	w.models[0] = []pdu.ZoneModel{pdu.NodeModel, pdu.MeshModel, pdu.ProxyModel}[seed%3]
	w.start(t)
	hidden, walking := w.zones[0], w.zones[1]
	hidden.Command(hidden.Members[0], config.Hidden)
	if !w.RunUntil(waitLimit, func() bool { return hidden.In(config.Hidden) }) {
		t.Fatalf("world %d: the first zone does not hide: %+v", seed, hidden.Status())
	}
	w.Run(2 * time.Minute)

	walking.Command(walking.Members[0], config.Hidden)
	for start := w.Elapsed(); !w.waitsForItsRank(hidden); {
		if walking.In(config.Hidden) {
			return false
		}
		if w.Elapsed()-start > waitLimit {
			t.Fatalf("world %d: the second zone does not hide: %+v", seed, walking.Status())
		}
	}
	w.Wires[w.random.IntN(len(w.Wires))].SetUp(false)
	if !w.whole(hidden) || !w.whole(walking) {
		return false
	}
	w.Run(time.Second)
	for _, f := range w.Watch().Faults {
		if loopsWithin(hidden, f) {
			t.Fatalf("world %d, a second after the failure: %s", seed, f)
		}
	}
	return true
}

// waitsForItsRank runs the network for a moment, and reports whether some member has stayed
// busy for longer than the slowest router takes to install a route.
func (w *world) waitsForItsRank(z *sim.Zone) bool {
	busy := slices.Clone(z.Members)
	for range 6 {
		w.Run(100 * time.Millisecond)
		busy = slices.DeleteFunc(busy, func(r *sim.Router) bool { return r.Status().Converged })
		if len(busy) == 0 {
			return false
		}
	}
	return true
}

// loopsWithin reports whether a fault is a loop that passes only members of a zone.
func loopsWithin(z *sim.Zone, f sim.Fault) bool {
	if !f.Loop || f.Optional {
		return false
	}
	circle := f.Path[slices.Index(f.Path, f.Path[len(f.Path)-1]):]
	return !slices.ContainsFunc(circle, func(on *sim.Router) bool { return !z.Has(on) })
}
