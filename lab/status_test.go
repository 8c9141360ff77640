package lab_test

import (
	"strings"
	"testing"

	"isis-ttz/lab/internal/labtest"
)

// The link from r1 to r2 is dead of its MTUs, and so is that between the FRR routers r2 and r3.
func TestStatusShowsDeadLinksAndOverloadedRouters(t *testing.T) {
	t.Parallel()
	n, r1, r2 := pair()
	r3 := n.FRR(3)
	n.Link(r2, r3, 10)
	n.Link(r1, r3, 10)
	r1.ISIS, r3.ISIS = "global: {lsp-bit: {overload-bit: {config: {set-bit: true}}}}", " set-overload-bit"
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
