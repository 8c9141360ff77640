package lab_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"isis-ttz/lab/internal/labtest"
)

// pair is the smallest network with both kinds of router.
func pair() (*labtest.Network, *labtest.Router, *labtest.Router) {
	n := new(labtest.Network)
	ttzd, frr := n.TTZD(1), n.FRR(2)
	n.Link(ttzd, frr, 10)
	return n, ttzd, frr
}

// mark gives every process of a lab a variable by which it can be found, and returns it.
func mark(t *testing.T, lab *labtest.Lab) string {
	t.Helper()
	edit(t, lab.File, "  defaults:\n", fmt.Sprintf("  defaults:\n    env: {TEST_LAB: %q}\n", lab.File))
	return "TEST_LAB=" + lab.File
}

func edit(t *testing.T, file, old, replacement string) {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil || !strings.Contains(string(text), old) {
		t.Fatalf("no %q in %s: %v", old, file, err)
	}
	if err := os.WriteFile(file, []byte(strings.Replace(string(text), old, replacement, 1)), 0o644); err != nil {
		t.Fatal(err)
	}
}

// filesWith returns the matching files that have the text in them.
func filesWith(pattern, text string) []string {
	files, _ := filepath.Glob(pattern)
	return slices.DeleteFunc(files, func(file string) bool {
		content, _ := os.ReadFile(file) // processes and labs of other tests come and go
		return !strings.Contains(string(content), text)
	})
}

func processesOf(marker string) []string { return filesWith("/proc/[0-9]*/environ", marker) }

// expectGone looks for processes and records. Links and namespaces cannot outlive the processes.
func expectGone(t *testing.T, marker string) {
	t.Helper()
	if left := append(processesOf(marker), filesWith("/run/ttzctl/*/lab.json", marker)...); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestDownLeavesNothing(t *testing.T) {
	t.Parallel()
	n, _, _ := pair()
	lab := n.Write(t)
	marker := mark(t, lab)
	lab.Must("lab", "up")
	if got := lab.KernelRoutes("r1")["10.255.0.2/32"].Via() + lab.KernelRoutes("r2")["2001:db8:ff::1/128"].Via(); got != "eth1eth1" {
		t.Errorf("up returned before there were routes: %q", got)
	}
	lab.Exec("r2", "setsid sleep 1000 </dev/null >/dev/null 2>&1 &")
	if got := len(processesOf(marker)); got < 7 {
		t.Fatalf("found %d processes of the running lab", got)
	}
	lab.Expect(2, "lab up", "already up")
	lab.Expect(0, "lab list", lab.File)

	// A lab must come down even if its file no longer parses.
	edit(t, lab.File, "topology:", "topology: [")
	lab.Expect(0, "lab down", "is down")
	expectGone(t, marker)
	lab.Expect(0, "lab down", "was not up")
}

func TestTtzctlFollowsTheFlagsOfATtzd(t *testing.T) {
	t.Parallel()
	n := new(labtest.Network)
	n.Link(n.TTZD(1), n.TTZD(2), 10)
	lab := n.Write(t)
	edit(t, lab.File, "r1: {", "r1: {cmd: '--log-level debug --listen :9339 --username ops --state-dir /var/lib/other', ")
	edit(t, lab.File, "r2: {", "r2: {cmd: '--plaintext --password-file=/proc/sys/kernel/hostname', ")
	lab.Must("lab", "up", "--timeout", "1m")
	lab.Must("zone", "create", "7", "--members", "r1")
	lab.Expect(0, "config save r1", "saved")
}

// The host here is a namespace of the test's own, to which other tests add nothing.
// They can take mounts away from it, as when Docker removes a container's folder.
func TestTheHostGetsNoLinkAddressOrRoute(t *testing.T) {
	t.Parallel()
	n, _, _ := pair()
	lab := n.Write(t)
	const script = `
		look() { ip address; ip route show table all; ip -6 route show table all; cat /proc/mounts; }
		ip link set lo up && before=$(look) && "$@" lab up && "$@" status && ! look | grep -vxF "$before"`
	cmd := exec.Command("unshare", append([]string{"--net", "--mount", "sh", "-c", script, "sh"}, lab.Command().Args...)...)
	if r := labtest.Run(t, cmd); r.Code != 0 {
		t.Errorf("the lab failed, or added to its host:\n%s", r)
	}
}

func TestFailedUpLeavesNothing(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		spoil func(ttzd, frr *labtest.Router)
		args  string
		code  int
		want  []string
	}{
		"ttzd's file": {func(ttzd, _ *labtest.Router) { ttzd.ISIS = "global: {config: {no-such-leaf: 1}}" }, "lab up", 2, []string{"r1.conf:", "no-such-leaf"}},
		"FRR's file":  {func(_, frr *labtest.Router) { frr.Config = "no such command" }, "lab up", 2, []string{"r2.conf:", "line ", "no such command"}},
		"no adjacency": {func(_, frr *labtest.Router) { frr.Levels = labtest.L1 }, "lab up --timeout 10s", 1,
			[]string{"timed out", "still waiting for"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n, ttzd, frr := pair()
			c.spoil(ttzd, frr)
			lab := n.Write(t)
			marker := mark(t, lab)
			lab.Expect(c.code, c.args, c.want...)
			expectGone(t, marker)
		})
	}
}

