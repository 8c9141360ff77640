//go:build full

package manage_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/lab/test/labtest"
)

// Where the two ends of a link disagree on the zone, these zones have no adjacency on it.
func TestAKilledChangeOfMembersIsFinishedWithoutAdjacencies(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		leaves           string
		lan, usesLabFile bool
	}{
		"hello-check":   {leaves: "hello-check: true"},
		"mesh in a lab": {leaves: "model: mesh", usesLabFile: true},
		"LAN":           {leaves: "model: node", lan: true},
		"LAN in a lab":  {leaves: "model: node", lan: true, usesLabFile: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n, r := labtest.Chain(3)
			r4 := n.TTZD(4)
			if c.lan {
				n.LAN(10, r[1], r[2], r4)
			} else {
				n.Link(r[2], r4, 10)
			}
			hiddenZone(n, c.leaves, r[1], r[2])
			lab := n.Up(t)
			kills := newKillTest(lab, "r1 r2 r3 r4")
			kills.usesLabFile = c.usesLabFile
			kills.waitsAfterKill = true
			kills.expectSecondRunsToFinish("zone add 7 r4", "zone remove 7 r4")
			lab.Expect(0, "verify 7")
		})
	}
}

func TestAKilledCreateOfAnAreaProxyIsFinishedByASecondRun(t *testing.T) {
	t.Parallel()
	n, r := labtest.Chain(4)
	for _, member := range r[:3] {
		member.Levels = labtest.L1L2
		member.Area = "49.0007"
	}
	const create = "zone create pod --model area-proxy --area r1 " +
		"--proxy-system-id 0000.0000.01AB --area-sid-prefix 10.254.0.1/32 --area-sid-index 5"
	newKillTest(n.Up(t), "r1 r2 r3 r4").expectSecondRunsToFinish(create, "zone delete pod")
}

func TestAKilledMigrateOrRollbackIsFinishedByASecondRun(t *testing.T) {
	t.Parallel()
	for name, zones := range map[string][]string{
		"two zones":   {"7 --members r1,r2", "8 --members r4"},
		"plain proxy": {"7 --model area-proxy --plain --area r1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n, r := labtest.Chain(4)
			for _, member := range r[:2] {
				member.Levels = labtest.L1L2
				member.Area = "49.0007"
			}
			lab := n.Up(t)
			ids := ""
			for _, zone := range zones {
				var created struct{ Members []struct{ Name string } }
				lab.JSON(&created, strings.Fields("zone create "+zone)...)
				id := strings.Fields(zone)[0]
				for _, m := range created.Members {
					lab.Set(m.Name, labtest.ISIS+"/zones/zone[zone-id="+id+"]/config", "{"+shortZoneTimers+"}")
				}
				ids += " " + id
			}
			lab.Wait()
			newKillTest(lab, "r1 r2 r3 r4").expectSecondRunsToFinish("migrate"+ids, "rollback"+ids)
		})
	}
}

func TestAHalfMadeChangeCanBeTakenBack(t *testing.T) {
	t.Parallel()
	n, r := labtest.Chain(4)
	hiddenZone(n, "model: node", r[0], r[1])
	lab := n.Up(t)
	kills := newKillTest(lab, "r1 r2 r3 r4")
	before := kills.configurations()

	kills.relays.KillAfter(1, "zone add 7 r3")
	lab.Must("zone", "remove", "7", "r3")
	if diff := cmp.Diff(before, kills.configurations()); diff != "" {
		t.Errorf("zone remove after half a zone add (-before +after):\n%s", diff)
	}

	lab.Wait()
	lab.Must("rollback", "7")
	lab.Expect(1, "zone create 7 --members r1,r2,r3",
		"r2 is already in zone 7, with other settings", "nothing was changed")
	kills.relays.KillAfter(1, "zone remove 7 r2")
	lab.Expect(0, "zone delete 7", "removed from r2 r1")
	if got := lab.Get("r2", labtest.ISIS+"/zones/zone[zone-id=*]"); got != "" {
		t.Errorf("zone delete after half a zone remove left %s", got)
	}
}
