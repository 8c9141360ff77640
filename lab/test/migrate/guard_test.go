package migrate_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/test/labtest"
)

// expectAtRest checks that every member of zone 7 is in a phase, is configured for it, and has no journal.
func expectAtRest(t *testing.T, lab *labtest.Lab, phase string) {
	t.Helper()
	for _, node := range []string{"r1", "r2", "r3"} {
		config := lab.Get(node, labtest.Zone7+"/config")
		got := lab.Get(node, labtest.Zone7+"/state/phase")
		if got != phase || labtest.Mismatch(config, `"`+phase+`"`, "!command-note") != "" {
			t.Errorf("%s is in phase %s, want %s and no journal: %s", node, got, phase, config)
		}
	}
}

// proxiedTriangle has the triangle as a level-1 area with the proxy 7, still visible.
func proxiedTriangle(t *testing.T, flags ...string) *labtest.Lab {
	t.Helper()
	n, members := labtest.Triangle()
	for _, r := range members {
		r.Levels = labtest.L1L2
		r.Area = "49.0007"
	}
	return withZone(n.Up(t), append(flags, "--model", "area-proxy", "--area", "r1")...)
}

// withZone makes zone 7 of the triangle, on short timers.
func withZone(lab *labtest.Lab, flags ...string) *labtest.Lab {
	lab.T().Helper()
	lab.Must(append([]string{"zone", "create", "7"}, flags...)...)
	for _, node := range []string{"r1", "r2", "r3"} {
		lab.Set(node, labtest.Zone7+"/config", "{flood-time: 1000, neighbor-hold-down: 2000}")
	}
	lab.Wait()
	return lab
}

// expectRollbackOnAFault plants an LSP outside that gives a member's system ID
// away, which no member can know or mend.
func expectRollbackOnAFault(t *testing.T, lab *labtest.Lab) {
	t.Helper()
	const planted = "0000.0000.0009.00-00"
	before := lab.KernelRoutes("r4")
	lab.Inject("r1", "eth3", labtest.ForgeLSP(2, planted, 1, 1200, labtest.TLV(22, 0, 0, 0, 0, 0, 3, 0, 0, 0, 10, 0)))
	lab.Eventually("r4 to hold the planted LSP", func() bool { return lab.LSP("r4", 2, planted).Sequence == 1 })
	r := lab.Ctl("migrate", "7", "--settle", "5s")
	_, why, _ := strings.Cut(r.Stderr, "zone 7 was rolled back, because verification failed: ")
	if r.Code != 1 || !strings.Contains(why, planted) || !strings.Contains(why, "r3") {
		t.Fatalf("exit status %d, want 1 and a rollback because of %s:\n%s", r.Code, planted, r)
	}
	t.Log(r)
	expectAtRest(t, lab, "visible")
	lab.Wait()
	if diff := cmp.Diff(before, lab.KernelRoutes("r4")); diff != "" {
		t.Errorf("r4's routes after the rollback (-before +after):\n%s", diff)
	}
}

func TestAPlantedFaultMakesMigrateRollBack(t *testing.T) {
	t.Parallel()
	expectRollbackOnAFault(t, labtest.ZonedTriangle(t))
}

// Without extensions a command counts only for the member that is given it.
func TestAPlainProxyIsTurnedOnEverywhereOrNowhere(t *testing.T) {
	t.Parallel()
	lab := proxiedTriangle(t, "--plain")
	lab.Expect(0, "plan 7", "without extensions there is no walk")

	lab.Exec("r3", "mount -o remount,ro /var/lib/ttzd")
	lab.Expect(1, "migrate 7",
		"zone 7 was rolled back, because without extensions every member needs the command", "r3: ")
	for _, node := range []string{"r1", "r2", "r3"} {
		if got := lab.Get(node, labtest.Zone7+"/state/desired-state"); got != "visible" {
			t.Errorf("%s is left to be %s", node, got)
		}
	}
	lab.Exec("r3", "mount -o remount,rw /var/lib/ttzd")
	lab.Wait()

	lab.Expect(0, "migrate 7", "Zone 7 is hidden, and verified.")
	expectAtRest(t, lab, "hidden")
}

func TestABlockerStopsMigrateBeforeAnythingIsTouched(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3, r4 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.TTZD(4)
	n.Link(r1, r2, 10)
	n.Link(r2, r3, 16_000_000)
	n.Link(r3, r4, 16_000_000)
	lab := n.Up(t)

	var suggested []struct{ Command string }
	lab.JSON(&suggested, "zone", "suggest", "--max-members", "3")
	if len(suggested) != 1 {
		t.Fatalf("suggested: %v", suggested)
	}
	lab.Must(strings.Fields(strings.Replace(suggested[0].Command, "r1,r2,r3", "r2,r3,r4", 1))[1:]...)
	lab.Expect(1, "zone suggest", "No zone")
	lab.Wait()
	lab.Expect(1, "plan 1001", "blocker  the zone cannot be hidden: the distances inside it do not fit a metric",
		"member r3", "link r3 r4")
	lab.Expect(2, "plan 1001 --from r9", `the leader knows no router "r9"`)
	lab.Expect(1, "migrate 1001", "do not fit a metric", "nothing was changed")
	config := lab.Get("r4", labtest.ISIS+"/zones/zone[zone-id=1001]/config")
	if strings.Contains(config, "desired-state") {
		t.Errorf("the zone was touched: %s", config)
	}
}

func TestAnUnreachableMemberStopsChanges(t *testing.T) {
	t.Parallel()
	lab := labtest.ZonedTriangle(t)
	// Only its management is cut off: ttzctl's way in ends on the node's loopback.
	lab.Nft("r3", "table inet cut { chain in { type filter hook input priority 0; "+
		"tcp dport 57400 reject with tcp reset; }; }")
	lab.Expect(2, "status", "r3: no answer")
	lab.Expect(2, "migrate 7", "r3: no answer", "nothing was changed")
	lab.Expect(2, "zone delete 7", "r3: no answer", "nothing was changed")
	got := lab.Get("r1", labtest.Zone7+"/state/phase") + lab.Get("r1", labtest.Zone7+"/config/desired-state")
	if got != "visible" {
		t.Fatalf("the zone was touched: %q", got)
	}
	lab.Expect(0, "migrate 7 --force", "warning")
	lab.Expect(2, "verify 7", "member r3 was not read")
	lab.Expect(0, "rollback 7", "warning")
}
