package operate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"isis-ttz/controller/internal/fabric"
)

// joinInterval is the rest between two looks at a zone whose members change.
const joinInterval = 200 * time.Millisecond

// Change adds routers to a zone at rest, or removes them, with no rollback.
// Run again after it was cut short at any point, it does what is left.
type Change struct {
	Zone    fabric.ZoneID
	Routers []string
	Waiting func(what string)
	Warn    func(error) // of a router that needs no change
}

// Add configures the routers like the members, all or none, and waits until
// they have joined. It returns the places of all members.
func (c Change) Add(ctx context.Context, f *fabric.Fabric) ([]Placement, error) {
	z, err := c.survey(ctx, f)
	if err != nil {
		return nil, err
	}
	established, joined := c.unnamed(z.views), c.named(z.views)
	if len(established) == 0 { // every member is named, so those stand as they are, and only the rest can join
		established, joined = joined, nil
		for _, v := range established {
			c.Warn(fmt.Errorf("%s is already in zone %s", v.Name, z.name))
		}
		c.Routers = slices.DeleteFunc(slices.Clone(c.Routers), func(name string) bool {
			return slices.ContainsFunc(established, func(v *fabric.View) bool { return v.Name == name })
		})
	}
	newcomers, err := c.newcomers(f, z)
	if err != nil {
		return nil, err
	}
	state, all := established[0].Zone, slices.Concat(established, newcomers)
	before := withAdjacenciesTo(joined, asNewcomers(all, edgesAmong(joined)), f.Wiring, state.Levels[0])
	placements, err := place(before, f.Wiring, state.Levels)
	if err != nil {
		return nil, err
	}
	pattern, err := f.RouterOf(leaderAmong(established)).Membership(ctx)
	if err != nil {
		return nil, err
	}

	var joins, moves []step
	for i, v := range all {
		var more []step
		if v.Zone == nil {
			more, err = joinSteps(ctx, f.RouterOf(v), pattern.Alike(placements[i].Place))
			joins = append(joins, more...)
		} else {
			more, err = moveSteps(ctx, f.RouterOf(v), placements[i].Place)
			moves = append(moves, more...)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, v := range joined {
		c.Warn(fmt.Errorf("%s is already in zone %s", v.Name, z.name))
	}
	if err := allOrNone(ctx, slices.Concat(joins, moves)); err != nil {
		return nil, err
	}
	hasJoined := func(z *fabric.Zone, m fabric.Member) bool {
		return z.Phase == state.Phase && m.Reachable && (z.Phase == fabric.Visible || !m.Shown)
	}
	if err := c.await(ctx, f, all, newcomers, hasJoined, "join"); err != nil {
		return nil, err
	}
	if !pattern.Commanded() {
		return placements, nil
	}
	for _, v := range newcomers {
		// It changes nothing now, and a saved configuration boots as the others do.
		if err := f.RouterOf(v).Command(ctx, c.Zone, state.Phase); err != nil {
			return nil, fmt.Errorf("%w\nit has joined, but its configuration has no desired-state", err)
		}
	}
	return placements, nil
}

// newcomers returns the named routers in the order of the inventory, whether they have joined yet or not.
func (c Change) newcomers(f *fabric.Fabric, z *zone) ([]*fabric.View, error) {
	newcomers := c.named(slices.Concat(z.views, z.others))
	slices.SortFunc(newcomers, func(a, b *fabric.View) int {
		return slices.Index(f.Routers, f.RouterOf(a)) - slices.Index(f.Routers, f.RouterOf(b))
	})
	for _, v := range newcomers {
		if v.Zone != nil && v.Zone.ID != c.Zone {
			return nil, refusef("%s is already in zone %s", v.Name, v.Zone.Name())
		}
	}
	if err := fabric.Unread(newcomers); err != nil {
		return nil, unanswered(err)
	}
	return newcomers, nil
}

// leaderAmong returns the member that would lead if there were only these. A newcomer may lead already.
func leaderAmong(members []*fabric.View) *fabric.View {
	return slices.MaxFunc(members, func(a, b *fabric.View) int {
		return cmp.Or(cmp.Compare(a.Zone.Priority, b.Zone.Priority), slices.Compare(a.ISIS.System[:], b.ISIS.System[:]))
	})
}

// joinSteps gives the router the zone's TLV types, clears what is left of a zone that is turned off, and joins.
func joinSteps(ctx context.Context, r *fabric.Router, m fabric.Membership) ([]step, error) {
	own, err := r.Membership(ctx)
	if err != nil {
		return nil, err
	}
	var steps []step
	if own.Types != m.Types {
		steps = append(steps, step{
			do:   func(ctx context.Context) error { return r.SetTLVTypes(ctx, m.Types) },
			undo: func(ctx context.Context) error { return r.SetTLVTypes(ctx, own.Types) },
		})
	}
	if own.Zone != 0 {
		steps = append(steps, step{
			do:   func(ctx context.Context) error { return r.Leave(ctx, own) },
			undo: func(ctx context.Context) error { return r.Join(ctx, own) },
		})
	}
	return append(steps, step{
		do: func(ctx context.Context) error { return r.Join(ctx, m) },
		undo: func(ctx context.Context) error {
			if r.Leave(ctx, m) == nil {
				return nil
			}
			// It has followed the zone out of sight already.
			if err := r.Enable(ctx, m.Zone, false); err != nil {
				return err
			}
			return r.Leave(ctx, m)
		},
	}), nil
}

// Remove takes the routers out of the zone, all or none, and waits until the
// members have seen them go. It returns the places of those.
func (c Change) Remove(ctx context.Context, f *fabric.Fabric) ([]Placement, error) {
	z, err := c.survey(ctx, f)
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
		m, err := r.Membership(ctx)
		if err != nil {
			return nil, err
		}
		restore := func(ctx context.Context) error { return r.Join(ctx, m) }
		// The entry goes last: until then it tells a second run that there is work left.
		deletion := step{do: func(ctx context.Context) error { return r.Leave(ctx, m) }, undo: restore}
		if v.Zone != nil {
			disable := func(ctx context.Context) error { return r.Enable(ctx, c.Zone, false) }
			disables = append(disables, step{do: disable, undo: restore})
			deletion.undo = func(context.Context) error { return nil } // undoing the first step puts it all back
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
	hasLeft := func(_ *fabric.Zone, m fabric.Member) bool { return m == fabric.Member{} }
	return placements, c.await(ctx, f, staying, c.named(slices.Concat(z.views, z.others)), hasLeft, "leave")
}

// halfOut returns the named routers that are no members, and still have an entry for the zone.
func (c Change) halfOut(z *zone) (halfOut []*fabric.View, _ error) {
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
func (c Change) farthestFirst(z *zone, halfOut []*fabric.View, wiring fabric.Wiring) ([]*fabric.View, error) {
	start := c.unnamed(z.views)[0]
	order := newLayout(slices.Concat(z.views, halfOut), wiring, start.Zone.Levels).outwardFrom(start.Name)
	leavers := c.named(z.views)
	for _, v := range leavers {
		// The last member of a hidden part has nobody to leave the zone to, and refuses.
		hiding := v.Zone.Phase != fabric.Visible || v.Zone.Desired != fabric.Visible
		if hiding && !slices.Contains(order, v.Name) {
			return nil, refusef("%s is cut off from hidden zone %s: "+
				"repair a zone link to it, or run 'ttzctl rollback %[2]s' first", v.Name, z.name)
		}
	}
	slices.SortStableFunc(leavers, func(a, b *fabric.View) int {
		return slices.Index(order, b.Name) - slices.Index(order, a.Name)
	})
	return slices.Concat(halfOut, leavers), nil
}

func (c Change) names(v *fabric.View) bool { return slices.Contains(c.Routers, v.Name) }

func (c Change) named(views []*fabric.View) []*fabric.View {
	return slices.DeleteFunc(slices.Clone(views), func(v *fabric.View) bool { return !c.names(v) })
}

func (c Change) unnamed(views []*fabric.View) []*fabric.View {
	return slices.DeleteFunc(slices.Clone(views), c.names)
}

// survey checks the named routers, and finds the zone, which must be whole and at rest.
// The named routers need not be at rest: an earlier run may have left them half way in.
func (c Change) survey(ctx context.Context, f *fabric.Fabric) (*zone, error) {
	if _, err := namedRouters(f, c.Routers); err != nil {
		return nil, err
	}
	z, err := findZone(ctx, f, c.Zone)
	if err != nil {
		return nil, err
	}
	if z.incomplete != nil {
		return nil, unanswered(z.incomplete)
	}
	if z.views[0].Zone.Model == fabric.AreaProxy {
		return nil, refusef("zone %s is an area proxy, so its members are the routers of its level-1 area: "+
			"a router joins or leaves with its area address, its level-1 links and its own entry for the zone", z.name)
	}
	others := c.unnamed(z.views)
	for _, v := range others {
		if s := v.Zone; s.Phase != s.Desired || s.Phase != others[0].Zone.Phase {
			return nil, refusef("zone %s must be visible or hidden on all members, "+
				"and on %s it is in phase %s and wants to be %s", z.name, v.Name, s.Phase, s.Desired)
		}
	}
	return z, nil
}

// moveSteps gives a member a place. It returns none if the member has that place.
func moveSteps(ctx context.Context, r *fabric.Router, to fabric.Place) ([]step, error) {
	m, err := r.Membership(ctx)
	if err != nil || m.Equal(to) {
		return nil, err
	}
	return []step{{
		do:   func(ctx context.Context) error { return r.Move(ctx, m.Zone, m.Place, to) },
		undo: func(ctx context.Context) error { return r.Move(ctx, m.Zone, to, m.Place) },
	}}, nil
}

// await waits until what every member says of each subject is done.
func (c Change) await(
	ctx context.Context, f *fabric.Fabric, members, subjects []*fabric.View,
	done func(*fabric.Zone, fabric.Member) bool, verb string,
) error {
	var routers []*fabric.Router
	for _, v := range members {
		routers = append(routers, f.RouterOf(v))
	}
	for {
		started, what := time.Now(), ""
		for _, v := range fabric.Read(ctx, routers, fabric.WithZone) {
			for _, s := range subjects {
				if v.Err != nil {
					what = fmt.Sprintf("an answer from %v", v.Err)
				} else if v.Zone == nil || !done(v.Zone, v.Zone.Member(s.ISIS.System)) {
					if what = fmt.Sprintf("%s to %s", s.Name, verb); v.Name != s.Name {
						what = fmt.Sprintf("%s to see %s %s", v.Name, s.Name, verb)
					}
				}
			}
		}
		if what == "" {
			return nil
		}
		c.Waiting(what)
		if err := pause(ctx, joinInterval, started); err != nil {
			return fmt.Errorf("%w: still waiting for %s; the change is made, and the routers carry on by themselves", err, what)
		}
	}
}
