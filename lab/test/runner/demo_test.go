package runner_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

func TestADemoWhoseReaderHasGoneLeavesNothing(t *testing.T) {
	t.Parallel()
	n, _, _ := labtest.Pair()
	scratch := t.TempDir()
	cmd := exec.Command("sh", "-c", `"$0" demo | true`, n.Write(t).Command().Path)
	cmd.Env = append(os.Environ(), "TMPDIR="+scratch, "TTZ_OUTSIDE=ttzd")
	r := labtest.Run(t, cmd)
	if left, _ := os.ReadDir(scratch); len(left) > 0 || !strings.Contains(r.String(), "broken pipe") {
		t.Errorf("left behind: %v, after:\n%s", left, r)
	}
	expectGone(t, scratch)
}

func TestDemoNeedsRootAndSaysSo(t *testing.T) {
	t.Parallel()
	labtest.NeedRoot(t)
	// A user namespace with no mapping has no root in it, and can still read the program.
	r := labtest.Run(t, exec.Command("unshare", "--user", filepath.Join(labtest.Bin(t), "ttzctl"), "demo"))
	if r.Code != 2 || !strings.Contains(r.Stderr, "run 'sudo ") {
		t.Errorf("exit status %d:\n%s", r.Code, r)
	}
}
