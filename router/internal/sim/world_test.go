package sim_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// world is a random connected network with connected zones.
type world struct {
	*sim.Network
	random    *rand.Rand
	maxMetric int
	zones     []*sim.Zone
	groups    [][]*sim.Router // the members of each zone
	models    []pdu.ZoneModel
	adjust    func(*config.Zone)
	lapsed    []*sim.Wire // are the wires on which lost hellos have ended an adjacency
}

// newWorld draws 6 to 22 routers, with asymmetric metrics up to 3, 20 or 1000,
// parallel links, LANs, anycast prefixes, and outside routers of both kinds.
func newWorld(t *testing.T, o sim.Options, zones int) *world {
	t.Helper()
	random := rand.New(rand.NewPCG(o.Seed, 2))
	o.Slowest = 400 * time.Millisecond
	o.IPv4Only = random.IntN(4) > 0
	w := &world{
		Network: sim.New(o),
		random:  random,
		groups:  make([][]*sim.Router, zones),
		models:  make([]pdu.ZoneModel, zones),
	}
	if *trace {
		w.Log = func(r *sim.Router, e state.Event) {
			t.Logf("%10.3f %s %s %s", w.Elapsed().Seconds(), r.Name, e.Interface, e.Message)
		}
	}
	size := 6 + random.IntN(17)
	w.maxMetric = []int{3, 20, 1000}[random.IntN(3)]
	for _, number := range random.Perm(size) {
		w.Add(fmt.Sprintf("r%d", number+1), number+1)
	}
	outside := w.drawZones()
	w.drawOutside(outside)
	for range random.IntN(size) {
		w.connect(w.anyRouter(), w.anyRouter())
	}
	for range random.IntN(5) - 2 {
		w.drawLAN(outside)
	}
	for i := range 3 {
		for range 2 + random.IntN(2) {
			w.anyRouter().Announce(netip.PrefixFrom(netip.AddrFrom4([4]byte{192, 0, 2, byte(i)}), 32))
		}
	}
	w.vary(!o.IPv4Only && random.IntN(2) == 0)
	return w
}

func (w *world) anyMetric() pdu.Metric { return pdu.Metric(1 + w.random.IntN(w.maxMetric)) }

func (w *world) connect(a, b *sim.Router) {
	if a != b {
		w.Connect(a, b, w.anyMetric(), w.anyMetric())
	}
}

// drawZones makes a tree of the members of each zone, joins the trees, and returns the routers that are left.
func (w *world) drawZones() (outside []*sim.Router) {
	size := len(w.Routers)
	rest := w.Routers
	for i := range w.groups {
		n := 1 + w.random.IntN((size-2)/len(w.groups))
		members := rest[:n]
		for j := 1; j < n; j++ {
			w.connect(members[j], members[w.random.IntN(j)])
		}
		if placed := size - len(rest); placed > 0 {
			w.connect(members[w.random.IntN(n)], w.Routers[w.random.IntN(placed)])
		}
		w.groups[i] = members
		rest = rest[n:]
	}
	return rest
}

// drawOutside joins each router to one before it, and has every other act like FRR.
func (w *world) drawOutside(outside []*sim.Router) {
	for i, r := range outside {
		placed := len(w.Routers) - len(outside) + i
		w.connect(r, w.Routers[w.random.IntN(max(1, placed))])
		if w.random.IntN(2) == 0 {
			r.ActLikeFRR()
		}
	}
}

// drawLAN adds a LAN that is inside one zone, or has an outside router to be its DIS.
func (w *world) drawLAN(outside []*sim.Router) {
	routers := []*sim.Router{outside[w.random.IntN(len(outside))], w.anyRouter(), w.anyRouter(), w.anyRouter()}
	if len(w.groups) > 0 && w.random.IntN(2) == 0 {
		routers = slices.Clone(w.groups[0][:min(3, len(w.groups[0]))])
	}
	slices.SortFunc(routers, func(a, b *sim.Router) int { return a.Number - b.Number })
	routers = slices.Compact(routers)
	if len(routers) > 1 {
		for _, port := range w.LAN(1, routers...).Ports {
			port.SetMetric(w.anyMetric())
		}
	}
}

// vary gives loopbacks their own metrics, and IPv6 its own topology.
func (w *world) vary(multiTopology bool) {
	for _, r := range w.Routers {
		r.Configure(func(c *config.Router) {
			c.ISIS.MultiTopology = multiTopology
			loopback := w.anyMetric() - 1
			c.ISIS.Circuits[0].Level[0].Metric, c.ISIS.Circuits[0].Level[1].Metric = loopback, loopback
			for i := range c.ISIS.Circuits {
				sim.SlowPeriodicPDUs(&c.ISIS.Circuits[i])
				if multiTopology {
					c.ISIS.Circuits[i].Level[1].IPv6Metric = w.anyMetric()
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
		t.Fatalf("the network does not settle; it goes on sending:\n%s", sampleFlooding(w.Network))
	}
	wantSharedLSPsUnchanged(t, w.Network)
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
	underWay := func(z *sim.Zone) bool { return !z.In(intent) }
	if !w.RunUntil(waitLimit, func() bool { return !slices.ContainsFunc(w.zones, underWay) }) {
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
		w.models[i] = pdu.ProxyModel
		if i > 0 && w.random.IntN(2) == 0 {
			w.models[i] = pdu.ZoneModel(w.random.IntN(2))
		}
	}
	if w.random.IntN(2) == 0 {
		w.varyLevel1()
	}
	return w
}
