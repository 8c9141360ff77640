package operate

import (
	"fmt"
	"slices"

	"isis-ttz/controller/internal/clab"
	"isis-ttz/controller/internal/fabric"
)

// missingAdjacency expects one wherever a working link joins two active circuits.
func missingAdjacency(routers []*fabric.View, wiring fabric.Wiring) string {
	active, speaksFor := map[clab.Port]bool{}, map[clab.Port]fabric.ZoneID{}
	for _, v := range routers {
		for _, i := range v.ISIS.Interfaces {
			port := clab.Port{Node: v.Name, Interface: i.Name}
			active[port] = !i.Passive && v.Table.Devices[i.Name].Up
			if z := v.Zone; z != nil && z.Model != fabric.Mesh && z.Phase != fabric.Visible && i.ZoneRole != "" && i.ZoneRole != fabric.ZoneLink {
				speaksFor[port] = z.ID
			}
		}
	}
	for _, v := range routers {
		for _, i := range v.ISIS.Interfaces {
			port := clab.Port{Node: v.Name, Interface: i.Name}
			if slices.ContainsFunc(i.Adjacencies, func(a fabric.Adjacency) bool { return a.State == "init" }) {
				return "the handshake on " + port.String()
			}
			// On a LAN several edges may be one neighbour, so one is all that is sure. To each other they are none.
			peer := slices.IndexFunc(wiring[port], func(p clab.Port) bool {
				return active[p] && (speaksFor[p] == 0 || speaksFor[p] != speaksFor[port])
			})
			if active[port] && peer >= 0 && len(i.Neighbors()) == 0 {
				what := fmt.Sprintf("an adjacency between %s and %s", port, wiring[port][peer])
				if i.Problem != "" {
					what += " (" + i.Problem + ")"
				}
				return what
			}
		}
	}
	return ""
}

// dyingAdjacency finds one whose far end has none. A router that leaves a LAN
// takes no carrier from the others, so they keep it for its holding time.
func dyingAdjacency(routers []*fabric.View, wiring fabric.Wiring) string {
	systems, alone := map[clab.Port]fabric.SystemID{}, map[clab.Port]bool{}
	for _, v := range routers {
		for _, i := range v.ISIS.Interfaces {
			port := clab.Port{Node: v.Name, Interface: i.Name}
			systems[port], alone[port] = v.ISIS.System, len(i.Neighbors()) == 0
		}
	}
	for _, v := range routers {
		for _, i := range v.ISIS.Interfaces {
			port := clab.Port{Node: v.Name, Interface: i.Name}
			for _, a := range i.Neighbors() {
				far := slices.DeleteFunc(slices.Clone(wiring[port]), func(p clab.Port) bool { return systems[p] != a.System })
				if len(far) > 0 && !slices.ContainsFunc(far, func(p clab.Port) bool { return !alone[p] }) {
					return fmt.Sprintf("%s to notice that %s has gone", port, far[0])
				}
			}
		}
	}
	return ""
}
