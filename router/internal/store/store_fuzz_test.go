package store

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// FuzzFiles takes a text for each of the stored files.
func FuzzFiles(f *testing.F) {
	s := &Store{f.TempDir()}
	memory := state.Memory{
		Started:  time.Unix(1_800_000_000, 0).UTC(),
		Circuits: []state.CircuitMemory{{Interface: "eth1", Neighbors: make([]state.NeighborMemory, 1)}},
	}
	for name, err := range map[string]error{
		ConfigFile: s.SaveConfig(Config{Startup: "00", Tree: json.RawMessage(`{"system":{}}`)}),
		WalkFile: s.SaveWalk(state.Walk{
			Zone:       600,
			Token:      7,
			Configured: config.Hidden,
			Order:      pdu.ZoneOrder{Stage: pdu.StageRamp},
		}),
		MemoryFile: s.SaveMemory(memory),
	} {
		text, readErr := os.ReadFile(s.Path(name))
		if err != nil || readErr != nil {
			f.Fatal(err, readErr)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		survives(t, s.Path(ConfigFile), text, s.Config, func(c *Config) error { return s.SaveConfig(*c) })
		survives(t, s.Path(WalkFile), text, s.Walk, s.SaveWalk)
		survives(t, s.Path(MemoryFile), text, s.Memory, s.SaveMemory)
	})
}

// survives wants a text refused by the file's name, or else what it holds saved and loaded again unchanged.
func survives[T any](t *testing.T, path string, text []byte, load func() (T, error), save func(T) error) {
	t.Helper()
	check(t, os.WriteFile(path, text, 0o600))
	first, err := load()
	if err != nil {
		if !strings.Contains(err.Error(), path) {
			t.Errorf("it names no file: %v", err)
		}
		return
	}
	want, err := json.Marshal(first)
	if err != nil {
		t.Skip("a time whose zone package time reads, and does not write")
	}
	check(t, save(first))
	second, err := load()
	check(t, err)
	if got, _ := json.Marshal(second); string(got) != string(want) {
		t.Errorf("%s comes back as %s", want, got)
	}
}
