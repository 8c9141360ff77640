package sim_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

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

// world is a random connected network with connected zones.
type world struct {
	*sim.Network
	random *rand.Rand
	zones  []*sim.Zone
	groups [][]*sim.Router // the members of each zone
	models []pdu.ZoneModel
	adjust func(*config.Zone)
	lapsed []*sim.Wire // on which lost hellos have ended an adjacency
}

// newWorld draws 6 to 22 routers, with asymmetric metrics up to 3, 20 or 1000,
// parallel links, LANs, anycast prefixes, and outside routers of both kinds.
func newWorld(t *testing.T, o sim.Options, zones int) *world {
	t.Helper()
	random := rand.New(rand.NewPCG(o.Seed, 2))
	o.Slowest, o.IPv4Only = 400*time.Millisecond, random.IntN(4) > 0
	w := &world{Network: sim.New(o), random: random, groups: make([][]*sim.Router, zones), models: make([]pdu.ZoneModel, zones)}
	if *trace {
		w.Log = func(r *sim.Router, e state.Event) {
			t.Logf("%10.3f %s %s %s", w.Elapsed().Seconds(), r.Name, e.Interface, e.Message)
		}
	}
	size, most := 6+random.IntN(17), []int{3, 20, 1000}[random.IntN(3)]
	for _, number := range random.Perm(size) {
		w.Add(fmt.Sprintf("r%d", number+1), number+1)
	}
	metric := func() pdu.Metric { return pdu.Metric(1 + random.IntN(most)) }
	connect := func(a, b *sim.Router) {
		if a != b {
			w.Connect(a, b, metric(), metric())
		}
	}
	rest := w.Routers
	for i := range w.groups {
		n := 1 + random.IntN((size-2)/zones)
		w.groups[i], rest = rest[:n], rest[n:]
		for j := 1; j < n; j++ {
			connect(w.groups[i][j], w.groups[i][random.IntN(j)])
		}
		if placed := size - len(rest) - n; placed > 0 {
			connect(w.groups[i][random.IntN(n)], w.Routers[random.IntN(placed)])
		}
	}
	for i, r := range rest {
		connect(r, w.Routers[random.IntN(max(1, size-len(rest)+i))])
		if random.IntN(2) == 0 {
			r.ActLikeFRR()
		}
	}
	for range random.IntN(size) {
		connect(w.anyRouter(), w.anyRouter())
	}
	// A LAN is inside one zone, or has an outside router to be its DIS.
	for range random.IntN(5) - 2 {
		routers := []*sim.Router{rest[random.IntN(len(rest))], w.anyRouter(), w.anyRouter(), w.anyRouter()}
		if zones > 0 && random.IntN(2) == 0 {
			routers = slices.Clone(w.groups[0][:min(3, len(w.groups[0]))])
		}
		slices.SortFunc(routers, func(a, b *sim.Router) int { return a.Number - b.Number })
		if routers = slices.Compact(routers); len(routers) > 1 {
			for _, port := range w.LAN(1, routers...).Ports {
				port.SetMetric(metric())
			}
		}
	}
	for i := range 3 {
		for range 2 + random.IntN(2) {
			w.anyRouter().Announce(netip.PrefixFrom(netip.AddrFrom4([4]byte{192, 0, 2, byte(i)}), 32))
		}
	}
	w.vary(metric, !o.IPv4Only && random.IntN(2) == 0)
	return w
}

// vary gives loopbacks their own metrics, and IPv6 its own topology.
func (w *world) vary(metric func() pdu.Metric, multiTopology bool) {
	for _, r := range w.Routers {
		r.Configure(func(c *config.Router) {
			c.ISIS.MultiTopology = multiTopology
			loopback := metric() - 1
			c.ISIS.Circuits[0].Level[0].Metric, c.ISIS.Circuits[0].Level[1].Metric = loopback, loopback
			for i := range c.ISIS.Circuits {
				sim.SlowPeriodicPDUs(&c.ISIS.Circuits[i])
				if multiTopology {
					c.ISIS.Circuits[i].Level[1].IPv6Metric = metric()
				}
			}
		})
	}
}

