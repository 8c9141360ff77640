package operate

import (
	"fmt"
	"slices"

	"isis-ttz/controller/internal/network"
)

// missingAdjacency expects one wherever a working link joins two active circuits.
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

// dyingAdjacency finds one whose far end has none. A router that leaves a LAN
// takes no carrier from the others, so they keep it for its holding time.
func dyingAdjacency(routers []*network.View, wiring network.Wiring) string {
	systems, alone := map[network.Port]network.SystemID{}, map[network.Port]bool{}
	for _, v := range routers {
		for _, i := range v.ISIS.Interfaces {
			port := network.Port{Node: v.Name, Interface: i.Name}
			systems[port], alone[port] = v.ISIS.System, len(i.Neighbors()) == 0
		}
	}
	for _, v := range routers {
		for _, i := range v.ISIS.Interfaces {
			port := network.Port{Node: v.Name, Interface: i.Name}
			for _, a := range i.Neighbors() {
				far := slices.DeleteFunc(slices.Clone(wiring[port]), func(p network.Port) bool { return systems[p] != a.System })
				if len(far) > 0 && !slices.ContainsFunc(far, func(p network.Port) bool { return !alone[p] }) {
					return fmt.Sprintf("%s to notice that %s has gone", port, far[0])
				}
			}
		}
	}
	return ""
}
