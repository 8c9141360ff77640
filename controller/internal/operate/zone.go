package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

func namedRouters(f *fabric.Fabric, names []string) (map[string]*fabric.Router, error) {
	routers := map[string]*fabric.Router{}
	for _, name := range names {
		r, err := f.Router(name)
		if err != nil {
			return nil, err
		}
		if r.Role != network.TTZD {
			return nil, refusef("%s runs %s, and only ttzd can be a member", name, r.Role)
		}
		routers[name] = r
	}
	return routers, nil
}

// zone is the members of a zone that answer.
type zone struct {
	name    string
	routers []*fabric.Router
	views   []*network.View
	// others are the views of the ttzd routers that are no members.
	others []*network.View
	// incomplete says why members may be missing. It is nil if none is.
	incomplete error
}

func findZone(ctx context.Context, f *fabric.Fabric, id network.ZoneID) (*zone, error) {
	views := fabric.Read(ctx, f.TTZDs(), network.WithISIS|network.WithZone)
	members, err := network.Members(views, id)
	if err != nil {
		return nil, err
	}
	others := network.Select(views, func(v *network.View) bool { return !v.InZone(id) })
	z := &zone{name: network.ZoneName(members, id), views: members, others: others}
	for _, v := range members {
		z.routers = append(z.routers, f.RouterOf(v))
	}
	var absent []string
	for _, m := range network.Absent(members) {
		// A router that has just left the zone is listed until its new LSP arrives, and is not missing.
		if network.OfSystem(z.others, m.System) == nil {
			absent = append(absent, m.Name())
		}
	}
	// In a lab in which all answer, no member can be missing.
	if unread := network.Unread(views); absent != nil && (unread != nil || f.Wiring == nil) {
		missing := fmt.Errorf("cannot reach these members of zone %s: %s", z.name, strings.Join(absent, ", "))
		z.incomplete = errors.Join(missing, unread)
	}
	return z, nil
}

// leaderAlone returns the zone with no member but its leader.
func (z *zone) leaderAlone() *zone {
	i := slices.Index(z.views, network.Leader(z.views))
	return &zone{name: z.name, routers: z.routers[i : i+1], views: z.views[i : i+1]}
}
