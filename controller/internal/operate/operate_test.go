package operate

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/fabric/fabrictest"
)

func TestUnsettled(t *testing.T) {
	cut := func(r []*fabric.View) {
		r[1].ISIS.Interfaces[1].Adjacencies, r[2].ISIS.Interfaces[0].Adjacencies = nil, nil
		r[1].Table.Routes, r[2].Table.Routes = r[1].Table.Routes[:1], r[2].Table.Routes[2:]
	}
	for _, c := range []struct {
		want  string
		spoil func(r []*fabric.View)
	}{
		{"", func([]*fabric.View) {}},
		{"an answer from r2", func(r []*fabric.View) { r[1].Err = errors.New("r2") }},
		{"the handshake on r1:east", func(r []*fabric.View) { r[0].ISIS.Interfaces[0].Adjacencies[0].State = "init" }},
		{"an adjacency between r2:east and r3:west", cut},
		{"r1 to list its neighbours in its LSP (FRR takes up to 30 s)", func(r []*fabric.View) { r[0].Database[0].Neighbors = nil }},
		{"the newest LSP 0000.0000.0002.00-00 to reach r4", func(r []*fabric.View) { r[3].Database[1].Sequence-- }},
		{"", func(r []*fabric.View) { // the parts of a hidden zone hear nothing of each other
			r[2].Database[1].Sequence--
			r[2].Zone = &fabric.Zone{Members: []fabric.Member{{System: r[1].ISIS.System}}}
		}},
		{"r3 to say that it has converged", func(r []*fabric.View) { r[2].ISIS.Busy = true }},
		{"r3 to say that it has converged (east: a wrong key)", func(r []*fabric.View) {
			r[2].ISIS.Busy, r[2].ISIS.Interfaces[1].Problem = true, "a wrong key"
		}},
		{"a path to 10.255.0.1 by r4: r4 has no route", func(r []*fabric.View) { r[3].Table.Routes = r[3].Table.Routes[1:] }},
		{"", func(r []*fabric.View) { // a network in two halves can be at rest
			cut(r)
			r[1].Table.Devices["east"], r[2].Table.Devices["west"] = fabric.Device{}, fabric.Device{}
			r[1].Database[1].Sequence++
			r[0].Database[1].Sequence++
		}},
		{"", func(r []*fabric.View) { // and so can one with a loopback that is not announced
			r[3].Table.Routes, r[0].Database[0].Prefixes = r[3].Table.Routes[1:], nil
		}},
	} {
		views, wiring := fabrictest.Chain(4)
		c.spoil(views)
		if got := unsettled(views, wiring); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestPlace(t *testing.T) {
	r, wiring := fabrictest.Chain(5)
	const want = "[{r2 {false [east] []}} {r3 {true [west east] []}} {r4 {false [west] []}}]"
	if got, err := place(r[1:4], nil, fabric.Levels{2}); fmt.Sprint(got) != want {
		t.Errorf("by adjacencies: %v, %v", got, err)
	}
	if _, err := place([]*fabric.View{r[1], r[3]}, wiring, fabric.Levels{2}); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), "from r2 to r4") {
		t.Errorf("with a gap: %v", err)
	}
	if _, err := place(r[1:4], wiring, fabric.Levels{1}); !errors.Is(err, ErrRefused) {
		t.Errorf("in a level that they do not run: %v", err)
	}
	r[1].ISIS.Interfaces[1].Adjacencies, r[2].ISIS.Interfaces[0].Adjacencies = nil, nil
	if got, err := place(r[1:4], wiring, fabric.Levels{2}); fmt.Sprint(got) != want {
		t.Errorf("with a link down: %v, %v", got, err)
	}
}

