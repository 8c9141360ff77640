package runner_test

import (
	"testing"

	"isis-ttz/lab/test/labtest"
)

// FRR 8.4 lists a point-to-point neighbour of another area in its level-1 LSP too.
func TestWaitEndsBesideFRROfAnotherArea(t *testing.T) {
	t.Parallel()
	n, ttzd, frr := labtest.Pair()
	ttzd.Levels = labtest.L1L2
	frr.Levels = labtest.L1L2
	frr.Area = "49.0002"
	lab := n.Up(t)
	if got := lab.KernelRoutes("r2")["10.255.0.1/32"].Via(); got != "eth1" {
		t.Errorf("wait returned, and FRR reaches r1 by %q", got)
	}
}

func TestOnlyLabUpPassesOverRoutersWithNoConfiguration(t *testing.T) {
	t.Parallel()
	n, _, _ := labtest.Pair()
	lab := n.Write(t)
	for name, text := range map[string]string{"r1.conf": "system: {config: {hostname: r1}}", "r2.conf": ""} {
		labtest.WriteFile(t, lab.Path(name), text)
	}
	lab.Expect(0, "lab up", "converged, with no configuration yet on r1, r2")
	lab.Expect(1, "wait --timeout 4s", "waiting for r1, r2 to be given a configuration")

	// A router need not run IS-IS.
	lab.Set("r1", "/interfaces/interface[name=eth1]/config/description", "to r2")
	lab.Configure("r2", "interface eth1", "ip address 10.0.1.2/24")
	lab.Wait()
}
