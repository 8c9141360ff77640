package manage_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/test/labtest"
)

// shortZoneTimers are the timers of a zone that has only ttzd around it.
const shortZoneTimers = "flood-time: 200, outside-spf-time: 100, neighbor-hold-down: 0, rank-delay: 50"

// killTest kills commands in a lab of ttzd routers.
type killTest struct {
	lab    *labtest.Lab
	relays *labtest.Relays
	nodes  []string
	// usesLabFile runs the second run on the lab's file, which knows the links, and not on an inventory file.
	usesLabFile bool
	// waitsAfterKill lets the network act on the half-made change before the second run.
	waitsAfterKill bool
}

func newKillTest(lab *labtest.Lab, nodes string) *killTest {
	lab.T().Helper()
	names := strings.Fields(nodes)
	return &killTest{lab: lab, relays: labtest.StartRelays(lab, names...), nodes: names}
}

// configurations returns the configuration of each router.
func (r *killTest) configurations() map[string]string {
	all := map[string]string{}
	for _, node := range r.nodes {
		all[node] = r.lab.Must("config", "get", node)
	}
	return all
}

func (r *killTest) run(command string) labtest.Result {
	if r.usesLabFile {
		return r.lab.Ctl(strings.Fields(command)...)
	}
	return r.relays.Ctl(command)
}

// expectSecondRunsToFinish takes commands that lead back to where the first started. It runs them
// once undisturbed. Then, for every k, it kills each after its k-th write and runs it again,
// which must succeed and leave the configurations that the undisturbed run left.
func (r *killTest) expectSecondRunsToFinish(commands ...string) {
	t := r.lab.T()
	t.Helper()
	want := map[string]map[string]string{}
	for _, command := range commands {
		r.run(command).Expect(t, command, 0)
		want[command] = r.configurations()
		r.lab.Wait()
	}
	for writes, anyKilled := 1, true; anyKilled; writes++ {
		anyKilled = false
		for _, command := range commands {
			killed := r.killAndRunAgain(command, writes, want[command])
			anyKilled = anyKilled || killed
		}
	}
}

// killAndRunAgain kills a command after so many writes, and runs it again. It reports
// whether the command was killed: with fewer writes its first run is its only one.
func (r *killTest) killAndRunAgain(command string, writes int, want map[string]string) (killed bool) {
	t := r.lab.T()
	t.Helper()
	what := command
	result := r.relays.KillAfter(writes, command)
	killed = result.Code == -1
	if !killed && writes == 1 {
		t.Fatalf("%s wrote nothing:\n%s", command, result)
	}
	if killed {
		what = fmt.Sprintf("%s, again after a kill at write %d", command, writes)
		if r.waitsAfterKill {
			r.lab.Ctl("wait", "--timeout", "4s") // The network may not converge as it is.
		}
		result = r.run(command)
	}
	// After the last write of zone delete there is no such zone.
	deleted := strings.HasPrefix(command, "zone delete") && strings.Contains(result.Stderr, "no router is in zone")
	if !deleted {
		result.Expect(t, what, 0)
	}
	if diff := cmp.Diff(want, r.configurations()); diff != "" {
		t.Fatalf("%s left other configurations (-undisturbed +got):\n%s", what, diff)
	}
	r.lab.Wait()
	return killed
}

// hiddenZone makes zone 7 of routers, which boots hidden.
func hiddenZone(n *labtest.Network, leaves string, members ...*labtest.Router) {
	n.Zone(7, members...)
	const entry = "\nzones: {zone: [{zone-id: 7, config: {desired-state: hidden, %s, %s}}]}"
	for _, r := range members {
		r.ISIS += fmt.Sprintf(entry, shortZoneTimers, leaves)
	}
}

func TestAKilledCreateOrDeleteIsFinishedByASecondRun(t *testing.T) {
	t.Parallel()
	n, _ := labtest.Chain(4)
	newKillTest(n.Up(t), "r1 r2 r3 r4").expectSecondRunsToFinish(
		"zone create pod --members r1,r2,r3 --summaries 10.255.0.0/30,10.0.0.0/23", "zone delete pod")
}

func TestAKilledAddOrRemoveIsFinishedByASecondRun(t *testing.T) {
	t.Parallel()
	n, r := labtest.Chain(5)
	hiddenZone(n, "model: node", r[0], r[1])
	lab := n.Up(t)
	newKillTest(lab, "r1 r2 r3 r4 r5").expectSecondRunsToFinish("zone add 7 r3 r4", "zone remove 7 r3 r4")
	lab.Wait()
	lab.Expect(0, "verify 7")
	lab.Expect(0, "zone add 7 r1 r2", "r2 is already in zone 7")
}
