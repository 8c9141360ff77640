package operate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/plan"
	"isis-ttz/controller/internal/verify"
)

// The ways in which a migration ends with no, besides [ErrRefused] and [ErrOvertaken].
var (
	ErrRolledBack    = errors.New("was rolled back")
	ErrNotRolledBack = errors.New("is left as it is")
)

// The default deadline leaves room for a network that is never quiet, and for
// the turns of other zones.
const (
	deadlineFactor = 3
	deadlineMargin = 5 * time.Minute
)

// Stage is what a migration is busy with.
type Stage string

// The stages.
const (
	Planning    Stage = "planning"
	Walking     Stage = "walking"
	Verifying   Stage = "verifying"
	RollingBack Stage = "rolling back"
)

// Migration is a walk to hidden that is planned before, verified after, and
// undone if it fails. The walk's Desired is ignored, and its Force also starts
// anew where a rollback is owed.
type Migration struct {
	Walk
	Deadline   time.Duration // for the walk; 0 takes it from the plan
	Settle     time.Duration // for verification to pass; 0 is [DefaultSettle]
	NoVerify   bool
	NoRollback bool

	// These may be nil.
	Stage    func(Stage)
	Planned  func(*plan.Plan)
	Verified func(*verify.Report)
}

// migration is one that is under way.
type migration struct {
	Migration
	*watch
	fabric  *fabric.Fabric
	journal *journal // nil for a zone that was hidden already, and so is not ours to roll back
	planned time.Duration
	failure string // why it must be rolled back
}

// Migrate hides zones, and returns nil once all are hidden and verification has
// found no fault. If one is refused, none gets a command. It takes up what an
// earlier run or another controller still owes. When ctx ends it only stops
// watching: the routers carry on, and the debt stays in the journal.
func Migrate(ctx context.Context, f *fabric.Fabric, requests ...Migration) error {
	var all []*migration
	var planned time.Duration // of all, as they take turns
	for _, request := range requests {
		request.Desired = fabric.Hidden
		m := &migration{Migration: request, fabric: f}
		if err := m.prepare(ctx); err != nil {
			return err
		}
		all, planned = append(all, m), planned+m.planned
	}
	var walks []*watch
	for _, m := range all {
		if m.begin(ctx, planned); m.failure == "" && m.outcome == nil {
			walks = append(walks, m.watch)
		}
	}
	if err := follow(ctx, walks); err != nil {
		return err
	}
	// No path is judged while a zone that has failed is still on its way.
	var outcomes []error
	for _, m := range all {
		if m.failure != "" || m.outcome != nil {
			outcomes = append(outcomes, m.recover(ctx))
		}
	}
	for _, m := range all {
		if m.arrived {
			outcomes = append(outcomes, m.conclude(ctx))
		}
	}
	return errors.Join(outcomes...)
}

func (m *migration) enter(stage Stage) {
	if m.Stage != nil {
		m.Stage(stage)
	}
}

// prepare finds what is owed, or else makes the checks. It changes nothing.
func (m *migration) prepare(ctx context.Context) error {
	z, err := findZone(ctx, m.fabric, m.Zone)
	if err != nil {
		return err
	}
	m.enter(Planning)
	m.watch, m.journal = &watch{walk: m.Walk, members: z}, openJournal(z.views)
	if m.journal != nil && (m.journal.Why == "" || !m.Force) {
		m.failure = m.journal.Why
		m.Warn(fmt.Errorf("zone %s: taking up the migration that began at %s", m.name(), m.journal.Started.Local().Format(time.DateTime)))
		return nil
	}
	if err := m.check(ctx); err != nil {
		return err
	}
	if m.journal = nil; slices.ContainsFunc(z.views, m.behind) {
		m.journal = &journal{Version: journalVersion}
		m.excuse(ctx)
	}
	return nil
}

// excuse notes the paths that are broken already.
func (m *migration) excuse(ctx context.Context) {
	if m.NoVerify {
		return
	}
	var warning error
	if m.journal.excuses, warning = findExcuses(fabric.Read(ctx, m.fabric.Routers, fabric.WithISIS|fabric.WithTable), m.fabric.Wiring); warning != nil {
		m.Warn(warning)
	}
}

// check refuses what the plan says cannot work.
func (m *migration) check(ctx context.Context) error {
	p, err := plan.Zone(ctx, m.fabric, m.Zone, plan.Options{})
	if err != nil {
		return m.weigh(err, false)
	}
	return m.heed(p)
}

