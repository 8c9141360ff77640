package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func simulate(t *testing.T, args string) (code int, stdout, stderr string) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "links.csv")
	links := "from,to,metric\nA,M,50\nM,B,50\nA,X,1\nX,D,10\nB,Y,1\nY,D,1\n"
	if err := os.WriteFile(file, []byte(links), 0o600); err != nil {
		t.Fatal(err)
	}
	var out, errs strings.Builder
	code = execute(append([]string{"simulate", "--links", file}, strings.Fields(args)...),
		strings.NewReader(links+"D,Z,1\n"), &out, &errs)
	return code, out.String(), errs.String()
}

func TestSimulate(t *testing.T) {
	for args, want := range map[string]struct {
		code, after  int
		ramps, loops bool
	}{
		"--zone 600=A,M,B":                         {after: 4, ramps: true},
		"--zone 600=A,M,B --outside ttzd --seed 9": {after: 4, ramps: true},
		"--zone 600=A,M,B --model mesh":            {after: 5},
		"--zone 600=A,M,B --model area-proxy":      {after: 4, ramps: true},
		"--zone 600=A,M,B --zone 700=D,Y":          {after: 3, ramps: true},
		"--zone 600=A,M,B --without ramp":          {code: exitFailure, after: 4, ramps: true, loops: true},
	} {
		code, stdout, stderr := simulate(t, args+" --json")
		var got map[string]any
		if err := json.Unmarshal([]byte(stdout), &got); err != nil {
			t.Fatalf("%s: %v: %s", args, err, stderr)
		}
		rightSizes := got["outside_lsps_before"] == 6.0 && got["outside_lsps_after"] == float64(want.after)
		rightFaults := (got["loops"].(float64) > 0) == want.loops && got["black_holes"] == 0.0
		ramps := got["ramp_steps"].(float64) > 0
		if code != want.code || !rightSizes || !rightFaults || ramps != want.ramps {
			t.Errorf("%s: exit %d, %s", args, code, stdout)
		}
	}
	if _, stdout, _ := simulate(t, "--zone 600=A,M,B"); !strings.Contains(stdout, "6 become 4") {
		t.Errorf("the table is:\n%s", stdout)
	}
	if _, stdout, stderr := simulate(t, "--zone 600=A,M,B --links -"); !strings.Contains(stdout, "7 become 5") {
		t.Errorf("from standard input:\n%s%s", stdout, stderr)
	}
}

func TestSimulateRefusesBadInputByName(t *testing.T) {
	for args, want := range map[string]string{
		"":                              `"zone" not set`,
		"--zone 600=A,Q":                "Q",
		"--zone 600=A,B":                "600",
		"--zone 1=A,M,B --zone 2=X,Y,D": "leave one out",
		"--zone 600=A --model ring":     `--model "ring"`,
		"--zone 600=A --outside bird":   `--outside "bird"`,
		"--zone 600=A --without brake":  `--without "brake"`,
	} {
		if code, _, stderr := simulate(t, args); code != exitUsage || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, %s", args, code, stderr)
		}
	}
}

func TestTheSimulatorHasALimit(t *testing.T) {
	var star strings.Builder
	for i := range maxSimulatedRouters - 1 {
		fmt.Fprintf(&star, "hub,r%d,1\n", i)
	}
	s := simulation{links: "-"}
	if _, err := s.read(strings.NewReader(star.String()), io.Discard); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	_, err := s.read(strings.NewReader(star.String()+"hub,more,1"), io.Discard)
	if err == nil || !strings.Contains(err.Error(), "limit is 1500") {
		t.Errorf("over the limit: %v", err)
	}
}
