// Package store owns the state folder: what the router must find again after a
// restart. Every file is replaced whole or not at all, and only its owner can
// read it. The package does not interpret the configuration that it keeps.
package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

const (
	// formatVersion is that of the JSON files. A change that an older router
	// would misread raises it, and so does a new key, which it would call damage.
	formatVersion = 1
	maxFile       = 64 << 20
)

// Store is a state folder. Each of its files must have one writer at a time.
type Store struct{ dir string }

// Open makes the folder if need be.
func Open(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("state folder: %w", err)
	}
	return &Store{dir}, nil
}

// Path is where the file of that name is.
func (s *Store) Path(name string) string { return filepath.Join(s.dir, name) }

// Write replaces a file, and returns once the new one would survive a power cut.
func (s *Store) Write(name string, content []byte) error {
	temporary := s.Path(name + ".new")
	err := writeSynced(temporary, content)
	if err == nil {
		err = s.rename(temporary, s.Path(name))
	}
	if err != nil {
		_ = os.Remove(temporary) // frees the space on a full disk
	}
	return err
}

func writeSynced(path string, content []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if _, err = f.Write(content); err == nil {
		err = f.Sync()
	}
	return errors.Join(err, f.Close())
}

func (s *Store) rename(from, to string) error {
	dir, err := os.Open(s.dir)
	if err != nil {
		return err
	}
	defer dir.Close()
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return dir.Sync()
}

// ReadFile reads a file anywhere, and refuses one of more than limit bytes.
func ReadFile(path string, limit int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	content, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	if len(content) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %d bytes", path, limit)
	}
	return content, err
}

// header starts every JSON file.
type header struct {
	Version int `json:"version"`
}

func save[T any](s *Store, name string, file T) error {
	content, err := json.Marshal(file)
	if err != nil {
		return err
	}
	return s.Write(name, append(content, '\n'))
}

// load reads a JSON file, and returns nil if it does not exist.
func load[T any](s *Store, name string) (*T, error) {
	content, err := ReadFile(s.Path(name), maxFile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var h header
	switch err := json.Unmarshal(content, &h); {
	case err != nil:
		return nil, s.damaged(name, err)
	case h.Version > formatVersion:
		return nil, fmt.Errorf(
			"%s has format version %d, and this ttzd reads up to %d; run a newer ttzd, or move the file away",
			s.Path(name), h.Version, formatVersion)
	case h.Version < 1:
		return nil, s.damaged(name, errors.New("it has no format version"))
	}
	file := new(T)
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields() // a damaged key would leave its field zero
	if err := decoder.Decode(file); err != nil {
		return nil, s.damaged(name, err)
	}
	return file, nil
}

func (s *Store) damaged(name string, cause error) error {
	return fmt.Errorf("%s is damaged (%w); restore it, or move it away to start without it", s.Path(name), cause)
}
