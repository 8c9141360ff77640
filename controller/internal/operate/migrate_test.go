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

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
	"isis-ttz/controller/internal/plan"
	"isis-ttz/controller/internal/verify"
)

// pausing is a member at which a controller stops before each request, until it is let go on.
type pausing struct {
	given *network.Command
	pause func()
}

func (p pausing) SendCommand(_ context.Context, _ network.ZoneID, command network.Command) error {
	p.pause()
	*p.given = command
	return nil
}

func (p pausing) Read(context.Context, network.Parts) *network.View {
	p.pause()
	return &network.View{Zone: &network.Zone{ID: 7, OwnCommand: *p.given}}
}

// However the requests of two controllers interleave, all members end with one
// command, and whoever gave that one is not told that it has lost.
func TestOppositeCommandsLeaveTheMembersInAgreement(t *testing.T) {
	commands := []network.Command{{Desired: network.Hidden, Note: "a journal"}, {Desired: network.Visible}}
	losses := 0
	for seed := range uint64(500) {
		given := make([]network.Command, 4)
		outcomes := make([]error, len(commands))
		var controllers []func() (struct{}, bool)
		for c, command := range commands {
			next, _ := iter.Pull(func(yield func(struct{}) bool) {
				var members []commandTarget
				for i := range given {
					members = append(members, pausing{&given[i], func() { yield(struct{}{}) }})
				}
				_, outcomes[c] = commandInSequence(t.Context(), members, 7, command)
			})
			controllers = append(controllers, next)
		}
		for random := rand.New(rand.NewPCG(seed, 0)); len(controllers) > 0; {
			c := random.IntN(len(controllers))
			if _, more := controllers[c](); !more {
				controllers = slices.Delete(controllers, c, c+1)
			}
		}
		winner := slices.Index(commands, given[0])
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
	walking := &journal{Version: 1, Started: start}
	failed := &journal{Version: 1, Started: start, Why: "a fault"}
	later := &journal{Version: 1, Started: start.Add(time.Hour)}
	member := func(desired network.Phase, note string) *network.View {
		return &network.View{Zone: &network.Zone{Desired: desired, OwnCommand: network.Command{Note: note}}}
	}
	has := func(j *journal) *network.View { return member(j.goal(), j.command().Note) }
	for name, c := range map[string]struct {
		members []*network.View
		want    *journal
	}{
		"stopped after the first member":      {[]*network.View{has(walking), member(network.Hidden, "")}, walking},
		"stopped as it began to roll back":    {[]*network.View{has(walking), has(failed)}, failed},
		"an old one on a member that was cut": {[]*network.View{has(failed), has(later)}, later},
		"rolled back with gnmic":              {[]*network.View{member(network.Visible, walking.command().Note)}, nil},
		"an operator's note": {
			[]*network.View{member(network.Hidden, "ticket 4711"), member(network.Hidden, "{}")},
			nil,
		},
		"of another version": {[]*network.View{has(&journal{Version: 2})}, nil},
	} {
		if got := openJournal(c.members); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestTheLargestJournalFitsItsLeaf(t *testing.T) {
	j := journal{
		Version:  1,
		Started:  time.Now(),
		Deadline: time.Now(),
		Keep:     true,
		Why:      strings.Repeat("<", 10_000),
		preexistingFailures: preexistingFailures{
			Unreachable: slices.Repeat([]netip.Addr{
				netip.MustParseAddr("2001:1db8:1111:2222:3333:4444:5555:6666"),
			}, maxPreexistingFailures-1),
			Stranded: []network.SystemID{networktest.System(1)},
		},
	}
	if size := utf8.RuneCountInString(j.command().Note); size > 4096 {
		t.Errorf("it has %d characters", size)
	}
}

func TestOnlyPathsThatWereBrokenBeforeAreExcused(t *testing.T) {
	views, wiring := networktest.Chain(3)
	views[0].Table.Routes = nil
	report := &verify.Report{
		Checks: []*verify.Check{
			{Name: "member-lsps", Faults: []string{"an LSP"}},
			{Name: "paths", Faults: []string{"both"}},
		},
	}
	for want, j := range map[string]*journal{
		"an LSP; both": nil,
		"an LSP; the path to 10.255.0.3 by r1: r1 has no route": {
			preexistingFailures: preexistingFailures{Unreachable: []netip.Addr{networktest.Loopback(2).Addr()}},
		},
		"an LSP": {preexistingFailures: preexistingFailures{TooMany: true}},
	} {
		if got := strings.Join(j.faults(report, views, wiring), "; "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAStrandedRouterExcusesNoOther(t *testing.T) {
	views, wiring := networktest.Chain(5)
	lose := func(router, loopback int) {
		table := *views[router-1].Table
		table.Routes = slices.DeleteFunc(slices.Clone(table.Routes), func(r network.Route) bool {
			return r.Prefix == networktest.Loopback(loopback)
		})
		views[router-1].Table = &table
	}
	e, warning := findPreexistingFailures(views, wiring)
	if warning != nil || !reflect.DeepEqual(e, preexistingFailures{}) {
		t.Fatalf("a sound network has %+v: %v", e, warning)
	}
	views[0].Table.Routes = nil
	lose(5, 2)
	e, warning = findPreexistingFailures(views, wiring)
	const wantWarning = "the paths from or by r1 and to [10.255.0.2] are broken already"
	if warning == nil || !strings.Contains(warning.Error(), wantWarning) {
		t.Errorf("the warning is %v", warning)
	}

	stored := (&journal{Version: journalVersion, preexistingFailures: e}).command()
	j := journalOf(&network.Zone{Desired: stored.Desired, OwnCommand: stored})
	lose(5, 3)
	report := &verify.Report{Checks: []*verify.Check{{Name: "paths", Faults: []string{"some"}}}}
	got := j.faults(report, views, wiring)
	want := []string{"the path to 10.255.0.3 by r5: r5 has no route"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestARefusedMigrationWarnsOfNothing(t *testing.T) {
	p := &plan.Plan{Blockers: []plan.Finding{{Text: "a blocker"}}, Warnings: []plan.Finding{{Text: "lost paths"}}}
	for force, want := range map[bool][]string{false: nil, true: {"a blocker", "lost paths"}} {
		var warnings []string
		walk := Walk{
			Desired: network.Hidden,
			Force:   force,
			Warn:    func(err error) { warnings = append(warnings, err.Error()) },
		}
		m := &migration{Migration: Migration{Walk: walk}}
		if err := m.checkPlan(p); errors.Is(err, ErrRefused) == force || !slices.Equal(warnings, want) {
			t.Errorf("force %t: error %v and warnings %q, want %q", force, err, warnings, want)
		}
	}
}
