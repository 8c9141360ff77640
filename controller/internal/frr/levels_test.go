package frr

import (
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

func TestFRRAdjacenciesHaveOnlyTheLevelsInUse(t *testing.T) {
	neighbor := func(port, area string) string {
		return " 0000.0000.0002\n    Interface: " + port + ", Level: 3, State: Up, Expires in 9s\n" +
			"    Area Address(es):\n      " + area + "\n"
	}
	circuit := func(port, levels string) string {
		return "  Interface: " + port + ", State: Up, Active, Circuit Id: 0x0\n    Type: p2p, Level: " + levels + "\n"
	}
	v := fromVtysh(t, "r# show isis hostname\n     * 0000.0000.0001 r\n"+
		"r# show isis summary\n  Net: 49.0001.0000.0000.0001.00\n"+
		"r# show isis interface detail\n"+
		circuit("eth1", "L1")+circuit("eth2", "L2")+circuit("eth3", "L1L2")+circuit("eth4", "L1L2")+
		"r# show isis neighbor detail\n"+
		neighbor("eth1", "49.0001")+neighbor("eth2", "49.0001")+neighbor("eth3", "49.0001")+neighbor("eth4", "49.0002"))
	levels := map[string][]int{}
	for _, a := range v.ISIS.Neighbors() {
		levels[a.Interface] = append(levels[a.Interface], int(a.Level))
	}
	networktest.Expect(t, levels, "map[eth1:[1] eth2:[2] eth3:[1 2] eth4:[2]]")
	unused := map[string]network.Level{}
	for _, a := range v.ISIS.Unused {
		unused[a.Interface] = a.Level
	}
	networktest.Expect(t, unused, "map[eth1:2 eth2:1 eth4:1]")
}
