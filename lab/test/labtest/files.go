package labtest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// ReadFile returns the text of a file, which must exist.
func ReadFile(t testing.TB, file string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// WriteFile writes a file. A new one can be read by all.
func WriteFile(t testing.TB, file, text string) {
	t.Helper()
	if err := os.WriteFile(file, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// EditFile replaces the first occurrence of a text in a file, which must have one.
func EditFile(t testing.TB, file, old, replacement string) {
	t.Helper()
	text := ReadFile(t, file)
	if !strings.Contains(text, old) {
		t.Fatalf("no %q in %s", old, file)
	}
	WriteFile(t, file, strings.Replace(text, old, replacement, 1))
}

// DataFile returns the path of a file below $TTZ_TESTDATA. It skips the test if that is not set.
func DataFile(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("TTZ_TESTDATA")
	if dir == "" {
		t.Skip("TTZ_TESTDATA is not set")
	}
	return filepath.Join(dir, name)
}
