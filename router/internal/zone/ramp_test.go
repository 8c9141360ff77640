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
	"isis-ttz/router/internal/zone/walk"
	zt "isis-ttz/router/internal/zone/zonetest"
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
	members := len(tree.Routers)
	cfg := config.DefaultZone(zt.ID)
	random := rand.New(rand.NewPCG(1, 1))
	routers := make([]router, members+k)
	wires := 0
	id := func(i int) pdu.SystemID { return pdu.SystemID{0: 1, 4: byte(i >> 8), 5: byte(i)} }
	connect := func(a, b int, metric pdu.Metric) {
		wires++
		subnet := netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(wires >> 8), byte(wires), 0}), 31)
		for _, ends := range [][2]int{{a, b}, {b, a}} {
			r, far := &routers[ends[0]], id(ends[1])
			r.links = append(r.links, zt.To(far, metric))
			r.prefixes = append(r.prefixes, pdu.Prefix{Prefix: subnet, Metric: metric})
			if max(a, b) >= members {
				r.signal.Edge = true
			} else {
				r.signal.Neighbors = append(r.signal.Neighbors, pdu.ZoneNeighbor{ID: far.Node()})
				r.signal.Subnets = append(r.signal.Subnets, subnet)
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

	d := &DryRun{
		router:  config.ISIS{SystemID: id(0), ZoneCodes: pdu.DefaultZoneCodes(), Zone: cfg},
		token:   1,
		virtual: cfg.VirtualID(),
	}
	database := lsdb.New()
	for i, r := range routers {
		routerID := netip.AddrFrom4([4]byte{10, 255, byte(i >> 8), byte(i)})
		loopback := pdu.Prefix{Prefix: netip.PrefixFrom(routerID, 32), Metric: 10}
		tlvs := []pdu.TLV{zt.Wide(r.links...), zt.IPv4(append(r.prefixes, loopback)...)}
		if s := r.signal; i < members {
			s.Type = d.router.ZoneCodes.Zone
			s.ID = cfg.ID
			s.Kind = cfg.Kind()
			s.Status = new(pdu.ZoneStatus)
			tlvs = append(tlvs, s, pdu.Capability{RouterID: routerID, Sub: pdu.AreaLeader(64)})
		}
		database.Put(d.now, zt.LSP(pdu.Level2, id(i).Node().LSP(0), pdu.FlagLevel2System, tlvs...), time.Hour)
	}
	level := RouterLevel{Number: pdu.Level2, Database: database, FragmentRoom: func() int { return 1465 }}
	d.levels = []levelSnapshot{snapshotOf(level)}
	return d
}

// descend plans the whole ramp as a leader does, and returns its steps. It calls before ahead of each plan. With
// afresh set, each step has a new leader, which knows no hazards.
func descend(z *Zone, afresh bool, before func()) []walk.Step {
	var steps []walk.Step
	now := zt.Start()
	s := z.self
	s.leader = newLeadership(now, z)
	s.SetCommand(pdu.ZoneCommand{Hide: true})
	s.SetOrder(pdu.ZoneOrder{Stage: pdu.StageOffered, CrossingCost: s.leader.Limits().IdleCost})
	s.SetTurn(pdu.TurnHeld)
	zone := obedientZone{s.leader}
	leader := walk.NewLeader(now, s.Follower, zone)
	for s.Order().CrossingCost > 0 {
		now = now.Add(time.Minute)
		leader.Prepare(now)
		plan := leader.Advance(now, true)
		if plan == nil {
			continue
		}
		before()
		steps = append(steps, plan.Run())
		leader.Planned(steps[len(steps)-1])
		leader.Advance(now, true)
		if afresh {
			leader = walk.NewLeader(now, s.Follower, zone)
		}
	}
	return steps
}

// obedientZone has carried out every order at once.
type obedientZone struct{ *leadership }

func (obedientZone) Outstanding() string { return "" }

func offeredZone(tb testing.TB, k int) *Zone {
	t := ringedTree(tb, k).begin(tb.Context().Err)
	t.offer()
	return t.zone
}

// BenchmarkRampPlanning measures all that a leader works out for a ramp: its
// top, and then each step. On a network that keeps changing, each plan starts afresh.
func BenchmarkRampPlanning(b *testing.B) {
	for _, k := range []int{16, 32} {
		for _, network := range []string{"steady", "changing"} {
			b.Run(fmt.Sprintf("%d-routers/%s", 5*k*k/4, network), func(b *testing.B) {
				z := offeredZone(b, k)
				var slowest time.Duration
				var steps []walk.Step
				for b.Loop() {
					clear(z.levels.home().nodes)
					began := time.Now()
					lap := func() {
						slowest = max(slowest, time.Since(began))
						began = time.Now()
					}
					steps = descend(z, network == "changing", lap)
					lap()
				}
				b.ReportMetric(float64(len(steps)), "steps")
				b.ReportMetric(slowest.Seconds(), "s/slowest-step")
			})
		}
	}
}

func TestALeaderSearchesASteadyNetworkOnce(t *testing.T) {
	t.Parallel()
	z := offeredZone(t, 6)
	var found []*ramp.Hazards
	steps := descend(z, false, func() {})
	for _, step := range steps {
		found = append(found, step.Hazards())
	}
	found = slices.Compact(found)
	if len(found) != 1 || len(steps) < 2 {
		t.Fatalf("a steady network was searched %d times in %d steps, want once", len(found), len(steps))
	}
	if !found[0].HoldFor(z.self.leader.Network(), 0, 0) {
		t.Error("the hazards do not hold for another snapshot of the same network")
	}
}
