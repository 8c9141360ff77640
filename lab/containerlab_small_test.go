//go:build full

package lab_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/internal/labtest"
)

// The labs here are small enough for the emulated machine of make test-vm.

// TestContainerlabSmallZone hides r2 and r3 from the FRR router r1.
func TestContainerlabSmallZone(t *testing.T) {
	t.Parallel()
	env := containerlabEnv(t, frr10Image)
	links := filepath.Join(t.TempDir(), "links.csv")
	if err := os.WriteFile(links, []byte("r1,r2,10\nr2,r3,10\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	l := labtest.Generate(t, "--links", links, "--zone", "600=r2,r3", "--name", "ttz-small")
	l.Env = slices.Concat(env, []string{"TTZ_PASSWORD=from-the-environment"})
	destroyAtEnd(t, l)
	succeed(t, command(l.Env, containerlab(t, "deploy", "--topo", l.File)...))
	if _, err := exec.LookPath("gnmic"); err == nil {
		state := succeed(t, exec.Command("gnmic", "-a", "clab-ttz-small-r2", "-u", "admin", "-p", "from-the-environment", "--skip-verify",
			"get", "--path", labtest.ISIS+"/zones/zone[zone-id=600]/state"))
		expectText(t, "gnmic's output", state, `"phase": "visible"`)
	} else {
		t.Log("no gnmic on PATH: its Get was left out")
	}
	l.Wait()
	expectNoDefaultRoute(t, "clab-ttz-small-r1")
	expectNoDefaultRoute(t, "clab-ttz-small-r2")
	l.Expect(1, "verify 600", "of member r2")
	l.Must("migrate", "600")
	l.Expect(0, "verify 600", "hidden behind 0000.0000.2088")
	l.Must("rollback", "600")
	l.Wait()
	expectCrashIsSurvived(t, l, "r2")
}

// TestContainerlabSmallTunnel is the lab of two hosts, with only r15 on one and r65 on the other.
func TestContainerlabSmallTunnel(t *testing.T) {
	t.Parallel()
	deployOnTwoHosts(t, regexp.MustCompile(`(?m)^    .*\br(17|2\d|31|6[137]|7\d)\b.*\n`))
	eventually(t, "a route through the tunnel", func() bool {
		return strings.Contains(inContainer(t, "clab-east-r65", "ip route show 10.255.0.15"), "eth4")
	})
	inContainer(t, "clab-east-r65", "ping -c 1 -W 10 -s 1472 -M do 10.255.0.15")
}
