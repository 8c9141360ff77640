package view

import (
	"iter"
	"math"
	"net/netip"
	"strconv"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// The limits of a forecast's leaf-lists. Each has a count beside it.
const (
	maxWithdrawn = 10_000
	maxCutOff    = 16
)

func (p Paths) forecast() tree.Path { return p.ISIS.To("zones/zone/forecast") }

// NamesForecast reports whether q asks for a dry run, which is too costly to be part of any wider answer.
func (p Paths) NamesForecast(q *tree.Query) bool {
	return q.Content != tree.Config && q.Names(p.forecast())
}

// Forecast is the result of a dry run. It has the routes only if q names them too.
func (p Paths) Forecast(q *tree.Query, f *state.Forecast) *tree.Node {
	if f == nil {
		return nil
	}
	root := p.newRoot()
	n := root.Reach(p.ISIS).At("zones/zone", number(f.Zone)).At("forecast")
	n.Set("state/obstacle", text(f.Obstacle)...)
	n.Set("state/jumps", boolean(f.Jumps))
	for name, w := range map[string]state.WalkForecast{"migration": f.Migration, "rollback": f.Rollback} {
		n.Set(name+"/state/ramp", each(w.Ramp, number)...)
		n.Set(name+"/state/duration", number(uint64(w.Duration.Milliseconds())))
	}
	withRoutes := q.Names(p.forecast().To("levels/level/routers/router/routes"))
	for _, l := range f.Levels {
		level := entry(n, "levels/level", number(l.Level))
		levelForecast(level, l)
		for _, r := range l.Routers {
			routerForecast(entry(level, "routers/router", r.SystemID.String()), r, withRoutes)
		}
	}
	return root
}

func levelForecast(n *tree.Node, l state.LevelForecast) {
	n.Set("state/withdrawn-count", strconv.Itoa(len(l.Withdrawn)))
	n.Set("state/withdrawn", each(l.Withdrawn[:min(len(l.Withdrawn), maxWithdrawn)], netip.Prefix.String)...)
	for name, size := range map[string]state.DatabaseSize{"before": l.Before, "after": l.After} {
		n.Set(name+"/state/lsps", number(size.LSPs))
		n.Set(name+"/state/links", number(size.Links))
		n.Set(name+"/state/prefixes", number(size.Prefixes))
	}
	s := n.At("paths/state")
	perMillion := func(share float64) string { return number(uint64(math.Round(share * 1e6))) }
	s.Set("skipped-prefixes", number(l.Paths.SkippedPrefixes))
	s.Set("total", number(l.Paths.Total))
	s.Set("changed", number(l.Paths.Changed))
	s.Set("longer", number(l.Paths.Longer))
	s.Set("lost", number(l.Paths.Lost))
	s.Set("worst-stretch", perMillion(l.Paths.WorstStretch))
	s.Set("mean-stretch", perMillion(l.Paths.MeanStretch))
	for i, c := range l.Paths.Changes {
		s := entry(n, "paths/change", strconv.Itoa(i+1)).At("state")
		s.Set("router", c.Router.String())
		routeForecast(s, c)
	}
	for i, point := range l.SinglePoints {
		s := entry(n, "single-points/single-point", strconv.Itoa(i+1)).At("state")
		s.Set("routers", each(point.Routers, pdu.SystemID.String)...)
		s.Set("cut-off-count", strconv.Itoa(len(point.CutOff)))
		s.Set("cut-off", each(point.CutOff[:min(len(point.CutOff), maxCutOff)], pdu.SystemID.String)...)
		s.Set("partitions", boolean(point.Partitions))
	}
}

func routerForecast(n *tree.Node, r state.RouterForecast, withRoutes bool) {
	n.Set("state/hostname", text(r.Hostname)...)
	n.Set("state/unequal-links", boolean(r.UnequalLinks))
	if !withRoutes {
		return
	}
	list := n.At("routes/route")
	list.Generate(func(keys []string) iter.Seq[*tree.Node] {
		return func(yield func(*tree.Node) bool) {
			for route := range r.Routes {
				if keys != nil && keys[0] != route.Prefix.String() {
					continue
				}
				n := tree.NewEntry(list.Schema, route.Prefix.String())
				routeForecast(n.At("state"), route)
				if !yield(n) {
					return
				}
			}
		}
	})
}

func routeForecast(s *tree.Node, r state.RouteForecast) {
	s.Set("prefix", r.Prefix.String())
	s.Set("owner", r.Owner.String())
	for name, way := range map[string]state.Way{"before": r.Before, "after": r.After} {
		s.Set("cost-"+name, when(len(way.NextHops) > 0, number(way.Cost))...)
		s.Set("next-hops-"+name, each(way.NextHops, pdu.SystemID.String)...)
	}
}
