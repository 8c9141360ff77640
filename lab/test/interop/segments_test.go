package interop

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// awaitLabels waits until a ttzd's label table has rows that begin with these words.
func awaitLabels(lab *labtest.Lab, node string, rows ...string) {
	lab.T().Helper()
	lab.Await(node+"'s labels", func() string {
		return labtest.Mismatch(labtest.SingleSpaced(lab.Must("show", "labels", node)), rows...)
	})
}

func TestSegmentRouting(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3 := n.TTZD(1), n.FRR(2), n.TTZD(3)
	n.Link(r1, r2, 10)
	n.LAN(10, r2, r3)
	lab := n.Up(t)
	lab.Expect(0, "show labels r1", "r1 runs no segment routing")
	lab.Expect(2, "show labels r2", "not ttzd")
	defer expectNoFlap(lab, "r1", "r3")()
	for _, r := range []*labtest.Router{r1, r2, r3} {
		labtest.EnableSegments(lab, r)
	}

	lab.Step("to-frr", func(_ *testing.T, lab *labtest.Lab) {
		labtest.SetSRGB(lab, "r1", 30000, 30999)
		lab.Set("r1", labtest.SegmentRouting+"/config/maximum-sid-depth", "9")
		lab.Set("r3", r3.PrefixSID(r3.IPv4)+"/config/label-options", "EXPLICIT_NULL")
		frrHolds(lab, "r2", "r1.00-00", "Global Block Base: 30000 Range: 1000",
			"Local Block Base: 15000 Range: 1000", "Node Maximum SID Depth: 9",
			"Prefix-SID Index: 1, Algorithm: 0, Flags: NODE PHP", "Prefix-SID Index: 101,",
			"Adjacency-SID: 15000, Weight: 0, Flags: F:0 B:0, V:1, L:1")
		frrHolds(lab, "r2", "r3.00-00",
			"Index: 3, Algorithm: 0, Flags: NODE NO-PHP EXPLICIT-NULL", "Lan-Adjacency-SID: 15000")
		frrShows(lab, "r2", "show isis segment-routing node", "30000 - 30999")
		frrShows(lab, "r2", "show isis route prefix-sid", "Pop(16001)", "Swap(16003, null)")
	})

	lab.Step("from-frr", func(_ *testing.T, lab *labtest.Lab) {
		lab.Configure("r2", "router isis lab", "segment-routing global-block 40000 40999",
			fmt.Sprintf("segment-routing prefix %s/128 index 102 no-php-flag", r2.IPv6))
		ttzdShows(lab, "r1", tlvPath(2, r2, "ROUTER_CAPABILITY"), `"label":40000`, `"range":1000`, "IPV4_MPLS", "SPF")
		ttzdShows(lab, "r1", tlvPath(2, r2, "EXTENDED_IPV4_REACHABILITY"), `"prefix-sid"`, `"value":2`)
		ttzdShows(lab, "r1", tlvPath(2, r2, "EXTENDED_IS_REACHABILITY"),
			`"adjacency-sid"`, `"lan-adjacency-sid"`, r3.SystemID)
		awaitLabels(lab, "r1", "15000 adjacency - pop eth1 10.0.1.2",
			"30001 prefix 10.255.0.1/32 ends here", "30002 prefix 10.255.0.2/32 pop eth1 10.0.1.2",
			"30003 prefix 10.255.0.3/32 swap 40003 eth1", "30102 prefix 2001:db8:ff::2/128 swap 40102 eth1 fe80:")
	})

	lab.Step("the-kernel-is-named-once", func(_ *testing.T, lab *labtest.Lab) {
		want := 0
		if _, err := os.Stat("/proc/sys/net/mpls"); err != nil {
			want = 1
			awaitLabels(lab, "r1", "Not in the kernel: this kernel has no MPLS")
		}
		lab.WaitGet("r1", labtest.SegmentRouting+"/state/labels-installed", fmt.Sprint(want == 0))
		lab.Await("the log", func() string {
			if got := strings.Count(lab.Logs("r1"), "this kernel has no MPLS"); got != want {
				return fmt.Sprintf("it says %d times that there is no MPLS, not %d", got, want)
			}
			return ""
		})
	})

	lab.Step("locators", func(_ *testing.T, lab *labtest.Lab) {
		const locator = "fc00:0:1::/48"
		lab.Set("r1", labtest.SegmentRouting+"/srv6",
			fmt.Sprintf("{config: {enabled: true}, locators: {locator: [{prefix: %q, config: {metric: 5}}]}}", locator))
		awaitRoutes(lab, "r2", 15, "eth1", locator)
		awaitRoutes(lab, "r3", 25, "eth1", locator)
		ttzdShows(lab, "r3", tlvPath(2, r1, "SRV6_LOCATOR"), locator)
		if frrMajor(lab, "r2") >= 10 { // 8.4 knows no SRv6
			frrHolds(lab, "r2", "r1.00-00", "SRv6 Locator: "+locator+" (Metric: 5)", "SRv6: O:0")
		}
		lab.Eventually("r1 to discard", func() bool {
			return strings.Contains(lab.Exec("r1", "ip -6 route show "+locator), "blackhole")
		})
		lab.Delete("r1", labtest.SegmentRouting+"/srv6")
		awaitNoRoutes(lab, "r3", locator)
	})
}

func TestSegmentsOfAProxy(t *testing.T) {
	t.Parallel()
	n, routers := labtest.ProxiedLine(2)
	lab := n.Up(t)
	for _, r := range routers {
		labtest.EnableSegments(lab, r)
	}
	labtest.SetSRGB(lab, "r3", 16000, 16999)
	lab.Set("r2", labtest.ISIS+"/zones/zone[zone-id=600]/config/desired-state", "hidden")
	lab.WaitGet("r2", labtest.ISIS+"/zones/zone[zone-id=600]/state/phase", "hidden")

	// The SRGB is the smallest inside. No SID may be popped before the proxy.
	frrHolds(lab, "r1", "pod.00-00", "Global Block Base: 16000 Range: 1000",
		"10.255.0.3/32", "Prefix-SID Index: 3, Algorithm: 0, Flags: NODE NO-PHP",
		"10.254.0.1/32", "Prefix-SID Index: 500, Algorithm: 0, Flags: NODE NO-PHP")
	frrShows(lab, "r1", "show isis segment-routing node", "16000 - 16999")
	frrShows(lab, "r1", "show isis route prefix-sid", "Swap(16003, 16003)", "Swap(16500, 16500)")
	awaitLabels(lab, "r2", "16500 area 10.254.0.1/32 ends here",
		"16003 prefix 10.255.0.3/32 pop eth2", "16002 prefix 10.255.0.2/32 ends here")
}