// varyLevel1 gives links and loopbacks other metrics there than in level 2.
func (w *world) varyLevel1() {
	for _, r := range w.Routers {
		r.Configure(func(c *config.Router) {
			for i := range c.ISIS.Circuits {
				metrics := &c.ISIS.Circuits[i].Level
				metrics[0].Metric = pdu.Metric(1 + w.random.IntN(2*int(metrics[1].Metric)+1))
			}
		})
	}
}

func (w *world) anyRouter() *sim.Router { return w.Routers[w.random.IntN(len(w.Routers))] }

func (w *world) start(t *testing.T) {
	t.Helper()
	for i, members := range w.groups {
		w.zones = append(w.zones, w.Zone(pdu.ZoneID(600+i), members, func(z *config.Zone) {
			z.Model = w.models[i]
			z.ExportLinkSubnets = z.Model == pdu.MeshModel || w.Seed%5 == 0
			if w.adjust != nil {
				w.adjust(z)
			}
		}))
	}
	w.Start()
	w.settle(t)
}

func (w *world) settle(t *testing.T) {
	t.Helper()
	if !w.Settle(waitLimit) {
		t.Fatalf("the network does not settle; it goes on sending:\n%s", chatter(w.Network))
	}
}

// walk commands all zones at once, each on any member.
func (w *world) walk(t *testing.T, intent config.Intent) {
	t.Helper()
	for _, z := range w.zones {
		z.Command(z.Members[w.random.IntN(len(z.Members))], intent)
	}
	w.await(t, intent)
}

func (w *world) await(t *testing.T, intent config.Intent) {
	t.Helper()
	if !w.RunUntil(waitLimit, func() bool { return !slices.ContainsFunc(w.zones, func(z *sim.Zone) bool { return !z.In(intent) }) }) {
		for _, z := range w.zones {
			t.Errorf("zone %d is not %s: %+v", z.ID, intent, z.Status())
		}
		t.FailNow()
	}
	w.settle(t)
}

func (w *world) outside() []*sim.Router {
	return slices.DeleteFunc(slices.Clone(w.Routers), func(r *sim.Router) bool { return r.Config().ISIS.Zone != nil })
}

// drawWorld has one to three zones, each a mesh one time in three.
func drawWorld(t *testing.T, seed uint64) *world {
	t.Helper()
	w := newWorld(t, sim.Options{Seed: seed}, 1+int(seed%3))
	for i := range w.models {
		if w.random.IntN(3) == 0 {
			w.models[i] = pdu.MeshModel
		}
	}
	return w
}

// drawProxies is the same with an area proxy first, and others of any model.
func drawProxies(t *testing.T, seed uint64) *world {
	t.Helper()
	w := newWorld(t, sim.Options{Seed: seed}, 1+int(seed%3))
	for i := range w.models {
		if w.models[i] = pdu.ProxyModel; i > 0 && w.random.IntN(2) == 0 {
			w.models[i] = pdu.ZoneModel(w.random.IntN(2))
		}
	}
	if w.random.IntN(2) == 0 {
		w.varyLevel1()
	}
	return w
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
	before, checker := w.Tables(), w.Watch()

	w.walk(t, config.Hidden)
	for _, r := range w.outside() {
		if got, want := r.LiveNodes(pdu.Level2), w.seenOutside(); got != want {
			t.Errorf("%s holds %d nodes, want %d", r.Name, got, want)
		}
	}
	w.walk(t, config.Visible)

	if len(checker.Faults) > 0 {
		t.Errorf("%d faults with models %v; the first at %v: %v", len(checker.Faults), w.models, checker.Faults[0].At, checker.Faults[0])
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
			for c.options.Seed = range uint64(50) {
				w := newWorld(t, c.options, c.zones)
				w.adjust, w.models = c.adjust, slices.Repeat([]pdu.ZoneModel{c.model}, c.zones)
				w.start(t)
				checker := w.Watch()
				w.walk(t, config.Hidden)
				if loops, _ := sim.Count(checker.Faults); loops > 0 {
					t.Logf("seed %d: %v", c.options.Seed, checker.Faults[0])
					return
				}
			}
			t.Error("no topology loops")
		})
	}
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
