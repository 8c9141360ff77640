package picture

import (
	"cmp"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/network"
)

// Viewpoints returns the databases that can stand for the outside, the best
// first: those in a zone's level before others, and in no zone before members,
// which are outside all zones but their own. The views need their IS-IS and zone.
func Viewpoints(views []*network.View) []Viewpoint {
	domains := domainsOf(views)
	zones := map[domain][]network.ZoneID{}
	for _, v := range views {
		if v.Zone != nil && v.ISIS != nil {
			for _, level := range v.Zone.Levels {
				d := domains.find(level, v.ISIS.System)
				zones[d] = append(zones[d], v.Zone.ID)
			}
		}
	}
	all := []Viewpoint{}
	rank := map[Viewpoint]int{}
	for _, v := range views {
		for _, level := range levelsOf(v) {
			from := Viewpoint{v.Name, level}
			isOutside := func(id network.ZoneID) bool { return !v.InZone(id) }
			seesAZone := slices.ContainsFunc(zones[domains.find(level, v.ISIS.System)], isOutside)
			switch {
			case v.Zone == nil && seesAZone:
				all = append(all, from)
				rank[from] = 0
			case seesAZone:
				all = append(all, from)
				rank[from] = 1
			case v.Zone == nil:
				all = append(all, from)
				rank[from] = 2
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Viewpoint) int { return cmp.Compare(rank[a], rank[b]) })
	return all
}

// Choose returns the best viewpoint that agrees with what is set in wanted.
func Choose(viewpoints []Viewpoint, wanted Viewpoint) (Viewpoint, error) {
	for _, v := range viewpoints {
		if cmp.Or(wanted.Router, v.Router) == v.Router && cmp.Or(wanted.Level, v.Level) == v.Level {
			return v, nil
		}
	}
	where := ""
	if wanted.Level != 0 {
		where = fmt.Sprint(" in level ", wanted.Level)
	}
	if wanted.Router != "" {
		return Viewpoint{}, fmt.Errorf("%.100q is no viewpoint: "+
			"that takes a router outside a zone that answers and has a neighbour%s", wanted.Router, where)
	}
	return Viewpoint{}, fmt.Errorf("there is no viewpoint: no router outside a zone answers and has a neighbour%s",
		where)
}

// Sources returns the few routers whose databases together hold every LSP: the
// viewpoint, and in each area and level one router of each zone and one of none.
func Sources(views []*network.View, from Viewpoint) []string {
	type part struct {
		domain
		zone network.ZoneID
		// leader differs between the halves of a zone that is cut.
		leader network.SystemID
	}
	domains := domainsOf(views)
	covered := map[part]bool{}
	var names []string
	add := func(v *network.View) {
		needed := v.Name == from.Router
		for _, level := range levelsOf(v) {
			p := part{domain: domains.find(level, v.ISIS.System)}
			if v.Zone != nil {
				p.zone, p.leader = v.Zone.ID, v.Zone.Leader
			}
			needed = needed || !covered[p]
			covered[p] = true
		}
		if needed && !slices.Contains(names, v.Name) {
			names = append(names, v.Name)
		}
	}
	if v := network.Named(views, from.Router); v != nil {
		add(v)
	}
	for _, v := range views {
		add(v)
	}
	return names
}

// levelsOf returns the levels in which a router has a neighbour, the highest first.
func levelsOf(v *network.View) (levels []network.Level) {
	if v.ISIS == nil {
		return nil
	}
	neighbors := v.ISIS.Neighbors()
	for _, level := range []network.Level{2, 1} {
		if slices.ContainsFunc(neighbors, func(a network.Adjacency) bool { return a.Level == level }) {
			levels = append(levels, level)
		}
	}
	return levels
}

// domain is the routers that flood to each other in a level, by one of them.
type domain struct {
	level  network.Level
	system network.SystemID
}

// domains has the islands of each level.
type domains map[network.Level]network.Islands

func domainsOf(views []*network.View) domains {
	return domains{1: network.IslandsOf(views, 1), 2: network.IslandsOf(views, 2)}
}

func (d domains) find(level network.Level, system network.SystemID) domain {
	return domain{level, d[level].Of(system)}
}