func TestADemoWhoseReaderHasGoneLeavesNothing(t *testing.T) {
	t.Parallel()
	n, _, _ := pair()
	scratch := t.TempDir()
	cmd := exec.Command("sh", "-c", `"$0" demo | true`, n.Write(t).Command().Path)
	cmd.Env = append(os.Environ(), "TMPDIR="+scratch, "TTZ_OUTSIDE=ttzd")
	r := labtest.Run(t, cmd)
	if left, _ := os.ReadDir(scratch); len(left) > 0 || !strings.Contains(r.String(), "broken pipe") {
		t.Errorf("left behind: %v, after:\n%s", left, r)
	}
	expectGone(t, scratch)
}

func TestUpCanFollowAKilledUpAtOnce(t *testing.T) {
	t.Parallel()
	n, _, frr := pair()
	frr.Levels = labtest.L1 // so that up never ends by itself
	lab := n.Write(t)
	up := lab.Command("lab", "up")
	wait := lab.Background(up, "Started")
	slowToEnd := lab.Node("r1").PID
	if err := errors.Join(syscall.Kill(slowToEnd, syscall.SIGSTOP), up.Process.Kill()); err != nil {
		t.Fatal(err)
	}
	wait()
	lab.Start()
	lab.Expect(2, "lab up", "already up")
}

func TestInterruptedUpLeavesNothing(t *testing.T) {
	t.Parallel()
	n, _, frr := pair()
	frr.Levels = labtest.L1 // so that up never ends by itself
	lab := n.Write(t)
	marker := mark(t, lab)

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
	n, _, _ := pair()
	first, second := n.Write(t).Start(), n.Up(t)
	first.Wait()
	if first.Target("r1").Password == second.Target("r1").Password {
		t.Error("two labs generated the same password")
	}
	first.Exec("r1", "ip link set eth1 down")
	first.WaitRoute("r2", "10.255.0.1/32", "")
	first.Must("lab", "down")
	second.Expect(0, "lab ping r2 r1 --duration 1s")
}

