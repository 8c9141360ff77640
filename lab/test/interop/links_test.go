package interop

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// TestLinkChanges has a costly link that stays, and a cheap one that is configured
// at both ends and does not exist at the start.
func TestLinkChanges(t *testing.T) {
	t.Parallel()
	n, r1, r2, _ := pair(50)
	r1.ISIS = "interfaces: {interface: [{interface-id: late, config: {circuit-type: POINT_TO_POINT}}]}"
	r1.Config = `interfaces: {interface: [{name: late, subinterfaces: {subinterface: [{index: 0,
		ipv4: {addresses: {address: [{ip: 10.9.0.1, config: {prefix-length: 24}}]}}}]}}]}`
	r2.Config = "interface late\nip address 10.9.0.2/24\nip router isis lab\nipv6 router isis lab\n" +
		"isis network point-to-point\nisis hello-interval 1\nexit"
	lab := n.Up(t)
	// Neither a flap nor a restart would leave this as it is.
	defer expectUnchanged(lab, "r1", labtest.CircuitLevelPath("eth1", 2)+"/adjacencies/adjacency/state/up-timestamp")()

	create := func(lab *labtest.Lab) {
		add := fmt.Sprint("ip link add late up type veth peer name late netns ", lab.Node("r2").PID)
		labtest.MustRun(lab.T(), lab.OnHost("r1", strings.Fields(add)...))
		lab.Exec("r2", "ip link set late up")
	}
	bothUse := func(lab *labtest.Lab, port string, metric int) {
		lab.T().Helper()
		awaitLoopbacks(lab, r1, r2, metric, port)
		awaitLoopbacks(lab, r2, r1, metric, port)
		awaitTraffic(lab, r1, r2)
	}
	ttzdShows(lab, "r1", labtest.CircuitPath("late")+"/state/problem", "does not exist")
	lab.Step("is-not-ethernet", func(_ *testing.T, lab *labtest.Lab) {
		lab.Exec("r1", "ip tuntap add late mode tun")
		ttzdShows(lab, "r1", labtest.CircuitPath("late")+"/state/problem", "not an Ethernet link")
		lab.Exec("r1", "ip link delete late")
		ttzdShows(lab, "r1", labtest.CircuitPath("late")+"/state/problem", "does not exist")
	})
	create(lab)

	lab.Step("appears", func(_ *testing.T, lab *labtest.Lab) { bothUse(lab, "late", 20) })

	lab.Step("is-renamed", func(_ *testing.T, lab *labtest.Lab) {
		lab.Exec("r1", "ip link set late down && ip link set late name other && ip link set other up")
		ttzdShows(lab, "r1", labtest.CircuitPath("late")+"/state/problem", "does not exist")
		bothUse(lab, "eth1", 60)
		lab.Exec("r1", "ip link set other down && ip link set other name late && ip link set late up")
		bothUse(lab, "late", 20)
	})

	lab.Step("is-made-again", func(_ *testing.T, lab *labtest.Lab) {
		lab.Exec("r1", "ip link del late")
		bothUse(lab, "eth1", 60)
		create(lab)
		bothUse(lab, "late", 20)
	})

	lab.Step("changes-mtu", func(_ *testing.T, lab *labtest.Lab) {
		bothUse(lab, "late", 20)
		defer expectNoFlap(lab, "r1")()
		capture := lab.Capture("r2", "late")
		lab.Exec("r2", "ip link set late mtu 4000")
		lab.Exec("r1", "ip link set late mtu 4000")
		tsharkShows(lab, capture, helloOfR1, under("PDU length", "3997"))
		bothUse(lab, "late", 20)
	})

	lab.Step("changes-address", func(_ *testing.T, lab *labtest.Lab) {
		bothUse(lab, "late", 20)
		defer expectNoFlap(lab, "r1")()
		gateway := func(node string, to netip.Addr, want string) {
			lab.Await(node+"'s gateway", func() string {
				return labtest.Mismatch(lab.Exec(node, "ip route show "+hostPrefix(to)), "via "+want+" ")
			})
		}
		lab.Set("r1", labtest.IPv4Path("late")+"/addresses/address[ip=10.9.0.11]/config/prefix-length", "24")
		lab.Delete("r1", labtest.IPv4Path("late")+"/addresses/address[ip=10.9.0.1]")
		gateway("r2", r1.IPv4, "10.9.0.11")
		frrPort(lab, "late", "no ip address 10.9.0.2/24", "ip address 10.9.0.12/24")
		gateway("r1", r2.IPv4, "10.9.0.12")
		bothUse(lab, "late", 20)
	})
}

