package lab_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/internal/labtest"
)

// briskZone are the timers of a zone that has only ttzd around it.
const briskZone = "flood-time: 200, outside-spf-time: 100, neighbor-hold-down: 0, rank-delay: 50"

// killRig kills commands in a lab of ttzd routers.
type killRig struct {
	lab    *labtest.Lab
	relays *labtest.Relays
	nodes  []string
	// inLab runs the second run on the lab's file, which knows the links, and not on an inventory file.
	inLab bool
	// late lets the network act on the half-made change before the second run.
	late bool
}

func newKillRig(lab *labtest.Lab, nodes string) *killRig {
	lab.T().Helper()
	return &killRig{lab: lab, relays: lab.Relay(strings.Fields(nodes)...), nodes: strings.Fields(nodes)}
}

// configurations returns those of all routers.
func (r *killRig) configurations() map[string]string {
	all := map[string]string{}
	for _, node := range r.nodes {
		all[node] = r.lab.Must("config", "get", node)
	}
	return all
}

func (r *killRig) run(command string) labtest.Result {
	if r.inLab {
		return r.lab.Ctl(strings.Fields(command)...)
	}
	return r.relays.Ctl(command)
}

// expectSecondRunsToFinish takes commands that lead back to where the first started. It runs them
// once undisturbed. Then, for every k, it kills each after its k-th write and runs it again,
// which must succeed and leave the configurations that the undisturbed run left.
func (r *killRig) expectSecondRunsToFinish(commands ...string) {
	t := r.lab.T()
	t.Helper()
	want := map[string]map[string]string{}
	for _, command := range commands {
		if result := r.run(command); result.Code != 0 {
			t.Fatalf("%s: exit status %d:\n%s", command, result.Code, result)
		}
		want[command] = r.configurations()
		r.lab.Wait()
	}
	for writes, anyKilled := 1, true; anyKilled; writes++ {
		anyKilled = false
		for _, command := range commands {
			result, what := r.relays.KillAfter(writes, command), command
			if result.Code == -1 {
				anyKilled, what = true, fmt.Sprintf("%s, again after a kill at write %d", command, writes)
				if r.late {
					r.lab.Ctl("wait", "--timeout", "4s") // it may not converge as it is
				}
				result = r.run(command)
			} else if writes == 1 {
				t.Fatalf("%s wrote nothing:\n%s", command, result)
			}
			// After the last write of zone delete there is no such zone.
			deleted := strings.HasPrefix(command, "zone delete") &&
				strings.Contains(result.Stderr, "no router is in zone")
			if result.Code != 0 && !deleted {
				t.Fatalf("%s: exit status %d:\n%s", what, result.Code, result)
			}
			if diff := cmp.Diff(want[command], r.configurations()); diff != "" {
				t.Fatalf("%s left other configurations (-undisturbed +got):\n%s", what, diff)
			}
			r.lab.Wait()
		}
	}
}

// chain has the routers r1 to rN in a row.
func chain(size int) (*labtest.Network, []*labtest.Router) {
	n := new(labtest.Network)
	routers := []*labtest.Router{n.TTZD(1)}
	for number := 2; number <= size; number++ {
		routers = append(routers, n.TTZD(number))
		n.Link(routers[number-2], routers[number-1], 10)
	}
	return n, routers
}

// hiddenZone makes zone 7 of routers, which boots hidden.
func hiddenZone(n *labtest.Network, leaves string, members ...*labtest.Router) {
	n.Zone(7, members...)
	const entry = "\nzones: {zone: [{zone-id: 7, config: {desired-state: hidden, %s, %s}}]}"
	for _, r := range members {
		r.ISIS += fmt.Sprintf(entry, briskZone, leaves)
	}
}

func TestAKilledCreateOrDeleteIsFinishedByASecondRun(t *testing.T) {
	t.Parallel()
	n, _ := chain(4)
	newKillRig(n.Up(t), "r1 r2 r3 r4").expectSecondRunsToFinish(
		"zone create pod --members r1,r2,r3 --summaries 10.255.0.0/30,10.0.0.0/23", "zone delete pod")
}

func TestAKilledAddOrRemoveIsFinishedByASecondRun(t *testing.T) {
	t.Parallel()
	n, r := chain(5)
	hiddenZone(n, "model: node", r[0], r[1])
	lab := n.Up(t)
	newKillRig(lab, "r1 r2 r3 r4 r5").expectSecondRunsToFinish("zone add 7 r3 r4", "zone remove 7 r3 r4")
	lab.Wait()
	lab.Expect(0, "verify 7")
	lab.Expect(0, "zone add 7 r1 r2", "r2 is already in zone 7")
}
