package sim_test

import (
	"flag"
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

var (
	seeds     = flag.Int("seeds", 0, "random topologies in each campaign, in place of its own number")
	firstSeed = flag.Int("first-seed", 1, "the seed of the first")
)

// eachSeed runs a campaign, one subtest a seed.
// It has quick seeds, or with the build tag full that many.
func eachSeed(t *testing.T, quick, full int, run func(t *testing.T, seed uint64)) {
	t.Helper()
	t.Parallel()
	count := quick
	if *seeds > 0 {
		count = *seeds
	} else if fullRun {
		count = full
	}
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			run(t, uint64(seed))
		})
	}
}

// seenOutside counts the nodes that are left when all zones are hidden.
func (w *world) seenOutside() int {
	count := len(w.outside())
	for _, wire := range w.Wires {
		if wire.Broadcast && !slices.ContainsFunc(w.zones, func(z *sim.Zone) bool { return z.Inside(wire) }) {
			count++
		}
	}
	for _, z := range w.zones {
		if z.Model() != pdu.MeshModel {
			count++
			continue
		}
		for _, m := range z.Members {
			if !m.Config().ISIS.Zone.Internal {
				count++
			}
		}
	}
	return count
}

// roundTrip hides all zones at once and shows them again, and wants no fault at any instant.
func (w *world) roundTrip(t *testing.T) {
	t.Helper()
	w.start(t)
	before := w.Tables()
	checker := w.Watch()

	w.walk(t, config.Hidden)
	for _, r := range w.outside() {
		if got, want := r.LiveNodes(pdu.Level2), w.seenOutside(); got != want {
			t.Errorf("%s holds %d nodes, want %d", r.Name, got, want)
		}
	}
	w.walk(t, config.Visible)

	if len(checker.Faults) > 0 {
		t.Errorf("%d faults with models %v; the first at %v: %v",
			len(checker.Faults), w.models, checker.Faults[0].At, checker.Faults[0])
	}
	if diff := cmp.Diff(before, w.Tables()); diff != "" {
		t.Errorf("routes after rollback (-before +after):\n%s", diff)
	}
}

func TestWalkLosesNothing(t *testing.T) {
	eachSeed(t, 60, 300, func(t *testing.T, seed uint64) { drawWorld(t, seed).roundTrip(t) })
}

// In this world one zone hands a link back just as the DIS of another's boundary LAN ends its hold-down.
func TestAHandOverWaitsForALANThatAnotherZoneHasLeft(t *testing.T) {
	t.Parallel()
	drawWorld(t, 557).roundTrip(t)
}

func TestAProxysWalkLosesNothing(t *testing.T) {
	eachSeed(t, 30, 300, func(t *testing.T, seed uint64) { drawProxies(t, seed).roundTrip(t) })
}

// Each member has a subnet that only a summary stands for, and every other seed's first zone is an area proxy.
func TestAWalkWithSummariesLosesNothing(t *testing.T) {
	eachSeed(t, 16, 200, func(t *testing.T, seed uint64) {
		w := []func(*testing.T, uint64) *world{drawWorld, drawProxies}[seed%2](t, seed)
		w.summarise()
		w.roundTrip(t)
	})
}

func (w *world) summarise() {
	subnet := func(zone, router, bits int) netip.Prefix {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte{172, byte(16 + zone), byte(router), 0}), bits)
	}
	for i, members := range w.groups {
		for _, m := range members {
			m.Announce(subnet(i, m.Number, 24))
		}
	}
	w.adjust = func(z *config.Zone) {
		if z.Model != pdu.MeshModel {
			z.Summaries = []netip.Prefix{subnet(int(z.ID-600), 0, 16)}
		}
	}
}

// The campaigns above prove something only if the checker can see the loops
// that each precaution is there to prevent.
func TestWithoutAPrecautionTheCheckerFindsLoops(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		options sim.Options
		zones   int
		model   pdu.ZoneModel
		adjust  func(*config.Zone)
	}{
		"ramp":       {options: sim.Options{Jump: true}, zones: 1},
		"turns":      {options: sim.Options{NoTurns: true}, zones: 2},
		"rank order": {zones: 2, adjust: func(z *config.Zone) { z.RankDelay = 0 }},

		"a proxy's ramp":       {options: sim.Options{Jump: true}, zones: 1, model: pdu.ProxyModel},
		"a proxy's turns":      {options: sim.Options{NoTurns: true}, zones: 2, model: pdu.ProxyModel},
		"a proxy's rank order": {zones: 2, model: pdu.ProxyModel, adjust: func(z *config.Zone) { z.RankDelay = 0 }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			seedThatLoops(t, func(seed uint64) []sim.Fault {
				c.options.Seed = seed
				w := newWorld(t, c.options, c.zones)
				w.adjust = c.adjust
				w.models = slices.Repeat([]pdu.ZoneModel{c.model}, c.zones)
				return w.faultsOnWalks(t, config.Hidden)
			})
		})
	}
}

// faultsOnWalks starts the world, and watches all zones walk to each intent in turn.
func (w *world) faultsOnWalks(t *testing.T, intents ...config.Intent) []sim.Fault {
	t.Helper()
	w.start(t)
	checker := w.Watch()
	for _, intent := range intents {
		w.walk(t, intent)
	}
	return checker.Faults
}

// seedThatLoops returns the first seed whose run has a loop. The test fails if none of 50 has.
func seedThatLoops(t *testing.T, run func(seed uint64) []sim.Fault) uint64 {
	t.Helper()
	for seed := range uint64(50) {
		faults := run(seed)
		if loops, _ := sim.Count(faults); loops > 0 {
			t.Logf("seed %d: %v", seed, faults[0])
			return seed
		}
	}
	t.Fatal("no topology loops")
	return 0
}

func TestASeedReproducesARun(t *testing.T) {
	t.Parallel()
	record := func() []string {
		w := newWorld(t, sim.Options{Seed: 7}, 1)
		var frames []string
		w.Tap = func(from *sim.Port, f state.Frame) bool {
			frames = append(frames, fmt.Sprintf("%v %s %x", w.Elapsed(), from.Router.Name, f.PDU))
			return true
		}
		w.start(t)
		w.walk(t, config.Hidden)
		w.walk(t, config.Visible)
		return frames
	}
	if first := record(); len(first) == 0 || !slices.Equal(first, record()) {
		t.Error("two runs of one seed sent different frames")
	}
}
