package interop

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

func TestOverload(t *testing.T) {
	t.Parallel()
	n, r1, r2, r3, r4 := square()
	lab := n.Up(t)
	const overload = global + "/lsp-bit/overload-bit"

	lab.Step("bit-to-frr", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r1", "r3")()
		lab.Set("r1", overload, "config: {set-bit: true}")
		frrHolds(lab, "r2", "r1.00-00", "0/0/1")
		awaitLoopbacks(lab, r2, r4, 30, "eth2")
		awaitLoopbacks(lab, r2, r1, 20, "eth1")
		awaitLoopbacks(lab, r1, r3, 30, "eth1 eth2")
		lab.Delete("r1", overload)
		awaitLoopbacks(lab, r2, r4, 30, "eth1 eth2")
	})

	lab.Step("bit-from-frr", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r1", "r3")()
		frrISIS(lab, "r2", "set-overload-bit")
		awaitLoopbacks(lab, r1, r3, 30, "eth2")
		awaitLoopbacks(lab, r1, r2, 20, "eth1")
		ttzdShows(lab, "r1", lspPath(2, r2.SystemID+".00-00")+"/state/flags", "OVERLOAD")
		frrISIS(lab, "r2", "no set-overload-bit")
		awaitLoopbacks(lab, r1, r3, 30, "eth1 eth2")
	})

	lab.Step("high-metrics-to-frr", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r1", "r3")()
		lab.Set("r1", overload, "config: {advertise-high-metric: true}")
		frrHolds(lab, "r2", "r1.00-00", "0/0/0", r4.SystemID+".00 (Metric: 16777214)")
		awaitLoopbacks(lab, r2, r4, 30, "eth2")
		// Unlike the bit, they leave the router as the path of last resort.
		lab.Set("r3", overload, "config: {set-bit: true}")
		awaitLoopbacks(lab, r2, r4, 10+16777214+10, "eth1")
		lab.Delete("r1", overload)
		lab.Delete("r3", overload)
		awaitLoopbacks(lab, r2, r4, 30, "eth1 eth2")
	})

	lab.Step("high-metrics-from-frr", func(_ *testing.T, lab *labtest.Lab) {
		defer expectNoFlap(lab, "r1", "r3")()
		on := []string{"router isis lab", "advertise-high-metrics"}
		off := []string{"router isis lab", "no advertise-high-metrics"}
		if frrMajor(lab, "r2") < 9 { // it has no such command
			on = []string{"interface eth2", "isis metric 16777214"}
			off = []string{"interface eth2", "isis metric 10"}
		}
		lab.Configure("r2", on...)
		awaitLoopbacks(lab, r1, r3, 30, "eth2")
		ttzdShows(lab, "r1", tlvPath(2, r2, "EXTENDED_IS_REACHABILITY"), "1677721")
		lab.Configure("r2", off...)
		awaitLoopbacks(lab, r1, r3, 30, "eth1 eth2")
	})

	lab.Step("on-start", func(_ *testing.T, lab *labtest.Lab) {
		const delay = overload + "/reset-triggers/reset-trigger[reset-trigger=WAIT_FOR_SYSTEM]/config/delay"
		lab.Set("r1", delay, "3600")
		lab.Set("r1", overload, "config: {set-bit-on-boot: true}")
		lab.Exec("r1", labtest.SignalTTZD("TERM"))
		lab.Eventually("ttzd to start again", func() bool {
			return strings.Count(lab.Logs("r1"), "ttzd is running") == 2
		})
		started := time.Now()
		lab.Wait()
		frrHolds(lab, "r2", "r1.00-00", "0/0/1")
		awaitLoopbacks(lab, r2, r4, 30, "eth2")

		lab.Set("r1", delay, fmt.Sprint(int(time.Since(started).Seconds())+3)) // it runs out soon
		frrHolds(lab, "r2", "r1.00-00", "0/0/0")
		awaitLoopbacks(lab, r2, r4, 30, "eth1 eth2")
		lab.Delete("r1", overload)
	})
}

