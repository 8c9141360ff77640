package startup

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestAStoredConfigurationIsSavedInPlace(t *testing.T) {
	text, err := storedToYAML([]byte(`{"version": 1, "config": {"ttz-keychain:keys":
		{"key": [{"config": {"secret-key": "0123", "big": 18446744073709551615, "on": true}, "key-id": 1}]}}}`))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	file := filepath.Join(dir, "r1.yaml")
	mounted := filepath.Join(dir, "as-mounted")
	err = errors.Join(
		os.WriteFile(file, []byte("old"), 0o644),
		os.WriteFile(file+".old", []byte("the user's own"), 0o644),
		os.Link(file, mounted),
		(&Saved{File: file, text: text}).write(),
	)
	if err != nil {
		t.Fatal(err)
	}
	const want = `keys:
  key:
    - key-id: 1
      config:
        big: 18446744073709551615
        on: true
        secret-key: "0123"
`
	got, _ := os.ReadFile(mounted)
	info, _ := os.Stat(file)
	if files, _ := os.ReadDir(dir); string(got) != want || info.Mode().Perm() != 0o600 || len(files) != 3 {
		t.Errorf("mode %v, files %v, text:\n%s", info.Mode(), files, got)
	}
	if _, err := storedToYAML([]byte(`{"version": 2, "config": {}}`)); err == nil {
		t.Error("a newer format was accepted")
	}
}

func TestASaveThatWasKilledIsFinishedByTheNext(t *testing.T) {
	for point, left := range map[string]string{"before the file": "old", "in the file": "", "after the file": "new"} {
		dir := t.TempDir()
		file := filepath.Join(dir, "r1.yaml")
		_, err := backUp(file, []byte("old"))
		if err := errors.Join(err, os.WriteFile(file, []byte(left), 0o644)); err != nil {
			t.Fatal(err)
		}
		err = (&Saved{File: file, text: []byte("new")}).write()
		got, _ := os.ReadFile(file)
		if files, _ := os.ReadDir(dir); err != nil || string(got) != "new" || len(files) != 1 {
			t.Errorf("killed %s: error %v, text %q, files %v", point, err, got, files)
		}
	}
}
