package network

import (
	"fmt"
	"slices"
)

// Problem is what is wrong on one interface that runs IS-IS.
type Problem struct {
	Router    string `json:"router"`
	Interface string `json:"interface"`
	Text      string `json:"text"`
}

// Problems returns each interface's problem in its router's own words. FRR has none, and ttzd
// needs two hello intervals to find some. Then a link that is down or has no adjacency is the problem.
func Problems(views []*View, wiring Wiring) (all []Problem) {
	expected := ExpectedNeighbors(views, wiring)
	for _, v := range views {
		if v.ISIS == nil {
			continue
		}
		for _, i := range v.ISIS.Interfaces {
			peer, expectsOne := expected[Port{Node: v.Name, Interface: i.Name}]
			var text string
			switch {
			case i.Problem != "":
				text = i.Problem
			case i.Passive || len(i.Neighbors()) > 0:
				continue
			case !i.Up:
				text = "the link is down"
			case expectsOne:
				text = fmt.Sprintf("no adjacency with %s", peer)
			case i.InHandshake():
				text = "the handshake with its neighbour is not complete"
			default:
				continue
			}
			all = append(all, Problem{v.Name, i.Name, text})
		}
	}
	return all
}

// ExpectedNeighbors gives, for each port that should have an adjacency, one port that it could be with. A port
// should have one wherever a working link of a lab joins two active circuits. It gives only one, as several edges
// on a LAN may speak as one virtual node. Such edges have no adjacency with each other.
func ExpectedNeighbors(views []*View, wiring Wiring) map[Port]Port {
	active := map[Port]bool{}
	speaksFor := map[Port]ZoneID{}
	for _, v := range views {
		if v.ISIS == nil {
			continue
		}
		for _, i := range v.ISIS.Interfaces {
			port := Port{Node: v.Name, Interface: i.Name}
			up := i.Up
			if v.Table != nil {
				// The kernel knows the state of a link before the router does.
				up = v.Table.Devices[i.Name].Up
			}
			active[port] = up && !i.Passive
			onBoundary := i.ZoneRole != "" && i.ZoneRole != ZoneLink
			if z := v.Zone; z != nil && z.Model != MeshModel && z.Phase != Visible && onBoundary {
				speaksFor[port] = z.ID
			}
		}
	}
	expected := map[Port]Port{}
	for port, isActive := range active {
		peer := slices.IndexFunc(wiring[port], func(p Port) bool {
			return active[p] && (speaksFor[p] == 0 || speaksFor[p] != speaksFor[port])
		})
		if isActive && peer >= 0 {
			expected[port] = wiring[port][peer]
		}
	}
	return expected
}
