//go:build full

package bfd_test

import (
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

// Two ttzd have a topology for each family, and two links. The cheaper one drops IPv6 alone (RFC 5882 section 4.2.2.2).
func TestOneFamilyFailsAlone(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	bfd := timers{100 * time.Millisecond, 30}
	r1, r2 := n.TTZD(1), n.TTZD(2)
	bfd.link(&n, r1, r2, 10)
	n.Link(r1, r2, 20)
	lab := n.Up(t)
	const multiTopology = labtest.ISIS + "/global/afi-safi/af[afi-name=IPV6][safi-name=UNICAST]/multi-topology/config"
	const changes = labtest.ISIS + "/interfaces/interface[interface-id=eth1]/circuit-counters/state/adj-changes"
	for _, node := range []string{"r1", "r2"} {
		lab.Set(node, multiTopology, "{afi-name: IPV6, safi-name: UNICAST}")
	}
	lab.Expect(0, "wait")
	bfd.awaitSessions(lab, "r1", "eth1/4 eth1/6")
	before := lab.Get("r1", changes)

	lab.Nft("r2", `table ip6 broken { chain in { type filter hook input priority 0; iifname "eth1" drop; }; }`)
	lab.WaitRoute("r1", r2.IPv6.String()+"/128", "eth2")
	lab.WaitRoute("r2", r1.IPv6.String()+"/128", "eth2")
	lab.WaitRoute("r1", r2.IPv4.String()+"/32", "eth1")

	lab.Nft("r2", "delete table ip6 broken")
	lab.WaitRoute("r1", r2.IPv6.String()+"/128", "eth1")
	if after := lab.Get("r1", changes); after != before {
		t.Errorf("the adjacency had changed %s times, and now %s", before, after)
	}
}
