//go:build full

package ship_test

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"isis-ttz/lab"
	"isis-ttz/lab/test/labtest"
)

// newHost returns the process that holds a new network namespace until the test ends.
func newHost(t *testing.T) (pid string) {
	t.Helper()
	holder := exec.Command("cat")
	holder.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	input, err := holder.StdinPipe()
	if err := errors.Join(err, holder.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = input.Close()
		_ = holder.Wait()
	})
	return fmt.Sprint(holder.Process.Pid)
}

// deployOnTwoHosts uses two namespaces as hosts, with a veth between them for the
// tunnels. They share this machine's Docker. It returns the environment for ttzctl.
func deployOnTwoHosts(t *testing.T) (env []string) {
	t.Helper()
	labtest.Need(t, "nsenter", "ip")
	env = append(containerlabEnv(t.TempDir()), "TTZ_WEST=198.51.100.1",
		"TTZ_EAST=198.51.100.2", "DOCKER_CONFIG="+t.TempDir())
	dir := t.TempDir()
	if _, err := lab.Write("ttz600", filepath.Join(dir, "ttz600")); err != nil {
		t.Fatal(err)
	}
	labtest.MustRun(t, exec.Command("cp", "-R", "../../two-hosts", dir))
	labtest.MustRun(t, labtest.CommandWithEnv(env, "docker", "context", "create", "east"))

	hosts := []string{newHost(t), newHost(t)}
	on := func(host string, argv ...string) []string {
		return append([]string{"nsenter", "--net", "--target", host}, argv...)
	}
	run := func(argv []string) {
		t.Helper()
		labtest.MustRun(t, labtest.CommandWithEnv(env, argv...))
	}
	run(on(hosts[0], "ip", "link", "add", "underlay", "mtu", "1550", "type", "veth",
		"peer", "underlay", "mtu", "1550", "netns", hosts[1]))
	for i, name := range []string{"west", "east"} {
		run(on(hosts[i], "ip", "address", "add", fmt.Sprintf("198.51.100.%d/24", i+1), "dev", "underlay"))
		run(on(hosts[i], "ip", "link", "set", "underlay", "up"))
		if len(containersOfLab(t, name)) > 0 {
			t.Fatalf("a lab %s is deployed already, and the test would destroy it", name)
		}
		file := filepath.Join(dir, "two-hosts", name+".clab.yml")
		// Even to destroy a tunnel, containerlab wants a route to its other end.
		labtest.RunAtEnd(t, env, on(hosts[i], containerlabCommand(t, "destroy", "--cleanup", "--topo", file)...)...)
		run(on(hosts[i], containerlabCommand(t, "deploy", "--topo", file)...))
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("r15's log:\n%s", containerLog(t, "clab-west-r15"))
			t.Logf("r65's log:\n%s", containerLog(t, "clab-east-r65"))
		}
	})
	return env
}

// pingFrom starts 100 pings a second of the links' full size. The result ends them, and fails if one was lost.
func pingFrom(t *testing.T, container, source, destination string) (expectNoLoss func()) {
	t.Helper()
	output := "/tmp/ping-" + destination
	size := map[bool]string{false: "1472", true: "1452"}[strings.Contains(source, ":")]
	const ping = "env --default-signal=INT ping -n -i 0.01 -M do -s %s -I %s %s >%s 2>&1 & echo $!"
	pid := inContainer(t, container, fmt.Sprintf(ping, size, source, destination, output))
	replies := func() (sequence []int) {
		reply := regexp.MustCompile(`bytes from .* icmp_seq=(\d+)`)
		for _, m := range reply.FindAllStringSubmatch(inContainer(t, container, "cat "+output), -1) {
			number, _ := strconv.Atoi(m[1])
			sequence = append(sequence, number)
		}
		return sequence
	}
	labtest.Eventually(t, "the first reply from "+destination, func() bool { return len(replies()) > 0 })
	return func() {
		t.Helper()
		// A reply after this moment shows that the stream has not ended in a loss.
		sofar := len(replies())
		labtest.Eventually(t, "a last reply from "+destination, func() bool { return len(replies()) > sofar })
		inContainer(t, container, "kill -INT "+pid)
		answered := map[int]bool{}
		last := 0
		for _, number := range replies() {
			answered[number] = true
			last = max(last, number)
		}
		t.Logf("%s to %s: %d pings, %d lost", source, destination, last, last-len(answered))
		if len(answered) != last {
			t.Fail()
		}
	}
}

func TestContainerlabOnTwoHosts(t *testing.T) {
	t.Parallel()
	env := deployOnTwoHosts(t)
	ttzctl := func(args ...string) string {
		t.Helper()
		program := []string{filepath.Join(labtest.Bin(t), "ttzctl"), "-i", "../../two-hosts/inventory.yml"}
		return labtest.MustRun(t, labtest.CommandWithEnv(env, append(program, args...)...))
	}
	labtest.ExpectText(t, "r15's link to r65",
		inContainer(t, "clab-west-r15", "ip -details link show eth2"), "vxlan id 1565 remote 198.51.100.2")
	ttzctl("wait")
	for _, container := range []string{"clab-west-r15", "clab-west-r61", "clab-east-r65", "clab-east-r17"} {
		expectConfinedAndQuiet(t, container)
	}

	// Every path between these routers crosses a tunnel.
	streams := []func(){
		pingFrom(t, "clab-west-r15", "10.255.0.15", "10.255.0.31"),
		pingFrom(t, "clab-west-r29", "2001:db8:ff::29", "2001:db8:ff::17"),
		pingFrom(t, "clab-west-r73", "10.255.0.73", "10.255.0.25"),
	}
	hideAndRollBack(t, ttzctl)
	for _, expectNoLoss := range streams {
		expectNoLoss()
	}
}
