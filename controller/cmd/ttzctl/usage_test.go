package main

import (
	"context"
	"encoding/json"
	"io"
	"strings"
	"testing"
)

func TestBadUsageHasItsErrorInJSON(t *testing.T) {
	inScratchFolder(t)
	for args, want := range map[string]string{
		"frobnicate --json":                    "unknown command",
		"abort --json":                         "rollback",
		"status --colour --json":               "unknown flag",
		"wait --timeout -1s --json":            "want a time such as 90s",
		"wait --timeout 30 --json":             "want a time such as 90s",
		"lab ping r1 r2 --duration -1s --json": "want a time such as 90s",
		"--json lab exec r1 ls -l":             "put -- before the command",
	} {
		code, stdout, _ := ttzctl(t, args)
		var got struct{ Error string }
		err := json.Unmarshal([]byte(stdout), &got)
		if err != nil || code != exitUnknown || !strings.Contains(got.Error, want) {
			t.Errorf("ttzctl %s: exit status %d, %q; want 2, %q", args, code, stdout, want)
		}
	}
	if _, stdout, _ := ttzctl(t, "lab exec r1 -- ip --json link"); stdout != "" {
		t.Errorf("a command's own --json gave %q", stdout)
	}
}

func TestAnInterruptedReadIsNoVerdict(t *testing.T) {
	inScratchFolder(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if code := run(ctx, []string{"-i", "routers.yml", "status"}, io.Discard, io.Discard); code != exitInterrupted {
		t.Errorf("exit status %d, want %d", code, exitInterrupted)
	}
}
