package runner_test

import (
	"errors"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"isis-ttz/lab/test/labtest"
)

func TestDownLeavesNothing(t *testing.T) {
	t.Parallel()
	n, _, _ := labtest.Pair()
	lab := n.Write(t)
	marker := markProcesses(t, lab)
	lab.Must("lab", "up")
	got := lab.KernelRoutes("r1")["10.255.0.2/32"].Via() + lab.KernelRoutes("r2")["2001:db8:ff::1/128"].Via()
	if got != "eth1eth1" {
		t.Errorf("up returned before there were routes: %q", got)
	}
	lab.Exec("r2", "setsid sleep 1000 </dev/null >/dev/null 2>&1 &")
	if got := len(processesOf(marker)); got < 7 {
		t.Fatalf("found %d processes of the running lab", got)
	}
	lab.Expect(2, "lab up", "already up")
	lab.Expect(0, "lab list", lab.File)

	// A lab must come down even if its file no longer parses.
	labtest.EditFile(t, lab.File, "topology:", "topology: [")
	lab.Expect(0, "lab down", "is down")
	expectGone(t, marker)
	lab.Expect(0, "lab down", "was not up")
}

// The host here is a namespace of the test's own, to which other tests add nothing.
// They can take mounts away from it, as when Docker removes a container's folder.
func TestTheHostGetsNoLinkAddressOrRoute(t *testing.T) {
	t.Parallel()
	n, _, _ := labtest.Pair()
	lab := n.Write(t)
	const script = `
		look() { ip address; ip route show table all; ip -6 route show table all; cat /proc/mounts; }
		ip link set lo up && before=$(look) && "$@" lab up && "$@" status && ! look | grep -vxF "$before"`
	inOwnNamespaces := []string{"--net", "--mount", "sh", "-c", script, "sh"}
	cmd := exec.Command("unshare", append(inOwnNamespaces, lab.Command().Args...)...)
	if r := labtest.Run(t, cmd); r.Code != 0 {
		t.Errorf("the lab failed, or added to its host:\n%s", r)
	}
}

func TestFailedUpLeavesNothing(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		breakConfig func(ttzd, frr *labtest.Router)
		args        string
		code        int
		want        []string
	}{
		"ttzd's file": {
			breakConfig: func(ttzd, _ *labtest.Router) { ttzd.ISIS = "global: {config: {no-such-leaf: 1}}" },
			args:        "lab up",
			code:        2,
			want:        []string{"r1.conf:", "no-such-leaf"},
		},
		"FRR's file": {
			breakConfig: func(_, frr *labtest.Router) { frr.Config = "no such command" },
			args:        "lab up",
			code:        2,
			want:        []string{"r2.conf:", "line ", "no such command"},
		},
		"no adjacency": {
			breakConfig: func(_, frr *labtest.Router) { frr.Levels = labtest.L1 },
			args:        "lab up --timeout 10s",
			code:        1,
			want:        []string{"timed out", "still waiting for"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n, ttzd, frr := labtest.Pair()
			c.breakConfig(ttzd, frr)
			lab := n.Write(t)
			marker := markProcesses(t, lab)
			lab.Expect(c.code, c.args, c.want...)
			expectGone(t, marker)
		})
	}
}

func TestUpCanFollowAKilledUpAtOnce(t *testing.T) {
	t.Parallel()
	n, _, frr := labtest.Pair()
	frr.Levels = labtest.L1 // so that up never ends by itself
	lab := n.Write(t)
	up := lab.Command("lab", "up")
	wait := lab.Background(up, "Started")
	stopped := lab.Node("r1").PID
	if err := errors.Join(syscall.Kill(stopped, syscall.SIGSTOP), up.Process.Kill()); err != nil {
		t.Fatal(err)
	}
	wait()
	lab.Start()
	lab.Expect(2, "lab up", "already up")
}

func TestInterruptedUpLeavesNothing(t *testing.T) {
	t.Parallel()
	n, _, frr := labtest.Pair()
	frr.Levels = labtest.L1 // so that up never ends by itself
	lab := n.Write(t)
	marker := markProcesses(t, lab)

	interrupt := lab.Background(lab.Command("lab", "up"), "Started")
	if r := interrupt(); r.Code != 130 {
		t.Errorf("exit status %d, want 130:\n%s", r.Code, r)
	}
	expectGone(t, marker)

	up := lab.Command("lab", "up")
	lab.Background(up, "Started")
	if err := up.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	lab.Eventually("the nodes to end with a ttzctl that was killed", func() bool {
		// A process loses its environment before it has quite ended.
		return len(processesOf(marker)) == 0 && !strings.Contains(lab.Must("lab", "list"), lab.File)
	})
	lab.Start() // what was left of its record is no obstacle
}

func TestTwoCopiesOfALabRunSideBySide(t *testing.T) {
	t.Parallel()
	n, _, _ := labtest.Pair()
	first := n.Write(t).Start()
	second := n.Up(t)
	first.Wait()
	if first.Target("r1").Password == second.Target("r1").Password {
		t.Error("two labs generated the same password")
	}
	first.Exec("r1", "ip link set eth1 down")
	first.WaitRoute("r2", "10.255.0.1/32", "")
	first.Must("lab", "down")
	second.Expect(0, "lab ping r2 r1 --duration 1s")
}
