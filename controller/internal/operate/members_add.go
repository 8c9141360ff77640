package operate

import (
	"context"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/ttzd"
)

// Add configures the routers like the members, all or none, and waits until
// they have joined. It returns the places of all members.
func (c Change) Add(ctx context.Context, f *fabric.Fabric) ([]Placement, error) {
	z, err := c.findZoneAtRest(ctx, f)
	if err != nil {
		return nil, err
	}
	established := c.unnamed(z.views)
	joined := c.named(z.views)
	if len(established) == 0 {
		// Every member is named, so those stand as they are, and only the other routers can join.
		established, joined = joined, nil
		c.warnOfMembers(established, z)
		c.Routers = slices.DeleteFunc(slices.Clone(c.Routers), func(name string) bool {
			return network.Named(established, name) != nil
		})
	}
	newcomers, err := c.newcomers(f, z)
	if err != nil {
		return nil, err
	}

	state := established[0].Zone
	all := slices.Concat(established, newcomers)
	before := withAdjacenciesTo(joined, asNewcomers(all, edgesAmong(joined)), f.Wiring, state.Levels[0])
	placements, err := place(before, f.Wiring, state.Levels)
	if err != nil {
		return nil, err
	}
	// A newcomer may lead already, but its settings must be those of the established members.
	pattern, err := f.RouterOf(network.WouldLead(established)).TTZD.Membership(ctx)
	if err != nil {
		return nil, err
	}
	steps, err := addSteps(ctx, f, all, placements, pattern)
	if err != nil {
		return nil, err
	}
	c.warnOfMembers(joined, z)
	if err := allOrNone(ctx, steps); err != nil {
		return nil, err
	}

	hasJoined := func(z *network.Zone, m network.Member) bool {
		return z.Phase == state.Phase && m.Reachable && (z.Phase == network.Visible || !m.Shown)
	}
	if err := c.await(ctx, f, all, memberGoal{newcomers, "join", hasJoined}); err != nil {
		return nil, err
	}
	if !pattern.HasDesiredState() {
		return placements, nil
	}
	for _, v := range newcomers {
		// The desired state changes nothing now, but with it a saved configuration boots as the others do.
		if err := f.RouterOf(v).TTZD.SetDesiredState(ctx, c.Zone, state.Phase); err != nil {
			return nil, fmt.Errorf("%w\nit has joined, but its configuration has no desired-state", err)
		}
	}
	return placements, nil
}

func (c Change) warnOfMembers(members []*network.View, z *zone) {
	for _, v := range members {
		c.Warn(fmt.Errorf("%s is already in zone %s", v.Name, z.name))
	}
}

// addSteps gives each router the place at its index. The routers that are in no zone join first, with the settings
// of the pattern, and then the members move.
func addSteps(
	ctx context.Context, f *fabric.Fabric, routers []*network.View, placements []Placement, pattern ttzd.Membership,
) ([]step, error) {
	var joins, moves []step
	for i, v := range routers {
		var more []step
		var err error
		if v.Zone == nil {
			more, err = joinSteps(ctx, f.RouterOf(v), pattern.ForNewcomer(placements[i].Place))
			joins = append(joins, more...)
		} else {
			more, err = moveSteps(ctx, f.RouterOf(v), placements[i].Place)
			moves = append(moves, more...)
		}
		if err != nil {
			return nil, err
		}
	}
	return slices.Concat(joins, moves), nil
}

// newcomers returns the named routers in the order of the inventory, whether they have joined yet or not.
func (c Change) newcomers(f *fabric.Fabric, z *zone) ([]*network.View, error) {
	newcomers := c.named(slices.Concat(z.views, z.others))
	slices.SortFunc(newcomers, func(a, b *network.View) int {
		return slices.Index(f.Routers, f.RouterOf(a)) - slices.Index(f.Routers, f.RouterOf(b))
	})
	for _, v := range newcomers {
		if v.Zone != nil && v.Zone.ID != c.Zone {
			return nil, refusef("%s is already in zone %s", v.Name, v.Zone.Name())
		}
	}
	if err := network.Unread(newcomers); err != nil {
		return nil, unanswered(err)
	}
	return newcomers, nil
}
