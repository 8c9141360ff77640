//go:build full

package ship_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// TestContainerlabLifecycle stops and starts members of a hidden zone in every way that containerlab has.
func TestContainerlabLifecycle(t *testing.T) {
	t.Parallel()
	const edge, leader = "r61", "r73"
	l := labtest.Example(t, "ttz600")
	// In a shared network, another lab could take the address of a node that is stopped.
	labtest.EditFile(t, l.File, "\ntopology:",
		"\nmgmt: {network: ttz-test-lifecycle, ipv4-subnet: 172.20.23.0/24}\ntopology:")
	d := newDeployment(t, l, "lifecycle").deploy()
	d.Must("migrate", "600")
	roles := labtest.LinesPattern(edge + " … edge yes no\n" + leader + " … internal, leader yes no")
	if zone := d.Must("show", "zone", edge); !roles.MatchString(zone) {
		t.Fatalf("want the edge %s and the leader %s:\n%s", edge, leader, zone)
	}
	expectHidden := func(after string) {
		t.Helper()
		t.Log("after", after)
		d.Wait()
		d.Expect(0, "verify 600", "hidden behind 0000.0000.2088")
		labtest.ExpectLiveLSPs(d.Lab, "r15", 7)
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
	d.Eventually("a new ttzd", func() bool {
		return !slices.Contains([]string{killed, ""}, d.Exec(edge, "pidof ttzd || true"))
	})
	expectHidden("a crash")

	d.containerlab("redeploy")
	expectHidden("a redeploy")

	d.containerlab("redeploy", "--cleanup")
	d.Wait()
	d.Expect(1, "verify 600", "of member r61")
}

func TestContainerlabRefusedConfiguration(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, smallLab(t), "refused")
	file := d.Path("ttzd/r2.yaml")
	labtest.EditFile(t, file, "hostname:", "hostnme:")
	d.containerlab("deploy")

	const message = `/etc/ttzd/config.yaml:2: /system/config: "hostnme" is not supported`
	d.Eventually("ttzctl to give the reason", func() bool { return strings.Contains(d.Ctl("status").Stdout, message) })
	d.Eventually("the rest of the lab to start", func() bool { return d.Ctl("show", "interfaces", "r1").Code == 0 })
	labtest.ExpectText(t, "the answer over SSH", d.ssh("r2", d.byKey(), "show isis neighbor").Stderr, message)
	labtest.ExpectText(t, "r2's links", d.Exec("r2", "ip -brief link"), "eth1", "eth2")
	state := docker(t, "inspect", "--format", "{{.State.Status}} {{.RestartCount}}", d.container("r2"))
	if state != "running 0" {
		t.Errorf("the container's state and restarts are %s", state)
	}
	if log := containerLog(t, d.container("r2")); strings.Count(log, message) != 1 {
		t.Errorf("want the message once in the log:\n%s", log)
	}

	// An editor that renames its copy over the file leaves the container with the old one, until it restarts.
	if err := os.Rename(file, file+".old"); err != nil {
		t.Fatal(err)
	}
	old := labtest.ReadFile(t, file+".old")
	labtest.WriteFile(t, file, strings.Replace(old, "hostnme:", "hostname:", 1))
	d.containerlab("restart", "--node", "r2")
	d.Wait()
	if neighbors := d.Neighbors("r2"); len(neighbors) != 2 {
		t.Errorf("r2 has the neighbours %v, want 2", neighbors)
	}
}
