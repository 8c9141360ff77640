package runner_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

func TestNodesAreLikeContainers(t *testing.T) {
	t.Parallel()
	n, _, _ := labtest.Pair()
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

	private := lab.Path("private")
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

func TestTtzctlFollowsTheFlagsOfATtzd(t *testing.T) {
	t.Parallel()
	n, _ := labtest.Chain(2)
	lab := n.Write(t)
	labtest.EditFile(t, lab.File, "r1: {",
		"r1: {cmd: '--log-level debug --listen :9339 --username ops --state-dir /var/lib/other', ")
	labtest.EditFile(t, lab.File, "r2: {", "r2: {cmd: '--plaintext --password-file=/proc/sys/kernel/hostname', ")
	lab.Must("lab", "up", "--timeout", "1m")
	lab.Must("zone", "create", "7", "--members", "r1")
	lab.Expect(0, "config save r1", "saved")
}

func TestKindFRRAndPlainHosts(t *testing.T) {
	t.Parallel()
	labtest.NeedFRR(t)
	dir := t.TempDir()
	for name, text := range map[string]string{
		"r1.conf": "interface eth1\n ip address 10.0.0.1/24\n ip router isis lab\n" +
			"router isis lab\n net 49.0001.0000.0000.0001.00\n",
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
		labtest.WriteFile(t, filepath.Join(dir, name), text)
	}
	lab := labtest.Open(t, filepath.Join(dir, "x.clab.yml"))
	lab.Expect(0, "lab up", `warning: h1: exec "no-such-program"`)
	lab.Expect(0, "show interfaces r1 --detail", "10.0.0.1/24")
	lab.Expect(0, "show neighbors r2", "r2 runs no IS-IS")
	running := lab.Exec("r1", "cat /proc/$(cat /var/run/frr/watchfrr.pid)/cmdline")
	if !strings.Contains(running, "--restart-timeout") {
		t.Errorf("watchfrr would cut a slow start short: %q", running)
	}
	lab.Expect(2, "show neighbors h1", "neither ttzd nor FRR")
	lab.Expect(0, "lab exec h1 -- ls /started")
	lab.Expect(0, "lab exec h1 -- ip route get 10.0.0.1", "dev eth1 src 10.0.0.2")
}
