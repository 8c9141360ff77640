package interop

import (
	"testing"

	"isis-ttz/lab/test/labtest"
)

// TestLevels joins two areas by a backbone. One has ttzd at its border and FRR
// inside, and the other the reverse.
//
//	r1 FRR L1 - r2 ttzd L1L2 - r3 FRR L2 - r4 FRR L1L2 - r5 ttzd L1
func TestLevels(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3, r4, r5 := n.FRR(1), n.TTZD(2), n.FRR(3), n.FRR(4), n.TTZD(5)
	r1.Levels, r5.Levels = labtest.L1, labtest.L1
	r2.Levels, r4.Levels = labtest.L1L2, labtest.L1L2
	r3.Area = "49.0002"
	r4.Area, r5.Area = "49.0003", "49.0003"
	n.Link(r1, r2, 10)
	n.Link(r2, r3, 10)
	n.Link(r3, r4, 10)
	n.Link(r4, r5, 10)
	lab := n.Write(t).Start() // FRR does not carry r5's prefixes up, so not all reach all
	awaitAdjacencies(lab, "r2", "eth1/L1", "eth2/L2")
	awaitAdjacencies(lab, "r5", "eth1/L1")
	const attachedBit = global + "/lsp-bit/attached-bit/config"

	lab.Step("level-1-enters-level-2", func(_ *testing.T, lab *labtest.Lab) {
		awaitLoopbacks(lab, r4, r1, 40, "eth1")
		awaitLoopbacks(lab, r2, r4, 30, "eth2")
		awaitLoopbacks(lab, r1, r2, 20, "eth1")
		awaitTraffic(lab, r1, r4)
		awaitNoRoutes(lab, "r1", loopbacks(r4)...)
	})

	lab.Step("attached-bit-to-frr", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r2")()
		awaitRoutes(lab, "r1", 10, "eth1", defaultPrefixes()...)
		lab.Set("r2", attachedBit, "suppress-bit: true")
		awaitNoRoutes(lab, "r1", defaultPrefixes()...)
		lab.Delete("r2", attachedBit)
		awaitRoutes(lab, "r1", 10, "eth1", defaultPrefixes()...)
	})

	lab.Step("attached-bit-from-frr", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r5")()
		awaitRoutes(lab, "r5", 10, "eth1", defaultPrefixes()...)
		lab.Set("r5", attachedBit, "ignore-bit: true")
		awaitNoRoutes(lab, "r5", defaultPrefixes()...)
		lab.Delete("r5", attachedBit)
		awaitRoutes(lab, "r5", 10, "eth1", defaultPrefixes()...)
		frrISIS(lab, "r4", "no attached-bit send")
		awaitNoRoutes(lab, "r5", defaultPrefixes()...)
		frrISIS(lab, "r4", "attached-bit send")
		awaitRoutes(lab, "r5", 10, "eth1", defaultPrefixes()...)
	})

	lab.Step("no-backbone-no-default", func(_ *testing.T, lab *labtest.Lab) {
		awaitRoutes(lab, "r1", 10, "eth1", defaultPrefixes()...)
		lab.Exec("r3", "ip link set eth1 down")
		awaitNoRoutes(lab, "r1", defaultPrefixes()...)
		lab.Exec("r3", "ip link set eth1 up")
		awaitRoutes(lab, "r1", 10, "eth1", defaultPrefixes()...)
	})

	lab.Step("several-areas", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r5")()
		renumber := func(from, to string) {
			lab.Set("r5", global+"/config/net", "["+from+".0000.0000.0005.00, "+to+".0000.0000.0005.00]")
			frrISIS(lab, "r4", "net "+to+".0000.0000.0004.00")
			frrHolds(lab, "r4", "r5.00-00", "Area Address: "+from, "Area Address: "+to)
			ttzdShows(lab, "r5", tlvPath(1, r4, "AREA_ADDRESSES"), from, to)
			ttzdShows(lab, "r5", labtest.CircuitLevelPath("eth1", 1)+"/adjacencies", from, to)

			lab.Set("r5", global+"/config/net", "["+to+".0000.0000.0005.00]")
			frrISIS(lab, "r4", "no net "+from+".0000.0000.0004.00")
			frrHolds(lab, "r4", "r5.00-00", "!Area Address: "+from, "Area Address: "+to)
			ttzdShows(lab, "r5", labtest.CircuitLevelPath("eth1", 1)+"/adjacencies", "!"+from, to)
			awaitLoopbacks(lab, r4, r5, 20, "eth2")
			awaitLoopbacks(lab, r5, r4, 20, "eth1")
		}
		renumber("49.0003", "39.0840.0033")
		renumber("39.0840.0033", "49.0003")
	})

	lab.Step("both-levels-on-a-link", func(t *testing.T, lab *labtest.Lab) {
		lab.Set("r5", global+"/config/level-capability", "LEVEL_1_2")
		awaitAdjacencies(lab, "r5", "eth1/L1", "eth1/L2")
		awaitAdjacencies(lab, "r4", "eth1/L2", "eth2/L1", "eth2/L2")
		awaitLoopbacks(lab, r5, r1, 50, "eth1")
		awaitTraffic(lab, r1, r5)
		if table := lab.Routes("r5"); table[hostPrefix(r4.IPv4)].Level != 1 || table[hostPrefix(r3.IPv4)].Level != 2 {
			t.Errorf("want r4 by level 1 and r3 by level 2: %+v", table)
		}
		awaitNoRoutes(lab, "r5", defaultPrefixes()...)

		lab.Set("r5", global+"/config/level-capability", "LEVEL_1")
		awaitAdjacencies(lab, "r4", "eth1/L2", "eth2/L1")
		awaitRoutes(lab, "r5", 10, "eth1", defaultPrefixes()...)
	})
}
