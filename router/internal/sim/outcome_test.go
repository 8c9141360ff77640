package sim_test

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// This file reads what really came of a walk, for forecasts to be compared with.

// timedWalk returns each crossing cost that the zone really had, and the time that it took.
func timedWalk(t *testing.T, n *sim.Network, z *sim.Zone, intent config.Intent) (w state.WalkForecast) {
	t.Helper()
	start := n.Elapsed()
	last := z.Members[0].Stored.Order
	z.Command(z.Members[0], intent)
	arrived := n.RunUntil(waitLimit, func() bool {
		newest := slices.MaxFunc(z.Members, func(a, b *sim.Router) int {
			return cmp.Compare(a.Stored.Order.Counter, b.Stored.Order.Counter)
		}).Stored.Order
		offers := newest.Stage == pdu.StageOffered && last.Stage < pdu.StageOffered
		steps := newest.Stage >= pdu.StageOffered && newest.CrossingCost != last.CrossingCost
		if z.Model() != pdu.MeshModel && newest.Counter > 0 && (offers || steps) {
			w.Ramp = append(w.Ramp, newest.CrossingCost)
		}
		last = newest
		return z.In(intent)
	})
	w.Duration = n.Elapsed() - start
	if !arrived || !n.Settle(waitLimit) {
		t.Fatalf("the zone is not %s: %+v", intent, z.Status())
	}
	return w
}

// expectWalk allows for the routers' own slowness at each step, which no forecast knows.
func expectWalk(t *testing.T, got, want state.WalkForecast, timed bool) {
	t.Helper()
	if !slices.Equal(got.Ramp, want.Ramp) {
		t.Errorf("the ramp was %v, and the forecast %v", got.Ramp, want.Ramp)
	}
	if timed && (got.Duration-want.Duration).Abs() > got.Duration/10 {
		t.Errorf("the walk took %v, and the forecast was %v", got.Duration, want.Duration)
	}
}

// realWays reads the forwarding tables, and shares no code with the forecast.
type realWays struct {
	*sim.Network
	level pdu.Level
}

func (w realWays) port(r *sim.Router, hop state.NextHop) (own, far *sim.Port) {
	own = r.Ports[slices.IndexFunc(r.Ports, func(p *sim.Port) bool { return p.Link.Index == hop.Link })]
	return own, own.Wire.Ports[slices.IndexFunc(own.Wire.Ports, func(p *sim.Port) bool {
		return slices.ContainsFunc(p.Link.Addresses, func(a netip.Prefix) bool { return a.Addr() == hop.Address })
	})]
}

func (w realWays) metric(r *sim.Router, name config.InterfaceName, ipv6 bool) uint64 {
	c := r.Config().ISIS
	i := slices.IndexFunc(c.Circuits, func(c config.Circuit) bool { return c.Interface == name })
	settings := c.Circuits[i].Level[w.level.Index()]
	if ipv6 {
		return uint64(settings.IPv6Metric)
	}
	return uint64(settings.Metric)
}

// of has no next hops where the packet leaves the level: the router delivers it, or has a route in the other.
func (w realWays) of(r *sim.Router, prefix netip.Prefix) (way state.Way) {
	links := []state.Link{r.Loopback}
	for _, p := range r.Ports {
		links = append(links, p.Link)
	}
	for _, l := range links {
		if slices.ContainsFunc(l.Addresses, func(a netip.Prefix) bool { return a.Masked() == prefix }) {
			return state.Way{Cost: w.metric(r, l.Name, prefix.Addr().Is6())}
		}
	}
	if route := r.Routes[prefix]; route.Level != w.level {
		return state.Way{Cost: route.Metric}
	}
	for _, hop := range r.Routes[prefix].NextHops {
		own, far := w.port(r, hop)
		way.NextHops = append(way.NextHops, far.Router.SystemID())
		first := w.metric(r, own.Link.Name, prefix.Addr().Is6() && r.Config().ISIS.MultiTopology)
		way.Cost = max(way.Cost, first+w.of(far.Router, prefix).Cost)
	}
	slices.SortFunc(way.NextHops, pdu.SystemID.Compare)
	way.NextHops = slices.Compact(way.NextHops)
	return way
}

type routeKey struct {
	router pdu.SystemID
	prefix netip.Prefix
}

func (w realWays) all() map[routeKey]state.Way {
	all := map[routeKey]state.Way{}
	for _, r := range w.Routers {
		for prefix := range r.Routes {
			if way := w.of(r, prefix); way.NextHops != nil {
				all[routeKey{r.SystemID(), prefix}] = way
			}
		}
	}
	return all
}

