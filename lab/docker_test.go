//go:build full

package lab_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"isis-ttz/lab/internal/labtest"
)

const (
	frr8Image  = "isis-ttz-frr:8"
	frr10Image = "isis-ttz-frr:10"
)

func routerImage() string { return cmp.Or(os.Getenv("TTZ_IMAGE"), "isis-ttz:latest") }

// command is to run with more variables in its environment.
func command(env []string, argv ...string) *exec.Cmd {
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Env = append(os.Environ(), env...)
	return cmd
}

// succeed runs a command, which must succeed, and returns its output.
func succeed(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	r := labtest.Run(t, cmd)
	if r.Code != 0 {
		t.Fatalf("%s: exit status %d\n%s", cmd, r.Code, r)
	}
	return strings.TrimSpace(r.Stdout)
}

func docker(t *testing.T, args ...string) string {
	t.Helper()
	return succeed(t, exec.Command("docker", args...))
}

func writeFile(t *testing.T, file, text string) {
	t.Helper()
	if err := os.WriteFile(file, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// editLines replaces what matches a pattern in a file.
func editLines(t *testing.T, file, pattern, replacement string) {
	t.Helper()
	lines := regexp.MustCompile(pattern)
	text, err := os.ReadFile(file)
	if err != nil || !lines.Match(text) {
		t.Fatalf("nothing matches %q in %s: %v", pattern, file, err)
	}
	writeFile(t, file, lines.ReplaceAllLiteralString(string(text), replacement))
}

func expectText(t *testing.T, what, got string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(got, text) {
			t.Errorf("%s lacks %q:\n%s", what, text, got)
		}
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(labtest.Patience); !holds(); <-time.After(250 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// needImages keeps a test from asking a registry for what make has not built.
func needImages(t *testing.T, images ...string) {
	t.Helper()
	labtest.NeedRoot(t)
	labtest.Need(t, "docker")
	if r := labtest.Run(t, exec.Command("docker", append([]string{"image", "inspect", "--format", "{{.Id}}"}, images...)...)); r.Code != 0 {
		t.Fatalf("%sRun 'make image image-frr8' first.", r.Stderr)
	}
}

// atEnd runs a command when the test ends, even by a panic or Ctrl-C, or
// earlier if the result is called.
func atEnd(t *testing.T, env []string, argv ...string) (now func()) {
	t.Helper()
	guard := command(env, append([]string{"sh", "-c", `read -r _; trap '' PIPE; exec "$@"`, "sh"}, argv...)...)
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

// startContainer gives docker run the arguments, and returns the container's ID.
func startContainer(t *testing.T, args ...string) string {
	t.Helper()
	id := docker(t, append([]string{"create", "--pull", "never"}, args...)...)
	atEnd(t, nil, "docker", "rm", "--force", "--volumes", id)
	docker(t, "start", id)
	return id
}

// inContainer runs a shell script there, which must succeed, and returns its output.
func inContainer(t *testing.T, container, script string) string {
	t.Helper()
	return docker(t, "exec", container, "sh", "-ec", script)
}

func expectNoDefaultRoute(t *testing.T, container string) {
	t.Helper()
	if routes := inContainer(t, container, "ip -4 route show default; ip -6 route show default"); routes != "" {
		t.Errorf("%s has a way out of the lab: %s", container, routes)
	}
}

func containerLog(t *testing.T, container string) string {
	t.Helper()
	return labtest.Run(t, exec.Command("docker", "logs", container)).String()
}

// complaint matches a line of ttzd, sshd, FRR or a start script that tells of something wrong.
var complaint = regexp.MustCompile(`(?im)^.*(warn|error|cannot|can't|denied|not (permitted|found)|read-only|failed).*$`)

// expectQuietLog fails for a warning in a container's log.
func expectQuietLog(t *testing.T, container string) {
	t.Helper()
	for _, line := range complaint.FindAllString(containerLog(t, container), -1) {
		// Vtysh prints the second while it waits for mgmtd, and then tries again.
		if !strings.Contains(line, " level=info ") && !strings.Contains(line, "datastore locked by another session") {
			t.Errorf("%s has logged: %s", container, line)
		}
	}
}

// hideAndRollBack does the main job on a running ttz600, through a ttzctl that must succeed.
func hideAndRollBack(t *testing.T, ttzctl func(args ...string) string) {
	t.Helper()
	expectLSPs := func(want int) {
		t.Helper()
		var database []labtest.LSP
		if err := json.Unmarshal([]byte(ttzctl("show", "database", "r15", "--json")), &database); err != nil {
			t.Fatal(err)
		}
		if live := slices.DeleteFunc(database, func(lsp labtest.LSP) bool { return lsp.Lifetime == 0 }); len(live) != want {
			t.Fatalf("r15 holds %d live LSPs, want %d: %+v", len(live), want, live)
		}
	}
	expectLSPs(12)
	ttzctl("migrate", "600")
	expectLSPs(7)
	expectText(t, "the verdict", ttzctl("verify", "600"), "hidden behind 0000.0000.2088")
	ttzctl("rollback", "600")
	ttzctl("wait")
	expectLSPs(12)
}
