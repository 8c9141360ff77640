//go:build full && gnmic

package ship_test

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"isis-ttz/lab"
	"isis-ttz/lab/test/labtest"
)

// TestContainerlabGnmic runs the manual's commands, on a lab of another name. They
// start a migration, and end with a subscription that follows it.
func TestContainerlabGnmic(t *testing.T) {
	t.Parallel()
	labtest.Need(t, "gnmic", "openssl")
	clone := t.TempDir()
	file, err := lab.Write("ttz600", filepath.Join(clone, "lab/ttz600"))
	if err != nil {
		t.Fatal(err)
	}
	d := newDeployment(t, labtest.Open(t, file), "gnmic")
	prelude, commands := manualCommands(t, "docs/containers.md", "gnmic subscribe")
	commands = strings.ReplaceAll(commands, "clab-ttz600-r61", d.container("r61"))

	shell := labtest.CommandWithEnv(d.Env, "bash", "-e", "-o", "pipefail", "-c", "exec 2>&1\n"+prelude+commands)
	shell.Dir = clone
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	output, err := shell.StdoutPipe()
	if err := errors.Join(err, shell.Start()); err != nil {
		t.Fatal(err)
	}
	defer func() {
		_ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL)
		_ = shell.Wait()
	}()
	if err := output.(*os.File).SetReadDeadline(time.Now().Add(3 * labtest.Timeout)); err != nil {
		t.Fatal(err)
	}
	var said strings.Builder
	for lines := bufio.NewScanner(output); !strings.Contains(said.String(), `"phase": "hidden"`); {
		if !lines.Scan() {
			t.Fatalf("the commands did not show the zone hidden (%v):\n%s", lines.Err(), &said)
		}
		fmt.Fprintln(&said, lines.Text())
	}
	labtest.ExpectText(t, "gnmic's output", said.String(),
		"zone[zone-id=*]/config/desired-state", `"phase": "visible"`, `"phase": "hand-over"`)
	d.Wait()
	d.Expect(0, "verify 600", "hidden behind 0000.0000.2088")
}
