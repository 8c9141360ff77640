//go:build full

package migrate_test

import (
	"bytes"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// background is a ttzctl command that runs while the test goes on.
type background struct {
	*exec.Cmd
	output bytes.Buffer
	kill   func()
}

func startInBackground(lab *labtest.Lab, args string) *background {
	lab.T().Helper()
	b := &background{Cmd: lab.Command(strings.Fields(args)...)}
	b.Stdout, b.Stderr = &b.output, &b.output
	if err := b.Start(); err != nil {
		lab.T().Fatal(err)
	}
	b.kill = labtest.KillAtEnd(lab.T(), b.Cmd)
	return b
}

func (b *background) expect(t *testing.T, code int, text string) {
	t.Helper()
	_ = b.Wait() // The exit code tells how it ended.
	r := labtest.Result{Stdout: b.output.String(), Code: b.ProcessState.ExitCode()}
	r.Expect(t, b.String(), code, text)
}

// stallHandOver keeps r4 from sending LSPs, so that no hand-over to it ends, in either direction.
func stallHandOver(lab *labtest.Lab) (release func()) {
	return labtest.DropPDUs(lab, "r4", labtest.L2LSP).Remove
}

// awaitJournal waits until the last member has a journal with some text in it.
func awaitJournal(lab *labtest.Lab, text string) {
	lab.T().Helper()
	lab.Eventually("a journal with "+text, func() bool {
		return strings.Contains(lab.Get("r3", labtest.Zone7+"/config"), text)
	})
}

// The fault is a route on r4, outside, that discards what is for r3.
func TestAKilledMigrationIsTakenUp(t *testing.T) {
	t.Parallel()
	lab := labtest.ZonedTriangle(t)
	plant := func(lab *labtest.Lab) { lab.Exec("r4", "ip route add blackhole 10.255.0.3/32 metric 1") }
	const why = "was rolled back, because verification failed: " +
		"the path to 10.255.0.3 by r4: r4 discards 10.255.0.3/32"

	lab.Step("a fault that was there before is no reason", func(t *testing.T, lab *labtest.Lab) {
		plant(lab)
		lab.Expect(0, "migrate 7", "the paths to [10.255.0.3] are broken already",
			"Zone 7 is hidden, and the only paths that are broken were so before")
		lab.Expect(1, "migrate 7 --settle 1s", "zone 7 is left as it is, as it was hidden before", "r4 discards")
		expectAtRest(t, lab, "hidden")
		lab.Exec("r4", "ip route del blackhole 10.255.0.3/32 metric 1")
		lab.Must("rollback", "7")
		lab.Wait()
	})
	lab.Step("killed before it verifies, and again before it rolls back", func(t *testing.T, lab *labtest.Lab) {
		release := stallHandOver(lab)
		first := startInBackground(lab, "migrate 7")
		awaitJournal(lab, "deadline")
		first.kill()
		release()
		plant(lab)
		lab.WaitGet("r3", labtest.Zone7+"/state/phase", "hidden")

		release = stallHandOver(lab)
		second := startInBackground(lab, "migrate 7 --settle 1s")
		awaitJournal(lab, "rollback_because")
		second.kill()
		release()
		lab.Expect(1, "migrate 7", "taking up the migration", why)
		expectAtRest(t, lab, "visible")
		lab.Exec("r4", "ip route del blackhole 10.255.0.3/32 metric 1")
	})
}

func TestTwoControllersAndADeadline(t *testing.T) {
	t.Parallel()
	lab := labtest.ZonedTriangle(t)

	lab.Step("both migrate", func(t *testing.T, lab *labtest.Lab) {
		one, other := startInBackground(lab, "migrate 7"), startInBackground(lab, "migrate 7")
		one.expect(t, 0, "Zone 7 is hidden")
		other.expect(t, 0, "Zone 7 is hidden")
		expectAtRest(t, lab, "hidden")
		lab.Must("rollback", "7")
	})

	lab.Wait()
	stallHandOver(lab)
	lab.Step("one rolls back what the other migrates", func(t *testing.T, lab *labtest.Lab) {
		migrating := startInBackground(lab, "migrate 7")
		awaitJournal(lab, "deadline")
		lab.Expect(0, "rollback 7", "Zone 7 is visible")
		migrating.expect(t, 1, "zone 7 has had a newer command, to be visible")
		expectAtRest(t, lab, "visible")
	})
	lab.Step("one's deadline passes, and both say so", func(t *testing.T, lab *labtest.Lab) {
		withoutDeadline := startInBackground(lab, "migrate 7")
		lab.Eventually("the hand-over to wait for r4", func() bool {
			return strings.Contains(lab.Get("r3", labtest.Zone7+"/state"), "neighbour r4")
		})
		const why = "was rolled back, because the deadline passed in phase hand-over, waiting for neighbour r4"
		lab.Expect(1, "migrate 7 --deadline 1s", why)
		withoutDeadline.expect(t, 1, why)
		expectAtRest(t, lab, "visible")
	})
}

// addLevel1 adds the triangle's routes to its own loopbacks and subnets. They are of
// level 1, so the plan of a proxy leaves them out, and they must stay as they are.
func (p zonePlan) addLevel1(lab *labtest.Lab) {
	inside := regexp.MustCompile(`^(10\.255\.0\.[1-3]/32|2001:db8:ff::[1-3]/128|` +
		`10\.0\.[1-3]\.0/24|2001:db8:[1-3]::/64)$`)
	for key, hops := range kernelNextHops(lab) {
		if key.router <= "r3" && inside.MatchString(key.prefix) {
			same := plannedNextHops{hops}
			p.Levels[0].Routes = append(p.Levels[0].Routes, plannedRoute{key.router, key.prefix, same, same})
		}
	}
}

func TestTheOtherModelsArePlannedAndGuarded(t *testing.T) {
	t.Parallel()
	for name, start := range map[string]func(*testing.T) *labtest.Lab{
		"mesh": func(t *testing.T) *labtest.Lab {
			n, _ := labtest.Triangle()
			return withZone(n.Up(t), "--model", "mesh", "--members", "r1,r2,r3")
		},
		"proxy": func(t *testing.T) *labtest.Lab { return proxiedTriangle(t) },
		"plain": func(t *testing.T) *labtest.Lab { return proxiedTriangle(t, "--plain") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			lab := start(t)
			plan := planOf(lab, "7")
			if name != "mesh" {
				plan.addLevel1(lab)
			}
			plan.expectRoutes(t, lab, false)
			lab.Expect(0, "migrate 7", "Zone 7 is hidden, and verified.")
			expectAtRest(t, lab, "hidden")
			lab.Wait()
			plan.expectRoutes(t, lab, true)
			lab.Must("rollback", "7")
			lab.Wait()
			expectRollbackOnAFault(t, lab)
		})
	}
}

func TestWaitOutlastsAWalk(t *testing.T) {
	t.Parallel()
	lab := labtest.ZonedTriangle(t)
	lab.Set("r1", labtest.Zone7+"/config/desired-state", "hidden")
	lab.Wait()
	if phase := lab.Get("r2", labtest.Zone7+"/state/phase"); phase != "hidden" {
		t.Errorf("wait returned in phase %s", phase)
	}
}
