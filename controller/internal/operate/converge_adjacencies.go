package operate

import (
	"fmt"
	"slices"

	"isis-ttz/controller/internal/network"
)

// missingAdjacency describes an adjacency that has yet to come up, or returns "". It expects one wherever a
// working link joins two active circuits.
func missingAdjacency(routers []*network.View, wiring network.Wiring) string {
	expected := network.ExpectedNeighbors(routers, wiring)
	for _, v := range routers {
		for _, i := range v.ISIS.Interfaces {
			port := network.Port{Node: v.Name, Interface: i.Name}
			problem := ""
			if i.Problem != "" {
				problem = " (" + i.Problem + ")"
			}
			if i.InHandshake() {
				return "the handshake on " + port.String() + problem
			}
			if peer, expectsOne := expected[port]; expectsOne && len(i.Neighbors()) == 0 {
				return fmt.Sprintf("an adjacency between %s and %s%s", port, peer, problem)
			}
		}
	}
	return ""
}

// dyingAdjacency describes an adjacency that its far end has lost, or returns "". A router that leaves a LAN takes
// no carrier from the others, so they keep the adjacency for its holding time.
func dyingAdjacency(routers []*network.View, wiring network.Wiring) string {
	systems := map[network.Port]network.SystemID{}
	alone := map[network.Port]bool{}
	for _, v := range routers {
		for _, i := range v.ISIS.Interfaces {
			port := network.Port{Node: v.Name, Interface: i.Name}
			systems[port] = v.ISIS.System
			alone[port] = len(i.Neighbors()) == 0
		}
	}
	for _, v := range routers {
		for _, i := range v.ISIS.Interfaces {
			port := network.Port{Node: v.Name, Interface: i.Name}
			for _, a := range i.Neighbors() {
				far := slices.DeleteFunc(slices.Clone(wiring[port]), func(p network.Port) bool {
					return systems[p] != a.System
				})
				if len(far) > 0 && !slices.ContainsFunc(far, func(p network.Port) bool { return !alone[p] }) {
					return fmt.Sprintf("%s to notice that %s has gone", port, far[0])
				}
			}
		}
	}
	return ""
}
