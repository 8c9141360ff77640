package operate

import (
	"context"
	"errors"
	"iter"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/fabric/fabrictest"
	"isis-ttz/controller/internal/plan"
	"isis-ttz/controller/internal/verify"
)

// pausing is a member at which a controller stops before each request, until it is let go on.
type pausing struct {
	given *fabric.Order
	pause func()
}

func (p pausing) Give(_ context.Context, _ fabric.ZoneID, order fabric.Order) error {
	p.pause()
	*p.given = order
	return nil
}

func (p pausing) Read(context.Context, fabric.Parts) *fabric.View {
	p.pause()
	return &fabric.View{Zone: &fabric.Zone{ID: 7, Given: *p.given}}
}

// However the requests of two controllers interleave, all members end with one
// order, and whoever gave that one is not told that it has lost.
func TestOppositeCommandsLeaveTheMembersInAgreement(t *testing.T) {
	orders := []fabric.Order{{Desired: fabric.Hidden, Note: "a journal"}, {Desired: fabric.Visible}}
	losses := 0
	for seed := range uint64(500) {
		given, outcomes := make([]fabric.Order, 4), make([]error, len(orders))
		var controllers []func() (struct{}, bool)
		for c, order := range orders {
			next, _ := iter.Pull(func(yield func(struct{}) bool) {
				var members []commander
				for i := range given {
					members = append(members, pausing{&given[i], func() { yield(struct{}{}) }})
				}
				_, outcomes[c] = spread(t.Context(), members, 7, order)
			})
			controllers = append(controllers, next)
		}
		for random := rand.New(rand.NewPCG(seed, 0)); len(controllers) > 0; {
			c := random.IntN(len(controllers))
			if _, more := controllers[c](); !more {
				controllers = slices.Delete(controllers, c, c+1)
			}
		}
		winner := slices.Index(orders, given[0])
		if len(slices.Compact(slices.Clone(given))) != 1 || outcomes[winner] != nil {
			t.Fatalf("seed %d: the members have %v, and the controllers %v", seed, given, outcomes)
		}
		if errors.Is(outcomes[1-winner], ErrOvertaken) {
			losses++
		}
	}
	if losses == 0 {
		t.Error("no controller was ever overtaken")
	}
}

func TestTheJournalThatCounts(t *testing.T) {
	start := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	walking, failed := &journal{Version: 1, Started: start}, &journal{Version: 1, Started: start, Why: "a fault"}
	later := &journal{Version: 1, Started: start.Add(time.Hour)}
	member := func(desired fabric.Phase, note string) *fabric.View {
		return &fabric.View{Zone: &fabric.Zone{Desired: desired, Given: fabric.Order{Note: note}}}
	}
	has := func(j *journal) *fabric.View { return member(j.goal(), j.order().Note) }
	for name, c := range map[string]struct {
		members []*fabric.View
		want    *journal
	}{
		"stopped after the first member":      {[]*fabric.View{has(walking), member(fabric.Hidden, "")}, walking},
		"stopped as it began to roll back":    {[]*fabric.View{has(walking), has(failed)}, failed},
		"an old one on a member that was cut": {[]*fabric.View{has(failed), has(later)}, later},
		"rolled back with gnmic":              {[]*fabric.View{member(fabric.Visible, walking.order().Note)}, nil},
		"an operator's note":                  {[]*fabric.View{member(fabric.Hidden, "ticket 4711"), member(fabric.Hidden, "{}")}, nil},
		"of another version":                  {[]*fabric.View{has(&journal{Version: 2})}, nil},
	} {
		if got := openJournal(c.members); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestTheLargestJournalFitsItsLeaf(t *testing.T) {
	j := journal{
		Version: 1, Started: time.Now(), Deadline: time.Now(), Keep: true, Why: strings.Repeat("<", 10_000),
		excuses: excuses{
			Excused:  slices.Repeat([]netip.Addr{netip.MustParseAddr("2001:1db8:1111:2222:3333:4444:5555:6666")}, maxExcused-1),
			Stranded: []fabric.SystemID{fabrictest.System(1)},
		},
	}
	if size := utf8.RuneCountInString(j.order().Note); size > 4096 {
		t.Errorf("it has %d characters", size)
	}
}

func TestOnlyPathsThatWereBrokenBeforeAreExcused(t *testing.T) {
	views, wiring := fabrictest.Chain(3)
	views[0].Table.Routes = nil
	report := &verify.Report{Checks: []*verify.Check{{Name: "member-lsps", Faults: []string{"an LSP"}}, {Name: "paths", Faults: []string{"both"}}}}
	for want, j := range map[string]*journal{
		"an LSP; both": nil,
		"an LSP; the path to 10.255.0.3 by r1: r1 has no route": {excuses: excuses{Excused: []netip.Addr{fabrictest.Loopback(2).Addr()}}},
		"an LSP": {excuses: excuses{AllExcused: true}},
	} {
		if got := strings.Join(j.faults(report, views, wiring), "; "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAStrandedRouterExcusesNoOther(t *testing.T) {
	views, wiring := fabrictest.Chain(5)
	lose := func(router, loopback int) {
		table := *views[router-1].Table
		table.Routes = slices.DeleteFunc(slices.Clone(table.Routes), func(r fabric.Route) bool { return r.Prefix == fabrictest.Loopback(loopback) })
		views[router-1].Table = &table
	}
	if e, warning := findExcuses(views, wiring); warning != nil || !reflect.DeepEqual(e, excuses{}) {
		t.Fatalf("a sound network has %+v: %v", e, warning)
	}
	views[0].Table.Routes = nil
	lose(5, 2)
	e, warning := findExcuses(views, wiring)
	if warning == nil || !strings.Contains(warning.Error(), "the paths from or by r1 and to [10.255.0.2] are broken already") {
		t.Errorf("the warning is %v", warning)
	}

	stored := (&journal{Version: journalVersion, excuses: e}).order()
	j := journalOf(&fabric.Zone{Desired: stored.Desired, Given: stored})
	lose(5, 3)
	report := &verify.Report{Checks: []*verify.Check{{Name: "paths", Faults: []string{"some"}}}}
	if got, want := j.faults(report, views, wiring), []string{"the path to 10.255.0.3 by r5: r5 has no route"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestARefusedMigrationWarnsOfNothing(t *testing.T) {
	p := &plan.Plan{Blockers: []plan.Finding{{Text: "a blocker"}}, Warnings: []plan.Finding{{Text: "lost paths"}}}
	for force, want := range map[bool][]string{false: nil, true: {"a blocker", "lost paths"}} {
		var warnings []string
		walk := Walk{Desired: fabric.Hidden, Force: force, Warn: func(err error) { warnings = append(warnings, err.Error()) }}
		m := &migration{Migration: Migration{Walk: walk}}
		if err := m.heed(p); errors.Is(err, ErrRefused) == force || !slices.Equal(warnings, want) {
			t.Errorf("force %t: error %v and warnings %q, want %q", force, err, warnings, want)
		}
	}
}
