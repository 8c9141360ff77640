//go:build full

package ship_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// TestContainerlabTTZ600 is the main job, beside FRR 10 on its default timers.
func TestContainerlabTTZ600(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, labtest.Example(t, "ttz600"), "ttz600").deploy()
	d.Expect(1, "verify 600", "r15 holds LSP 0000.0000.0061.00-00 of member r61")

	pings := d.Ping("r15", "r31", "r17", "r29", "r23", "r73")
	hideAndRollBack(t, d.Must)
	pings.ExpectNoLoss()
	for _, container := range d.containers() {
		expectQuietLog(t, container)
	}
	d.expectDestroyed()
}

// TestContainerlabAreaProxy has FRR as containerlab's kind frr.
func TestContainerlabAreaProxy(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, labtest.Example(t, "area-proxy"), "area-proxy", "TTZ_OUTSIDE=frr-kind").deploy()
	kind := docker(t, "inspect", "--format", `{{index .Config.Labels "clab-node-kind"}}`, d.container("mid"))
	labtest.ExpectText(t, "the kind of mid", kind, "frr")
	labtest.ExpectLiveLSPs(d.Lab, "mid", 13)
	d.Expect(0, "show labels a-leaf1", "swap", "Not in the kernel: ttzd runs with --no-kernel-labels")

	pings := d.Ping("west", "east", "west", "b-leaf3", "a-leaf3", "b-leaf3")
	d.Must("migrate", "fabric-a", "fabric-b")
	labtest.ExpectLiveLSPs(d.Lab, "mid", 5)
	d.Must("verify", "fabric-a")
	d.Must("verify", "fabric-b")
	d.Must("rollback", "fabric-a", "fabric-b")
	d.Wait()
	pings.ExpectNoLoss()
	labtest.ExpectLiveLSPs(d.Lab, "mid", 13)
	d.expectDestroyed()
}

func TestContainerlabBGP(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, labtest.Example(t, "bgp"), "bgp").deploy()
	d.Eventually("traffic between the two other systems", func() bool {
		return d.Ctl("shell", "x1", "-c", "ping 198.51.100.2 source 192.0.2.1 count 1").Code == 0
	})
	for _, container := range d.containers() {
		expectQuietLog(t, container)
	}
}

// smallLab is the FRR router r1, and zone 600 of r2 and r3, in a row.
func smallLab(t *testing.T) *labtest.Lab {
	t.Helper()
	links := filepath.Join(t.TempDir(), "links.csv")
	labtest.WriteFile(t, links, "r1,r2,10\nr2,r3,10\n")
	return labtest.Generate(t, "--links", links, "--zone", "600=r2,r3")
}

// TestContainerlabSave shows that what ttzctl saves is what each kind of router starts from next.
func TestContainerlabSave(t *testing.T) {
	t.Parallel()
	d := newDeployment(t, smallLab(t), "save", "TTZ_OUTSIDE=frr-kind").deploy()
	d.Configure("r1", "interface eth1", "description saved for FRR")
	d.Must("config", "set", "r2", "/interfaces/interface[name=eth1]/config/description", "saved for ttzd")
	d.Must("config", "save")
	for _, redeploy := range [][]string{{"redeploy"}, {"redeploy", "--cleanup"}} {
		d.containerlab(redeploy...)
		d.Eventually("the saved configurations to run", func() bool {
			return strings.Contains(d.Ctl("shell", "r1", "-c", "show running-config").Stdout, "saved for FRR") &&
				strings.Contains(d.Ctl("shell", "r2", "-c", "show running-config").Stdout, "saved for ttzd")
		})
	}

	// A password lasts for its deployment.
	redeploy := containerlabCommand(t, "redeploy", "--topo", d.File)
	labtest.MustRun(t, labtest.CommandWithEnv(append(d.Env, "TTZ_PASSWORD="), redeploy...))
	d.Eventually("r2 to answer", func() bool { return d.Ctl("show", "summary", "r2").Code == 0 })
	if config := d.Must("inventory", "--gnmic"); strings.Contains(config, "$secret") {
		t.Errorf("the old password is in force:\n%s", config)
	}
}

// TestContainerlabBesideOtherNodes hides a zone in a lab that has more than ttzctl knows.
func TestContainerlabBesideOtherNodes(t *testing.T) {
	t.Parallel()
	l := smallLab(t)
	variables := l.Path("pc.env")
	labtest.WriteFile(t, variables, "A=1\n")
	labtest.EditFile(t, l.File, "  nodes:\n",
		`    other: {image: `+frr10Image+`, privileged: false, cap-add: [NET_ADMIN], exec: *exec}
  nodes:
    pc:
      group: other
      labels: {isis-ttz.router: none}
      cmd: sleep infinity
      ports: ["127.0.0.1::80"]
      volumes: [/anonymous]
      env-files: [pc.env]
    vendor: {group: other, kind: sonic-vs}
`)
	editLines(t, l.File, `\z`, `    - endpoints: ["r1:eth8", "pc:ge-0/0/1"]
    - endpoints: ["r2:eth8", "pc:a-name-of-more-than-15-letters"]
    - endpoints: ["r2:eth9", "vendor:eth1"]
`)
	d := newDeployment(t, l, "others").deploy()
	if err := os.Remove(variables); err != nil {
		t.Fatal(err)
	}
	defer labtest.WriteFile(t, variables, "") // containerlab wants it even to destroy

	d.Expect(0, "inventory", "pc", "vendor")
	d.Must("migrate", "600")
	d.Expect(0, "verify 600", "hidden behind 0000.0000.2088")
	labtest.ExpectText(t, "the host's ping", d.Must("shell", "pc", "-c", "ping 127.0.0.1 count 1"), "1 received")
	terminal := labtest.OpenTerminal(t, d.Command("shell", "r2").Args...)
	terminal.Await("r2#")
	terminal.Type("ping 127.0.0.1 count 9999\n")
	terminal.Await("icmp_seq=1 ")
	terminal.Type("\x03")
	d.Eventually("Ctrl-C to end the ping in the container", func() bool {
		return d.Exec("r2", "pgrep -r S,R -x ping || true") == ""
	})
	d.Expect(2, "show routes vendor", "neither ttzd nor FRR")
}
