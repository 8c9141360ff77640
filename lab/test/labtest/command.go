package labtest

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// Result is how a command ended.
type Result struct {
	Stdout, Stderr string
	Code           int
}

func (r Result) String() string { return r.Stderr + r.Stdout }

// Is reports whether the command ended with the code, and printed all the texts.
func (r Result) Is(code int, texts ...string) bool {
	missing := func(text string) bool { return !strings.Contains(r.String(), text) }
	return r.Code == code && !slices.ContainsFunc(texts, missing)
}

// Expect ends the test unless the command ended with the code, and printed all the texts.
func (r Result) Expect(t testing.TB, command string, code int, texts ...string) {
	t.Helper()
	if !r.Is(code, texts...) {
		t.Fatalf("%s: exit status %d, want %d and %q:\n%s", command, r.Code, code, texts, r)
	}
}

// Program returns a command of the built ttzctl or ttzd, which knows of no lab.
func Program(t testing.TB, name string, args ...string) *exec.Cmd {
	t.Helper()
	return exec.Command(filepath.Join(Bin(t), name), args...)
}

// CommandWithEnv returns a command that has more variables in its environment.
func CommandWithEnv(env []string, argv ...string) *exec.Cmd {
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Env = append(os.Environ(), env...)
	return cmd
}

// Run runs any command to its end.
func Run(t testing.TB, cmd *exec.Cmd) Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatalf("%s: %v", cmd, err)
	}
	return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// MustRun runs a command, which must succeed, and returns its output without the white space around it.
func MustRun(t testing.TB, cmd *exec.Cmd) string {
	t.Helper()
	r := Run(t, cmd)
	r.Expect(t, cmd.String(), 0)
	return strings.TrimSpace(r.Stdout)
}

// KillAtEnd kills a started command when the test ends, or earlier if the result is called.
func KillAtEnd(t testing.TB, cmd *exec.Cmd) (now func()) {
	now = func() {
		_ = cmd.Process.Kill() // It may have ended.
		_ = cmd.Wait()
	}
	t.Cleanup(now)
	return now
}

// RunAtEnd runs a command when the test ends, even by a panic or Ctrl-C, or
// earlier if the result is called.
func RunAtEnd(t testing.TB, env []string, argv ...string) (now func()) {
	t.Helper()
	// The guard runs the command when its input ends, which it does however the test does.
	const script = `read -r _; trap '' PIPE; exec "$@"`
	guard := CommandWithEnv(env, append([]string{"sh", "-c", script, "sh"}, argv...)...)
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	log, err := os.CreateTemp(t.TempDir(), "")
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	guard.Stdout, guard.Stderr = log, log
	input, err := guard.StdinPipe()
	if err := errors.Join(err, guard.Start()); err != nil {
		t.Fatal(err)
	}
	now = func() {
		if guard.ProcessState != nil {
			return
		}
		if err := errors.Join(input.Close(), guard.Wait()); err != nil {
			said, _ := os.ReadFile(log.Name())
			t.Errorf("%s: %v\n%s", argv, err, said)
		}
	}
	t.Cleanup(now)
	return now
}
