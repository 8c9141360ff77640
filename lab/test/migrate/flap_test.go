package migrate_test

import (
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// flap is a link inside a zone to take down and up, and where to watch the effects.
type flap struct {
	node, port string // one end of the link
	lsp        string // that node's LSP
	member     string // another member, which shows that the LSP was flooded inside
	boundary   string // the ports to capture on, as for [labtest.CaptureAt]
}

// lspsOnTheBoundary takes the link down and up, each time until the network is
// at rest. It returns the LSPs that crossed the boundary meanwhile.
func (f flap) lspsOnTheBoundary(lab *labtest.Lab) []string {
	lab.T().Helper()
	neighbors := func() int { return len(lab.LSP(f.member, 2, f.lsp).Neighbors) }
	all := neighbors()
	captures := labtest.CaptureAt(lab, f.boundary)

	lab.Exec(f.node, "ip link set "+f.port+" down")
	lab.Eventually("the loss of the link to be flooded", func() bool { return neighbors() == all-1 })
	lab.Wait()
	lab.Exec(f.node, "ip link set "+f.port+" up")
	lab.Eventually("its return to be flooded", func() bool { return neighbors() == all })
	lab.Wait()

	for _, c := range captures {
		hasHello := func() bool { return len(c.Packets("isis.hello")) > 0 }
		lab.Eventually("a hello, to show that the capture works", hasHello)
	}
	return labtest.Merge(captures...).Packets("isis.lsp")
}

// expectOnlySeenWhileVisible flaps the link, hides the zone, and flaps the link again.
func (f flap) expectOnlySeenWhileVisible(t *testing.T, lab *labtest.Lab, zone string) {
	t.Helper()
	visible := f.lspsOnTheBoundary(lab)
	if len(visible) == 0 {
		t.Fatal("with the zone visible, the flap sent no LSP over the boundary")
	}
	lab.Must("migrate", zone)
	lab.Wait()
	hidden := f.lspsOnTheBoundary(lab)
	if len(hidden) > 0 {
		t.Errorf("with the zone hidden, the flap sent LSPs over the boundary:\n%s", strings.Join(hidden, "\n"))
	}
	t.Logf("LSPs on the boundary links: %d while visible, %d while hidden", len(visible), len(hidden))
}

func TestAHiddenZoneKeepsAFlapInside(t *testing.T) {
	t.Parallel()
	f := flap{node: "r1", port: "eth1", lsp: "0000.0000.0001.00-00", member: "r3", boundary: "r4:eth1 r5:eth1"}
	f.expectOnlySeenWhileVisible(t, labtest.ZonedTriangle(t), "7")
}
