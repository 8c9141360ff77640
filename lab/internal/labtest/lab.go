// Package labtest runs labs for end-to-end tests, through the built ttzctl and
// ttzd, as a user would.
//
//	var n labtest.Network
//	r1, r2, r3 := n.TTZD(1), n.FRR(2), n.TTZD(3)
//	n.Link(r1, r2, 10)
//	n.LAN(10, r1, r2, r3).Port(r2).Config = "isis priority 100"
//	lab := n.Up(t)
//
//	lab.Set("r1", labtest.ISIS+"/global/lsp-bit/overload-bit/config/set-bit", "true")
//	lab.Eventually("r2 to see the overload bit", func() bool {
//		return strings.Contains(lab.Vtysh("r2", "show isis database r1.00-00"), "0/0/1")
//	})
//
// Labs mostly wait: call t.Parallel. Each is taken down when its test ends, even
// by a panic or Ctrl-C. The package imports nothing of the router or the
// controller, so it sees only what users see.
package labtest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"isis-ttz/lab"
)

const (
	// Patience bounds each wait. It is long, for busy machines: no test
	// depends on how soon something happens.
	Patience = 3 * time.Minute

	pollInterval = 250 * time.Millisecond
)

// Lab is a topology file, running or not, and the test that owns it.
type Lab struct {
	File string
	Env  []string // added to the environment of ttzctl

	t       testing.TB
	ctx     context.Context
	ttzctl  string
	targets map[string]Target // of the run that Start began
}

// Example returns a private copy of an embedded lab. It is not up yet.
func Example(t testing.TB, name string) *Lab {
	t.Helper()
	file, err := lab.Write(name, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return Open(t, file)
}

// Generate returns the lab that ttzctl lab generate writes. It is not up yet.
func Generate(t testing.TB, flags ...string) *Lab {
	t.Helper()
	dir := t.TempDir()
	if r := Run(t, exec.Command(filepath.Join(Bin(t), "ttzctl"), append([]string{"lab", "generate", "--out", dir}, flags...)...)); r.Code != 0 {
		t.Fatalf("ttzctl lab generate:\n%s", r)
	}
	return Open(t, filepath.Join(dir, "lab.clab.yml"))
}

// Open takes charge of a topology file. It is not up yet.
func Open(t testing.TB, file string) *Lab {
	t.Helper()
	NeedRoot(t)
	l := &Lab{File: file, t: t, ctx: context.Background(), ttzctl: filepath.Join(Bin(t), "ttzctl")}
	if deadline, ok := deadlineOf(t); ok { // leave time to report
		var cancel context.CancelFunc
		l.ctx, cancel = context.WithDeadline(l.ctx, deadline.Add(-20*time.Second))
		t.Cleanup(cancel)
	}

	// The guard takes the lab down when its input ends, which it does however the test does.
	guard := exec.Command("sh", "-c", `read -r _; exec "$0" lab down -t "$1"`, l.ttzctl, file)
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	input, err := guard.StdinPipe()
	if err := errors.Join(err, guard.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if t.Failed() {
			l.report()
		}
		if err := errors.Join(input.Close(), guard.Wait()); err != nil {
			t.Errorf("lab down: %v", err)
		}
	})
	return l
}

// deadlineOf is a test's. A benchmark has none.
func deadlineOf(t testing.TB) (_ time.Time, ok bool) {
	if test, ok := t.(*testing.T); ok {
		return test.Deadline()
	}
	return time.Time{}, false
}

// Up starts the lab and waits until it has converged.
func (l *Lab) Up() *Lab {
	l.t.Helper()
	l.Start().Wait()
	return l
}

// Start starts the lab, and does not wait: for labs that are not meant to converge.
func (l *Lab) Start() *Lab {
	l.t.Helper()
	l.targets = nil
	l.Must("lab", "up", "--no-wait")
	return l
}

// Wait waits until the network has converged.
func (l *Lab) Wait() {
	l.t.Helper()
	l.Must("wait", "--timeout", Patience.String())
}

// Result is how a command ended.
type Result struct {
	Stdout, Stderr string
	Code           int
}

func (r Result) String() string { return r.Stderr + r.Stdout }

// Command returns a ttzctl command on this lab, to be started by the caller.
func (l *Lab) Command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(l.ctx, l.ttzctl, append([]string{"-t", l.File}, args...)...)
	cmd.Env = append(os.Environ(), l.Env...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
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

// Ctl runs ttzctl, whatever comes of it.
func (l *Lab) Ctl(args ...string) Result {
	l.t.Helper()
	return Run(l.t, l.Command(args...))
}

// Must runs ttzctl, which must succeed, and returns its output.
func (l *Lab) Must(args ...string) string {
	l.t.Helper()
	r := l.Ctl(args...)
	if r.Code != 0 {
		l.t.Fatalf("ttzctl %s: exit status %d\n%s", strings.Join(args, " "), r.Code, r)
	}
	return r.Stdout
}

// Expect runs ttzctl, which must end with the code and print all the texts.
func (l *Lab) Expect(code int, args string, texts ...string) {
	l.t.Helper()
	r := l.Ctl(strings.Fields(args)...)
	if r.Code != code {
		l.t.Fatalf("ttzctl %s: exit status %d, want %d\n%s", args, r.Code, code, r)
	}
	for _, text := range texts {
		if !strings.Contains(r.String(), text) {
			l.t.Fatalf("ttzctl %s does not say %q:\n%s", args, text, r)
		}
	}
}

// JSON runs ttzctl --json, which must succeed, and decodes its output.
func (l *Lab) JSON(into any, args ...string) {
	l.t.Helper()
	if err := json.Unmarshal([]byte(l.Must(append([]string{"--json"}, args...)...)), into); err != nil {
		l.t.Fatalf("ttzctl %s: %v", strings.Join(args, " "), err)
	}
}

// Exec runs a shell command in a node, which must succeed, and returns its output.
func (l *Lab) Exec(node, command string) string {
	l.t.Helper()
	return l.Must("lab", "exec", node, "--", "sh", "-c", command)
}

// Vtysh gives commands to an FRR router, and returns its output.
func (l *Lab) Vtysh(node string, commands ...string) string {
	l.t.Helper()
	args := []string{"lab", "exec", node, "--", "vtysh"}
	for _, c := range commands {
		args = append(args, "-c", c)
	}
	return l.Must(args...)
}

// Configure gives lines of configuration to an FRR router.
func (l *Lab) Configure(node string, lines ...string) {
	l.t.Helper()
	l.Vtysh(node, append([]string{"configure terminal"}, lines...)...)
}

// Logs returns what a node has logged.
func (l *Lab) Logs(node string) string {
	l.t.Helper()
	return l.Must("lab", "logs", node)
}

// Eventually waits for a condition. What completes the words "waiting for".
func (l *Lab) Eventually(what string, holds func() bool) {
	l.t.Helper()
	ctx, cancel := context.WithTimeout(l.ctx, Patience)
	defer cancel()
	for !holds() {
		select {
		case <-ctx.Done():
			l.t.Fatalf("gave up waiting for %s", what)
		case <-time.After(pollInterval):
		}
	}
}
