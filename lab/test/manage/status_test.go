package manage_test

import (
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// An MTU mismatch ends the adjacency of r1 and r2, and that of the FRR routers r2 and r3.
func TestStatusShowsDeadLinksAndOverloadedRouters(t *testing.T) {
	t.Parallel()
	n, r1, r2 := labtest.Pair()
	r3 := n.FRR(3)
	n.Link(r2, r3, 10)
	n.Link(r1, r3, 10)
	r1.ISIS = "global: {lsp-bit: {overload-bit: {config: {set-bit: true}}}}"
	r3.ISIS = " set-overload-bit"
	lab := n.Up(t)
	lab.Expect(0, "status", "r1, r3: overloaded")

	lab.Exec("r2", "for link in eth1 eth2; do ip link set $link down mtu 1500; ip link set $link up; done")
	var last labtest.Result
	lab.Eventually("status to name the cause", func() bool {
		last = lab.Ctl("status")
		return strings.Contains(last.Stdout, "MTU mismatch")
	})
	if last.Code != 1 || !strings.Contains(last.Stdout, "r2:eth2: no adjacency with r3:eth1") {
		t.Errorf("exit status %d:\n%s", last.Code, last)
	}
}

func TestAMalformedPDUIsCounted(t *testing.T) {
	t.Parallel()
	n, _, _ := labtest.Pair()
	lab := n.Up(t)
	const counters = labtest.ISIS + "/interfaces/interface[interface-id=eth1]/circuit-counters/state/"
	flaps := lab.Get("r1", counters+"adj-changes")
	lsp := labtest.ForgeLSP(2, "0000.0000.0009.00-00", 1, 1200, labtest.TLV(137, make([]byte, 99)...))
	lab.Inject("r2", "eth1", lsp[:50]) // The PDU is cut short.
	lab.WaitGet("r1", counters+"malformed-pdus", "1")
	if lab.Get("r1", counters+"last-malformed") == "" || lab.Get("r1", counters+"adj-changes") != flaps {
		t.Errorf("want a cause, and no flap: %s", lab.Get("r1", strings.TrimSuffix(counters, "/")))
	}
}
