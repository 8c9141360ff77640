package operate

import (
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/network"
)

// A change of members that was cut short is finished by a second run, which works out the
// places anew. The functions here give it the views from which the first run worked them out.

// asNewcomers returns the views, with no zone in those of the routers that have joined it since.
func asNewcomers(views, joined []*network.View) []*network.View {
	views = slices.Clone(views)
	for i, v := range views {
		if network.Named(joined, v.Name) != nil {
			views[i] = new(*v)
			views[i].Zone = nil
		}
	}
	return views
}

// edgesAmong returns the members that count as newcomers when they are added again. An internal
// one does not: a link in another level would make an edge of it.
func edgesAmong(members []*network.View) []*network.View {
	return slices.DeleteFunc(slices.Clone(members), func(v *network.View) bool { return v.Zone.Role != network.Edge })
}

// withAdjacenciesTo returns the views, with an adjacency on each working link to a router that is
// half way into a zone or out of it. The real one may be down while the two ends disagree on the zone.
func withAdjacenciesTo(halfWay, views []*network.View, wiring network.Wiring, level network.Level) []*network.View {
	views = slices.Clone(views)
	for n, v := range views {
		if v.ISIS == nil {
			continue
		}
		isis := *v.ISIS
		isis.Interfaces = slices.Clone(isis.Interfaces)
		for i, near := range isis.Interfaces {
			for _, far := range halfWay {
				if far.Name != v.Name && leadsTo(v.Name, near, far, wiring) {
					a := network.Adjacency{Interface: near.Name, Level: level, System: far.ISIS.System, State: "up"}
					isis.Interfaces[i].Adjacencies = append(slices.Clip(isis.Interfaces[i].Adjacencies), a)
				}
			}
		}
		views[n] = new(*v)
		views[n].ISIS = &isis
	}
	return views
}

// leadsTo reports whether a router's interface is on a working link to another, which is no boundary
// link of that one. A lab's file tells where links lead, and elsewhere their subnets do.
func leadsTo(router string, near network.Interface, far *network.View, wiring network.Wiring) bool {
	if near.Passive || !near.Up || far.ISIS == nil {
		return false
	}
	peers := wiring[network.Port{Node: router, Interface: near.Name}]
	return slices.ContainsFunc(far.ISIS.Interfaces, func(i network.Interface) bool {
		switch {
		case i.Passive, !i.Up, far.Zone != nil && i.ZoneRole != network.ZoneLink:
			return false
		case len(peers) > 0:
			return slices.Contains(peers, network.Port{Node: far.Name, Interface: i.Name})
		}
		return shareSubnet(near.Addresses, i.Addresses)
	})
}

func shareSubnet(some, others []netip.Prefix) bool {
	for _, a := range some {
		if a.Addr().IsGlobalUnicast() && slices.ContainsFunc(others, a.Overlaps) {
			return true
		}
	}
	return false
}