func TestPlaceInAHiddenZone(t *testing.T) {
	r, wiring := fabrictest.Chain(5)
	const id = fabric.ZoneID(7)
	level2 := fabric.Levels{2}
	for _, v := range r[1:3] {
		v.Zone = &fabric.Zone{ID: id}
	}
	r[1].ISIS.Interfaces[0].ZoneRole, r[1].ISIS.Interfaces[1].ZoneRole = "boundary", fabric.ZoneLink
	r[2].ISIS.Interfaces[0].ZoneRole, r[2].ISIS.Interfaces[1].ZoneRole = fabric.ZoneLink, "boundary"
	r[3].ISIS.Interfaces[0].Adjacencies[0].System = id.VirtualNode()

	if got, err := place(r[1:4], nil, level2); fmt.Sprint(got) != "[{r2 {false [east] []}} {r3 {true [west east] []}} {r4 {false [west] []}}]" {
		t.Errorf("with a newcomer that sees only the virtual node: %v, %v", got, err)
	}
	if got, err := place(r[1:2], nil, level2); fmt.Sprint(got) != "[{r2 {false [] []}}]" {
		t.Errorf("with a member gone: %v, %v", got, err)
	}
	if got := fmt.Sprint(newLayout(r[1:4], nil, level2).outwardFrom("r4")); got != "[r4 r3 r2]" {
		t.Errorf("by distance from r4: %s", got)
	}

	lan := &r[2].ISIS.Interfaces[1]
	lan.Adjacencies = append(lan.Adjacencies, fabric.Adjacency{Level: 2, System: fabrictest.System(9), State: "up"})
	r[3].ISIS.Interfaces[0].Adjacencies = append(r[3].ISIS.Interfaces[0].Adjacencies, lan.Adjacencies[1])
	if _, err := place(r[1:4], nil, level2); !errors.Is(err, ErrRefused) {
		t.Errorf("over a LAN with a router outside: %v", err)
	}
	r[1].ISIS.Interfaces[1].Adjacencies, r[2].ISIS.Interfaces[0].Adjacencies = nil, nil
	if _, err := place(r[1:3], wiring, level2); !errors.Is(err, ErrRefused) {
		t.Errorf("held together by a link that is down: %v", err)
	}
}

func TestALinkInAnotherLevelLeavesAMembersRoleAsItIs(t *testing.T) {
	for role, want := range map[string]string{"edge": "{r2 {false [east] []}}", "internal": "{r2 {true [east] []}}"} {
		r, _ := fabrictest.Chain(3)
		r[1].Zone, r[2].Zone = &fabric.Zone{ID: 7, Role: role}, &fabric.Zone{ID: 7, Role: "internal"}
		r[1].ISIS.Interfaces[1].ZoneRole, r[2].ISIS.Interfaces[0].ZoneRole = fabric.ZoneLink, fabric.ZoneLink
		for _, addedAgain := range [][]*fabric.View{r[1:2], r[2:3]} {
			got, err := place(asNewcomers(r[1:3], edgesAmong(addedAgain)), nil, fabric.Levels{2})
			if err != nil || fmt.Sprint(got[0]) != want {
				t.Errorf("an %s, with %s added again: %v, %v", role, addedAgain[0].Name, got, err)
			}
		}
	}
}

func TestAllOrNone(t *testing.T) {
	refusal := errors.New("refused")
	for _, c := range []struct {
		doErr, undoErr error // of the second step
		want           string
		clean          bool
	}{
		{nil, nil, "+1 +2 +3 ", false},
		{refusal, nil, "+1 +2 -1 ", true},
		{fabric.ErrNoAnswer, nil, "+1 +2 -2 -1 ", true},
		{fabric.ErrNoAnswer, fabric.ErrNoAnswer, "+1 +2 -2 -1 ", false},
	} {
		ctx, interrupt := context.WithCancel(t.Context())
		log := ""
		record := func(entry string, err error) func(context.Context) error {
			return func(ctx context.Context) error {
				if ctx.Err() == nil {
					log += entry + " "
				}
				if err != nil {
					interrupt() // undoing must go on all the same
				}
				return err
			}
		}
		err := allOrNone(ctx, []step{{record("+1", nil), record("-1", nil)}, {record("+2", c.doErr), record("-2", c.undoErr)}, {record("+3", nil), record("-3", nil)}})
		if log != c.want || !errors.Is(err, c.doErr) || errors.Is(err, ErrRefused) != c.clean {
			t.Errorf("%+v: did %q, and said %v", c, log, err)
		}
	}
}

