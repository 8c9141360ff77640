package labtest

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// buildOnce makes the programs once for all the tests of a run.
var buildOnce = sync.OnceValues(func() (string, error) {
	if dir := os.Getenv("TTZ_BIN"); dir != "" {
		return filepath.Abs(dir)
	}
	module, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return "", err
	}
	root := filepath.Dir(strings.TrimSpace(string(module)))
	dir := filepath.Join(root, "bin", "test")
	build := exec.Command("go", "build", "-o", dir+"/", "./router/cmd/ttzd", "./controller/cmd/ttzctl")
	build.Dir = root
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return dir, nil
})

// Bin returns the folder with ttzd and ttzctl: $TTZ_BIN, or else a fresh build.
func Bin(t testing.TB) string {
	t.Helper()
	dir, err := buildOnce()
	if err != nil {
		t.Fatalf("building: %v", err)
	}
	return dir
}

// skipOrFail skips a test that cannot run here. In CI, where all must run, it fails it.
func skipOrFail(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("this test needs %s", what)
	}
	t.Skipf("this test needs %s", what)
}

// NeedRoot ends a test that is not run by root.
func NeedRoot(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		skipOrFail(t, "root")
	}
}

// Need ends a test unless the programs are installed.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			skipOrFail(t, program)
		}
	}
}

// NeedFRR ends a test unless the host has FRR, or $TTZ_FRR_ROOT has.
func NeedFRR(t testing.TB) {
	t.Helper()
	Need(t, filepath.Join(cmp.Or(os.Getenv("TTZ_FRR_ROOT"), "/"), "usr/lib/frr/isisd"))
}
