package labtest

import (
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// Terminal is a program on the screen of a tmux of its own.
type Terminal struct {
	t      testing.TB
	socket string
}

// OpenTerminal runs a command in a terminal of 200 columns.
func OpenTerminal(t testing.TB, argv ...string) *Terminal {
	t.Helper()
	Need(t, "tmux")
	// The test's own folder has too long a path for a socket.
	socket := filepath.Join(os.TempDir(), "labtest-tmux-"+rand.Text())
	terminal := &Terminal{t, socket}
	t.Cleanup(func() {
		_ = exec.Command("tmux", "-S", socket, "kill-server").Run() // It may have failed to start.
		_ = os.Remove(socket)
	})
	// The shell outlives the command, so that the screen stays.
	const script = `trap : INT; "$@"; echo "ended with status $?"; exec cat`
	session := []string{"new-session", "-d", "-x", "200", "-y", "50", "sh", "-c", script, "sh"}
	terminal.tmux(append(session, argv...)...)
	return terminal
}

func (m *Terminal) tmux(args ...string) string {
	m.t.Helper()
	r := Run(m.t, exec.Command("tmux", append([]string{"-S", m.socket, "-f", "/dev/null"}, args...)...))
	if r.Code != 0 {
		m.t.Fatalf("tmux %s: %s", args[0], r)
	}
	return r.Stdout
}

// Type sends keys, of which \n is Enter.
func (m *Terminal) Type(keys string) {
	m.t.Helper()
	args := []string{"send-keys", "-H"}
	for _, key := range []byte(strings.ReplaceAll(keys, "\n", "\r")) {
		args = append(args, fmt.Sprintf("%x", key))
	}
	m.tmux(args...)
}

var trailingSpaces = regexp.MustCompile(`(?m) +$`)

// Await waits until all that the screen has shown matches a pattern. Lines that the terminal has wrapped are joined.
func (m *Terminal) Await(pattern string) {
	m.t.Helper()
	wanted := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(Timeout); ; <-time.After(pollInterval / 5) {
		screen := trailingSpaces.ReplaceAllString(m.tmux("capture-pane", "-p", "-J", "-S", "-"), "")
		if wanted.MatchString(screen) {
			return
		}
		if time.Now().After(deadline) || strings.Contains(screen, "ended with status") {
			m.t.Fatalf("the screen does not match %q:\n%s", pattern, strings.TrimSpace(screen))
		}
	}
}

// AwaitEnd waits until the command has ended with a status.
func (m *Terminal) AwaitEnd(status int) {
	m.t.Helper()
	m.Await(fmt.Sprintf(`ended with status %d\n`, status))
}
