package manual_test

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"isis-ttz/docs/doctest"
	"isis-ttz/lab/test/labtest"
)

// step is a block of commands in the manual, and the lines that the page shows of its output.
type step struct{ commands, shown string }

func stepsOf(t *testing.T, page doctest.Page) (steps []step) {
	t.Helper()
	for _, block := range page.Blocks() {
		switch {
		case block.Language == "sh":
			steps = append(steps, step{commands: block.Text})
		case block.Language == "text" && len(steps) > 0:
			steps[len(steps)-1].shown += block.Text
		default:
			t.Fatalf("%s has a block that is neither commands nor their output:\n%s", page.Path, block.Text)
		}
	}
	return steps
}

// typeIn runs steps in one shell, as a reader does. Each command must succeed,
// and each step print its lines in their order, where … is any text.
func typeIn(t *testing.T, dir, prelude string, steps []step) {
	t.Helper()
	const separator = "-- the step is done --\n"
	script := "exec 2>&1\n" + prelude + "\n"
	for _, s := range steps {
		script += s.commands + "echo " + separator
	}
	shell := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-c", script)
	shell.Dir = dir
	shell.Env = append(os.Environ(), "TMPDIR="+t.TempDir())
	shell.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	r := labtest.Run(t, shell)
	outputs := strings.Split(r.Stdout, separator)
	if len(steps) == 0 || r.Code != 0 || len(outputs) != len(steps)+1 {
		t.Fatalf("exit status %d after %d of %d steps:\n%s", r.Code, len(outputs)-1, len(steps), r)
	}
	for i, s := range steps {
		if !labtest.LinesPattern(s.shown).MatchString(outputs[i]) {
			t.Errorf("%sprints\n%sand the page has\n%s", s.commands, outputs[i], s.shown)
		}
	}
}

// tutorial returns the steps that need a lab, and those of the last section, which need none.
func tutorial(t *testing.T) (inLab, without []step) {
	page := doctest.Read(t, "docs/tutorial.md")
	first, last, _ := strings.Cut(page.Text, "## Your own topology")
	return stepsOf(t, doctest.Page{Path: page.Path, Text: first}), stepsOf(t, doctest.Page{Path: page.Path, Text: last})
}

func TestTheTutorialWithoutALab(t *testing.T) {
	t.Parallel()
	_, steps := tutorial(t)
	typeIn(t, t.TempDir(), "PATH='"+labtest.Bin(t)+"':$PATH", steps)
}
