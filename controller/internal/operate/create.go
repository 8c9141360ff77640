package operate

import (
	"cmp"
	"context"
	"hash/crc32"
	"slices"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/ttzd"
)

// NewZone asks for a zone. With no ID, one is derived from the host name.
type NewZone struct {
	ttzd.ZoneSettings
	// Members are the routers of a virtual node or a mesh.
	Members []string
	// Area names the level-1 area of an area proxy, by a router in it or by its address.
	Area string
}

// CreateZone configures a zone on all of its routers, or on none. The zone starts visible.
// It leaves alone the routers that an earlier run with the same request has configured.
func CreateZone(ctx context.Context, f *fabric.Fabric, z NewZone) (_ network.ZoneID, _ []Placement, err error) {
	if _, err := namedRouters(f, z.Members); err != nil {
		return 0, nil, err
	}
	views := fabric.Read(ctx, f.Routers, network.WithISIS|network.WithZone)
	if z.Model == network.AreaProxyModel {
		if z.Members, err = areaMembers(ctx, f, views, z.Area); err != nil {
			return 0, nil, err
		}
	}
	placements, err := z.layOut(views, f.Wiring)
	if err != nil {
		return 0, nil, err
	}
	routers, err := namedRouters(f, z.Members)
	if err != nil {
		return 0, nil, err
	}
	first, err := routers[placements[0].Name].TTZD.Membership(ctx)
	if err != nil {
		return 0, nil, err
	}
	var steps []step
	for _, p := range placements {
		current := network.Named(views, p.Name).Zone
		join, err := z.stepsFor(ctx, routers[p.Name], current, p.Place, first.Types)
		if err != nil {
			return 0, nil, err
		}
		steps = append(steps, join...)
	}
	return z.ID, placements, allOrNone(ctx, steps)
}

// stepsFor returns the steps that put a router in the zone. There are none for a router that is in it already, as
// this request would have put it there.
func (z *NewZone) stepsFor(
	ctx context.Context, r *fabric.Router, current *network.Zone, p ttzd.Place, types ttzd.TLVTypes,
) ([]step, error) {
	if current == nil {
		m := z.Membership(p)
		m.Types = types
		return joinSteps(ctx, r, m)
	}
	own, err := r.TTZD.Membership(ctx)
	if err != nil {
		return nil, err
	}
	if own.Types != types || !z.Matches(own, p) {
		return nil, refusef("%s is already in zone %s, with other settings or zone links: "+
			"'ttzctl zone add' adds members to it, and 'ttzctl zone delete %[2]s' removes it", r.Name, current.Name())
	}
	return nil, nil
}

// layOut settles the zone's ID, and the place of each member.
func (z *NewZone) layOut(views []*network.View, wiring network.Wiring) ([]Placement, error) {
	members := network.Select(views, func(v *network.View) bool { return slices.Contains(z.Members, v.Name) })
	z.ID = cmp.Or(z.ID, idOfName(z.Hostname, members), idFor(z.Hostname, views))
	for _, v := range views {
		if err := z.checkConflicts(v); err != nil {
			return nil, err
		}
	}
	if err := network.Unread(members); err != nil {
		return nil, unanswered(err)
	}
	members = asNewcomers(members, members)
	if z.Model == network.AreaProxyModel {
		return placeInArea(members, wiring)
	}
	return place(members, wiring, z.Levels)
}

// idOfName returns the number of the zone that one of the routers is in, if that has the name. Otherwise it is 0.
func idOfName(name string, views []*network.View) network.ZoneID {
	for _, v := range views {
		if v.Zone != nil && v.Zone.Hostname == name {
			return v.Zone.ID
		}
	}
	return 0
}

// idFor gives a name a number of six digits: the same one each time, unless that is taken.
func idFor(name string, views []*network.View) network.ZoneID {
	id := network.ZoneID(100_000 + crc32.ChecksumIEEE([]byte(name))%900_000)
	for slices.ContainsFunc(views, func(v *network.View) bool { return v.InZone(id) }) {
		id++
	}
	return id
}

// begunOn reports whether a router is a member that an earlier run of this request may have configured.
func (z *NewZone) begunOn(v *network.View) bool {
	return v.InZone(z.ID) && slices.Contains(z.Members, v.Name) && checkDeletable(v) == nil
}

// checkConflicts refuses a member that is in another zone, and an ID or name that a router or another zone has.
func (z *NewZone) checkConflicts(v *network.View) error {
	virtual := cmp.Or(z.Proxy.System, z.ID.VirtualNode())
	switch other := v.Zone; {
	case z.begunOn(v):
	case other != nil && (other.ID == z.ID || slices.Contains(z.Members, v.Name)):
		return refusef("%s is already in zone %s, which 'ttzctl zone delete %[2]s' removes", v.Name, other.Name())
	case v.ISIS == nil || z.Model == network.MeshModel:
	case v.ISIS.System == virtual:
		return refusef("the virtual node would have the system ID %s, which is %s's: choose another", virtual, v.Name)
	case other != nil && other.Virtual == virtual:
		return refusef("the virtual node would have the system ID %s, which is that of zone %s: choose another",
			virtual, other.Name())
	case z.Hostname == "":
	case v.ISIS.Hostname == z.Hostname:
		return refusef("%s has the host name %s: choose another for the virtual node", v.Name, z.Hostname)
	case other != nil && other.Hostname == z.Hostname:
		return refusef("zone %d, which %s is in, is called %s already", other.ID, v.Name, z.Hostname)
	}
	return nil
}
