package migrate_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/test/labtest"
)

func ttz600(t *testing.T) *labtest.Lab {
	t.Helper()
	labtest.NeedFRR(t)
	return labtest.Example(t, "ttz600")
}

// One end of each link of ttz600.
const (
	zoneLinks     = "r61:eth1 r65:eth2 r67:eth2 r63:eth2 r71:eth1 r71:eth2 r71:eth3 r71:eth4 r71:eth5 "
	boundaryLinks = "r15:eth1 r15:eth2 r29:eth1 r17:eth1 r23:eth1 r25:eth1 r31:eth1 "
	outsideLinks  = "r15:eth3 r17:eth3 r23:eth3 r25:eth3 r29:eth2 "
)

// allRoutes returns what each kernel has, and each router's own routes with their metrics.
func allRoutes(lab *labtest.Lab) map[string]labtest.Routes {
	all := map[string]labtest.Routes{}
	for _, n := range lab.Nodes() {
		all[n.Name] = lab.Routes(n.Name)
		all[n.Name+"'s kernel"] = lab.KernelRoutes(n.Name)
	}
	return all
}

// operationReport is the JSON of ttzctl migrate and rollback.
type operationReport struct {
	RampSteps int `json:"ramp_steps"`
	Seconds   float64
	Verdict   string
	Steps     []struct {
		Seconds      float64
		Phase        string
		CrossingCost *int `json:"crossing_cost"`
	}
}

// TestTTZ600 is the main job, beside FRR on its default timers.
func TestTTZ600(t *testing.T) {
	t.Parallel()
	lab := ttz600(t).Start()
	captures := labtest.CaptureAt(lab, zoneLinks+boundaryLinks+outsideLinks)
	lab.Wait()
	labtest.ExpectLiveLSPs(lab, "r15", 12)
	lab.Expect(1, "verify 600", "r15 holds LSP 0000.0000.0061.00-00 of member r61")
	before := allRoutes(lab)
	plan := planOf(lab, "600")
	l := plan.Levels[0]
	if l.Before.LSPs != 12 || l.After.LSPs != 7 || len(l.Withdrawn) != 18 || l.Paths.Changed == 0 {
		t.Errorf("the plan has %d and then %d LSPs, withdraws %v and changes %d paths",
			l.Before.LSPs, l.After.LSPs, l.Withdrawn, l.Paths.Changed)
	}
	plan.expectRoutes(t, lab, false)
	pings := lab.Ping("r15", "r31", "r17", "r29", "r29", "r23", "r15", "r73", "r25", "r73")

	var migration, rollback operationReport
	lab.JSON(&migration, "migrate", "600")
	if migration.RampSteps < 2 {
		t.Errorf("the ramp took %d steps, want at least 2", migration.RampSteps)
	}
	labtest.ExpectLiveLSPs(lab, "r15", 7)
	plan.expectWalk(t, migration)
	plan.expectRoutes(t, lab, true)
	lab.Expect(0, "verify 600", "hidden behind 0000.0000.2088")
	for _, prefix := range []string{"10.255.0.15/32", "2001:db8:ff::15/128"} {
		was := before["r31's kernel"][prefix].Via()
		is := lab.KernelRoutes("r31")[prefix].Via()
		if was != "eth2" || is != "eth1" {
			t.Errorf("r31 reached %s by %s and now by %s, want around the zone (eth2) and then through it (eth1)",
				prefix, was, is)
		}
	}

	lab.JSON(&rollback, "rollback", "600")
	lab.Wait()
	pings.ExpectNoLoss()
	labtest.ExpectLiveLSPs(lab, "r15", 12)
	if diff := cmp.Diff(before, allRoutes(lab)); diff != "" {
		t.Errorf("routes after rollback (-before +after):\n%s", diff)
	}
	t.Logf("migration: %+v; rollback: %+v", migration, rollback)

	all := labtest.Merge(captures...)
	all.ExpectNone("that are malformed", labtest.Malformed)
	ids := all.Packets("isis", "isis.lsp.lsp_id")
	if !strings.Contains(fmt.Sprint(ids), "0000.0000.2088.00-00") {
		t.Error("the capture does not have the virtual node's LSP")
	}
	t.Logf("tshark read %d PDUs", len(ids))
}
