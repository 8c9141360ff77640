package startup

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var secret = regexp.MustCompile(`(?m)^[ -]*(auth-password|secret-key):`)

// write changes the file in place: a bind mount would go on showing a file that
// was renamed over. The old text is kept beside it until the new is safe.
func (s *Saved) write() error {
	old, err := os.ReadFile(s.File)
	switch {
	case s.text == nil:
		return nil
	case bytes.Equal(old, s.text):
		return removeBackups(s.File)
	case err != nil && !errors.Is(err, os.ErrNotExist):
		return err
	}
	backup, err := backUp(s.File, old)
	if err != nil {
		return err
	}
	if err := overwrite(s.File, s.text); err != nil {
		return fmt.Errorf("%w; the old text is in %s", err, backup)
	}
	s.Changed = true
	return removeBackups(s.File)
}

// backupMark and some digits follow a file's name in that of its backup.
const backupMark = ".ttzctl-old-"

// removeBackups also removes those that a run has left which was killed.
func removeBackups(file string) error {
	entries, err := os.ReadDir(filepath.Dir(file))
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), filepath.Base(file)+backupMark) {
			err = errors.Join(err, os.Remove(filepath.Join(filepath.Dir(file), entry.Name())))
		}
	}
	return err
}

func (s *Saved) writeDeployedCopy() error {
	if _, err := os.Stat(s.deployedCopy); errors.Is(err, os.ErrNotExist) {
		return nil
	}
	deployed := Saved{File: s.deployedCopy, text: s.text}
	return deployed.write()
}

// backUp writes text beside a file, under a name that nothing else has.
func backUp(file string, text []byte) (string, error) {
	f, err := os.CreateTemp(filepath.Dir(file), filepath.Base(file)+backupMark)
	if err != nil {
		return "", err
	}
	_, err = f.Write(text)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return "", errors.Join(err, os.Remove(f.Name()))
	}
	return f.Name(), nil
}

func overwrite(file string, text []byte) error {
	f, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o644)
	if err != nil {
		return err
	}
	if secret.Match(text) {
		err = f.Chmod(0o600)
	}
	if err == nil {
		_, err = f.Write(text)
	}
	return errors.Join(err, f.Sync(), f.Close())
}
