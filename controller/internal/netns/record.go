package netns

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// dirOf returns the folder of the lab that runs from a topology file. The file,
// not the lab's name, is its identity: copies of one lab can run side by side.
func dirOf(file string) (string, error) {
	file, err := filepath.Abs(file)
	if err != nil {
		return "", err
	}
	if folder, err := filepath.EvalSymlinks(filepath.Dir(file)); err == nil {
		file = filepath.Join(folder, filepath.Base(file))
	}
	sum := sha256.Sum256([]byte(file))
	return filepath.Join(runDir, fmt.Sprintf("%x", sum[:6])), nil
}

func readRecord(dir string) (*Lab, error) {
	file := filepath.Join(dir, recordFile)
	text, err := os.ReadFile(file)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, ErrNotUp
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("a lab in namespaces belongs to root: run this command with sudo (%w)", err)
	case err != nil:
		return nil, err
	}
	lab := new(Lab)
	if err := json.Unmarshal(text, lab); err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	if lab.Version != recordVersion {
		return nil, fmt.Errorf("%s has format %d, and this ttzctl reads %d: use the ttzctl that started the lab",
			file, lab.Version, recordVersion)
	}
	return lab, nil
}

func (l *Lab) writeRecord(dir string) error {
	text, err := json.MarshalIndent(l, "", "  ")
	if err != nil {
		return err
	}
	file := filepath.Join(dir, recordFile)
	if err := os.WriteFile(file+".new", text, 0o600); err != nil {
		return err
	}
	return os.Rename(file+".new", file)
}

// claim makes a lab's folder and locks it against a second Up. Closing the
// result unlocks it.
func claim(dir string) (*os.File, error) {
	if err := os.MkdirAll(runDir, 0o755); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(lock.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		return nil, errors.Join(errors.New("another ttzctl is bringing this lab up"), lock.Close())
	}
	if err := endAbandoned(dir); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

// endAbandoned ends the nodes that an Up has left which was killed. It fails if the lab is up.
// The caller has the folder's lock, so no other Up is at work.
func endAbandoned(dir string) error {
	lab, err := readRecord(dir)
	running := err == nil && lab.alive()
	switch {
	case !running:
		return nil
	case lab.Attached:
		return kill(lab.processes())
	}
	return errors.New("the lab is already up: run 'ttzctl lab down' first")
}
