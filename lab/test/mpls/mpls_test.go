//go:build mpls

package mpls

import (
	"fmt"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

const zone = labtest.ISIS + "/zones/zone[zone-id=600]"

// awaitOutput waits until a command's output, with its white space made single, has
// the texts. One that starts with "!" must not be there.
func awaitOutput(lab *labtest.Lab, node, command string, texts ...string) {
	t := lab.T()
	t.Helper()
	var output string
	defer func() { t.Logf("%s: %s: %s", node, command, output) }()
	lab.Eventually(fmt.Sprintf("%q in %s's %s", texts, node, command), func() bool {
		output = labtest.SingleSpaced(lab.Exec(node, command))
		return labtest.Mismatch(output, texts...) == ""
	})
}

// capturePoint is a place that a ping must pass, and what tcpdump must find in it there.
type capturePoint struct{ node, port, filter string }

// awaitPings waits until r1's pings are answered, and have been seen coming in at each tap.
func awaitPings(lab *labtest.Lab, from, to fmt.Stringer, taps ...capturePoint) {
	t := lab.T()
	t.Helper()
	ping := func() bool {
		return labtest.Run(t, lab.OnHost("r1", "ping", "-c1", "-W5", "-I", from.String(), to.String())).Code == 0
	}
	lab.Eventually(fmt.Sprint("an answer from ", to), ping)
	for _, at := range taps {
		tcpdump := lab.OnHost(at.node, "tcpdump", "-n", "-t", "-c1",
			"--immediate-mode", "-Q", "in", "-i", at.port, at.filter)
		seen := make(chan string, 1)
		go func() {
			packet, _ := tcpdump.Output()
			seen <- string(packet)
		}()
		lab.Eventually(fmt.Sprintf("a ping at %+v", at), func() bool { return ping() && len(seen) > 0 })
		packet := <-seen
		if !strings.Contains(packet, "echo request") {
			t.Fatalf("at %+v, tcpdump saw %q", at, packet)
		}
		t.Logf("%s %s: %s", at.node, at.port, strings.TrimSpace(packet))
	}
}

// FRR, r1, pushes the labels. r2 is the edge of an area that goes on to r3 and r4.
func TestLabelledPackets(t *testing.T) {
	n, routers := labtest.ProxiedLine(3)
	r1 := routers[0]
	r3 := routers[2]
	r4 := routers[3]
	n.Link(r3, r4, 10) // the second of two equal ways
	lab := n.Up(t)
	lab.Exec("r1", "sysctl -w net.mpls.platform_labels=65536 net.mpls.conf.eth1.input=1")
	for _, r := range routers {
		labtest.EnableSegments(lab, r)
	}
	// pushing has r1 send r4's traffic with labels of our choice.
	pushing := func(lab *labtest.Lab, labels string) (undo func()) {
		route := fmt.Sprintf("%s/32 metric 1", r4.IPv4)
		lab.Exec("r1", fmt.Sprintf("ip route add %s encap mpls %s via 10.0.1.2", route, labels))
		return func() { lab.Exec("r1", "ip route del "+route) }
	}

	lab.Step("swap-and-pop", func(_ *testing.T, lab *labtest.Lab) {
		labtest.SetSRGB(lab, "r3", 20000, 20999)
		awaitOutput(lab, "r2", "ip -M route",
			"16004 as to 20004 via inet 10.0.2.2 dev eth2 proto isis", "16002 dev lo proto isis")
		awaitOutput(lab, "r3", "ip -M route",
			"20004 proto isis nexthop via inet 10.0.3.2 dev eth2 nexthop via inet 10.0.4.2 dev eth3", "!16004")
		lab.WaitGet("r3", labtest.SegmentRouting+"/state/labels-installed", "true")
		awaitPings(lab, r1.IPv4, r4.IPv4, capturePoint{"r2", "eth1", "mpls 16004"},
			capturePoint{"r3", "eth1", "mpls 20004"}, capturePoint{"r4", "any", "icmp"})
		awaitPings(lab, r1.IPv6, r4.IPv6, capturePoint{"r3", "eth1", "mpls 20104"})
		labtest.SetSRGB(lab, "r3", 16000, 16999)
	})

	lab.Step("explicit-null", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r3", r3.PrefixSID(r3.IPv4)+"/config/label-options", "EXPLICIT_NULL")
		awaitPings(lab, r1.IPv4, r3.IPv4, capturePoint{"r3", "eth1", "mpls 0"})
	})

	lab.Step("adjacency", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r3", r3.SIDs("eth3", r3.IPv4),
			"adjacency-sids: {adjacency-sid: [{neighbor: 10.0.4.2, sid-id: 16900}]}")
		defer pushing(lab, "16900")()
		awaitPings(lab, r1.IPv4, r4.IPv4, capturePoint{"r3", "eth1", "mpls 16900"}, capturePoint{"r4", "eth2", "icmp"})
	})

	lab.Step("through-the-proxy", func(_ *testing.T, lab *labtest.Lab) {
		lab.Set("r2", zone+"/config/desired-state", "hidden")
		lab.WaitGet("r2", zone+"/state/phase", "hidden")
		awaitOutput(lab, "r1", "vtysh -c 'show isis database detail pod.00-00'", "Global Block Base: 16000 Range: 1000",
			"10.255.0.4/32 (Metric: 10) Subtlvs: SR Prefix-SID Index: 4,",
			"10.254.0.1/32 (Metric: 0) Subtlvs: SR Prefix-SID Index: 500,")
		awaitOutput(lab, "r1", "ip route", "10.255.0.4 ", "encap mpls 16004 ",
			"encap mpls 16500 ", "encap mpls 16002 ", "!10.0.3.0/24")
		awaitPings(lab, r1.IPv4, r4.IPv4, capturePoint{"r2", "eth1", "mpls 16004"},
			capturePoint{"r3", "eth1", "mpls 16004"})
		awaitPings(lab, r1.IPv4, routers[1].IPv4, capturePoint{"r2", "eth1", "mpls 16002"})
	})

	lab.Step("area-sid", func(_ *testing.T, lab *labtest.Lab) {
		undo := pushing(lab, "16500/16004")
		awaitPings(lab, r1.IPv4, r4.IPv4, capturePoint{"r2", "eth1", "mpls 16500 and mpls 16004"},
			capturePoint{"r3", "eth1", "mpls 16004"})
		undo()
		defer pushing(lab, "16500")()
		awaitPings(lab, r1.IPv4, r4.IPv4, capturePoint{"r2", "eth1", "mpls 16500"}, capturePoint{"r3", "eth1", "icmp"})
	})

	lab.Step("the-kernel-is-kept-right", func(_ *testing.T, lab *labtest.Lab) {
		lab.Exec("r4",
			"ip -M route del 16002; ip -M route add 16700 dev lo proto static; ip -M route add 16701 dev lo proto isis")
		awaitOutput(lab, "r4", "ip -M route", "16002 proto isis nexthop as to 16002", "!16701")

		lab.Set("r3", r3.PrefixSID(r3.IPv6)+"/config/index", "700")
		lab.WaitGet("r4", labtest.SegmentRouting+"/state/not-installed-reason",
			"label 16700 belongs to another program")
		lab.Exec("r4", "ip -M route del 16700; ip -M route add 16702 dev lo proto static")
		awaitOutput(lab, "r4", "ip -M route", "16700 proto isis")
		lab.WaitGet("r4", labtest.SegmentRouting+"/state/labels-installed", "true")

		lab.Set("r4", labtest.SegmentRouting+"/config/enabled", "false")
		awaitOutput(lab, "r4", "ip -M route; sysctl net.mpls.conf.eth1.input",
			"16702 dev lo proto static", "!isis", "input = 0")
	})
}
