//go:build full

package migrate_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/test/labtest"
)

// TestGeneratedGeant hides 11 of GEANT's 40 routers from the 29 others, which run FRR on its default timers.
func TestGeneratedGeant(t *testing.T) {
	t.Parallel()
	links := labtest.DataFile(t, "topologies/zoo-geant2012.tsv")
	labtest.NeedFRR(t)
	lab := labtest.Generate(t, "--links", links, "--zone", "600=r4-r10,r16,r24,r26,r30").Up()
	before := lab.Routes("r1")
	plan := planOf(lab, "600")
	plan.expectRoutes(t, lab, false)
	pings := lab.Ping("r1", "r13", "r38", "r22", "r25", "r7")
	var migration operationReport
	lab.JSON(&migration, "migrate", "600")
	plan.expectWalk(t, migration)
	plan.expectRoutes(t, lab, true)
	lab.Must("verify", "600")
	if live := len(lab.Database("r1")); live != 30 {
		t.Errorf("r1 holds %d live LSPs, want those of 29 routers and the virtual node", live)
	}
	lab.Must("rollback", "600")
	lab.Wait()
	pings.ExpectNoLoss()
	if diff := cmp.Diff(before, lab.Routes("r1")); diff != "" {
		t.Errorf("r1's routes after rollback (-before +after):\n%s", diff)
	}
}

// TestGeneratedFatTree hides two pods, one after the other. Zone 1 would take the system ID of r1.
func TestGeneratedFatTree(t *testing.T) {
	t.Parallel()
	lab := labtest.Generate(t, "--fat-tree", "4", "--zone", "1=r5-r8", "--zone", "602=r9-r12", "--outside", "ttzd").Up()
	for _, command := range []string{"migrate 1", "migrate 602", "verify 1", "verify 602"} {
		lab.Expect(0, command)
	}
	if live := len(lab.Database("r20")); live != 14 {
		t.Errorf("r20 holds %d live LSPs, want those of 12 routers and 2 virtual nodes", live)
	}
}
