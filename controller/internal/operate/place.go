package operate

import (
	"slices"
	"strings"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/ttzd"
)

// Placement is one router's place in a zone.
type Placement struct {
	Name string `json:"name"`
	ttzd.Place
}

// place works out which links are zone links, and refuses members that those do not connect.
func place(members []*network.View, wiring network.Wiring, levels network.Levels) ([]Placement, error) {
	for _, v := range members {
		if v.ISIS == nil {
			return nil, refusef("%s runs no IS-IS", v.Name)
		}
	}
	l := newLayout(members, wiring, levels)
	reached := l.outwardFrom(members[0].Name)
	var apart []string
	for _, v := range members {
		if !slices.Contains(reached, v.Name) {
			apart = append(apart, v.Name)
		}
	}
	if err := refuseOtherArea(members, reached); err != nil && levels[0] == 1 {
		return nil, err
	}
	if apart != nil {
		return nil, refusef("a zone must be connected, and no level-%d zone links would lead from %s to %s",
			levels[0], members[0].Name, strings.Join(apart, ", "))
	}
	return l.placements, nil
}

// refuseOtherArea names a member that is not reached, and has no area address of those that are.
func refuseOtherArea(members []*network.View, reached []string) error {
	var areas []string
	for _, v := range members {
		if slices.Contains(reached, v.Name) {
			areas = append(areas, v.ISIS.Areas...)
		}
	}
	inArea := func(area string) bool { return slices.Contains(areas, area) }
	for _, v := range members {
		if len(areas) > 0 && len(v.ISIS.Areas) > 0 && !slices.ContainsFunc(v.ISIS.Areas, inArea) {
			return refusef("%s is in area %s, and %s in area %s, so level 1 cannot join them: correct the NET of one",
				v.Name, strings.Join(v.ISIS.Areas, " and "),
				members[0].Name, strings.Join(members[0].ISIS.Areas, " and "))
		}
	}
	return nil
}

// layout is how some routers would make a zone.
type layout struct {
	wiring network.Wiring
	levels network.Levels
	// names has the members and, with no name, their virtual node: a newcomer
	// to a hidden zone sees only that.
	names map[network.SystemID]string
	// exists is set if the zone is configured already.
	exists bool

	placements []Placement
	// joined has, for each member, those that its zone links of the lowest level lead to.
	joined map[string][]string
}

func newLayout(members []*network.View, wiring network.Wiring, levels network.Levels) *layout {
	l := &layout{wiring: wiring, levels: levels, names: map[network.SystemID]string{}, joined: map[string][]string{}}
	for _, v := range members {
		l.names[v.ISIS.System] = v.Name
		if v.Zone != nil {
			l.names[v.Zone.VirtualNode()], l.exists = "", true
		}
	}
	for _, v := range members {
		l.placements = append(l.placements, l.add(v, members))
	}
	return l
}

// add works out the place of one member, and notes which others its zone links join it to.
func (l *layout) add(v *network.View, members []*network.View) Placement {
	p := Placement{v.Name, ttzd.Place{Internal: true, ZoneLinks: []string{}}}
	for _, i := range v.ISIS.Interfaces {
		if i.Passive {
			continue
		}
		// A link in none of the zone's levels leaves a member's role as it is.
		if v.Zone != nil && i.ZoneRole == "" {
			p.Internal = p.Internal && v.Zone.Role != network.Edge
			continue
		}
		far, inside := l.follow(v, i, members)
		if !inside {
			p.Internal = false
			continue
		}
		p.ZoneLinks = append(p.ZoneLinks, i.Name)
		for _, name := range far {
			l.joined[v.Name] = append(l.joined[v.Name], name)
			l.joined[name] = append(l.joined[name], v.Name)
		}
	}
	return p
}

// follow reports whether a link leads to members alone, and returns those that it joins.
func (l *layout) follow(v *network.View, i network.Interface, members []*network.View) (far []string, inside bool) {
	for _, a := range i.Adjacencies {
		// A router that is still in its handshake is on the link too.
		if _, member := l.names[a.System]; !member && a.State != "down" {
			return nil, false
		}
	}
	for _, a := range i.Neighbors() {
		name := l.names[a.System]
		inside = inside || slices.Contains(l.levels, a.Level)
		if a.Level == l.levels[0] && name != "" {
			far = append(far, name)
		}
	}
	if len(i.Neighbors()) > 0 {
		return far, inside
	}

	// It is down for now. A lab's file knows where it leads; elsewhere it stays what it is.
	peers := l.wiring[network.Port{Node: v.Name, Interface: i.Name}]
	for _, peer := range peers {
		if network.Named(members, peer.Node) == nil {
			return nil, false
		}
		// A link that is down joins only the members of a new zone. One that may be hidden cannot wait for it.
		if !l.exists {
			far = append(far, peer.Node)
		}
	}
	return far, len(peers) > 0 || i.ZoneRole == network.ZoneLink
}

// outwardFrom returns the members that zone links join to some, nearest first.
func (l *layout) outwardFrom(names ...string) []string {
	reached := slices.Clone(names)
	for i := 0; i < len(reached); i++ {
		for _, name := range l.joined[reached[i]] {
			if !slices.Contains(reached, name) {
				reached = append(reached, name)
			}
		}
	}
	return reached
}
