package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/ttzd"
)

// Zone returns the plan of a zone. It fails if no member gives a dry run.
func Zone(ctx context.Context, f *fabric.Fabric, id network.ZoneID, o Options) (*Plan, error) {
	views := fabric.Read(ctx, f.TTZDs(), network.WithISIS|network.WithZone)
	members, err := network.Members(views, id)
	if err != nil {
		return nil, err
	}
	// Any member can do the dry run, but the leader's settings are those that count.
	author := network.Leader(members)
	leader := f.RouterOf(author)
	forecast, err := leader.TTZD.Forecast(ctx, id)
	if err != nil {
		return nil, err
	}

	known := namesOf(forecast, views)
	p := known.plan(author, forecast)
	p.Blockers = blockers(views, members, f.Wiring, forecast)
	p.Warnings = known.warnings(p, author.Zone, forecast, views)
	if !o.Routes {
		return p, nil
	}
	from, err := known.system(o.From)
	for i := 0; err == nil && i < len(p.Levels); i++ {
		var routes []ttzd.RouteForecast
		routes, err = leader.TTZD.ForecastRoutes(ctx, id, p.Levels[i].Level, from)
		for _, route := range routes {
			p.Levels[i].Routes = append(p.Levels[i].Routes, known.change(route))
		}
	}
	return p, err
}

// names are those of the inventory for a ttzd in it, and otherwise host names.
type names map[network.SystemID]string

func namesOf(forecast *ttzd.Forecast, views []*network.View) names {
	n := names{}
	for _, l := range forecast.Levels.Level {
		for _, r := range l.Routers.Router {
			n[r.System] = cmp.Or(r.State.Hostname, n[r.System])
		}
	}
	for _, v := range views {
		if v.ISIS != nil {
			n[v.ISIS.System] = v.Name
		}
	}
	return n
}

func (n names) of(id network.SystemID) string { return cmp.Or(n[id], id.String()) }

func (n names) all(ids []network.SystemID) []string {
	all := make([]string, len(ids))
	for i, id := range ids {
		all[i] = n.of(id)
	}
	return all
}

// system finds a router by name or system ID. No name is the zero ID.
func (n names) system(name string) (found network.SystemID, err error) {
	for id := range n {
		if n.of(id) != name && id.String() != name {
			continue
		}
		if found != (network.SystemID{}) {
			return found, errors.New("several routers have that host name: give a system ID")
		}
		found = id
	}
	if name != "" && found == (network.SystemID{}) {
		return found, fmt.Errorf("the leader knows no router %q: give a host name or a system ID", name)
	}
	return found, nil
}

func (n names) plan(author *network.View, forecast *ttzd.Forecast) *Plan {
	walk := func(w ttzd.WalkForecast) Walk {
		return Walk{Ramp: append([]uint32{}, w.Ramp...), Seconds: float64(w.Milliseconds) / 1000}
	}
	z := author.Zone
	p := &Plan{
		Zone:         z.ID,
		Name:         z.Name(),
		Model:        z.Model,
		Phase:        z.Phase,
		Leader:       author.Name,
		Walk:         walk(forecast.Migration.State),
		Rollback:     walk(forecast.Rollback.State),
		SinglePoints: []SinglePoint{},
	}
	for _, l := range forecast.Levels.Level {
		p.Levels = append(p.Levels, n.level(l))
		for _, entry := range l.SinglePoints.List {
			s := entry.State
			p.SinglePoints = append(p.SinglePoints, SinglePoint{
				Level:       l.Number,
				Routers:     n.all(s.Routers),
				Link:        len(s.Routers) > 1,
				CutOff:      n.all(s.CutOff),
				CutOffCount: s.CutOffCount,
				Partitions:  s.Partitions,
			})
		}
	}
	return p
}

func (n names) level(l ttzd.LevelForecast) Level {
	const perPercent = 10_000
	s := l.Paths.State
	paths := Paths{
		Total:           s.Total,
		Changed:         s.Changed,
		Longer:          s.Longer,
		Lost:            s.Lost,
		SkippedPrefixes: s.Skipped,
		WorstPercent:    float64(s.Worst) / perPercent,
		MeanPercent:     float64(s.Mean) / perPercent,
		Changes:         []Change{},
	}
	for _, c := range l.Paths.Change {
		paths.Changes = append(paths.Changes, n.change(c.State))
	}
	return Level{
		Level:          l.Number,
		Before:         Size(l.Before.State),
		After:          Size(l.After.State),
		Paths:          paths,
		Withdrawn:      append([]netip.Prefix{}, l.State.Withdrawn...),
		WithdrawnCount: l.State.WithdrawnCount,
	}
}

func (n names) change(r ttzd.RouteForecast) Change {
	return Change{
		Router: n.of(r.Router),
		Prefix: r.Prefix,
		Owner:  n.of(r.Owner),
		Before: Route{r.CostBefore, n.all(r.HopsBefore)},
		After:  Route{r.CostAfter, n.all(r.HopsAfter)},
	}
}
