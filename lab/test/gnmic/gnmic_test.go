//go:build gnmic

package gnmic_test

import (
	"bufio"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/lab/test/labtest"
)

// TestGnmic gives the real gnmic only an address, a login and --skip-verify.
func TestGnmic(t *testing.T) {
	t.Parallel()
	labtest.Need(t, "gnmic")
	lab := labtest.ZonedTriangle(t)
	gnmic := func(node string, args ...string) *exec.Cmd {
		target := lab.Target(node)
		login := []string{"-a", target.Address, "-u", target.Username, "-p", target.Password, "--skip-verify"}
		return exec.CommandContext(t.Context(), "gnmic", append(login, args...)...)
	}
	expect := func(cmd *exec.Cmd, texts ...string) {
		t.Helper()
		output := labtest.MustRun(t, cmd)
		if problem := labtest.Mismatch(output, texts...); problem != "" {
			t.Fatalf("%s: %s", cmd, problem)
		}
	}
	expect(gnmic("r1", "capabilities"), "ttz-zone", "JSON_IETF")
	expect(gnmic("r1", "get", "--path", labtest.Zone7+"/state"), `"phase": "visible"`, "0000.0000.0007")
	expect(gnmic("r1", "get", "--path", labtest.ISIS+"/interfaces/interface/levels/level/adjacencies"),
		"0000.0000.0004")

	config := filepath.Join(t.TempDir(), "gnmic.yml")
	if err := os.WriteFile(config, []byte(lab.Must("inventory", "--gnmic")), 0o600); err != nil {
		t.Fatal(err)
	}
	expect(exec.Command("gnmic", "--config", config, "get", "--path", "/system/state/hostname"),
		`: "r1"`, `: "r2"`, `: "r3"`)

	// The subscription is on one member, and the command is given to another.
	subscribe := gnmic("r1", "subscribe", "--path", labtest.Zone7+"/state/phase")
	updates, err := subscribe.StdoutPipe()
	if err := errors.Join(err, subscribe.Start()); err != nil {
		t.Fatal(err)
	}
	labtest.KillAtEnd(t, subscribe)
	if err := updates.(*os.File).SetReadDeadline(time.Now().Add(labtest.Timeout)); err != nil {
		t.Fatal(err)
	}
	var phases []string
	for lines := bufio.NewScanner(updates); !slices.Contains(phases, "hidden") && lines.Scan(); {
		_, value, found := strings.Cut(lines.Text(), `phase": `)
		if !found {
			continue
		}
		phases = append(phases, strings.Trim(value, `"`))
		if len(phases) == 1 {
			const desiredState = labtest.Zone7 + "/config/desired-state"
			expect(gnmic("r3", "set", "--update-path", desiredState, "--update-value", "hidden"))
		}
	}
	if want := []string{"visible", "offer", "ramp", "hand-over", "hide", "hidden"}; !slices.Equal(phases, want) {
		t.Errorf("the subscription saw %v, want %v", phases, want)
	}
	lab.Expect(0, "verify 7")
}
