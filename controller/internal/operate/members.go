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
type Change struct {
	Zone    fabric.ZoneID
	Routers []string
	Waiting func(what string)
}

// Add configures the routers like the members, all or none, and waits until
// they have joined. It returns the places of all members.
func (c Change) Add(ctx context.Context, f *fabric.Fabric) ([]Placement, error) {
	z, routers, err := c.survey(ctx, f)
	if err != nil {
		return nil, err
	}
	newcomers, err := c.newcomers(z)
	if err != nil {
		return nil, err
	}
	state := z.views[0].Zone
	placements, err := place(slices.Concat(z.views, newcomers), f.Wiring, state.Levels)
	if err != nil {
		return nil, err
	}
	leader := slices.IndexFunc(z.views, func(v *fabric.View) bool { return v.ISIS.System == state.Leader })
	pattern, err := z.routers[max(leader, 0)].Membership(ctx)
	if err != nil {
		return nil, err
	}

	var steps []step
	all := slices.Clone(z.routers)
	for _, p := range placements[len(z.views):] {
		join, err := joinSteps(ctx, routers[p.Name], pattern.Alike(p.Place))
		if err != nil {
			return nil, err
		}
		steps, all = append(steps, join...), append(all, routers[p.Name])
	}
	moves, err := moveSteps(ctx, z.routers, placements)
	if err != nil {
		return nil, err
	}
	if err := allOrNone(ctx, append(steps, moves...)); err != nil {
		return nil, err
	}
	if err := c.await(ctx, all, newcomers, func(z *fabric.Zone, m fabric.Member) bool {
		return z.Phase == state.Phase && m.Reachable && (z.Phase == fabric.Visible || !m.Shown)
	}, "join"); err != nil {
		return nil, err
	}
	for _, r := range all[len(z.routers):] {
		if !pattern.Commanded() {
			break
		}
		// It changes nothing now, and a saved configuration boots as the others do.
		if err := r.Command(ctx, c.Zone, state.Phase); err != nil {
			return nil, fmt.Errorf("%w\nit has joined, but its configuration has no desired-state", err)
		}
	}
	return placements, nil
}

func (c Change) newcomers(z *zone) ([]*fabric.View, error) {
	if i := slices.IndexFunc(z.views, c.names); i >= 0 {
		return nil, refusef("%s is already in zone %s", z.views[i].Name, z.views[i].Zone.Name())
	}
	newcomers := slices.DeleteFunc(slices.Clone(z.others), func(v *fabric.View) bool { return !c.names(v) })
	for _, v := range newcomers {
		if v.Zone != nil {
			return nil, refusef("%s is already in zone %s", v.Name, v.Zone.Name())
		}
	}
	if err := fabric.Unread(newcomers); err != nil {
		return nil, unanswered(err)
	}
	return newcomers, nil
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
	z, routers, err := c.survey(ctx, f)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(z.others, c.names); i >= 0 {
		return nil, cmp.Or(z.others[i].Err, refusef("%s is not in zone %s", z.others[i].Name, z.views[0].Zone.Name()))
	}
	staying := slices.DeleteFunc(slices.Clone(z.views), c.names)
	if len(staying) == 0 {
		return nil, refusef("no member would be left: 'ttzctl zone delete %s' removes the whole zone", z.views[0].Zone.Name())
	}
	levels := staying[0].Zone.Levels
	placements, err := place(staying, f.Wiring, levels)
	if err != nil {
		return nil, err
	}

	// The farthest goes first, so that none is cut off while it is a member.
	order := newLayout(z.views, f.Wiring, levels).outwardFrom(staying[0].Name)
	leavers := slices.DeleteFunc(slices.Clone(z.views), func(v *fabric.View) bool { return !c.names(v) })
	for _, v := range leavers {
		// The last member of a hidden part has nobody to leave the zone to, and refuses.
		if v.Zone.Phase == fabric.Hidden && !slices.Contains(order, v.Name) {
			return nil, refusef("%s is cut off from hidden zone %s: repair a zone link to it, or run 'ttzctl rollback %[2]s' first", v.Name, v.Zone.Name())
		}
	}
	slices.SortStableFunc(leavers, func(a, b *fabric.View) int { return slices.Index(order, b.Name) - slices.Index(order, a.Name) })
	var disables, deletes []step
	for _, v := range leavers {
		r := routers[v.Name]
		m, err := r.Membership(ctx)
		if err != nil {
			return nil, err
		}
		disables = append(disables, step{
			do:   func(ctx context.Context) error { return r.Enable(ctx, c.Zone, false) },
			undo: func(ctx context.Context) error { return r.Join(ctx, m) },
		})
		deletes = append(deletes, step{
			do:   func(ctx context.Context) error { return r.Leave(ctx, m) },
			undo: func(context.Context) error { return nil }, // undoing the first step puts it all back
		})
	}
	members := slices.DeleteFunc(slices.Clone(z.routers), func(r *fabric.Router) bool { return routers[r.Name] != nil })
	moves, err := moveSteps(ctx, members, placements)
	if err != nil {
		return nil, err
	}
	if err := allOrNone(ctx, slices.Concat(disables, moves, deletes)); err != nil {
		return nil, err
	}
	return placements, c.await(ctx, members, leavers, func(_ *fabric.Zone, m fabric.Member) bool { return m == fabric.Member{} }, "leave")
}

