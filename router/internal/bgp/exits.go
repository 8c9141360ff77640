package bgp

import (
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/rib"
)

// exits is the sets of next hops that tie for some prefix until the interior
// cost is compared. Traffic to such a prefix flows as to an anycast one, so a
// zone's leader must plan its ramp for each set too.
type exits struct {
	sets    map[string]*exitSet
	changed bool
}

type exitSet struct {
	key      string
	prefixes []netip.Prefix // the routes that the next hops resolve through
	users    int
}

// noteExits counts a prefix in to the sets of its contenders. Other routers
// know our own exit by its next hop or, as the export policy has it, by our
// address: both sets count.
func (e *engine) noteExits(d *destination, contenders []rib.Path) {
	old := d.exits
	d.exits = nil
	if len(contenders) > 1 {
		var asHeard, asSelf []netip.Prefix
		for _, c := range contenders {
			asHeard = append(asHeard, c.Via.Route.Prefix)
			if !c.External {
				asSelf = append(asSelf, c.Via.Route.Prefix)
			}
		}
		d.exits = []*exitSet{e.exits.use(asHeard)}
		if len(asSelf) > 0 && len(asSelf) < len(asHeard) {
			d.exits = append(d.exits, e.exits.use(append(asSelf, e.interiorSelf(d)...)))
		}
	}
	for _, set := range old {
		set.users--
		if set.users == 0 {
			delete(e.exits.sets, set.key)
			e.exits.changed = true
		}
	}
}

// interiorSelf is the prefixes of the next hops by which iBGP neighbours know this router.
func (e *engine) interiorSelf(d *destination) (prefixes []netip.Prefix) {
	for _, p := range e.peers {
		if p.up && !p.external {
			prefixes = append(prefixes, e.interior.routes.Covering(p.self[d.family()]).Prefix)
		}
	}
	return prefixes
}

func (x *exits) use(prefixes []netip.Prefix) *exitSet {
	slices.SortFunc(prefixes, netip.Prefix.Compare)
	prefixes = slices.Compact(prefixes)
	key := fmt.Sprint(prefixes)
	set := x.sets[key]
	if set == nil {
		set = &exitSet{key: key, prefixes: prefixes}
		x.sets[key] = set
		x.changed = true
	}
	set.users++
	return set
}

// takeChanged returns all sets if they have changed.
func (x *exits) takeChanged() *[][]netip.Prefix {
	if !x.changed {
		return nil
	}
	x.changed = false
	var all [][]netip.Prefix
	for _, set := range x.sets {
		all = append(all, set.prefixes)
	}
	return &all
}
