package netns

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestFRRHasStartedOnlyOnceItsScriptHasEndedAndAllIsUp(t *testing.T) {
	const head = "watchfrr global phase: Idle\n Restart Command: \"watchfrr.sh restart %s\"\n Restart Timeout: 180\n"
	for rest, want := range map[string]bool{
		"  zebra                Up\n  isisd                Up\n":                                     true,
		"  zebra                Up\n  isisd                Down\n":                                   false,
		"    global restart running, pid 20\n  zebra                Up\n  isisd                Up\n": false,
		"  zebra                Up\n      restart running, pid 31\n":                                 false,
	} {
		if got := frrAwaits(head+rest) == ""; got != want {
			t.Errorf("started is %t after\n%s", got, rest)
		}
	}
}

func TestAnotherChildIsReapedWhileACommandRuns(t *testing.T) {
	other := exec.CommandContext(t.Context(), "true")
	if err := other.Start(); err != nil {
		t.Fatal(err)
	}
	// As FRR's script does, this waits until not even a zombie is left.
	script := fmt.Sprintf("while kill -0 %d 2>/dev/null; do sleep .01; done; exit 3", other.Process.Pid)
	err := runReaping(exec.CommandContext(t.Context(), "sh", "-c", script))
	if err == nil || err.Error() != "exit status 3" {
		t.Errorf("it ended with %v", err)
	}
}

func TestTheDaemonsOfKindFRR(t *testing.T) {
	root := t.TempDir()
	for _, program := range []string{"zebra", "isisd", "bfdd", "watchfrr", "frrinit.sh"} { // FRR 8 has no mgmtd
		if err := os.MkdirAll(filepath.Join(root, "usr/lib/frr", program), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for named, want := range map[string]string{
		"":                           "isisd=yes\nbfdd=yes\n",
		"zebra mgmtd watchfrr isisd": "isisd=yes\n",
		"zebra":                      "",
		"bgpd":                       `daemons: this FRR has no "bgpd"`,
		"frrinit.sh":                 `daemons: this FRR has no "frrinit.sh"`,
	} {
		text, err := daemonsFile(root, strings.Fields(named))
		got := strings.TrimPrefix(string(text), noDaemons)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", named, got, want)
		}
	}
}
