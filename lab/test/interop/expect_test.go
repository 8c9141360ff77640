package interop

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"isis-ttz/lab/test/labtest"
)

// frrShows waits for texts, as for [labtest.Mismatch], in the output of a vtysh command.
func frrShows(lab *labtest.Lab, node, command string, texts ...string) {
	lab.T().Helper()
	lab.Await(node+"'s "+command, func() string { return labtest.Mismatch(lab.Vtysh(node, command), texts...) })
}

// frrHolds waits for texts in FRR's copy of an LSP, such as r1.00-00.
func frrHolds(lab *labtest.Lab, node, lsp string, texts ...string) {
	lab.T().Helper()
	frrShows(lab, node, "show isis database detail "+lsp, texts...)
}

// ttzdShows waits for texts, as for [labtest.Mismatch], at a gNMI path.
func ttzdShows(lab *labtest.Lab, node, path string, texts ...string) {
	lab.T().Helper()
	lab.Await(node+"'s "+path, func() string { return labtest.Mismatch(lab.Get(node, path), texts...) })
}

// readCounter returns the number at a path, or the sum of those that it matches.
func readCounter(lab *labtest.Lab, node, path string) (sum int) {
	lab.T().Helper()
	for value := range strings.SplitSeq(lab.Get(node, path), "\n") {
		n, err := strconv.Atoi(value)
		if err != nil {
			lab.T().Fatalf("%s: %s: %v", node, path, err)
		}
		sum += n
	}
	return sum
}

// awaitIncrease waits until a counter of ttzd r1 is higher than now by at least so much.
func awaitIncrease(lab *labtest.Lab, path string, by int) {
	lab.T().Helper()
	const node = "r1"
	goal := readCounter(lab, node, path) + by
	lab.Eventually(fmt.Sprintf("%s to count %d at %s", node, goal, path), func() bool {
		return readCounter(lab, node, path) >= goal
	})
}

// expectUnchanged reads a counter. The result fails the test if it has changed since.
func expectUnchanged(lab *labtest.Lab, node, path string) (check func()) {
	t := lab.T()
	t.Helper()
	before := readCounter(lab, node, path)
	return func() {
		t.Helper()
		if after := readCounter(lab, node, path); after != before {
			t.Errorf("%s: %s went from %d to %d", node, path, before, after)
		}
	}
}

// expectNoFlap returns a check that no adjacency of these ttzd routers has gone down
// or come up. The handshake tells them of any that FRR drops.
func expectNoFlap(lab *labtest.Lab, nodes ...string) (check func()) {
	lab.T().Helper()
	var checks []func()
	for _, node := range nodes {
		checks = append(checks, expectUnchanged(lab, node, adjacencyChanges("*")))
	}
	return func() {
		lab.T().Helper()
		for _, check := range checks {
			check()
		}
	}
}

// awaitAdjacencies waits until a router's adjacencies that are up are these, each as "eth1/L2".
func awaitAdjacencies(lab *labtest.Lab, node string, want ...string) {
	lab.T().Helper()
	want = slices.Sorted(slices.Values(want))
	lab.Await(node+"'s adjacencies", func() string {
		var got []string
		for _, n := range lab.Neighbors(node) {
			got = append(got, fmt.Sprintf("%s/L%d", n.Interface, n.Level))
		}
		slices.Sort(got)
		if !slices.Equal(got, want) {
			return fmt.Sprintf("they are %v, want %v", got, want)
		}
		return ""
	})
}

// awaitRoutes waits until a router has IS-IS routes to the prefixes, with this
// metric and by these interfaces, and its kernel has them too.
func awaitRoutes(lab *labtest.Lab, node string, metric int, via string, prefixes ...string) {
	lab.T().Helper()
	lab.Await(node+"'s routes", func() string {
		own := lab.Routes(node)
		kernel := lab.KernelRoutes(node)
		for _, prefix := range prefixes {
			r := own[prefix]
			computed := r.Protocol == "isis" && r.Metric == metric && r.Via() == via
			if !computed || kernel[prefix].Via() != via {
				return fmt.Sprintf("%s is %+v, in the kernel %+v; want metric %d by %q",
					prefix, r, kernel[prefix], metric, via)
			}
		}
		return ""
	})
}

// awaitNoRoutes waits until a router's kernel has no route to any of the prefixes.
func awaitNoRoutes(lab *labtest.Lab, node string, prefixes ...string) {
	lab.T().Helper()
	lab.Await(node+" to have no route", func() string {
		kernel := lab.KernelRoutes(node)
		for _, prefix := range prefixes {
			if r, ok := kernel[prefix]; ok {
				return fmt.Sprintf("it has %+v", r)
			}
		}
		return ""
	})
}

// awaitLoopbacks is awaitRoutes, for both loopbacks of a router.
func awaitLoopbacks(lab *labtest.Lab, from, to *labtest.Router, metric int, via string) {
	lab.T().Helper()
	awaitRoutes(lab, from.Name, metric, via, loopbacks(to)...)
}

func hostPrefix(addr netip.Addr) string { return netip.PrefixFrom(addr, addr.BitLen()).String() }

func loopbacks(r *labtest.Router) []string { return []string{hostPrefix(r.IPv4), hostPrefix(r.IPv6)} }

func defaultPrefixes() []string { return []string{"0.0.0.0/0", "::/0"} }

// awaitPing waits until a ping from one address of a node to another router's is answered.
func awaitPing(lab *labtest.Lab, node string, from, to netip.Addr) {
	lab.T().Helper()
	lab.Await(fmt.Sprintf("%s to answer %s", to, from), func() string {
		r := labtest.Run(lab.T(), lab.OnHost(node, "ping", "-n", "-c1", "-W1", "-I", from.String(), to.String()))
		if r.Code != 0 {
			return "no answer: " + r.String()
		}
		return ""
	})
}

// awaitTraffic pings between the loopbacks of two routers, in both families.
func awaitTraffic(lab *labtest.Lab, a, b *labtest.Router) {
	lab.T().Helper()
	awaitPing(lab, a.Name, a.IPv4, b.IPv4)
	awaitPing(lab, a.Name, a.IPv6, b.IPv6)
}

// frrMajor is the major version of a node's FRR.
func frrMajor(lab *labtest.Lab, node string) int {
	lab.T().Helper()
	version := lab.Vtysh(node, "show version")
	m := regexp.MustCompile(`^FRRouting (\d+)\.`).FindStringSubmatch(version)
	if m == nil {
		lab.T().Fatalf("no version in %q", version)
	}
	major, _ := strconv.Atoi(m[1]) // it is digits
	return major
}