// TestParallelLinks has two equal links and a costlier one.
func TestParallelLinks(t *testing.T) {
	t.Parallel()
	n, r1, r2, _ := pair(10, 10, 20)
	lab := n.Up(t)
	bothUse := func(lab *labtest.Lab, ports string, metric int) {
		lab.T().Helper()
		awaitLoopbacks(lab, r1, r2, metric, ports)
		// FRR pairs the metrics of parallel links with its adjacencies in the order in
		// which those came up, so it may choose the wrong links, but as many.
		lab.Await("r2's routes", func() string {
			table := lab.Routes("r2")
			for _, prefix := range loopbacks(r1) {
				if r := table[prefix]; r.Metric != metric || len(r.NextHops) != len(strings.Fields(ports)) {
					return fmt.Sprintf("%s is %+v, want metric %d by as many links as %q", prefix, r, metric, ports)
				}
			}
			return ""
		})
	}

	lab.Step("equal-ones-share", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r1")()
		bothUse(lab, "eth1 eth2", 20)
		lab.Set("r1", labtest.MetricPath("eth3", "IPV4"), "10")
		frrPort(lab, "eth3", "isis metric 10")
		bothUse(lab, "eth1 eth2 eth3", 20)
		lab.Set("r1", labtest.MetricPath("eth3", "IPV4"), "20")
		frrPort(lab, "eth3", "isis metric 20")
		bothUse(lab, "eth1 eth2", 20)
	})

	lab.Step("losing-one-loses-no-route", func(t *testing.T, lab *labtest.Lab) {
		ours := labtest.WatchRoutes(lab, "r1")
		theirs := lab.Capture("r2", "eth2")
		lab.Exec("r2", "ip link set eth1 down")
		bothUse(lab, "eth2", 20)
		labtest.ExpectText(t, "r1's route changes", ours(),
			"!Deleted "+r2.IPv4.String()+" ", "!Deleted "+r2.IPv6.String()+" ")
		// FRR keeps its routes so long as each version of our LSP links to it.
		own := lspFilter(2, r1.SystemID+".00-00")
		tsharkShows(lab, theirs, own, under("Extended IS reachability", r2.SystemID))
		if bad := theirs.Packets(own + " && !isis.lsp.ext_is_reachability.is_neighbor_id"); len(bad) > 0 {
			t.Errorf("LSPs with no link: %q", bad)
		}
		theirs.Stop()
		lab.Exec("r2", "ip link set eth2 down")
		bothUse(lab, "eth3", 30)
		lab.Exec("r2", "ip link set eth1 up && ip link set eth2 up")
		bothUse(lab, "eth1 eth2", 20)
	})

	lab.Step("a-deleted-route-is-put-back", func(_ *testing.T, lab *labtest.Lab) {
		lab.Exec("r1", "ip route del "+hostPrefix(r2.IPv4)+" && ip -6 route del "+hostPrefix(r2.IPv6))
		awaitLoopbacks(lab, r1, r2, 20, "eth1 eth2")
	})

	lab.Step("another-route-is-never-touched", func(t *testing.T, lab *labtest.Lab) {
		const prefix, theirs = "192.0.2.1/32", "192.0.2.1 via 10.0.3.2 dev eth3 proto static"
		lab.Exec("r1", "ip route add "+theirs)
		changes := labtest.WatchRoutes(lab, "r1")
		kernelShows := func(ours string) {
			lab.Await("r1's routes", func() string {
				return labtest.Mismatch(lab.Exec("r1", "ip route show "+prefix), theirs, ours)
			})
		}
		lab.Exec("r2", addressCommand("add", prefix))
		kernelShows("metric 1115")
		lab.Exec("r2", addressCommand("del", prefix))
		kernelShows("!metric 1115")
		labtest.ExpectText(t, "r1's route changes", changes(), "metric 1115", "!proto static")
		lab.Exec("r1", "ip route del "+theirs)
	})
}
