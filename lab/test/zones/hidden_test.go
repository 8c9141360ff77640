//go:build full

package zones_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// memberBytes start the system ID of each member of the ring, and occur nowhere else.
const memberBytes = "ab:cd:ef:12:00"

// setMemberIDs gives routers the system IDs abcd.ef12.0001 and so on, which start with memberBytes.
func setMemberIDs(members ...*labtest.Router) {
	for i, r := range members {
		r.SystemID = fmt.Sprintf("abcd.ef12.%04d", i+1)
	}
}

// namesAMember is the display filter for a member's system ID or host name.
const namesAMember = "frame contains " + memberBytes + ` || isis.lsp.hostname in {"r1", "r2", "r3"}`

const ringBoundary = "r4:eth1 r5:eth1"

// ring starts a lab whose zone boots hidden, with r3 as its leader.
// With closed, a third zone link joins r1 and r2.
//
//	r1 -- r3 -- r2
//	|           |
//	r4 ------- r5
func ring(t *testing.T, closed bool) *labtest.Lab {
	t.Helper()
	n := network()
	r1, r2, r3, r4, r5 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5)
	setMemberIDs(r1, r2, r3)
	n.Link(r1, r3, 10)
	n.Link(r2, r3, 10)
	n.Link(r1, r4, 10)
	n.Link(r2, r5, 10)
	n.Link(r4, r5, 50)
	if closed {
		n.Link(r1, r2, 10)
	}
	addZone(n, 7, "desired-state: hidden", r1, r2, r3)
	return n.Write(t).Start()
}

// expectNoMember ends captures, which must have the virtual node's hellos and LSPs, and no byte of a member's name.
func expectNoMember(t *testing.T, captures []*labtest.Capture) {
	t.Helper()
	all := labtest.Merge(captures...)
	all.ExpectNone("that name a member on the boundary", namesAMember)
	for _, filter := range []string{"isis.hello && frame contains 00:00:00:00:00:07", `isis.lsp.hostname == "zone-7"`} {
		if len(all.Packets(filter)) == 0 {
			t.Errorf("the capture has nothing for %s", filter)
		}
	}
	t.Logf("%d PDUs on the boundary", len(all.Packets("isis")))
}

func TestBootsHiddenAndStaysSoThroughRestarts(t *testing.T) {
	t.Parallel()
	lab := ring(t, true)
	captures := labtest.CaptureAt(lab, ringBoundary)
	// The capture may have missed the first moments, but FRR would still list a purge.
	lab.Eventually("r4 to hold the virtual node", func() bool {
		return slices.Contains(liveSystems(lab, "r4", 2), virtual7)
	})
	lab.Wait()
	for _, node := range []string{"r4", "r5"} {
		if held := lab.Must("show", "database", node, "--json"); strings.Contains(held, "abcd.ef12") {
			t.Errorf("%s has heard of a member:\n%s", node, held)
		}
	}
	expectVerdict(t, lab, 0, "verify 7")

	// The leader as an internal router, an edge, and then that edge as the leader:
	// gracefully, and at last not.
	restart := func(node, leader string) {
		t.Helper()
		lab.WaitGet("r2", labtest.Zone7+"/state/leader", leader)
		awaitLogAfter(lab, node, "ttzd is running", func() { lab.Exec(node, labtest.SignalTTZD("KILL")) })
		lab.Expect(0, "lab logs "+node, "SIGKILL")
		lab.Wait()
		awaitOutput(t, lab, 0, "verify 7")
	}
	const r1, r3 = "abcd.ef12.0001", "abcd.ef12.0003"
	restart("r3", r3)
	restart("r1", r3)
	lab.Set("r1", labtest.Zone7+"/config/leader-priority", "200")
	lab.WaitGet("r2", labtest.Zone7+"/state/leader", r1)
	lab.Wait()
	restart("r1", r1)
	lab.Set("r1", labtest.ISIS+"/global/graceful-restart/config/helper-only", "true")
	restart("r1", r1)
	lab.Expect(0, "lab ping r4 r5 r4 r3 r5 r1 --duration 1s")
	expectNoMember(t, captures)
}

func TestACutZoneRecoversAndHidesAgain(t *testing.T) {
	t.Parallel()
	lab := ring(t, false)
	lab.Wait()
	expectVerdict(t, lab, 0, "verify 7")
	const pairs = "r4 r5 r4 r3 r5 r1 r1 r3 r1 r2"
	pings := lab.Ping(strings.Fields(pairs)...)

	lab.Exec("r1", "ip link set eth1 down")
	awaitOutput(t, lab, 1, "status", "r1: alarm partitioned",
		"Zone 7 is in 2 parts", "  r1: visible", "  r2 r3: hidden")
	lab.Expect(0, "lab logs r1", "alarm partitioned")
	awaitOutput(t, lab, 0, "lab ping --duration 2s "+pairs)
	lab.Wait()
	lab.Expect(0, "lab ping --duration 2s "+pairs)
	expectVerdict(t, lab, 1, "verify 7", "of member r1")
	logLoss(t, "the cut", pings)

	pings = lab.Ping(strings.Fields(pairs)...)
	lab.Exec("r1", "ip link set eth1 up")
	awaitOutput(t, lab, 0, "verify 7")
	awaitOutput(t, lab, 0, "status")
	lab.Wait()
	expectVerdict(t, lab, 0, "verify 7")
	lab.Expect(0, "lab ping --duration 2s "+pairs)
	logLoss(t, "the repair", pings)
}

