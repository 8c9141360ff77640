package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

const (
	// A candidate is screened on the paths to a few routers, with some slack, and
	// then measured on those to all, up to a limit.
	screenedTargets = 12
	screeningSlack  = 1.25
	maxTargets      = 500

	maxDefaultMembers = 200
	firstZoneID       = 1001
)

// Constraints bound the zones that are suggested.
type Constraints struct {
	Level network.Level
	Count int
	// MaxMembers is the size of the largest zone. With 0 it is half of the level's routers, and 200 at most.
	MaxMembers int
	// MaxStretch bounds the mean stretch, in percent.
	MaxStretch float64
}

// Suggestion is a zone of the node model that could be made. Its figures are for it alone.
type Suggestion struct {
	// Zone is a zone ID that is free.
	Zone    network.ZoneID `json:"zone_id"`
	Level   network.Level  `json:"level"`
	Members []string       `json:"members"`
	Edges   int            `json:"edges"`
	Before  Outline        `json:"before"`
	After   Outline        `json:"after"`
	// The rise in the real cost from each router to each other's loopback.
	WorstPercent float64 `json:"worst_percent"`
	MeanPercent  float64 `json:"mean_percent"`
}

// Outline is the graph that a router outside holds.
type Outline struct {
	// Nodes counts routers and LANs.
	Nodes int `json:"nodes"`
	Links int `json:"links"`
}

// Suggest proposes zones of the ttzd routers that are in none. They are
// connected and share no router, and those that hide most come first. The same
// topology always gets the same answer.
//
// No router can make a dry run of a zone that does not exist, so the stretch is
// worked out here, for loopbacks in the standard topology alone. [Zone] has the last word.
func Suggest(ctx context.Context, f *fabric.Fabric, limits Constraints) ([]Suggestion, error) {
	views := fabric.Read(ctx, f.TTZDs(), network.WithISIS|network.WithZone)
	if err := network.Unread(views); err != nil {
		return nil, err
	}
	// One database serves all routers that are in it: the level, or in level 1 an area.
	var all []Suggestion
	waiting := slices.DeleteFunc(slices.Clone(views), func(v *network.View) bool {
		return v.ISIS == nil || v.Zone != nil || v.ISIS.Overloaded || !slices.Contains(v.ISIS.Levels, limits.Level)
	})
	if len(waiting) == 0 {
		return nil, fmt.Errorf("%w in level %d", ErrNoneFree, limits.Level)
	}
	taken := map[network.SystemID]bool{}
	for len(waiting) > 0 {
		source := f.RouterOf(waiting[0]).Read(ctx, network.WithDatabase)
		if source.Err != nil {
			return nil, source.Err
		}
		n := newTopology(source.Database, limits.Level)
		found, err := n.suggest(ctx, waiting, limits)
		all = append(all, found...)
		if err != nil {
			return nil, err
		}
		for _, lsp := range source.Database {
			taken[lsp.ID.System] = true
		}
		waiting = slices.DeleteFunc(waiting[1:], func(v *network.View) bool { return n.FindRouter(v.ISIS.System) >= 0 })
	}
	slices.SortStableFunc(all, func(a, b Suggestion) int { return b.hides() - a.hides() })
	all = all[:min(len(all), limits.Count)]
	assignZoneIDs(all, views, taken)
	return all, nil
}

// ErrNoneFree means that there is nothing to make a zone of.
var ErrNoneFree = errors.New("no ttzd is free to join a zone")

func (s Suggestion) hides() int {
	return s.Before.Nodes + s.Before.Links - s.After.Nodes - s.After.Links
}

// assignZoneIDs gives out IDs that no zone has, and whose virtual nodes would be no known router.
func assignZoneIDs(all []Suggestion, views []*network.View, taken map[network.SystemID]bool) {
	for _, v := range views {
		if v.Zone != nil {
			taken[v.Zone.ID.VirtualNode()] = true
		}
	}
	id := network.ZoneID(firstZoneID)
	for i := range all {
		for taken[id.VirtualNode()] {
			id++
		}
		all[i].Zone = id
		id++
	}
}

func (n *topology) suggest(
	ctx context.Context, free []*network.View, limits Constraints,
) (found []Suggestion, err error) {
	names := map[int]string{}
	var eligible []int
	for _, v := range free {
		if at := n.FindRouter(v.ISIS.System); at >= 0 {
			names[at] = v.Name
			eligible = append(eligible, at)
		}
	}
	slices.Sort(eligible)
	if limits.MaxMembers == 0 {
		limits.MaxMembers = min(max(2, len(n.routers)/2), maxDefaultMembers)
	}
	all := n.newBaseline(sample(n.routers, maxTargets))
	few := n.newBaseline(sample(n.routers, screenedTargets))
	for _, c := range n.candidates(eligible, limits.MaxMembers) {
		if len(found) == limits.Count || ctx.Err() != nil {
			break
		}
		if slices.ContainsFunc(c.members, func(v int) bool { return names[v] == "" }) {
			// A better zone has taken one of these routers.
			continue
		}
		inside := n.enclose(c.members)
		if _, mean := few.stretch(inside); mean > limits.MaxStretch*screeningSlack && len(n.routers) > screenedTargets {
			continue
		}
		s := n.describe(c, names, inside)
		s.Level = limits.Level
		s.WorstPercent, s.MeanPercent = all.stretch(inside)
		if s.MeanPercent > limits.MaxStretch || s.Edges == 0 {
			continue
		}
		for _, v := range c.members {
			delete(names, v)
		}

		found = append(found, s)
	}
	return found, context.Cause(ctx)
}

// describe returns the members, edges and outlines of a candidate.
func (n *topology) describe(c candidate, names map[int]string, inside []bool) Suggestion {
	s := Suggestion{Before: n.size(n.enclose(nil)), After: c.after}
	for _, v := range c.members {
		s.Members = append(s.Members, names[v])
		if !n.surrounded(v, inside) {
			s.Edges++
		}
	}
	slices.SortFunc(s.Members, network.CompareNames)
	return s
}
