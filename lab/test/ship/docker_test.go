//go:build full

package ship_test

import (
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

const (
	frr8Image  = "isis-ttz-frr:8"
	frr10Image = "isis-ttz-frr:10"
)

func routerImage() string { return cmp.Or(os.Getenv("TTZ_IMAGE"), "isis-ttz:latest") }

func docker(t *testing.T, args ...string) string {
	t.Helper()
	return labtest.MustRun(t, exec.Command("docker", args...))
}

// editLines replaces what matches a pattern in a file.
func editLines(t *testing.T, file, pattern, replacement string) {
	t.Helper()
	lines := regexp.MustCompile(pattern)
	text, err := os.ReadFile(file)
	if err != nil || !lines.Match(text) {
		t.Fatalf("nothing matches %q in %s: %v", pattern, file, err)
	}
	labtest.WriteFile(t, file, lines.ReplaceAllLiteralString(string(text), replacement))
}

// needImages keeps a test from asking a registry for what make has not built.
func needImages(t *testing.T, images ...string) {
	t.Helper()
	labtest.NeedRoot(t)
	labtest.Need(t, "docker")
	inspect := append([]string{"image", "inspect", "--format", "{{.Id}}"}, images...)
	if r := labtest.Run(t, exec.Command("docker", inspect...)); r.Code != 0 {
		t.Fatalf("%sRun 'make image image-frr8' first.", r.Stderr)
	}
}

// startContainer gives docker run the arguments, and returns the container's ID.
func startContainer(t *testing.T, args ...string) string {
	t.Helper()
	id := docker(t, append([]string{"create", "--pull", "never"}, args...)...)
	labtest.RunAtEnd(t, nil, "docker", "rm", "--force", "--volumes", id)
	docker(t, "start", id)
	return id
}

// inContainer runs a shell script in a container, which must succeed, and returns its output.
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

func awaitContainerLog(t *testing.T, container, text string) {
	t.Helper()
	labtest.Eventually(t, "the log to have "+text, func() bool {
		return strings.Contains(containerLog(t, container), text)
	})
}

// warningLine matches a line of ttzd, sshd, FRR or a start script that tells of something wrong.
var warningLine = regexp.MustCompile(
	`(?im)^.*(warn|error|cannot|can't|denied|not (permitted|found)|read-only|failed).*$`)

// expectQuietLog fails for a warning in a container's log.
func expectQuietLog(t *testing.T, container string) {
	t.Helper()
	for _, line := range warningLine.FindAllString(containerLog(t, container), -1) {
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
		live := slices.DeleteFunc(database, func(lsp labtest.LSP) bool { return lsp.Lifetime == 0 })
		if len(live) != want {
			t.Fatalf("r15 holds %d live LSPs, want %d: %+v", len(live), want, live)
		}
	}
	expectLSPs(12)
	ttzctl("migrate", "600")
	expectLSPs(7)
	labtest.ExpectText(t, "the verdict", ttzctl("verify", "600"), "hidden behind 0000.0000.2088")
	ttzctl("rollback", "600")
	ttzctl("wait")
	expectLSPs(12)
}