func TestMetrics(t *testing.T) {
	t.Parallel()
	n, r1, r2, r3, r4 := square()
	lab := n.Up(t)
	defer expectNoFlap(lab, "r1", "r3")()
	allReach := func(lab *labtest.Lab) {
		lab.T().Helper()
		awaitLoopbacks(lab, r1, r3, 30, "eth1 eth2")
		awaitLoopbacks(lab, r1, r2, 20, "eth1")
		awaitLoopbacks(lab, r2, r4, 30, "eth1 eth2")
		awaitLoopbacks(lab, r2, r1, 20, "eth1")
	}

	style := func(lab *labtest.Lab, leaf, command string) {
		lab.Set("r1", levelPath(2)+"/config/metric-style", leaf)
		lab.Set("r3", levelPath(2)+"/config/metric-style", leaf)
		frrISIS(lab, "r2", "metric-style "+command)
		frrISIS(lab, "r4", "metric-style "+command)
	}
	types := lspPath(2, r2.SystemID+".00-00") + "/tlvs/tlv/state/type"
	const (
		narrowLink   = "  IS Reachability"
		narrowPrefix = "  IP Reachability"
		wideLink     = "Extended Reachability"
		widePrefix   = "Extended IP Reachability"
	)

	lab.Step("transition", func(_ *testing.T, lab *labtest.Lab) {
		style(lab, "TRANSITION_METRIC", "transition")
		frrHolds(lab, "r2", "r1.00-00", narrowLink, narrowPrefix, wideLink, widePrefix)
		ttzdShows(lab, "r1", types, "IIS_NEIGHBORS", "IPV4_INTERNAL_REACHABILITY",
			"EXTENDED_IS_REACHABILITY", "EXTENDED_IPV4_REACHABILITY")
		allReach(lab)
	})

	lab.Step("narrow", func(_ *testing.T, lab *labtest.Lab) {
		style(lab, "NARROW_METRIC", "narrow")
		frrHolds(lab, "r2", "r1.00-00", narrowLink, narrowPrefix, "!"+wideLink, "!"+widePrefix)
		ttzdShows(lab, "r1", types, "IIS_NEIGHBORS", "IPV4_INTERNAL_REACHABILITY", "!EXTENDED_")
		awaitRoutes(lab, "r1", 30, "eth1 eth2", loopbacks(r3)...)
		awaitRoutes(lab, "r1", 20, "eth1", hostPrefix(r2.IPv4))
		// With narrow metrics FRR computes no IPv6 routes.
		awaitRoutes(lab, "r2", 30, "eth1 eth2", hostPrefix(r4.IPv4))
		awaitRoutes(lab, "r2", 20, "eth1", hostPrefix(r1.IPv4))
	})

	style(lab, "WIDE_METRIC", "wide")
	lab.Step("wide", func(_ *testing.T, lab *labtest.Lab) {
		frrHolds(lab, "r2", "r1.00-00", "!"+narrowLink, "!"+narrowPrefix, wideLink, widePrefix)
		ttzdShows(lab, "r1", types, "!IIS_NEIGHBORS", "!IPV4_INTERNAL_REACHABILITY", "EXTENDED_IS_REACHABILITY")
		lab.Set("r1", labtest.MetricPath("lo", "IPV4"), "1000000")
		frrPort(lab, "lo", "isis metric 2000000")
		awaitLoopbacks(lab, r2, r1, 1000010, "eth1")
		awaitLoopbacks(lab, r1, r2, 2000010, "eth1")
		lab.Delete("r1", labtest.MetricPath("lo", "IPV4"))
		frrPort(lab, "lo", "isis metric 10")
		allReach(lab)
	})

	lab.Step("zero", func(_ *testing.T, lab *labtest.Lab) {
		frrPort(lab, "eth2", "isis metric 0")
		awaitLoopbacks(lab, r1, r3, 20, "eth1")
		frrPort(lab, "eth2", "isis metric 10")
		lab.Set("r1", labtest.MetricPath("eth2", "IPV4"), "0")
		awaitLoopbacks(lab, r1, r4, 10, "eth2")
		awaitLoopbacks(lab, r2, r4, 20, "eth1")
		lab.Set("r1", labtest.MetricPath("eth2", "IPV4"), "10")
		allReach(lab)
	})

	// RFC 5305 section 3: such a link is left out even where there is no other path.
	lab.Step("link-at-the-maximum", func(_ *testing.T, lab *labtest.Lab) {
		frrPort(lab, "eth2", "isis metric 16777215")
		awaitLoopbacks(lab, r1, r3, 30, "eth2")
		lab.Set("r1", labtest.MetricPath("eth2", "IPV4"), "16777215")
		frrHolds(lab, "r2", "r1.00-00", r4.SystemID+".00 (Metric: 16777215)")
		awaitNoRoutes(lab, "r1", append(loopbacks(r3), loopbacks(r4)...)...)
		awaitLoopbacks(lab, r1, r2, 20, "eth1")
		frrPort(lab, "eth2", "isis metric 10")
		lab.Set("r1", labtest.MetricPath("eth2", "IPV4"), "10")
		allReach(lab)
	})
}

