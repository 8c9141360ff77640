//go:build full

package runner_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

func TestDemo(t *testing.T) {
	t.Parallel()
	for outside, env := range map[string][]string{"frr": nil, "ttzd": {"TTZ_FRR_ROOT=/nonexistent"}} {
		t.Run(outside, func(t *testing.T) {
			t.Parallel()
			labtest.NeedRoot(t)
			if env == nil {
				labtest.NeedFRR(t)
			}
			dir := t.TempDir()
			cmd := labtest.Program(t, "ttzctl", "demo", "--json")
			cmd.Dir = dir
			cmd.Env = append(append(os.Environ(), "TMPDIR="+dir), env...)
			r := labtest.Run(t, cmd)
			var got struct {
				Outside string
				Before  int `json:"live_lsps_before"`
				Hidden  int `json:"live_lsps_hidden"`
				Seconds float64
			}
			err := json.Unmarshal([]byte(r.Stdout), &got)
			asExpected := got.Outside == outside && got.Before == 12 && got.Hidden == 7
			if err != nil || r.Code != 0 || !asExpected {
				t.Fatalf("exit status %d, %v:\n%s", r.Code, err, r)
			}
			if said := strings.Contains(r.Stderr, "Plain ttzd"); said != (outside == "ttzd") {
				t.Errorf("with %s outside, it says:\n%s", outside, r.Stderr)
			}
			if left, _ := os.ReadDir(dir); len(left) > 0 {
				t.Errorf("left behind: %v", left)
			}
			expectGone(t, dir)
			t.Logf("took %.0f s", got.Seconds)
		})
	}
}
