package operate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

// joinInterval is the rest between two looks at a zone whose members change.
const joinInterval = 200 * time.Millisecond

// Change adds routers to a zone at rest, or removes them, with no rollback.
// Run again after it was cut short at any point, it does what is left.
type Change struct {
	Zone    network.ZoneID
	Routers []string
	Waiting func(what string)
	// Warn is told of each router that needs no change.
	Warn func(error)
}

func (c Change) names(v *network.View) bool { return slices.Contains(c.Routers, v.Name) }

func (c Change) named(views []*network.View) []*network.View {
	return network.Select(views, c.names)
}

func (c Change) unnamed(views []*network.View) []*network.View {
	return slices.DeleteFunc(slices.Clone(views), c.names)
}

// findZoneAtRest checks the named routers, and finds the zone, which must be whole and at rest.
// The named routers need not be at rest: an earlier run may have left them half way in.
func (c Change) findZoneAtRest(ctx context.Context, f *fabric.Fabric) (*zone, error) {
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
	if z.views[0].Zone.Model == network.AreaProxyModel {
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

// memberGoal is what all members must come to say of some routers.
type memberGoal struct {
	subjects []*network.View
	// verb is what the subjects are to do: "join" or "leave".
	verb string
	// reached judges a member's view of the zone, and its entry for one subject.
	reached func(*network.Zone, network.Member) bool
}

// pending returns the last thing that a member has yet to say, or "".
func (g memberGoal) pending(member *network.View) (what string) {
	for _, s := range g.subjects {
		switch {
		case member.Err != nil:
			what = fmt.Sprintf("an answer from %v", member.Err)
		case member.Zone != nil && g.reached(member.Zone, member.Zone.Member(s.ISIS.System)):
		case member.Name == s.Name:
			what = fmt.Sprintf("%s to %s", s.Name, g.verb)
		default:
			what = fmt.Sprintf("%s to see %s %s", member.Name, s.Name, g.verb)
		}
	}
	return what
}

// await waits until every member says that a goal is reached.
func (c Change) await(ctx context.Context, f *fabric.Fabric, members []*network.View, goal memberGoal) error {
	var routers []*fabric.Router
	for _, v := range members {
		routers = append(routers, f.RouterOf(v))
	}
	for {
		started := time.Now()
		what := ""
		for _, v := range fabric.Read(ctx, routers, network.WithZone) {
			what = cmp.Or(goal.pending(v), what)
		}
		if what == "" {
			return nil
		}
		c.Waiting(what)
		if err := pause(ctx, joinInterval, started); err != nil {
			return fmt.Errorf("%w: still waiting for %s; the change is made, and the routers carry on by themselves",
				err, what)
		}
	}
}