// heed passes on a plan's warnings only if the walk is to be made: beside a blocker, they are its symptoms.
func (m *migration) heed(p *plan.Plan) error {
	var doubts []error
	certain := true
	for _, b := range p.Blockers {
		doubts, certain = append(doubts, errors.New(b.Text)), certain && b.Name != plan.NoAnswer
	}
	if m.planned = time.Duration(p.Seconds * float64(time.Second)); m.Planned != nil {
		m.Planned(p)
	}
	if err := m.weigh(errors.Join(doubts...), certain); err != nil {
		return err
	}
	for _, w := range p.Warnings {
		m.Warn(errors.New(w.Text))
	}
	return nil
}

// begin gives the command. A run that takes up another's keeps its deadline,
// unless it has its own, or that has passed with no rollback to follow.
func (m *migration) begin(ctx context.Context, planned time.Duration) {
	if m.failure != "" {
		return
	}
	m.enter(Walking)
	order := fabric.Order{Desired: fabric.Hidden}
	if j, now := m.journal, time.Now().UTC(); j != nil {
		if j.Started.IsZero() || m.Deadline > 0 || j.Keep && now.After(j.Deadline) {
			j.Started, j.Deadline = cmp.Or(j.Started, now), now.Add(cmp.Or(m.Deadline, deadlineFactor*planned+deadlineMargin))
		}
		j.Keep = j.Keep || m.NoRollback
		order, m.deadline = j.order(), j.Deadline
	} else {
		m.deadline = now.Add(cmp.Or(m.Deadline, deadlineMargin))
	}
	if m.outcome = m.command(ctx, m.members, order); errors.Is(m.outcome, errPartial) {
		m.failure = m.outcome.Error()
	}
}

// conclude verifies a zone that says that it is hidden.
func (m *migration) conclude(ctx context.Context) error {
	if !m.NoVerify {
		m.enter(Verifying)
		if m.failure, m.outcome = m.verify(ctx); m.failure != "" || m.outcome != nil {
			return m.recover(ctx)
		}
	}
	m.closeJournal(ctx, fabric.Hidden)
	return nil
}

// recover rolls back, if the journal is still this migration's or asks for that
// itself. So it never undoes what someone else has commanded since.
func (m *migration) recover(ctx context.Context) error {
	if errors.Is(m.outcome, errLate) {
		m.failure = fmt.Sprintf("%v in phase %s, waiting for %s", errLate, m.last.Phase, m.last.WaitingFor)
	} else if m.failure == "" && !errors.Is(m.outcome, ErrOvertaken) {
		return m.outcome
	}
	z, err := findZone(ctx, m.fabric, m.Zone)
	if err != nil {
		return fmt.Errorf("%s, and the rollback is still owed: %w", cmp.Or(m.failure, "it has had a newer command"), err)
	}
	m.members = z
	switch open := openJournal(z.views); {
	case open != nil && open.Why != "":
		m.journal = open
	case m.failure == "":
		return m.outcome
	case m.turned(z.views) != nil:
		return m.turned(z.views)
	case m.journal == nil:
		return fmt.Errorf("zone %s %w, as it was hidden before, but %s", m.name(), ErrNotRolledBack, m.failure)
	case open == nil || !open.Started.Equal(m.journal.Started):
		return fmt.Errorf("zone %s %w, as another controller has taken it over, but %s", m.name(), ErrNotRolledBack, m.failure)
	case open.Keep:
		if m.arrived {
			m.closeJournal(ctx, fabric.Hidden)
		}
		return fmt.Errorf("zone %s %w, as asked, but %s", m.name(), ErrNotRolledBack, m.failure)
	default:
		m.journal.Why = m.failure
	}
	return m.rollBack(ctx)
}

func (m *migration) rollBack(ctx context.Context) error {
	m.enter(RollingBack)
	m.Warn(fmt.Errorf("rolling zone %s back, because %s", m.name(), m.journal.Why))
	back := &watch{walk: m.Walk, members: m.members}
	back.walk.Desired = fabric.Visible
	back.deadline = time.Now().Add(max(m.journal.Deadline.Sub(m.journal.Started), deadlineMargin))
	err := m.command(ctx, m.members, m.journal.order())
	if err == nil {
		err = cmp.Or(follow(ctx, []*watch{back}), back.outcome, m.members.leftOut())
	}
	if errors.Is(err, errLate) {
		err = fmt.Errorf("%w in phase %s, waiting for %s", err, back.last.Phase, back.last.WaitingFor)
	}
	if err != nil {
		return fmt.Errorf("the rollback of zone %s is not complete: %w\nit began because %s", m.name(), err, m.journal.Why)
	}
	m.closeJournal(ctx, fabric.Visible)
	return fmt.Errorf("zone %s %w, because %s", m.name(), ErrRolledBack, m.journal.Why)
}
