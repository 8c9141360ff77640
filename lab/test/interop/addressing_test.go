package interop

import (
	"fmt"
	"net/netip"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// TestAddressing numbers one link in each of the usual and unusual ways.
func TestAddressing(t *testing.T) {
	t.Parallel()
	n, r1, r2, links := pair(10)
	for _, port := range links[0].Ports {
		port.IPv4, port.IPv6 = netip.Prefix{}, netip.Prefix{}
	}
	lab := n.Write(t).Start()
	awaitAdjacencies(lab, "r1", "eth1/L2")

	lab.Step("ipv6-link-local-only", func(_ *testing.T, lab *labtest.Lab) {
		awaitRoutes(lab, "r1", 20, "eth1", hostPrefix(r2.IPv6))
		awaitRoutes(lab, "r2", 20, "eth1", hostPrefix(r1.IPv6))
		awaitPing(lab, "r1", r1.IPv6, r2.IPv6)
	})

	// number gives the ends IPv4 addresses until undo is called. Zebra judges
	// a gateway only when it is given one, so FRR starts with a new adjacency.
	number := func(lab *labtest.Lab, ttzd, frr string) (undo func()) {
		lab.Exec("r2", "ip link set eth1 down")
		awaitAdjacencies(lab, "r1")
		awaitNoRoutes(lab, "r2", loopbacks(r1)...)
		lab.Set("r1", labtest.IPv4Path("eth1"), ttzd)
		lab.Exec("r2", "ip address add "+frr+" dev eth1 && ip link set eth1 up")
		return func() {
			lab.Delete("r1", labtest.IPv4Path("eth1"))
			lab.Exec("r2", "ip address del "+frr+" dev eth1")
			awaitNoRoutes(lab, "r1", hostPrefix(r2.IPv4))
		}
	}
	address := func(ip string, bits int) string {
		return fmt.Sprintf("addresses: {address: [{ip: %s, config: {prefix-length: %d}}]}", ip, bits)
	}
	kernelShows := func(lab *labtest.Lab, texts ...string) {
		lab.T().Helper()
		lab.Await("r1's route", func() string {
			return labtest.Mismatch(lab.Exec("r1", "ip route show "+hostPrefix(r2.IPv4)), texts...)
		})
	}

	lab.Step("slash-31", func(_ *testing.T, lab *labtest.Lab) {
		defer number(lab, address("10.0.1.0", 31), "10.0.1.1/31")()
		kernelShows(lab, "via 10.0.1.1 dev eth1", "!onlink")
		awaitLoopbacks(lab, r2, r1, 20, "eth1")
		awaitTraffic(lab, r1, r2)
	})

	// FRR takes the first address of a hello as its next hop, wherever that is.
	lab.Step("lower-addresses", func(_ *testing.T, lab *labtest.Lab) {
		defer number(lab, address("10.5.0.1", 24), "10.5.0.2/24")()
		awaitLoopbacks(lab, r2, r1, 20, "eth1")
		lab.Exec("r1", "for n in $(seq 20); do ip address add 10.4.$n.1/24 dev eth1; done")
		defer lab.Exec("r1", "ip address flush dev eth1 to 10.4.0.0/16")
		awaitRoutes(lab, "r2", 20, "eth1", "10.4.1.0/24", "10.4.20.0/24")
		frrShows(lab, "r2", "show isis neighbor detail", "10.4.1.1")
		frrShows(lab, "r2", "show isis route", "10.5.0.1", "!10.4.1.1")
		awaitTraffic(lab, r1, r2)
	})

	lab.Step("unnumbered", func(_ *testing.T, lab *labtest.Lab) {
		defer number(lab, "unnumbered: {config: {enabled: true}, interface-ref: {config: {interface: lo}}}",
			hostPrefix(r2.IPv4))()
		kernelShows(lab, "via 10.255.0.2 dev eth1", "onlink")
		lab.WaitRoute("r2", hostPrefix(r1.IPv4), "eth1")
		awaitTraffic(lab, r1, r2)
	})

	lab.Step("another-subnet", func(_ *testing.T, lab *labtest.Lab) {
		defer number(lab, address("10.0.1.1", 24), "10.0.2.2/24")()
		kernelShows(lab, "via 10.0.2.2 dev eth1", "onlink")
		// FRR computes the route back, but zebra takes no gateway outside its subnets.
		frrShows(lab, "r2", "show isis route", hostPrefix(r1.IPv4), "10.0.1.1")
		lab.Exec("r2", "ip route add 10.0.1.1 dev eth1")
		awaitPing(lab, "r1", netip.MustParseAddr("10.0.1.1"), r2.IPv4)
		lab.Exec("r2", "ip route del 10.0.1.1 dev eth1")
	})
}

// TestPassive has a second link, which one end or the other makes passive.
func TestPassive(t *testing.T) {
	t.Parallel()
	n, _, _, _ := pair(10, 30)
	lab := n.Up(t)
	// Each end has a subnet of its own beside the link's. The link's must stay, because FRR
	// may take the costlier of two parallel links, and then needs a gateway that it can use.
	lab.Exec("r1", "ip address add 192.0.2.1/24 dev eth2")
	lab.Exec("r2", "ip address add 198.51.100.1/24 dev eth2")
	defer expectUnchanged(lab, "r1", adjacencyChanges("eth1"))()

	lab.Step("ttzd", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r1", labtest.CircuitPath("eth2")+"/config/passive", "true")
		awaitAdjacencies(lab, "r2", "eth1/L2")
		silent := expectUnchanged(lab, "r1", packetCounter("eth2", "iih", "sent"))
		awaitIncrease(lab, packetCounter("eth1", "iih", "sent"), 2)
		silent()
		awaitRoutes(lab, "r2", 40, "eth1", "192.0.2.0/24")
		lab.Delete("r1", labtest.CircuitPath("eth2")+"/config/passive")
		awaitAdjacencies(lab, "r1", "eth1/L2", "eth2/L2")
	})

	// Without a last hello that ends it, FRR would keep the adjacency for longer than any test waits.
	lab.Step("ttzd-says-farewell", func(_ *testing.T, lab *labtest.Lab) {
		timers := labtest.CircuitLevelPath("eth2", 2) + "/timers/config"
		lab.Set("r1", timers, "{hello-interval: 30, hello-multiplier: 20}")
		frrShows(lab, "r2", "show isis neighbor detail", "Expires in 9m")
		lab.Set("r1", labtest.CircuitPath("eth2")+"/config/enabled", "false")
		awaitAdjacencies(lab, "r2", "eth1/L2")
		lab.Set("r1", timers, "{hello-interval: 1, hello-multiplier: 10}")
		lab.Delete("r1", labtest.CircuitPath("eth2")+"/config/enabled")
		awaitAdjacencies(lab, "r1", "eth1/L2", "eth2/L2")
	})

	lab.Step("frr", func(_ *testing.T, lab *labtest.Lab) {
		frrPort(lab, "eth2", "isis passive")
		awaitAdjacencies(lab, "r1", "eth1/L2")
		awaitRoutes(lab, "r1", 40, "eth1", "198.51.100.0/24")
		frrPort(lab, "eth2", "no isis passive")
		awaitAdjacencies(lab, "r1", "eth1/L2", "eth2/L2")
	})
}
