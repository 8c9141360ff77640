package store

import (
	"bytes"
	"errors"
	"os"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"isis-ttz/router/internal/kernel/kerneltest"
	"isis-ttz/router/internal/state"
)

func TestMain(m *testing.M) { kerneltest.Main(m) }

// contents are all that a folder keeps as JSON.
type contents struct {
	config *Config
	walk   state.Walk
	memory state.Memory
}

func readAll(s *Store) (contents, error) {
	config, configErr := s.Config()
	walk, walkErr := s.Walk()
	memory, memoryErr := s.Memory()
	return contents{config, walk, memory}, errors.Join(configErr, walkErr, memoryErr)
}

// The files in this folder are as a released ttzd has written them. They never change.
const released = "testdata/released"

func wantReleased(t *testing.T, s *Store) {
	t.Helper()
	want := contents{
		&Config{Startup: "abc", Tree: []byte(`{"ttz-system:system":{"config":{"hostname":"r1"}}}`)},
		someWalk(),
		someMemory(),
	}
	if got, err := readAll(s); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func releasedFile(t *testing.T, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(released + "/" + name)
	check(t, err)
	return content
}

func TestReleasedFilesStillOpen(t *testing.T) { wantReleased(t, &Store{released}) }

func TestADamagedFileIsNamedAndLeftAsItIs(t *testing.T) {
	for _, name := range []string{ConfigFile, WalkFile, MemoryFile} {
		s := open(t)
		whole := bytes.TrimSpace(releasedFile(t, name))
		damaged := [][]byte{bytes.Repeat(whole, 2)}
		for n := range whole { // cut short, or with its end never written
			damaged = append(damaged, whole[:n], append(whole[:n:n], make([]byte, len(whole)-n)...))
		}
		key := map[string]string{ConfigFile: `"startup-sha256"`, WalkFile: `"hide"`, MemoryFile: `"muted"`}[name]
		damaged = append(damaged, bytes.Replace(whole, []byte(key), []byte(`"x`+key[2:]), 1))
		if name == WalkFile {
			damaged = append(damaged, bytes.Replace(whole, []byte("prepared"), []byte("prepaRed"), 1),
				bytes.Replace(whole, []byte("hidden"), []byte("hiDden"), 1))
		}
		for _, content := range damaged {
			check(t, os.WriteFile(s.Path(name), content, 0o600))
			_, err := readAll(s)
			named := err != nil && strings.Contains(err.Error(), s.Path(name)+" is damaged")
			if left, _ := os.ReadFile(s.Path(name)); !named || !bytes.Equal(left, content) {
				t.Fatalf("%q: %v", content, err)
			}
		}
	}
}

func TestAWriteThatWasCutShortDoesNoHarm(t *testing.T) {
	s := open(t)
	check(t, os.CopyFS(s.dir, os.DirFS(released)))
	check(t, os.WriteFile(s.Path(WalkFile+".new"), bytes.Repeat([]byte("x"), 1000), 0o600))
	wantReleased(t, s)
	check(t, s.SaveWalk(someWalk()))
	wantReleased(t, s)
}

func TestAFullDiskLosesNothing(t *testing.T) {
	kerneltest.Require(t) // the mount is in the tests' own namespace
	s := open(t)
	check(t, syscall.Mount("tmpfs", s.dir, "tmpfs", 0, "size=1m"))
	t.Cleanup(func() { check(t, syscall.Unmount(s.dir, syscall.MNT_DETACH)) })
	check(t, os.CopyFS(s.dir, os.DirFS(released)))
	wantFull := func(err error) {
		t.Helper()
		if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), s.dir) {
			t.Errorf("on a full disk: %v", err)
		}
	}
	saveAll := func() []error {
		return []error{
			s.SaveConfig(Config{Tree: []byte("{}")}),
			s.SaveWalk(state.Walk{}),
			s.SaveMemory(state.Memory{}),
			s.Write("password", []byte("x")),
		}
	}

	wantFull(s.Write(ConfigFile, make([]byte, 2<<20))) // which fills it halfway through
	check(t, s.SaveWalk(someWalk()))
	wantFull(os.WriteFile(s.Path("filler"), make([]byte, 2<<20), 0o600))
	for _, err := range saveAll() {
		wantFull(err)
	}
	wantReleased(t, s)
	check(t, os.Remove(s.Path("filler")))
	if files, err := os.ReadDir(s.dir); len(files) != 3 {
		t.Errorf("the folder has %v (%v)", files, err)
	}
	check(t, errors.Join(saveAll()...))
}

func TestAFileIsLimited(t *testing.T) {
	s := open(t)
	content := releasedFile(t, WalkFile)
	check(t, os.WriteFile(s.Path(WalkFile), content, 0o600))
	for size, want := range map[int64]string{maxFile: "is damaged", maxFile + 1: "larger than the limit"} {
		check(t, os.Truncate(s.Path(WalkFile), size)) // with zeros, which take no room
		if _, err := s.Walk(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %d bytes: %v; want %q", size, err, want)
		}
	}
}
