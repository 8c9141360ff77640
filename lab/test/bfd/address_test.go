//go:build full

package bfd_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// r1 starts with no IPv4 address on its links, to FRR as r2 and to the ttzd r3 on a LAN. So its hellos
// have its router ID, where it can still be reached once the links have their own addresses.
func TestSessionsFollowAnAddressThatComesLate(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	bfd := slowTimers()
	r1, r2, r3 := n.TTZD(1), bfd.frr(&n, 2), n.TTZD(3)
	link := bfd.link(&n, r1, r2, 10)
	lan := bfd.enable(n.LAN(10, r1, r3), r1, r3)
	withoutIPv6(link.Port(r2))
	link.Port(r1).IPv4, lan.Port(r1).IPv4 = netip.Prefix{}, netip.Prefix{}
	lab := n.Write(t).Start()
	awaitSession := func(node, remote string) []session {
		lab.Eventually(fmt.Sprint(node, " to have a session up to ", remote), func() bool {
			return slices.ContainsFunc(sessions(lab, node), func(s session) bool {
				return s.State == "up" && s.Remote.String() == remote
			})
		})
		return sessions(lab, node)
	}
	awaitSession("r2", "10.255.0.1")
	awaitSession("r3", "10.255.0.1")

	for k := 1; k <= 2; k++ {
		lab.Set("r1", labtest.IPv4Path(fmt.Sprint("eth", k))+"/addresses",
			fmt.Sprintf("address: [{ip: 10.0.%d.1, config: {prefix-length: 24}}]", k))
	}
	all := awaitSession("r3", "10.0.2.1")
	if slices.ContainsFunc(all, func(s session) bool { return s.Remote == r1.IPv4 }) {
		t.Errorf("r3 still has a session to the router ID: %+v", all)
	}
	awaitSession("r2", "10.0.1.1")
	bfd.awaitSessions(lab, "r1", "eth1/4 eth2/4 eth2/6")
}