func TestNodesAreLikeContainers(t *testing.T) {
	t.Parallel()
	n, _, _ := pair()
	lab := n.Write(t)
	lab.Env = []string{"TTZ_PASSWORD=open sesame"}
	lab.Up()

	for command, want := range map[string]string{
		"uname -n":                     "r1",
		"cat /sys/class/net/eth1/mtu":  "9500",
		"ls /sys/class/net | xargs":    "eth0 eth1 lo",
		"echo $TTZ_PASSWORD":           "open sesame",
		"ttzctl show neighbors --json": `"system_id": "0000.0000.0002"`, // with no flags
	} {
		if got := lab.Exec("r1", command); !strings.Contains(got, want) {
			t.Errorf("%s gives %q, want %q", command, got, want)
		}
	}
	if r := lab.Ctl("lab", "exec", "r1", "--", "sh", "-c", "exit 3"); r.Code != 3 {
		t.Errorf("exit status %d, want the command's 3", r.Code)
	}

	private := filepath.Join(filepath.Dir(lab.File), "private")
	lab.Exec("r1", fmt.Sprintf("mkdir -p %q", private))
	if _, err := os.Stat(private); err == nil {
		t.Error("a node wrote to the host's files")
	}

	lab.Exec("r1", labtest.SignalTTZD("KILL"))
	lab.Eventually("a second ttzd", func() bool { return strings.Count(lab.Logs("r1"), "ttzd is running") > 1 })
	lab.Wait()
	lab.Expect(0, "lab ping r2 r1 --duration 1s")
	lab.Expect(0, "lab logs r1", "SIGKILL")
}

func TestPingCountsLoss(t *testing.T) {
	t.Parallel()
	var n labtest.Network
	r1, r2, r3 := n.FRR(1), n.FRR(2), n.FRR(3)
	n.LAN(10, r1, r2)
	n.Link(r2, r3, 10)
	lab := n.Up(t)

	pings := lab.Ping("r1", "r2", "r1", "r3")
	lab.Exec("r3", "ip link set eth1 down")
	lab.WaitRoute("r1", "10.255.0.3/32", "")
	lab.Wait()
	streams := pings.Stop()
	if len(streams) != 4 {
		t.Fatalf("%d streams, want two pairs in two families", len(streams))
	}
	for _, s := range streams {
		if cut := strings.HasSuffix(s.Destination, "3"); s.Sent == 0 || cut != (s.Lost > 0) {
			t.Errorf("%+v: want loss to r3, and only there", s)
		}
	}
}

func TestDemoNeedsRootAndSaysSo(t *testing.T) {
	t.Parallel()
	labtest.NeedRoot(t)
	// A user namespace with no mapping has no root in it, and can still read the program.
	r := labtest.Run(t, exec.Command("unshare", "--user", filepath.Join(labtest.Bin(t), "ttzctl"), "demo"))
	if r.Code != 2 || !strings.Contains(r.Stderr, "run 'sudo ") {
		t.Errorf("exit status %d:\n%s", r.Code, r)
	}
}

func TestKindFRRAndPlainHosts(t *testing.T) {
	t.Parallel()
	labtest.NeedFRR(t)
	dir := t.TempDir()
	for name, text := range map[string]string{
		"r1.conf": "interface eth1\n ip address 10.0.0.1/24\n ip router isis lab\nrouter isis lab\n net 49.0001.0000.0000.0001.00\n",
		"x.clab.yml": `name: x
topology:
  nodes:
    r1: {kind: frr, daemons: [isisd], startup-config: r1.conf}
    r2: {kind: frr, daemons: [bfdd]}
    h1: {kind: linux, cmd: sh -c "touch /started; exec sleep 1000", exec: [no-such-program]}
  links:
    - {endpoints: [h1:eth1, r1:eth1], ipv4: [10.0.0.2/24]}
`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	lab := labtest.Open(t, filepath.Join(dir, "x.clab.yml"))
	lab.Expect(0, "lab up", `warning: h1: exec "no-such-program"`)
	lab.Expect(0, "show interfaces r1 --detail", "10.0.0.1/24")
	lab.Expect(0, "show neighbors r2", "r2 runs no IS-IS")
	if running := lab.Exec("r1", "cat /proc/$(cat /var/run/frr/watchfrr.pid)/cmdline"); !strings.Contains(running, "--restart-timeout") {
		t.Errorf("watchfrr would cut a slow start short: %q", running)
	}
	lab.Expect(2, "show neighbors h1", "neither ttzd nor FRR")
	lab.Expect(0, "lab exec h1 -- ls /started")
	lab.Expect(0, "lab exec h1 -- ip route get 10.0.0.1", "dev eth1 src 10.0.0.2")
}