func TestMultiTopology(t *testing.T) {
	t.Parallel()
	n, r1, r2, r3, r4 := square()
	lab := n.Up(t)
	defer expectNoFlap(lab, "r1", "r3")()
	const ipv6 = "/afi-safi/af[afi-name=IPV6][safi-name=UNICAST]"
	for _, node := range []string{"r1", "r3"} {
		lab.Set(node, global+ipv6+"/multi-topology/config", "{afi-name: IPV6, safi-name: UNICAST}")
	}
	frrISIS(lab, "r2", "topology ipv6-unicast")
	frrISIS(lab, "r4", "topology ipv6-unicast")
	frrHolds(lab, "r2", "r1.00-00", "MT Router Info: ipv6-unicast",
		"MT Reachability: "+r4.SystemID, "MT IPv6 Reachability: "+hostPrefix(r1.IPv6))
	ttzdShows(lab, "r1", tlvPath(2, r2, "MT_IPV6_REACHABILITY"), hostPrefix(r2.IPv6))
	bothShare := func(lab *labtest.Lab) {
		lab.T().Helper()
		awaitLoopbacks(lab, r1, r3, 30, "eth1 eth2")
		awaitLoopbacks(lab, r2, r4, 30, "eth1 eth2")
	}
	bothShare(lab)
	awaitTraffic(lab, r1, r3)

	lab.Step("own-metric-to-frr", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r1", labtest.MetricPath("eth2", "IPV6"), "5")
		awaitRoutes(lab, "r2", 25, "eth1", hostPrefix(r4.IPv6))
		awaitRoutes(lab, "r2", 30, "eth1 eth2", hostPrefix(r4.IPv4))
		lab.Delete("r1", labtest.MetricPath("eth2", "IPV6"))
		bothShare(lab)
	})

	lab.Step("ttzd-leaves-a-link-out", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r1", labtest.CircuitPath("eth2")+ipv6+"/config/enabled", "false")
		awaitRoutes(lab, "r2", 30, "eth2", hostPrefix(r4.IPv6))
		awaitRoutes(lab, "r2", 30, "eth1 eth2", hostPrefix(r4.IPv4))
		lab.Delete("r1", labtest.CircuitPath("eth2")+ipv6)
		bothShare(lab)
	})

	lab.Step("frr-leaves-a-link-out", func(_ *testing.T, lab *labtest.Lab) {
		frrPort(lab, "eth2", "no isis topology ipv6-unicast")
		awaitRoutes(lab, "r1", 30, "eth2", hostPrefix(r3.IPv6))
		awaitRoutes(lab, "r1", 30, "eth1 eth2", hostPrefix(r3.IPv4))
		frrPort(lab, "eth2", "isis topology ipv6-unicast")
		bothShare(lab)
	})

	lab.Step("overload", func(_ *testing.T, lab *labtest.Lab) {
		frrISIS(lab, "r2", "topology ipv6-unicast overload")
		awaitRoutes(lab, "r1", 30, "eth2", hostPrefix(r3.IPv6))
		awaitRoutes(lab, "r1", 30, "eth1 eth2", hostPrefix(r3.IPv4))
		frrISIS(lab, "r2", "topology ipv6-unicast")
		lab.Set("r1", global+"/lsp-bit/overload-bit/config/set-bit", "true")
		awaitLoopbacks(lab, r2, r4, 30, "eth2")
		lab.Delete("r1", global+"/lsp-bit")
		bothShare(lab)
	})
}
