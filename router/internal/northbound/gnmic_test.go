//go:build gnmic

package northbound

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/router/internal/config"
)

// This runs the manual's commands with the gnmic on PATH.
func TestDocumentedGnmicCommands(t *testing.T) {
	r := newRig(t, "testdata/edge.yaml")
	variables := ""
	for line := range strings.Lines(examples(t, "gnmi.md", "sh")[0]) {
		if !strings.HasPrefix(line, "gnmic ") {
			variables += line
			continue
		}
		command := r.shell(variables + "exec " + line)
		if strings.HasPrefix(line, "gnmic subscribe") {
			follow(t, command).until(`"visible"`)
		} else if out, err := command.CombinedOutput(); err != nil {
			t.Errorf("%s%v\n%s", line, err, out)
		}
	}
	router := r.router.now()
	equal(t, router.config.Hostname, "edge-1")
	equal(t, router.config.ISIS.Level[1].Authentication.Keys[0].Secret, "0123")
	equal(t, router.commands, []config.Intent{config.Hidden})
}

// This sends each recipe with the commands at the top of their page.
func TestDocumentedGnmicRecipes(t *testing.T) {
	r := newDocumentedRig(t)
	for _, recipe := range examples(t, "recipes.md", "yaml") {
		command := r.shell(examples(t, "recipes.md", "sh")[0])
		command.Dir = filepath.Dir(writeFile(t, "recipe.yaml", recipe))
		if out, err := command.CombinedOutput(); err != nil {
			t.Errorf("%s%v\n%s", recipe, err, out)
		}
	}
	equal(t, r.router.now().commands, []config.Intent{config.Hidden})
}

// shell returns a script to run, with the environment that leads gnmic to the router.
func (r *rig) shell(script string) *exec.Cmd {
	command := exec.CommandContext(r.ctx, "sh", "-c", script)
	command.Env = append(os.Environ(),
		"GNMIC_ADDRESS="+r.address, "GNMIC_USERNAME=admin", "GNMIC_PASSWORD="+testPassword, "GNMIC_SKIP_VERIFY=true")
	return command
}

// followed is a command that never ends by itself.
type followed struct {
	*testing.T
	lines *bufio.Scanner
}

func follow(t *testing.T, command *exec.Cmd) followed {
	t.Helper()
	lines := bufio.NewScanner(must(command.StdoutPipe()))
	equal(t, command.Start(), nil)
	t.Cleanup(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	return followed{t, lines}
}

func (f followed) until(text string) {
	f.Helper()
	for f.lines.Scan() {
		if strings.Contains(f.lines.Text(), text) {
			return
		}
	}
	f.Fatalf("gnmic never printed %s", text)
}
