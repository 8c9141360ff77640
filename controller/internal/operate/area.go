package operate

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
)

// areaMembers returns the routers of the level-1 area that has a router's name, or an address.
func areaMembers(ctx context.Context, f *fabric.Fabric, views []*network.View, area string) ([]string, error) {
	seeds, err := areaSeeds(views, area)
	if err != nil {
		return nil, err
	}
	r, err := f.Router(seeds[0].Name)
	if err != nil {
		return nil, err
	}
	seed := r.Read(ctx, network.WithISIS|network.WithDatabase)
	if seed.Err != nil {
		return nil, seed.Err
	}
	members, err := areaOf(seed, views)
	if err != nil {
		return nil, err
	}
	for _, v := range seeds {
		if !slices.Contains(members, v.Name) {
			return nil, refusef("%s and %s both have the area address %s, and level 1 does not join them: "+
				"name a router in its place", seed.Name, v.Name, area)
		}
	}
	return members, nil
}

// areaSeeds returns the router of that name, or else those that run level 1 with that address.
func areaSeeds(views []*network.View, area string) (seeds []*network.View, _ error) {
	if v := network.Named(views, area); v != nil {
		return []*network.View{v}, checkFitForProxy(v)
	}
	digits := func(address string) string { return strings.ToLower(strings.ReplaceAll(address, ".", "")) }
	var known []string
	for _, v := range views {
		if v.ISIS == nil || !slices.Contains(v.ISIS.Levels, 1) {
			continue
		}
		known = append(known, v.ISIS.Areas...)
		if slices.ContainsFunc(v.ISIS.Areas, func(a string) bool { return digits(a) == digits(area) }) {
			seeds = append(seeds, v)
		}
	}
	if seeds != nil {
		return seeds, nil
	}
	slices.Sort(known)
	err := fmt.Errorf("%q is no router, and no area in which a ttzd runs level 1; those are %v",
		area, slices.Compact(known))
	if unread := network.Unread(views); unread != nil {
		err = fmt.Errorf("%w\n%w", err, unread)
	}
	return nil, err
}

// areaOf returns the routers that a router reaches in its level-1 database. All must be fit.
func areaOf(seed *network.View, views []*network.View) (members []string, _ error) {
	if err := checkFitForProxy(seed); err != nil {
		return nil, err
	}
	reached := []network.SystemID{seed.ISIS.System}
	for i := 0; i < len(reached); i++ {
		for system := range seed.Adjacent(1, reached[i]) {
			if !slices.Contains(reached, system) {
				reached = append(reached, system)
			}
		}
	}
	slices.SortFunc(reached, network.SystemID.Compare)
	for _, system := range reached {
		v := network.OfSystem(views, system)
		if v == nil {
			return nil, unknownRouterError(seed, system, views)
		}
		if err := checkFitForProxy(v); err != nil {
			return nil, err
		}
		members = append(members, v.Name)
	}
	return members, nil
}

func unknownRouterError(seed *network.View, system network.SystemID, views []*network.View) error {
	name := system.String()
	for _, lsp := range seed.Database {
		if lsp.ID.System == system && lsp.Hostname != "" {
			name = fmt.Sprintf("%s (%s)", lsp.Hostname, system)
		}
	}
	if unread := network.Unread(views); unread != nil {
		return unanswered(fmt.Errorf("%s is in the level-1 area of %s, and was not read:\n%w", name, seed.Name, unread))
	}
	return refusef("%s is in the level-1 area of %s, and not in the inventory: "+
		"every router of the area must be a member", name, seed.Name)
}

func checkFitForProxy(v *network.View) error {
	switch {
	case v.Err != nil:
		return unanswered(v.Err)
	case v.Role != network.TTZD:
		return refusef("%s runs %s, and every router of a proxied area must be ttzd: "+
			"replace it, or link it in level 2 only", v.Name, v.Role)
	case v.ISIS == nil:
		return refusef("%s runs no IS-IS", v.Name)
	case len(v.ISIS.Levels) == 1:
		return refusef("%s runs level %d only, and every router of a proxied area must run both: "+
			"set its level-capability to LEVEL_1_2", v.Name, v.ISIS.Levels[0])
	}
	return nil
}

// placeInArea is place for an area proxy, whose inside links are those that run level 1.
func placeInArea(members []*network.View, wiring network.Wiring) ([]Placement, error) {
	placements, err := place(members, wiring, network.Levels{1})
	if err != nil {
		return nil, err
	}
	inLevel2, err := place(members, wiring, network.Levels{2})
	if err != nil {
		return nil, err
	}
	for n, v := range members {
		p := &placements[n]
		for _, i := range v.ISIS.Interfaces {
			inside := slices.Contains(p.ZoneLinks, i.Name)
			toMembers := slices.Contains(inLevel2[n].ZoneLinks, i.Name)
			switch {
			case i.Passive || inside && !i.NoLevel1:
			case toMembers:
				return nil, refusef("%s:%s leads to members alone, in level 2 only, "+
					"which would make it a boundary link: turn level 1 on at both ends", v.Name, i.Name)
			case i.NoLevel1:
			case len(i.Adjacencies) == 0 && len(wiring[network.Port{Node: v.Name, Interface: i.Name}]) == 0:
				// Nothing tells where the link leads, so it stays what it is.
				p.ZoneLinks = append(p.ZoneLinks, i.Name)
			default:
				p.Narrowed = append(p.Narrowed, i.Name)
			}
		}
		isBoundary := func(i network.Interface) bool { return !i.Passive && !slices.Contains(p.ZoneLinks, i.Name) }
		p.Internal = !slices.ContainsFunc(v.ISIS.Interfaces, isBoundary)
	}
	return placements, nil
}
