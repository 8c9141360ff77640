package operate

import (
	"context"
	"fmt"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

// Remove takes the routers out of the zone, all or none, and waits until the
// members have seen them go. It returns the places of those.
func (c Change) Remove(ctx context.Context, f *fabric.Fabric) ([]Placement, error) {
	z, err := c.findZoneAtRest(ctx, f)
	if err != nil {
		return nil, err
	}
	halfOut, err := c.halfOut(z)
	if err != nil {
		return nil, err
	}
	staying := c.unnamed(z.views)
	if len(staying) == 0 {
		return nil, refusef("no member would be left: 'ttzctl zone delete %s' removes the whole zone", z.name)
	}
	levels := staying[0].Zone.Levels
	placements, err := place(withAdjacenciesTo(halfOut, staying, f.Wiring, levels[0]), f.Wiring, levels)
	if err != nil {
		return nil, err
	}
	leavers, err := c.farthestFirst(z, halfOut, f.Wiring)
	if err != nil {
		return nil, err
	}

	var disables, moves, deletes []step
	for _, v := range leavers {
		r := f.RouterOf(v)
		m, err := r.TTZD.Membership(ctx)
		if err != nil {
			return nil, err
		}
		restore := func(ctx context.Context) error { return r.TTZD.Join(ctx, m) }
		// The entry goes last: until then it tells a second run that there is work left.
		deletion := step{do: func(ctx context.Context) error { return r.TTZD.Leave(ctx, m) }, undo: restore}
		if v.Zone != nil {
			disable := func(ctx context.Context) error { return r.TTZD.Enable(ctx, c.Zone, false) }
			disables = append(disables, step{do: disable, undo: restore})
			// Undoing the step that disables the member puts its whole entry back.
			deletion.undo = func(context.Context) error { return nil }
		}
		deletes = append(deletes, deletion)
	}
	for i := 0; len(leavers) > 0 && i < len(staying); i++ {
		move, err := moveSteps(ctx, f.RouterOf(staying[i]), placements[i].Place)
		if err != nil {
			return nil, err
		}
		moves = append(moves, move...)
	}
	if err := allOrNone(ctx, slices.Concat(disables, moves, deletes)); err != nil {
		return nil, err
	}
	hasLeft := func(_ *network.Zone, m network.Member) bool { return m == network.Member{} }
	named := c.named(slices.Concat(z.views, z.others))
	return placements, c.await(ctx, f, staying, memberGoal{named, "leave", hasLeft})
}

// halfOut returns the named routers that are no members, and still have an entry for the zone.
func (c Change) halfOut(z *zone) (halfOut []*network.View, _ error) {
	for _, v := range c.named(z.others) {
		switch {
		case v.Err != nil:
			return nil, v.Err
		case v.Zone != nil, v.ISIS == nil:
			return nil, refusef("%s is not in zone %s", v.Name, z.name)
		case v.DisabledZone == c.Zone:
			halfOut = append(halfOut, v)
		default:
			c.Warn(fmt.Errorf("%s is not in zone %s", v.Name, z.name))
		}
	}
	return halfOut, nil
}

// farthestFirst puts the routers that leave in an order in which none is cut off while it is a member.
func (c Change) farthestFirst(z *zone, halfOut []*network.View, wiring network.Wiring) ([]*network.View, error) {
	start := c.unnamed(z.views)[0]
	order := newLayout(slices.Concat(z.views, halfOut), wiring, start.Zone.Levels).outwardFrom(start.Name)
	leavers := c.named(z.views)
	for _, v := range leavers {
		// The last member of a hidden part has nobody to leave the zone to, and refuses.
		hiding := v.Zone.Phase != network.Visible || v.Zone.Desired != network.Visible
		if hiding && !slices.Contains(order, v.Name) {
			return nil, refusef("%s is cut off from hidden zone %s: "+
				"repair a zone link to it, or run 'ttzctl rollback %[2]s' first", v.Name, z.name)
		}
	}
	slices.SortStableFunc(leavers, func(a, b *network.View) int {
		return slices.Index(order, b.Name) - slices.Index(order, a.Name)
	})
	return slices.Concat(halfOut, leavers), nil
}
