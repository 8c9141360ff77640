package operate

import (
	"context"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

// DeleteZone removes a visible zone from all of its members, or from none, and
// returns their names. It also removes what a cut-short removal has left on a former member.
func DeleteZone(ctx context.Context, f *fabric.Fabric, id network.ZoneID) ([]string, error) {
	z, err := findZone(ctx, f, id)
	if err != nil {
		return nil, err
	}
	if z.incomplete != nil {
		return nil, unanswered(z.incomplete)
	}
	var names []string
	var steps []step
	for _, v := range z.views {
		if err := checkDeletable(v); err != nil {
			return nil, err
		}
	}
	// Those go first, as a second run finds the zone only while it has a member.
	halfOut := slices.DeleteFunc(slices.Clone(z.others), func(v *network.View) bool { return v.DisabledZone != id })
	for _, v := range slices.Concat(halfOut, z.views) {
		r := f.RouterOf(v)
		m, err := r.TTZD.Membership(ctx)
		if err != nil {
			return nil, err
		}
		names = append(names, v.Name)
		steps = append(steps, step{
			do:   func(ctx context.Context) error { return r.TTZD.Leave(ctx, m) },
			undo: func(ctx context.Context) error { return r.TTZD.Join(ctx, m) },
		})
	}
	return names, allOrNone(ctx, steps)
}

// checkDeletable refuses a zone that is not visible on a member. It also refuses one that is told to hide: as
// members left, the rest could lose the alarm that holds them back, and start to walk.
func checkDeletable(v *network.View) error {
	switch z := v.Zone; {
	case z.Phase != network.Visible:
		return refusef("zone %s is in phase %s on %s: run 'ttzctl rollback %[1]s' first", z.Name(), z.Phase, v.Name)
	case z.Desired != network.Visible && z.Desired != "":
		return refusef("zone %s is about to be %s on %s: run 'ttzctl rollback %[1]s' first",
			z.Name(), z.Desired, v.Name)
	}
	return nil
}
