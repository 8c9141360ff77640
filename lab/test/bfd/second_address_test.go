//go:build full

package bfd_test

import (
	"net/netip"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// r1 has a lower address in a subnet that FRR lacks. FRR's session is to the first address of the hellos.
func TestSessionsUseTheSharedAddress(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	bfd := slowTimers()
	r1, r2 := n.TTZD(1), bfd.frr(&n, 2)
	withoutIPv6(bfd.link(&n, r1, r2, 10).Port(r2))
	lab := n.Write(t).Start()
	wantShared := func() {
		t.Helper()
		bfd.awaitSessions(lab, "r2", "eth1/4")
		if s := sessions(lab, "r2")[0]; s.Remote != netip.MustParseAddr("10.0.1.1") || s.Failures > 0 {
			t.Errorf("FRR's session is %+v", s)
		}
	}
	lab.Exec("r1", "ip address add 9.0.0.1/24 dev eth1")
	lab.WaitRoute("r2", "9.0.0.0/24", "eth1")
	wantShared()

	// With a new adjacency FRR chooses anew.
	lab.Exec("r2", "ip link set eth1 down")
	bfd.awaitSessions(lab, "r1", "")
	lab.Exec("r2", "ip link set eth1 up")
	bfd.awaitSessions(lab, "r1", "eth1/4")
	wantShared()
}
