//go:build full

package zones_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

// chain starts a lab whose zone boots hidden, with r6 as its leader.
// Traffic between r4 and r5 crosses every member.
//
//	r1 -- r3 -- r6 -- r2
//	|                 |
//	r4 ------------- r5
func chain(t *testing.T) *labtest.Lab {
	t.Helper()
	t.Parallel()
	n := network()
	r1, r2, r3, r6, r4, r5 := n.TTZD(1), n.TTZD(2), n.TTZD(3), n.TTZD(6), n.FRR(4), n.FRR(5)
	setMemberIDs(r1, r2, r3, r6)
	n.Link(r1, r3, 10)
	n.Link(r3, r6, 10)
	n.Link(r6, r2, 10)
	n.Link(r1, r4, 10)
	n.Link(r2, r5, 10)
	n.Link(r4, r5, 50)
	addZone(n, 7, "desired-state: hidden", r1, r2, r3, r6)
	lab := n.Up(t)
	lab.WaitGet("r1", labtest.Zone7+"/state/leader", r6.SystemID)
	awaitCrossing(lab, "eth1")
	awaitOutput(t, lab, 0, "verify 7")
	return lab
}

// awaitCrossing waits until r4 and r5 reach each other through the zone (eth1), or around it (eth2).
func awaitCrossing(lab *labtest.Lab, via string) {
	lab.T().Helper()
	for _, loopback := range []string{"10.255.0.%d/32", "2001:db8:ff::%d/128"} {
		lab.WaitRoute("r4", fmt.Sprintf(loopback, 5), via)
		lab.WaitRoute("r5", fmt.Sprintf(loopback, 4), via)
	}
}

// stopWithoutRestart ends a node's ttzd, and holds back the process that would start the next.
func stopWithoutRestart(lab *labtest.Lab, node, signal string) (release func()) {
	lab.T().Helper()
	pid := lab.Node(node).PID
	if err := syscall.Kill(pid, syscall.SIGSTOP); err != nil {
		lab.T().Fatal(err)
	}
	release = func() { _ = syscall.Kill(pid, syscall.SIGCONT) } // the lab may be gone
	lab.T().Cleanup(release)
	lab.Exec(node, labtest.SignalTTZD(signal))
	return release
}

// awaitLogAfter calls act, and waits for a node to log a text once more.
func awaitLogAfter(lab *labtest.Lab, node, text string, act func()) {
	lab.T().Helper()
	before := strings.Count(lab.Logs(node), text)
	act()
	lab.Eventually(node+" to log "+text, func() bool { return strings.Count(lab.Logs(node), text) > before })
}

const restarted = "the restart is over"

// expectUnnoticed runs restarts under pings and captures. No ping may be lost, and
// no LSP cross the boundary that r4 did not hold before.
func expectUnnoticed(t *testing.T, lab *labtest.Lab, restarts func()) {
	t.Helper()
	captures := labtest.CaptureAt(lab, ringBoundary)
	before := lab.Database("r4")
	pings := lab.Ping("r4", "r5", "r4", "r6", "r5", "r3", "r5", "r1")
	restarts()
	lab.Wait()
	pings.ExpectNoLoss()

	all := labtest.Merge(captures...)
	lsps := all.Packets("isis.lsp", "isis.lsp.lsp_id", "isis.lsp.sequence_number")
	for _, line := range lsps {
		id, number, _ := strings.Cut(line, "\t")
		sequence, err := strconv.ParseUint(number, 0, 32)
		same := func(l labtest.LSP) bool { return l.ID == id && uint64(l.Sequence) == sequence }
		if err != nil || !slices.ContainsFunc(before, same) {
			t.Errorf("a new LSP on the boundary: %s (%v); r4 held %v", line, err, before)
		}
	}
	all.ExpectNone("that name a member on the boundary", "frame contains "+memberBytes)
	hellos := all.Packets("isis.hello.clv_restart_flags")
	if len(hellos) == 0 {
		t.Error("the capture has no hello with the Restart TLV")
	}
	t.Logf("on the boundary: %d hellos of ttzd, and %d LSPs", len(hellos), len(lsps))
	expectVerdict(t, lab, 0, "verify 7")
}

func TestRestartsInsideAreNotNoticed(t *testing.T) {
	lab := chain(t)
	expectUnnoticed(t, lab, func() {
		for _, node := range []string{"r3", "r6"} { // an internal router, and the leader
			for _, signal := range []string{"KILL", "USR1"} {
				awaitLogAfter(lab, node, restarted, func() { lab.Exec(node, labtest.SignalTTZD(signal)) })
			}
		}
	})
}

func TestAnEdgeRestartsBesideFRR(t *testing.T) {
	lab := chain(t)
	expectUnnoticed(t, lab, func() {
		awaitLogAfter(lab, "r1", restarted, func() { lab.Exec("r1", labtest.SignalTTZD("KILL")) })
		awaitLogAfter(lab, "r1", restarted, func() {
			release := stopWithoutRestart(lab, "r1", "USR1")
			time.Sleep(32 * time.Second) // longer than the usual holding time
			release()
		})
	})
}

func TestAnEdgeThatIsGoneTooLongStartsAfresh(t *testing.T) {
	lab := chain(t)
	captures := labtest.CaptureAt(lab, ringBoundary)
	pings := lab.Ping("r4", "r5")
	release := stopWithoutRestart(lab, "r1", "KILL")
	awaitCrossing(lab, "eth2")
	lab.WaitLog("r3", "its holding time ran out")
	lab.Expect(0, "lab ping --duration 2s r4 r5")
	logLoss(t, "the end of the holding time", pings)

	pings = lab.Ping("r4", "r5")
	awaitLogAfter(lab, "r1", "starting afresh", release)
	awaitCrossing(lab, "eth1")
	awaitOutput(t, lab, 0, "verify 7")
	logLoss(t, "the return", pings)
	expectNoMember(t, captures)
}

func TestAnEdgeDrains(t *testing.T) {
	lab := chain(t)
	lab.Set("r1", labtest.ISIS+"/global/graceful-restart/config/drain-time", "60") // r4's LSP may be in its hold-down
	pings := lab.Ping("r4", "r5", "r4", "r2")
	stopWithoutRestart(lab, "r1", "TERM")
	lab.Eventually("r1 to remove its routes", func() bool { return lab.Exec("r1", "ip route show protocol 187") == "" })
	awaitCrossing(lab, "eth2")
	lab.Expect(0, "lab ping --duration 2s r4 r5 r4 r2")
	pings.ExpectNoLoss()
}
