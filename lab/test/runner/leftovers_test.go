package runner_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"isis-ttz/lab/test/labtest"
)

// markProcesses gives every process of a lab a variable by which it can be found, and returns it.
func markProcesses(t *testing.T, lab *labtest.Lab) string {
	t.Helper()
	labtest.EditFile(t, lab.File, "  defaults:\n", fmt.Sprintf("  defaults:\n    env: {TEST_LAB: %q}\n", lab.File))
	return "TEST_LAB=" + lab.File
}

// filesWith returns the matching files that have the text in them.
func filesWith(pattern, text string) []string {
	files, _ := filepath.Glob(pattern)
	return slices.DeleteFunc(files, func(file string) bool {
		content, _ := os.ReadFile(file) // processes and labs of other tests come and go
		return !strings.Contains(string(content), text)
	})
}

func processesOf(marker string) []string { return filesWith("/proc/[0-9]*/environ", marker) }

// expectGone looks for processes and records. Links and namespaces cannot outlive the processes.
func expectGone(t *testing.T, marker string) {
	t.Helper()
	if left := append(processesOf(marker), filesWith("/run/ttzctl/*/lab.json", marker)...); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
