//go:build full

package bfd_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"isis-ttz/lab/internal/labtest"
)

// r1 starts with no IPv4 address on its links, to FRR as r2 and to the ttzd r3 on a LAN. So it greets them
// with its router ID, where it can still be reached once the links have their own addresses.
func TestSessionsFollowAnAddressThatComesLate(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	bfd := patient()
	r1, r2, r3 := n.TTZD(1), bfd.frr(&n, 2), n.TTZD(3)
	link, lan := bfd.link(&n, r1, r2, 10), bfd.watch(n.LAN(10, r1, r3), r1, r3)
	withoutIPv6(link.Port(r2))
	link.Port(r1).IPv4, lan.Port(r1).IPv4 = netip.Prefix{}, netip.Prefix{}
	lab := n.Write(t).Start()
	watches := func(node, remote string) []session {
		lab.Eventually(fmt.Sprint(node, " to have a session up to ", remote), func() bool {
			return slices.ContainsFunc(sessions(lab, node), func(s session) bool { return s.State == "up" && s.Remote.String() == remote })
		})
		return sessions(lab, node)
	}
	watches("r2", "10.255.0.1")
	watches("r3", "10.255.0.1")

	for k := 1; k <= 2; k++ {
		lab.Set("r1", fmt.Sprintf("/interfaces/interface[name=eth%d]/subinterfaces/subinterface[index=0]/ipv4/addresses", k),
			fmt.Sprintf("address: [{ip: 10.0.%d.1, config: {prefix-length: 24}}]", k))
	}
	if all := watches("r3", "10.0.2.1"); slices.ContainsFunc(all, func(s session) bool { return s.Remote == r1.IPv4 }) {
		t.Errorf("r3 still has a session to the router ID: %+v", all)
	}
	watches("r2", "10.0.1.1")
	bfd.await(lab, "r1", "eth1/4 eth2/4 eth2/6")
}