func TestAWalkEndsWhenEveryMemberIsThere(t *testing.T) {
	members, _ := fabrictest.Chain(2)
	leader := members[1].ISIS.System
	w := Walk{Desired: fabric.Hidden}
	for _, c := range []struct {
		first, leaders fabric.Zone
		want           string
	}{
		{fabric.Zone{Phase: "offer"}, fabric.Zone{Phase: "ramp", WaitingFor: "r1", CrossingCost: new(uint32(31))}, "{ramp 31 0 r1} false"},
		{fabric.Zone{Phase: "hide", Desired: "hidden"}, fabric.Zone{Phase: "hidden", Desired: "hidden"}, "{hidden -1 0 the members to follow} false"},
		{fabric.Zone{Phase: "hidden", Desired: "visible"}, fabric.Zone{Phase: "hidden", Desired: "hidden"}, "{hidden -1 0 the members to follow} false"},
		{fabric.Zone{Phase: "hidden", Desired: "hidden"}, fabric.Zone{Phase: "hidden", Desired: "hidden", RampSteps: 3}, "{hidden -1 3 } true"},
	} {
		c.first.Leader, c.leaders.Leader = leader, leader
		if got := fmt.Sprint(w.progress(members, []*fabric.View{{Zone: &c.first}, {Zone: &c.leaders}}, Progress{})); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestAnAlarmStopsAMigrationButNoRollback(t *testing.T) {
	z := &zone{views: []*fabric.View{{Name: "r1", Zone: &fabric.Zone{Alarms: []fabric.Alarm{{Name: "partition"}}}}}}
	if err := (Walk{Desired: fabric.Hidden}).check(z); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), "r1 has the alarm partition") {
		t.Errorf("migration: %v", err)
	}
	for _, w := range []Walk{{Desired: fabric.Visible}, {Desired: fabric.Hidden, Force: true}} {
		var warning error
		w.Warn = func(err error) { warning = err }
		if err := w.check(z); err != nil || warning == nil {
			t.Errorf("%+v: error %v, warning %v", w, err, warning)
		}
	}
}

func TestAStoredConfigurationIsSavedInPlace(t *testing.T) {
	text, err := startupYAML([]byte(`{"version": 1, "config": {"ttz-keychain:keys":
		{"key": [{"config": {"secret-key": "0123", "big": 18446744073709551615, "on": true}, "key-id": 1}]}}}`))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	file, mounted := filepath.Join(dir, "r1.yaml"), filepath.Join(dir, "as-mounted")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o644), os.WriteFile(file+".old", []byte("the user's own"), 0o644),
		os.Link(file, mounted), (&Saved{File: file, text: text}).write()); err != nil {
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
	if _, err := startupYAML([]byte(`{"version": 2, "config": {}}`)); err == nil {
		t.Error("a newer format was accepted")
	}
}

func TestAWalkNamesAnAlarmOfManyMembersOnce(t *testing.T) {
	state := &fabric.Zone{Alarms: []fabric.Alarm{{Name: "zero-metric", Text: "raise it"}}}
	z := &zone{views: []*fabric.View{{Name: "r1", Zone: state}, {Name: "r2", Zone: state}}}
	var warning error
	err := Walk{Desired: fabric.Visible, Warn: func(err error) { warning = err }}.check(z)
	if err != nil || fmt.Sprint(warning) != "r1, r2 have the alarm zero-metric: raise it" {
		t.Errorf("error %v, warning %v", err, warning)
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
