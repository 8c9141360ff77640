package sim_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/controller/linklist"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

func forecastOf(t testing.TB, n *sim.Network, z *sim.Zone) *state.Forecast {
	t.Helper()
	leads := func(r *sim.Router) bool { return r.SystemID() == z.Status().Leader }
	leader := z.Members[max(0, slices.IndexFunc(z.Members, leads))]
	f, err := leader.Protocol().DryRun(n.Now()).Run(t.Context().Err)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// proveForecast hides a zone and shows it again, and compares all that happens in one level with the forecast.
func (w *world) proveForecast(t *testing.T, level pdu.Level) {
	t.Helper()
	z := w.zones[0]
	ways := realWays{w.Network, level}
	witness := w.outside()[0]
	w.Run(time.Duration(w.random.IntN(40)) * time.Second) // so that some hold-downs are over
	f := forecastOf(t, w.Network, z)
	l := f.Levels[0]
	wantBefore, wantAfter := predicted(l)
	before := ways.all()
	size, prefixes := measure(witness, level)
	expectWays(t, "before", before, wantBefore, true)

	// The time of a LAN's hand-over depends on whether its DIS has a hold-down.
	plain := z.Members[0].Config().ISIS.Zone.Proxy.RFCOnly
	boundaryLAN := func(wire *sim.Wire) bool { return wire.Broadcast && !z.Inside(wire) }
	timed := !plain && !slices.ContainsFunc(w.Wires, boundaryLAN)
	expectWalk(t, timedWalk(t, w.Network, z, config.Hidden), f.Migration, timed)
	if plain { // nothing is purged
		w.Run(witness.Config().ISIS.LSPLifetime)
	}
	after := ways.all()
	expectWays(t, "after", after, wantAfter, true)
	expectOutside(t, witness, l, size, prefixes)
	expectSummary(t, l, before, after)

	hidden := forecastOf(t, w.Network, z)
	again := hidden.Levels[0]
	if hidden.Migration.Duration != 0 || again.After != l.After || again.Before.Links != l.Before.Links {
		t.Errorf("once hidden, the forecast has %+v, %+v and %+v", hidden.Migration, again.Before, again.After)
	}
	back := timedWalk(t, w.Network, z, config.Visible)
	if !slices.Equal(back.Ramp, f.Rollback.Ramp) {
		t.Errorf("the ramp back was %v, and the forecast %v", back.Ramp, f.Rollback.Ramp)
	}
	// A hidden zone does not know which of a neighbour's metrics belongs to which edge.
	if !slices.ContainsFunc(l.Routers, func(r state.RouterForecast) bool { return r.UnequalLinks }) {
		expectWalk(t, back, hidden.Rollback, timed)
		wantBefore, wantAfter = predicted(hidden.Levels[0])
		expectWays(t, "once hidden, before", before, wantBefore, true)
		expectWays(t, "once hidden, after", after, wantAfter, true)
	}
}

func TestTheForecastComesTrue(t *testing.T) {
	eachSeed(t, 24, 300, proveForecastOfNodeOrMesh)
}

// In this world the hidden node would fit one fragment, but keeps the second that it had while it listed its edges.
func TestTheForecastCountsAFragmentThatTheWalkLeaves(t *testing.T) {
	t.Parallel()
	proveForecastOfNodeOrMesh(t, 610)
}

func proveForecastOfNodeOrMesh(t *testing.T, seed uint64) {
	t.Helper()
	w := newWorld(t, sim.Options{Seed: seed}, 1)
	if seed%3 == 0 {
		w.models[0] = pdu.MeshModel
	}
	levels := []pdu.Levels{pdu.Level1Only, pdu.Level2Only, pdu.BothLevels, pdu.Level2Only}[seed%4]
	for _, r := range w.Routers {
		r.Configure(func(c *config.Router) { c.ISIS.Levels, c.ISIS.Level1To2 = levels, config.Filter{} })
	}
	w.adjust = func(z *config.Zone) { z.Levels = levels }
	w.start(t)
	w.proveForecast(t, levels.Lowest())
}

func TestTheForecastOfAProxyComesTrue(t *testing.T) {
	eachSeed(t, 12, 200, func(t *testing.T, seed uint64) {
		w := newWorld(t, sim.Options{Seed: seed}, 1)
		w.models[0] = pdu.ProxyModel
		w.adjust = func(z *config.Zone) {
			z.Proxy.RFCOnly = seed%3 == 0
			z.ExportLinkSubnets = z.ExportLinkSubnets || z.Proxy.RFCOnly
		}
		w.start(t)
		w.proveForecast(t, pdu.Level2)
	})
}

// A zone that is hidden already is one router to the forecast, or its mesh.
func TestTheForecastBesideAHiddenZone(t *testing.T) {
	eachSeed(t, 6, 100, func(t *testing.T, seed uint64) {
		w := newWorld(t, sim.Options{Seed: seed}, 2)
		w.models[1] = pdu.ZoneModel(seed % 2)
		w.start(t)
		z, other := w.zones[0], w.zones[1]
		timedWalk(t, w.Network, other, config.Hidden)
		f := forecastOf(t, w.Network, z)
		expectWalk(t, timedWalk(t, w.Network, z, config.Hidden), f.Migration, false)

		_, want := predicted(f.Levels[0])
		got := realWays{w.Network, pdu.Level2}.all()
		hidden := func(id pdu.SystemID) bool {
			hasID := func(r *sim.Router) bool { return r.SystemID() == id }
			return id == other.ID.VirtualID() || slices.ContainsFunc(other.Members, hasID)
		}
		for _, ways := range []map[routeKey]state.Way{got, want} {
			for key, way := range ways {
				if hops := slices.DeleteFunc(slices.Clone(way.NextHops), hidden); hidden(key.router) {
					delete(ways, key)
				} else if len(hops) < len(way.NextHops) {
					ways[key] = state.Way{NextHops: append(hops, other.ID.VirtualID())}
				}
			}
		}
		expectWays(t, "after", got, want, false)
	})
}

// A dry run must come to an end on any member at any instant: as it boots, on
// the way in and out, and while routers die.
func TestADryRunCopesWithAnyMoment(t *testing.T) {
	eachSeed(t, 6, 100, func(t *testing.T, seed uint64) {
		w := []func(*testing.T, uint64) *world{drawWorld, drawProxies}[seed/3%2](t, seed)
		w.start(t)
		z := w.zones[0]
		dead := w.anyRouter()
		for step := range 60 {
			switch step {
			case 0, 35:
				z.Command(z.Members[0], map[int]config.Intent{0: config.Hidden, 35: config.Visible}[step])
			case 15, 45:
				dead.Kill()
			case 25, 46:
				dead.Start()
			default:
				w.Run(time.Duration(w.random.Int64N(int64(4 * time.Second))))
			}
			for _, r := range []*sim.Router{dead, z.Members[w.random.IntN(len(z.Members))]} {
				if r.Running() && r.Config().ISIS.Zone != nil {
					w.wantSoundDryRun(t, r)
				}
			}
		}
	})
}

func (w *world) wantSoundDryRun(t *testing.T, r *sim.Router) {
	t.Helper()
	f, err := r.Protocol().DryRun(w.Now()).Run(t.Context().Err)
	if err != nil {
		t.Fatal(err)
	}
	predicted(f.Levels[0])
	if ramp := f.Migration.Ramp; len(ramp) > 0 && ramp[len(ramp)-1] != 0 || f.Rollback.Duration <= 0 {
		t.Errorf("at %v, on %s: %+v and %+v", w.Elapsed(), r.Name, f.Migration, f.Rollback)
	}
}

// A zone is a whole area, and its internal routers run level 1 alone:
//
//	X -- A ---- B -- Y
//	      \    /
//	       C -- D
func TestTheForecastCoversAWholeArea(t *testing.T) {
	t.Parallel()
	n := sim.New(sim.Options{Seed: 1})
	r := map[string]*sim.Router{}
	for i, name := range strings.Fields("A B C D X Y") {
		r[name] = n.Add(name, i+1)
		r[name].Configure(func(c *config.Router) {
			c.ISIS.Levels = []pdu.Levels{pdu.BothLevels, pdu.Level1Only, pdu.Level2Only}[i/2]
			if i >= 4 {
				area, _, _ := pdu.ParseNET("49.0002.0000.0000.0001.00")
				c.ISIS.Areas = []pdu.Area{area}
			}
		})
	}
	for link, metric := range []pdu.Metric{10, 100, 10, 10, 10, 10, 50} {
		ends := strings.Fields("XA AB BY AC CD DB XY")[link]
		n.Connect(r[ends[:1]], r[ends[1:]], metric, metric)
	}
	z := n.Zone(600, n.Routers[:4], func(z *config.Zone) { z.Levels = pdu.BothLevels })
	n.Start()
	if !n.Settle(waitLimit) {
		t.Fatal("the network does not settle")
	}
	f := forecastOf(t, n, z)
	size, prefixes := measure(r["X"], pdu.Level2)
	expectWalk(t, timedWalk(t, n, z, config.Hidden), f.Migration, true)
	expectOutside(t, r["X"], f.Levels[1], size, prefixes)
	for _, l := range f.Levels {
		_, want := predicted(l)
		expectWays(t, l.Level.String(), realWays{n, l.Level}.all(), want, false)
	}
}

// The zone has parallel links between A and B, a LAN of B, C and D, and the stub E:
//
//	X -- A == B -+- C -- Y
//	             +- D -- E
func TestTheForecastFindsSinglePointsAndObstacles(t *testing.T) {
	t.Parallel()
	n := sim.New(sim.Options{Seed: 1})
	r := map[string]*sim.Router{}
	for i, name := range strings.Fields("A B C D E X Y") {
		r[name] = n.Add(name, i+1)
		r[name].Configure(func(c *config.Router) { c.ISIS.Level[1].MetricStyle = config.Narrow })
	}
	for ends := range strings.FieldsSeq("XA AB AB CY DE") {
		n.Connect(r[ends[:1]], r[ends[1:]], 30, 30)
	}
	n.LAN(30, r["B"], r["C"], r["D"])
	z := n.Zone(600, n.Routers[:5], nil)
	n.Start()
	if !n.Settle(waitLimit) {
		t.Fatal("the network does not settle")
	}
	f := forecastOf(t, n, z)
	names := func(ids []pdu.SystemID) (text string) {
		for _, id := range ids {
			text += n.Routers[id[5]-1].Name
		}
		return text
	}
	var got []string
	for _, p := range f.Levels[0].SinglePoints {
		got = append(got, fmt.Sprint(names(p.Routers), " ", names(p.CutOff), " ", p.Partitions))
	}
	if diff := cmp.Diff([]string{"BCD CDE true", "B A true", "D E false", "DE E false"}, got); diff != "" {
		t.Errorf("single points (-want +got):\n%s", diff)
	}
	if !f.Jumps || !strings.Contains(f.Obstacle, "narrow metrics") || len(z.Status().Alarms) > 0 {
		t.Errorf("want an obstacle that is no alarm yet: %q, %v, %v", f.Obstacle, f.Jumps, z.Status().Alarms)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := r["A"].Protocol().DryRun(n.Now()).Run(ctx.Err); err == nil {
		t.Error("a dry run went on after its request had ended")
	}
}

// BenchmarkForecast has a zone of 60 in the largest map, of 315 routers, with IPv4 and IPv6.
func BenchmarkForecast(b *testing.B) {
	file := filepath.Join(os.Getenv("TTZ_TESTDATA"), "topologies", "rocketfuel-1239.tsv")
	text, err := os.ReadFile(file)
	if err != nil {
		b.Skip(err)
	}
	links, _, err := linklist.Read(file, strings.NewReader(string(text)))
	if err != nil {
		b.Fatal(err)
	}
	n := sim.New(sim.Options{Seed: 1})
	routers := map[*linklist.Router]*sim.Router{}
	for _, listed := range links.Routers {
		routers[listed] = n.Add(listed.Name, listed.Number)
	}
	for _, l := range links.Links {
		wire := n.Connect(routers[l.From], routers[l.To], pdu.Metric(l.Metric), pdu.Metric(l.ReverseMetric))
		for _, p := range wire.Ports {
			p.Configure(sim.SlowPeriodicPDUs)
		}
	}
	members := []*sim.Router{n.Routers[rand.New(rand.NewPCG(1, 1)).IntN(len(n.Routers))]}
	for i := 0; i < len(members); i++ {
		for _, own := range members[i].Ports {
			for _, p := range own.Wire.Ports {
				if len(members) < 60 && !slices.Contains(members, p.Router) {
					members = append(members, p.Router)
				}
			}
		}
	}
	z := n.Zone(600, members, nil)
	n.Start()
	if !n.Settle(waitLimit) {
		b.Fatal("the network does not settle")
	}
	for b.Loop() {
		f := forecastOf(b, n, z)
		b.ReportMetric(float64(f.Levels[0].Paths.Total), "paths")
		b.ReportMetric(float64(len(f.Migration.Ramp)), "steps")
	}
}

// Links with traffic engineering or adjacency SIDs each have sub-TLVs of their own.
func TestParallelZoneLinksWithSubTLVsAreNoSinglePoint(t *testing.T) {
	t.Parallel()
	n := sim.New(sim.Options{Seed: 1})
	a, b, outside := n.Add("A", 1), n.Add("B", 2), n.Add("X", 3)
	for _, far := range []*sim.Router{b, b, outside} {
		n.Connect(a, far, 10, 10)
	}
	for _, r := range n.Routers {
		r.Configure(func(c *config.Router) { c.ISIS.Level[pdu.Level2.Index()].TrafficEngineering = true })
	}
	n.Zone(600, []*sim.Router{a, b}, nil)
	n.Start()
	n.Settle(time.Hour)
	f, err := a.Protocol().DryRun(n.Now()).Run(func() error { return nil })
	if err != nil || len(f.Levels[0].SinglePoints) > 0 {
		t.Errorf("got %+v and %v, want no single point", f.Levels[0].SinglePoints, err)
	}
}
