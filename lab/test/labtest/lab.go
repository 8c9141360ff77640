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
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"isis-ttz/lab"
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
	MustRun(t, Program(t, "ttzctl", append([]string{"lab", "generate", "--out", dir}, flags...)...))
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

	RunAtEnd(t, nil, l.ttzctl, "lab", "down", "-t", file)
	t.Cleanup(func() {
		if t.Failed() {
			logState(l)
		}
	})
	return l
}

// deadlineOf returns the deadline of a test. A benchmark has none.
func deadlineOf(t testing.TB) (_ time.Time, ok bool) {
	if test, ok := t.(*testing.T); ok {
		return test.Deadline()
	}
	return time.Time{}, false
}

// Path returns the path of a file in the lab's folder.
func (l *Lab) Path(name string) string { return filepath.Join(filepath.Dir(l.File), name) }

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
	l.Must("wait", "--timeout", Timeout.String())
}

// Command returns a ttzctl command on this lab, to be started by the caller.
func (l *Lab) Command(args ...string) *exec.Cmd {
	return l.command(append([]string{"-t", l.File}, args...))
}

// InventoryCommand returns a ttzctl command that reads an inventory file instead of the lab's.
func (l *Lab) InventoryCommand(inventory string, args ...string) *exec.Cmd {
	return l.command(append([]string{"-i", inventory}, args...))
}

func (l *Lab) command(args []string) *exec.Cmd {
	cmd := exec.CommandContext(l.ctx, l.ttzctl, args...)
	cmd.Env = append(os.Environ(), l.Env...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	return cmd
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
	r.Expect(l.t, "ttzctl "+strings.Join(args, " "), 0)
	return r.Stdout
}

// Expect runs ttzctl, which must end with the code and print all the texts.
func (l *Lab) Expect(code int, args string, texts ...string) {
	l.t.Helper()
	l.Ctl(strings.Fields(args)...).Expect(l.t, "ttzctl "+args, code, texts...)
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

// OnHost returns a command of this machine that will run in a node's network:
// for tools that the node may not have, and files that the test wants to read.
func (l *Lab) OnHost(node string, argv ...string) *exec.Cmd {
	l.t.Helper()
	Need(l.t, "nsenter", argv[0])
	namespace := []string{"--net", "--target", strconv.Itoa(l.Node(node).PID)}
	cmd := exec.CommandContext(l.ctx, "nsenter", append(namespace, argv...)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	return cmd
}

// Background starts a command, and waits for a line with the text ready on its
// standard error. The result interrupts it and tells how it ended.
func (l *Lab) Background(cmd *exec.Cmd, ready string) (interrupt func() Result) {
	l.t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout = &stdout
	pipe, err := cmd.StderrPipe()
	if err := errors.Join(err, cmd.Start()); err != nil {
		l.t.Fatal(err)
	}
	lines := bufio.NewReader(pipe)
	interrupt = func() Result {
		if cmd.ProcessState == nil {
			// Not SIGINT, which children inherit as ignored where a script runs the tests in the background.
			_ = cmd.Process.Signal(syscall.SIGTERM) // it may have ended by itself
			_, _ = io.Copy(&stderr, lines)
			_ = cmd.Wait()
		}
		return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
	}
	l.t.Cleanup(func() { interrupt() })
	for !strings.Contains(stderr.String(), ready) {
		line, err := lines.ReadString('\n')
		stderr.WriteString(line)
		if err != nil {
			l.t.Fatalf("%s ended early:\n%s", cmd, interrupt())
		}
	}
	return interrupt
}