// logLoss ends pings through an event that may lose some.
func logLoss(t *testing.T, event string, pings *labtest.Pings) {
	t.Helper()
	sent, lost, worst := 0, 0, 0
	for _, s := range pings.Stop() {
		sent += s.Sent
		lost += s.Lost
		worst = max(worst, s.Lost)
	}
	t.Logf("%s: %d pings sent, %d lost, and %d in the worst stream", event, sent, lost, worst)
}

func TestAHundredFlapsStayInside(t *testing.T) {
	t.Parallel()
	lab := ring(t, true)
	lab.Wait()
	expectVerdict(t, lab, 0, "verify 7")
	runCount := regexp.MustCompile(`run count\s*: \d+`)
	spfRuns := func() string {
		summaries := lab.Vtysh("r4", "show isis summary") + lab.Vtysh("r5", "show isis summary")
		return fmt.Sprint(runCount.FindAllString(summaries, -1))
	}
	before := spfRuns()
	captures := labtest.CaptureAt(lab, ringBoundary)

	// Each flap counts only when the other edge has seen both of its halves.
	const link = labtest.ISIS + "/levels/level[level-number=2]/link-state-database/lsp[lsp-id=abcd.ef12.0001.00-00]" +
		"/tlvs/tlv[type=EXTENDED_IS_REACHABILITY]/extended-is-reachability" +
		"/neighbors/neighbor[system-id=abcd.ef12.0003]/state/system-id"
	for range 100 {
		lab.Exec("r1", "ip link set eth1 down")
		lab.WaitGet("r2", link, "")
		lab.Exec("r1", "ip link set eth1 up")
		lab.WaitGet("r2", link, "abcd.ef12.0003")
	}
	lab.Wait()
	all := labtest.Merge(captures...)
	if lsps := all.Packets("isis.lsp"); len(lsps) > 0 || len(all.Packets("isis.hello")) == 0 {
		t.Errorf("want hellos and no LSP on the boundary, and got these LSPs:\n%s", strings.Join(lsps, "\n"))
	}
	after := spfRuns()
	if after != before {
		t.Errorf("FRR's SPF runs went from %s to %s", before, after)
	}
	expectVerdict(t, lab, 0, "verify 7")

	// A change that the outside must see shows that the counters count.
	lab.Exec("r3", "ip address add 192.0.2.3/32 dev lo")
	lab.Eventually("FRR to run SPF for a new prefix", func() bool { return spfRuns() != after })
}

// Routers r8 and r9 join and leave. Internal r3 becomes an edge when it has a neighbour outside.
//
//	r1 -- r3 -- r2 -- r8 -- r5
//	|      |                 |
//	|      r9                |
//	r4 ----------------------+
func TestMembersJoinAndLeaveAHiddenZone(t *testing.T) {
	t.Parallel()
	for model, want := range map[string]struct{ small, large []int }{
		"node": {[]int{4, 5, 7, 8, 9}, []int{4, 5, 7}},
		"mesh": {[]int{1, 2, 3, 4, 5, 8, 9}, []int{1, 4, 5, 8}},
	} {
		t.Run(model, func(t *testing.T) {
			t.Parallel()
			n := network()
			r1, r2, r3, r4, r5, r8, r9 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.FRR(4), n.FRR(5), n.TTZD(8), n.TTZD(9)
			n.Links(10, [][2]*labtest.Router{{r1, r3}, {r2, r3}, {r2, r8}, {r3, r9}, {r1, r4}, {r8, r5}, {r4, r5}})
			addZone(n, 7, "desired-state: hidden, model: "+model, r1, r2, r3)
			lab := n.Up(t)
			awaitSystems := func(numbers []int) {
				t.Helper()
				awaitOutput(t, lab, 0, "verify 7")
				lab.Wait()
				expectVerdict(t, lab, 0, "verify 7")
				expectVerdict(t, lab, 0, "status")
				expectSystems(t, lab, "r4", 2, numbers...)
			}
			awaitSystems(want.small)
			lab.Expect(1, "zone remove 7 r3", "must be connected", "nothing was changed")
			lab.Expect(1, "zone remove 7 r1 r2 r3", "ttzctl zone delete 7")
			lab.Expect(0, "zone remove 7 r8", "warning: r8 is not in zone 7")
			lab.Expect(0, "zone add 7 r2", "warning: r2 is already in zone 7")

			pairs := strings.Fields("r4 r5 r4 r9 r5 r3 r4 r8")
			pings := lab.Ping(pairs...)
			lab.Expect(0, "zone add 7 r8 r9", "r3    internal", "r8    edge")
			awaitSystems(want.large)
			logLoss(t, "zone add", pings)
			if got := lab.Get("r8", labtest.Zone7+"/config/desired-state"); got != "hidden" {
				t.Errorf("r8 would boot with the desired state %q", got)
			}

			pings = lab.Ping(pairs...)
			lab.Expect(0, "zone remove 7 r8 r9", "r3    edge")
			awaitSystems(want.small)
			logLoss(t, "zone remove", pings)
			if got := lab.Get("r8", labtest.ISIS+"/zones/zone[zone-id=*]"); got != "" {
				t.Errorf("r8 still has zone configuration: %s", got)
			}

			// The last step cannot be stored, so the newcomer is taken out again.
			lab.Exec("r3", "mount -o remount,ro /var/lib/ttzd")
			lab.Expect(1, "zone add 7 r9", "r3: ", "nothing was changed")
			lab.Exec("r3", "mount -o remount,rw /var/lib/ttzd")
			awaitSystems(want.small)

			if model == "mesh" { // both parts stay hidden
				lab.Exec("r1", "ip link set eth1 down")
				awaitOutput(t, lab, 1, "status", "Zone 7 is in 2 parts")
				lab.Expect(1, "zone remove 7 r1", "r1 is cut off from hidden zone 7", "nothing was changed")
			}
		})
	}
}
