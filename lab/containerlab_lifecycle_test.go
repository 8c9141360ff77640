//go:build full

package lab_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/internal/labtest"
)

// TestContainerlabLifecycle stops and starts members of a hidden zone in every way that containerlab has.
func TestContainerlabLifecycle(t *testing.T) {
	t.Parallel()
	const edge, leader = "r61", "r73"
	l := labtest.Example(t, "ttz600")
	// In a shared network, another lab could take the address of a node that is stopped.
	edit(t, l.File, "\ntopology:", "\nmgmt: {network: ttz-test-lifecycle, ipv4-subnet: 172.20.23.0/24}\ntopology:")
	d := prepare(t, l, "lifecycle").deploy()
	d.Must("migrate", "600")
	if zone := d.Must("show", "zone", edge); !shownAs(edge + " … edge yes no\n" + leader + " … internal, leader yes no").MatchString(zone) {
		t.Fatalf("want the edge %s and the leader %s:\n%s", edge, leader, zone)
	}
	expectHidden := func(after string) {
		t.Helper()
		t.Log("after", after)
		d.Wait()
		d.Expect(0, "verify 600", "hidden behind 0000.0000.2088")
		if got := d.Database("r15"); len(got) != 7 {
			t.Fatalf("r15 holds %d live LSPs, want 7: %+v", len(got), got)
		}
	}

	for _, node := range []string{edge, leader} {
		before := d.Neighbors(node)
		d.containerlab("restart", "--node", node)
		expectHidden("a restart of " + node)

		d.containerlab("stop", "--node", node)
		d.Eventually("the zone to do without "+node, func() bool {
			return !slices.ContainsFunc(d.Neighbors("r71"), func(n labtest.Neighbor) bool { return n.Hostname == node })
		})
		d.containerlab("start", "--node", node)
		expectHidden("a stop and a start of " + node)

		d.containerlab("destroy", "--node-filter", node)
		d.containerlab("deploy")
		expectHidden("a new container for " + node)
		if after := d.Neighbors(node); len(before) == 0 || !slices.Equal(before, after) {
			t.Errorf("the adjacencies of %s were %v, and are %v", node, before, after)
		}
	}

	killed := d.Exec(edge, "pid=$(pidof ttzd) && kill -9 $pid && echo $pid")
	d.Eventually("a new ttzd", func() bool { return !slices.Contains([]string{killed, ""}, d.Exec(edge, "pidof ttzd || true")) })
	expectHidden("a crash")

	d.containerlab("redeploy")
	expectHidden("a redeploy")

	d.containerlab("redeploy", "--cleanup")
	d.Wait()
	d.Expect(1, "verify 600", "of member r61")
}

func TestContainerlabRefusedConfiguration(t *testing.T) {
	t.Parallel()
	d := prepare(t, smallLab(t), "refused")
	file := filepath.Join(filepath.Dir(d.File), "ttzd/r2.yaml")
	edit(t, file, "hostname:", "hostnme:")
	d.containerlab("deploy")

	const message = `/etc/ttzd/config.yaml:2: /system/config: "hostnme" is not supported`
	d.Eventually("ttzctl to give the reason", func() bool { return strings.Contains(d.Ctl("status").Stdout, message) })
	d.Eventually("the rest of the lab to start", func() bool { return d.Ctl("show", "interfaces", "r1").Code == 0 })
	expectText(t, "the answer over SSH", d.ssh("r2", d.byKey(), "show isis neighbor").Stderr, message)
	expectText(t, "r2's links", d.Exec("r2", "ip -brief link"), "eth1", "eth2")
	if state := docker(t, "inspect", "--format", "{{.State.Status}} {{.RestartCount}}", d.container("r2")); state != "running 0" {
		t.Errorf("the container's state and restarts are %s", state)
	}
	if log := containerLog(t, d.container("r2")); strings.Count(log, message) != 1 {
		t.Errorf("want the message once in the log:\n%s", log)
	}

	// An editor that renames its copy over the file leaves the container with the old one, until it restarts.
	if err := os.Rename(file, file+".old"); err != nil {
		t.Fatal(err)
	}
	old, err := os.ReadFile(file + ".old")
	if err != nil {
		t.Fatal(err)
	}
	writeFile(t, file, strings.Replace(string(old), "hostnme:", "hostname:", 1))
	d.containerlab("restart", "--node", "r2")
	d.Wait()
	if neighbors := d.Neighbors("r2"); len(neighbors) != 2 {
		t.Errorf("r2 has the neighbours %v, want 2", neighbors)
	}
}
