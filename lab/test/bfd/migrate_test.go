//go:build full

package bfd_test

import (
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// migrateAndRollBack hides zone 7 and shows it again, and loses no ping. Check runs before, between and after.
func migrateAndRollBack(lab *labtest.Lab, pairs string, check func(hidden bool)) {
	check(false)
	pings := lab.Ping(strings.Fields(pairs)...)
	lab.Must("migrate", "7")
	lab.Wait()
	check(true)
	lab.Must("rollback", "7")
	lab.Wait()
	check(false)
	pings.ExpectNoLoss()
}

// migrate has the edges r1 and r2 between FRR as r4 and r5, with the ttzd r6 outside too.
func migrate(t testing.TB, bfd timers) {
	t.Helper()
	n := &labtest.Network{DefaultTimers: true}
	r1, r2, r3, r4, r5, r6 := n.TTZD(1), n.TTZD(2), n.TTZD(3), bfd.frr(n, 4), bfd.frr(n, 5), n.TTZD(6)
	bfd.link(n, r1, r3, 30)
	bfd.link(n, r2, r3, 30)
	bfd.link(n, r1, r4, 10)
	bfd.link(n, r2, r5, 10)
	bfd.link(n, r1, r5, 10)
	bfd.link(n, r2, r6, 10)
	n.Zone(7, r1, r2, r3)
	lab := n.Up(t)

	migrateAndRollBack(lab, "r4 r6 r4 r3 r4 r5", func(bool) {
		bfd.awaitSessions(lab, "r4", "eth1/6")
		bfd.awaitSessions(lab, "r5", "eth1/6 eth2/6")
		bfd.awaitSessions(lab, "r6", "eth1/4 eth1/6")
	})
	if ups := lab.Get("r6", "/bfd/interfaces/interface/peers/peer/state/up-transitions"); ups != "1\n1" {
		t.Errorf("r6's sessions should outlive both hand-overs, and have come up %q times", ups)
	}
	for _, edge := range []string{"r1", "r2"} {
		log := lab.Logs(edge)
		if !strings.Contains(log, "was ended by the neighbour, as is usual") || strings.Contains(log, "is down: BFD") {
			t.Errorf("FRR should end its sessions with %s, and no adjacency with them:\n%s", edge, log)
		}
	}
}

func TestMigrationLosesNothing(t *testing.T) {
	t.Parallel()
	migrate(t, slowTimers())
}

func TestMigrationOnALANLosesNothing(t *testing.T) {
	t.Parallel()
	n := &labtest.Network{DefaultTimers: true}
	bfd := slowTimers()
	r1, r2, r3, r4, r5 := n.TTZD(1), n.TTZD(2), n.TTZD(3), bfd.frr(n, 4), n.TTZD(5)
	bfd.link(n, r1, r3, 30)
	bfd.link(n, r2, r3, 30)
	bfd.enable(n.LAN(10, r1, r2, r4, r5), r1, r2, r4, r5)
	n.Zone(7, r1, r2, r3)
	lab := n.Up(t)
	bfd.awaitSessions(lab, "r4", "eth1/6 eth1/6 eth1/6")
	migrateAndRollBack(lab, "r4 r3 r5 r3 r4 r1 r4 r2", func(hidden bool) {
		if hidden { // the one edge that speaks for the virtual node, and r4
			bfd.awaitSessions(lab, "r5", "eth1/4 eth1/6 eth1/6")
		} else {
			bfd.awaitSessions(lab, "r5", "eth1/4 eth1/4 eth1/6 eth1/6 eth1/6")
		}
	})
}
