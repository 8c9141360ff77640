package store

import (
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

func open(t *testing.T) *Store {
	t.Helper()
	s, err := Open(filepath.Join(t.TempDir(), "state"))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEmptyFolder(t *testing.T) {
	s := open(t)
	if c, err := s.Config(); c != nil || err != nil {
		t.Errorf("Config = %v, %v", c, err)
	}
	if w, err := s.Walk(); w != (state.Walk{}) || err != nil {
		t.Errorf("Walk = %v, %v", w, err)
	}
}

func someMemory() state.Memory {
	at := time.Unix(1_800_000_000, 0).UTC()
	lan := pdu.NodeID{System: pdu.SystemID{5: 3}, Pseudonode: 4}
	return state.Memory{
		System:  pdu.SystemID{5: 1},
		Started: at,
		Levels:  [2]state.LevelMemory{{Refresh: at.Add(time.Hour)}, {Refresh: at, WritesAlias: true}},
		Circuits: []state.CircuitMemory{{
			Interface:    "eth1",
			Link:         7,
			Identity:     pdu.SystemID{5: 2},
			Pseudonode:   9,
			LANID:        [2]pdu.NodeID{1: lan},
			AliasOnly:    true,
			AliasPresent: true,
			AliasSpeaks:  true,
			Neighbors: []state.NeighborMemory{{
				System:     lan.System,
				MAC:        pdu.MAC{2, 5: 8},
				Levels:     pdu.BothLevels,
				HasCircuit: true,
				Circuit:    11,
				IPv4Label:  15000,
				IPv6Label:  15001,
			}},
		}},
	}
}

func TestMemorySurvives(t *testing.T) {
	s := open(t)
	want := someMemory()
	want.Circuits[0].IPv4 = netip.MustParseAddr("10.0.1.1")
	want.Circuits[0].IPv6 = netip.MustParseAddr("fe80::1")
	check(t, s.SaveMemory(want))
	if got, err := s.Memory(); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("Memory = %+v, %v; want %+v", got, err, want)
	}
}

func someWalk() state.Walk {
	return state.Walk{
		Zone:       600,
		Token:      1 << 63,
		Configured: config.Prepared,
		Command:    pdu.ZoneCommand{Counter: 3, Hide: true, Prepare: true},
		Order: pdu.ZoneOrder{
			Counter:      9,
			Stage:        pdu.StageHidden,
			Backward:     true,
			CrossingCost: 31,
			RampSteps:    2,
			Seceded:      true,
		},
	}
}

func TestWalkSurvives(t *testing.T) {
	s := open(t)
	want := someWalk()
	for want.Order.Stage = range pdu.StageHidden + 1 {
		check(t, s.SaveWalk(want))
		if got, err := s.Walk(); got != want || err != nil {
			t.Errorf("Walk = %v, %v; want %v", got, err, want)
		}
	}
	const format = `{"version":1,"zone-id":600,"token":"9223372036854775808","configured-state":"prepared",` +
		`"command":{"counter":3,"hide":true,"prepare":true},` +
		`"order":{"counter":9,"stage":"hidden","backward":true,"crossing-cost":31,"ramp-steps":2,"seceded":true}}` +
		"\n"
	if got, _ := os.ReadFile(s.Path(WalkFile)); string(got) != format {
		t.Errorf("the format has changed: %s", got)
	}
}

func TestConfigIsPrivateAndOutlivesAFullDisk(t *testing.T) {
	s := open(t)
	check(t, s.SaveConfig(Config{Startup: "abc", Tree: []byte(`{"a":1}`)}))
	for _, path := range []string{s.dir, s.Path(ConfigFile)} {
		info, err := os.Stat(path)
		check(t, err)
		if info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
	}

	check(t, os.Symlink("/dev/full", s.Path(ConfigFile+".new")))
	if err := s.SaveConfig(Config{Tree: []byte(`{"a":2}`)}); err == nil {
		t.Error("a full disk went unnoticed")
	}
	c, err := s.Config()
	check(t, err)
	if c.Startup != "abc" || string(c.Tree) != `{"a":1}` {
		t.Errorf("Config = %s, %s", c.Startup, c.Tree)
	}
}

func TestUnreadableFiles(t *testing.T) {
	for content, want := range map[string]string{
		"":                 "is damaged",
		`{"version":1,"co`: "is damaged",
		`{}`:               "no format version",
		`{"version":1}`:    "is damaged",
		`{"version":2}`:    "format version 2, and this ttzd reads up to 1",
	} {
		s := open(t)
		check(t, s.Write(ConfigFile, []byte(content)))
		check(t, s.Write(WalkFile, []byte(content)))
		_, configErr := s.Config()
		_, walkErr := s.Walk()
		for _, err := range []error{configErr, walkErr} {
			if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), s.dir) {
				t.Errorf("%q: got %v; want %q and the file's name", content, err, want)
			}
		}
	}
}
