package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
)

func namedRouters(f *fabric.Fabric, names []string) (map[string]*fabric.Router, error) {
	routers := map[string]*fabric.Router{}
	for _, name := range names {
		r, err := f.Router(name)
		if err != nil {
			return nil, err
		}
		if r.Role != clab.TTZD {
			return nil, refusef("%s runs %s, and only ttzd can be a member", name, r.Role)
		}
		routers[name] = r
	}
	return routers, nil
}

// zone is the members of a zone that answer.
type zone struct {
	name       string
	routers    []*fabric.Router
	views      []*fabric.View
	others     []*fabric.View // of the ttzd routers that are no members
	incomplete error          // why these may not be all
}

func findZone(ctx context.Context, f *fabric.Fabric, id fabric.ZoneID) (*zone, error) {
	routers := f.TTZDs()
	views := fabric.Read(ctx, routers, fabric.WithISIS|fabric.WithZone)
	members, err := fabric.Members(views, id)
	if err != nil {
		return nil, err
	}
	z := &zone{views: members, others: slices.DeleteFunc(slices.Clone(views), func(v *fabric.View) bool { return slices.Contains(members, v) })}
	z.name = fabric.ZoneName(members, id)
	for _, v := range members {
		z.routers = append(z.routers, routers[slices.Index(views, v)])
	}
	var absent []string
	for _, m := range fabric.Absent(members) {
		// A router that has just left the zone is listed until its new LSP arrives, and is not missing.
		isIt := func(v *fabric.View) bool { return v.ISIS != nil && v.ISIS.System == m.System }
		if !slices.ContainsFunc(z.others, isIt) {
			absent = append(absent, m.Name())
		}
	}
	// In a lab in which all answer, no member can be missing.
	if unread := fabric.Unread(views); absent != nil && (unread != nil || f.Wiring == nil) {
		missing := fmt.Errorf("cannot reach these members of zone %s: %s", z.name, strings.Join(absent, ", "))
		z.incomplete = errors.Join(missing, unread)
	}
	return z, nil
}
