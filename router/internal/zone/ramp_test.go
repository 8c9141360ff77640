package zone

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"isis-ttz/controller/linklist"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/ramp"
)

// ringedTree is the database of a fat tree that is one zone, and of a ring of
// k routers outside, each with a link to a core router and one to a rack. Every
// router has a loopback and every link a subnet. The metrics outside differ, so
// traffic moves from the ring into the zone at many crossing costs.
func ringedTree(tb testing.TB, k int) *DryRun {
	tb.Helper()
	tree, err := linklist.FatTree(k)
	if err != nil {
		tb.Fatal(err)
	}
	type router struct {
		links    []pdu.Neighbor
		prefixes []pdu.Prefix
		signal   pdu.Zone
	}
	members, cfg, random := len(tree.Routers), config.DefaultZone(600), rand.New(rand.NewPCG(1, 1))
	routers, wires := make([]router, members+k), 0
	id := func(i int) pdu.SystemID { return pdu.SystemID{0: 1, 4: byte(i >> 8), 5: byte(i)} }
	connect := func(a, b int, metric pdu.Metric) {
		wires++
		subnet := netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(wires >> 8), byte(wires), 0}), 31)
		for _, ends := range [][2]int{{a, b}, {b, a}} {
			r, far := &routers[ends[0]], id(ends[1])
			r.links, r.prefixes = append(r.links, to(far, metric)), append(r.prefixes, pdu.Prefix{Prefix: subnet, Metric: metric})
			if max(a, b) >= members {
				r.signal.Edge = true
			} else {
				r.signal.Neighbors, r.signal.Subnets = append(r.signal.Neighbors, pdu.ZoneNeighbor{ID: far.Node()}), append(r.signal.Subnets, subnet)
			}
		}
	}
	for _, l := range tree.Links {
		connect(l.From.Number-1, l.To.Number-1, pdu.Metric(l.Metric))
	}
	for i := range k {
		metric := func() pdu.Metric { return pdu.Metric(1 + random.IntN(20)) }
		connect(members+i, members+(i+1)%k, metric())
		connect(members+i, random.IntN(k*k/4), metric())
		connect(members+i, members-1-i*k, metric())
	}

	d := &DryRun{options: Options{Token: 1}, router: config.ISIS{SystemID: id(0), ZoneCodes: pdu.DefaultZoneCodes()}, config: *cfg, virtual: cfg.VirtualID(), abandoned: tb.Context().Err}
	database := lsdb.New()
	for i, r := range routers {
		loopback := pdu.Prefix{Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 255, byte(i >> 8), byte(i)}), 32), Metric: 10}
		tlvs := []pdu.TLV{wide(r.links...), ipv4(append(r.prefixes, loopback)...)}
		if s := r.signal; i < members {
			s.Type, s.ID, s.Kind, s.Status = d.router.ZoneCodes.Zone, cfg.ID, cfg.Kind(), new(pdu.ZoneStatus)
			tlvs = append(tlvs, s, pdu.Capability{RouterID: loopback.Prefix.Addr(), Sub: pdu.AreaLeader(64)})
		}
		s := pdu.Summary{ID: id(i).Node().LSP(0), Sequence: 1, Lifetime: 1200}
		database.Put(d.now, pdu.NewLSP(pdu.Level2, s, pdu.FlagLevel2System, pdu.EncodeTLVs(tlvs...), nil), time.Hour)
	}
	d.levels = []frozenLevel{freeze(pdu.Level2, database, 1465)}
	return d
}

// descend plans the whole ramp as a leader does, and returns its crossing costs.
// It calls before ahead of each plan.
func descend(z *Zone, before func()) []pdu.Metric {
	*z.leading, z.command = leadership{}, pdu.ZoneCommand{Hide: true}
	z.order = pdu.ZoneOrder{Stage: pdu.StageOffered, CrossingCost: z.limits().idleCost}
	costs := []pdu.Metric{z.order.CrossingCost}
	for z.order.CrossingCost > 0 {
		before()
		z.Planned(z.plan(0).Run())
		z.ramp()
		costs = append(costs, z.order.CrossingCost)
	}
	return costs
}

func offeredZone(d *DryRun) *Zone {
	z := d.understudy()
	d.offer(z)
	return z
}

// BenchmarkRampPlanning measures all that a leader works out for a ramp: its
// top, and then each step. On a network that keeps changing, each plan starts afresh.
func BenchmarkRampPlanning(b *testing.B) {
	for _, k := range []int{16, 32} {
		for _, network := range []string{"steady", "changing"} {
			b.Run(fmt.Sprintf("%d-routers/%s", 5*k*k/4, network), func(b *testing.B) {
				z := offeredZone(ringedTree(b, k))
				var slowest time.Duration
				var costs []pdu.Metric
				for b.Loop() {
					z.home().survey.exports = exportsByStage{}
					began := time.Now()
					lap := func() { slowest, began = max(slowest, time.Since(began)), time.Now() }
					costs = descend(z, func() {
						if lap(); network == "changing" {
							z.leading.hazards = nil
						}
					})
					lap()
				}
				b.ReportMetric(float64(len(costs)-1), "steps")
				b.ReportMetric(slowest.Seconds(), "s/slowest-step")
			})
		}
	}
}

func TestALeaderSearchesASteadyNetworkOnce(t *testing.T) {
	t.Parallel()
	z := offeredZone(ringedTree(t, 6))
	var found []*ramp.Hazards
	descend(z, func() { found = append(found, z.leading.hazards) })
	found = slices.Compact(found)
	if len(found) != 2 {
		t.Fatalf("a steady network was searched %d times, want once", len(found)-1)
	}
	if !found[1].HoldFor(z.plan(0).network, 0, 0) {
		t.Error("the hazards do not hold for another snapshot of the same network")
	}
}
