package sim_test

import (
	"cmp"
	"flag"
	"net/netip"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"isis-ttz/controller/linklist"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

var fatTreeK = flag.Int("fat-tree", 0, "the K of the fabric in TestTenFabricsAreTenNodes")

const fabricZone pdu.ZoneID = 600

// fabrics counts the real one and its replays.
const fabrics = 10

// fatTree is a fabric with unnumbered links as one zone, and a router outside
// that has links to two of its core routers. Its virtual node has the
// loopback of each rack, and one summary for those of the other tiers.
type fatTree struct {
	*testing.T
	*sim.Network
	zone    *sim.Zone
	outside *sim.Router
	racks   int
}

func newFatTree(t *testing.T, k int) *fatTree {
	t.Helper()
	tree, err := linklist.FatTree(k)
	if err != nil {
		t.Fatal(err)
	}
	n := sim.New(sim.Options{Seed: 1, IPv4Only: true, Tick: 50 * time.Millisecond})
	const firstRack = 1 << 12 // past the summary, and the system IDs of the virtual nodes
	for i, r := range tree.Routers {
		if inPods := i - k*k/4; inPods >= 0 && inPods%k >= k/2 {
			n.Add(r.Name, firstRack+r.Number)
		} else {
			n.Add(r.Name, r.Number)
		}
	}
	members := slices.Clone(n.Routers)
	for _, l := range tree.Links {
		n.Connect(members[l.From.Number-1], members[l.To.Number-1], pdu.Metric(l.Metric), pdu.Metric(l.ReverseMetric))
	}
	outside := n.Add("outside", 1<<15)
	n.Connect(outside, members[0], 100, 100)
	n.Connect(outside, members[1], 100, 100)
	for _, w := range n.Wires {
		w.Unnumber()
		for _, p := range w.Ports {
			p.Configure(sim.SlowPeriodicPDUs)
			p.Configure(func(c *config.Circuit) { c.CSNPInterval = time.Hour }) // no wire loses a frame
		}
	}
	z := n.Zone(fabricZone, members, func(z *config.Zone) {
		z.Summaries = []netip.Prefix{netip.MustParsePrefix("10.255.0.0/21")}
	})
	return &fatTree{t, n, z, outside, k * k / 2}
}

// settle also logs what the network has cost since the time before.
func (f *fatTree) settle(what string, since time.Time) {
	f.Helper()
	if !f.Settle(time.Minute) {
		f.Fatalf("%s: the network does not converge", what)
	}
	lsps := liveLSPs(f.outside, nil)
	bytes := 0
	for _, lsp := range lsps {
		bytes += len(lsp.Raw)
	}
	f.Logf("%s: the outside router holds %d nodes in %d LSPs of %d bytes, and %d routes",
		what, f.outside.LiveNodes(pdu.Level2), len(lsps), bytes, len(f.outside.Routes))
	f.Logf("that is at %v on the virtual clock, and took %v",
		f.Elapsed().Round(time.Second), time.Since(since).Round(time.Millisecond))
}

// join gives the outside router its links to the other fabrics, and returns them by fabric.
func (f *fatTree) join() map[int]*replay {
	virtual := liveLSPs(f.outside, new(fabricZone.VirtualID()))
	replays := map[int]*replay{}
	byWire := map[*sim.Wire]*replay{}
	for i := 1; i < fabrics; i++ {
		replays[i] = newReplay(f.Network, f.outside, i, virtual)
		byWire[replays[i].port.Wire] = replays[i]
	}
	f.Tap = func(from *sim.Port, frame state.Frame) bool {
		if from.Router == f.outside && byWire[from.Wire] != nil {
			byWire[from.Wire].answer(frame)
		}
		return true
	}
	return replays
}

// wantDelivery follows all equal paths from one router, which must all end at another.
func (f *fatTree) wantDelivery(from, to *sim.Router, a netip.Addr) {
	f.Helper()
	const longest = 8 // hops
	at := map[*sim.Router]bool{from: true}
	for hops := 0; len(at) > 0; hops++ {
		next := map[*sim.Router]bool{}
		for r := range at {
			if r == to {
				continue
			}
			onward, lost := r.Forward(netip.PrefixFrom(a, 32))
			if lost || hops == longest {
				f.Fatalf("traffic from %s to %s is lost at %s after %d hops", from.Name, a, r.Name, hops)
			}
			for _, far := range onward {
				next[far] = true
			}
		}
		at = next
	}
}

// TestTenFabricsAreTenNodes hides a fat tree in which every router runs the
// core: 605 of them with the build tag full, and else 45. Nine more fabrics
// then replay its virtual node. The 1,280 of -fat-tree 32 need 18 GB.
// It is no parallel test, as it sets the garbage collector of the whole process.
func TestTenFabricsAreTenNodes(t *testing.T) {
	k := 6
	if fullRun {
		k = 22
		defer debug.SetGCPercent(debug.SetGCPercent(100)) // unlike the campaigns, it keeps gigabytes
	}
	k = cmp.Or(*fatTreeK, k)
	began := time.Now()
	f := newFatTree(t, k)
	f.Start()
	f.settle("visible", began)
	if got := f.outside.LiveNodes(pdu.Level2); got != 5*k*k/4+1 {
		t.Fatalf("the outside router holds %d nodes before the migration, want all %d and itself", got, 5*k*k/4)
	}

	began = time.Now()
	checker := new(sim.Checker)
	if !fullRun { // it follows every path after every change of a route
		checker = f.Watch()
	}
	if !f.zone.Walk(config.Hidden, 10*time.Minute) {
		t.Fatalf("the zone does not hide: it waits for %s", f.zone.Status().WaitingFor)
	}
	f.settle("hidden", began)
	f.Unwatch()
	if len(checker.Faults) > 0 {
		t.Errorf("the walk loses traffic: %v", checker.Faults[0])
	}

	began = time.Now()
	replays := f.join()
	f.settle("ten fabrics", began)

	var got []pdu.NodeID
	for _, lsp := range liveLSPs(f.outside, nil) {
		got = append(got, lsp.ID.NodeID)
	}
	var want []pdu.NodeID
	for i := range pdu.ZoneID(fabrics) {
		want = append(want, (fabricZone + i).VirtualID().Node())
	}
	got = slices.Compact(got)
	want = append(want, f.outside.SystemID().Node())
	if !slices.Equal(got, want) {
		t.Errorf("the outside router holds LSPs of %v, want %v", got, want)
	}
	f.wantRoutes(replays)
}

// wantRoutes wants every loopback of the ten fabrics within reach.
func (f *fatTree) wantRoutes(replays map[int]*replay) {
	f.Helper()
	if got, want := len(f.outside.Routes), fabrics*(f.racks+1); got != want {
		f.Errorf("the outside router has %d routes, want %d", got, want)
	}
	for _, m := range f.zone.Members {
		f.wantDelivery(m, f.outside, f.outside.Address())
		f.wantDelivery(f.outside, m, m.Address())
		for i, r := range replays {
			f.wantDelivery(m, r.port.Router, fabricAddress(m.Address(), i))
		}
	}
}