func (c Change) names(v *fabric.View) bool { return slices.Contains(c.Routers, v.Name) }

// survey finds the named routers and the zone, which must be whole and at rest.
func (c Change) survey(ctx context.Context, f *fabric.Fabric) (*zone, map[string]*fabric.Router, error) {
	routers, err := namedRouters(f, c.Routers)
	if err != nil {
		return nil, nil, err
	}
	z, err := findZone(ctx, f, c.Zone)
	if err != nil {
		return nil, nil, err
	}
	if z.incomplete != nil {
		return nil, nil, unanswered(z.incomplete)
	}
	if s := z.views[0].Zone; s.Model == fabric.AreaProxy {
		return nil, nil, refusef("zone %s is an area proxy, so its members are the routers of its level-1 area: "+
			"a router joins or leaves with its area address, its level-1 links and its own entry for the zone", s.Name())
	}
	for _, v := range z.views {
		if s := v.Zone; s.Phase != s.Desired || s.Phase != z.views[0].Zone.Phase {
			return nil, nil, refusef("zone %s must be visible or hidden on all members, and on %s it is in phase %s and wants to be %s", s.Name(), v.Name, s.Phase, s.Desired)
		}
	}
	return z, routers, nil
}

// moveSteps changes those of the members whose place is new. The placements start with theirs.
func moveSteps(ctx context.Context, members []*fabric.Router, placements []Placement) (steps []step, _ error) {
	for i, r := range members {
		m, err := r.Membership(ctx)
		if err != nil {
			return nil, err
		}
		from, to := m.Place, placements[i].Place
		if from.Internal == to.Internal && (to.Internal || slices.Equal(slices.Sorted(slices.Values(from.ZoneLinks)), slices.Sorted(slices.Values(to.ZoneLinks)))) {
			continue
		}
		steps = append(steps, step{
			do:   func(ctx context.Context) error { return r.Move(ctx, m.Zone, from, to) },
			undo: func(ctx context.Context) error { return r.Move(ctx, m.Zone, to, from) },
		})
	}
	return steps, nil
}

// await waits until what every member says of each subject is done.
func (c Change) await(ctx context.Context, members []*fabric.Router, subjects []*fabric.View, done func(*fabric.Zone, fabric.Member) bool, verb string) error {
	for {
		started, what := time.Now(), ""
		for _, v := range fabric.Read(ctx, members, fabric.WithZone) {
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