func predicted(l state.LevelForecast) (before, after map[routeKey]state.Way) {
	before, after = map[routeKey]state.Way{}, map[routeKey]state.Way{}
	for _, r := range l.Routers {
		for route := range r.Routes {
			key := routeKey{route.Router, route.Prefix}
			before[key] = route.Before
			if route.After.NextHops != nil {
				after[key] = route.After
			}
		}
	}
	return before, after
}

func expectWays(t *testing.T, when string, got, want map[routeKey]state.Way, costs bool) {
	t.Helper()
	keys := maps.Clone(got)
	maps.Copy(keys, want)
	for key := range keys {
		if !slices.Equal(got[key].NextHops, want[key].NextHops) || costs && got[key].Cost != want[key].Cost {
			t.Fatalf("%s, %s reaches %s by %v, and the forecast has %v",
				when, key.router, key.prefix, got[key], want[key])
		}
	}
}

// measure counts what a router's database really has.
func measure(r *sim.Router, level pdu.Level) (size state.DatabaseSize, prefixes map[netip.Prefix]bool) {
	prefixes = map[netip.Prefix]bool{}
	links := map[string]bool{}
	for _, entry := range r.Protocol().Database(level) {
		if entry.Expires.IsZero() {
			continue
		}
		size.LSPs++
		decoded, _ := pdu.Decode(entry.PDU)
		for _, tlv := range decoded.Content() {
			switch tlv := tlv.(type) {
			case pdu.ISReach:
				for _, n := range tlv.Neighbors {
					ends := []string{entry.ID.NodeID.String(), n.ID.String()}
					links[fmt.Sprint(slices.Min(ends), slices.Max(ends))] = true
				}
			case pdu.IPReach:
				for _, p := range tlv.Prefixes {
					prefixes[p.Prefix] = true
				}
			}
		}
	}
	size.Links, size.Prefixes = uint32(len(links)), uint32(len(prefixes))
	return size, prefixes
}

// expectOutside compares the sizes, and the prefixes that have gone, with a witness's database.
func expectOutside(
	t *testing.T, witness *sim.Router, l state.LevelForecast, before state.DatabaseSize, known map[netip.Prefix]bool,
) {
	t.Helper()
	after, kept := measure(witness, l.Level)
	if before != l.Before || after != l.After {
		t.Errorf("%s held %+v and holds %+v, and the forecast has %+v and %+v",
			witness.Name, before, after, l.Before, l.After)
	}
	maps.DeleteFunc(known, func(p netip.Prefix, _ bool) bool { return kept[p] })
	if gone := slices.SortedFunc(maps.Keys(known), netip.Prefix.Compare); !slices.Equal(gone, l.Withdrawn) {
		t.Errorf("%v were withdrawn, and the forecast has %v", gone, l.Withdrawn)
	}
}

// expectSummary works the figures out again from the real ways.
func expectSummary(t *testing.T, l state.LevelForecast, before, after map[routeKey]state.Way) {
	t.Helper()
	var changes func(routeKey) bool
	changes = func(key routeKey) bool {
		changesLater := func(next pdu.SystemID) bool { return changes(routeKey{next, key.prefix}) }
		return !slices.Equal(before[key].NextHops, after[key].NextHops) ||
			slices.ContainsFunc(before[key].NextHops, changesLater)
	}
	var total, changed, longer uint64
	var worst, sum float64
	for key, was := range before {
		if slices.Contains(l.Withdrawn, key.prefix) {
			continue
		}
		stretch := stretchOf(was, after[key])
		total++
		if changes(key) || after[key].Cost != was.Cost {
			changed++
		}
		if stretch > 0 {
			longer++
			worst = max(worst, stretch)
			sum += stretch
		}
	}
	p := l.Paths
	got := fmt.Sprintf("%d %d %d 0 %.6f %.6f", total, changed, longer, worst, sum/float64(total))
	want := fmt.Sprintf("%d %d %d %d %.6f %.6f", p.Total, p.Changed, p.Longer, p.Lost, p.WorstStretch, p.MeanStretch)
	if got != want {
		t.Errorf("total, changed, longer, lost, worst and mean are %s, and the forecast has %s", got, want)
	}
	c := p.Changes
	if (changed > 0) != (len(c) > 0) || changed > 0 && stretchOf(c[0].Before, c[0].After) != worst {
		t.Errorf("the changes do not begin with the worst, %v: %v", worst, c[:min(len(c), 1)])
	}
}

// stretchOf is the share by which a way has become longer, or zero.
func stretchOf(before, after state.Way) float64 {
	return float64(max(after.Cost, before.Cost)-before.Cost) / float64(before.Cost)
}
