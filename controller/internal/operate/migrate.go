package operate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"isis-ttz/controller/internal/fabric"
	"isis-ttz/controller/internal/network"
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
	// Deadline is the time that the walk may take. With 0 it is taken from the plan.
	Deadline time.Duration
	// Settle is the time that verification has to pass. With 0 it is [DefaultSettle].
	Settle     time.Duration
	NoVerify   bool
	NoRollback bool

	// Stage, Planned and Verified are told of the migration's course. Each may be nil.
	Stage    func(Stage)
	Planned  func(*plan.Plan)
	Verified func(*verify.Report)
}

// migration is a Migration that is under way.
type migration struct {
	Migration
	*walkWatcher
	fabric *fabric.Fabric
	// journal is nil for a zone that was hidden already, which this migration must not roll back.
	journal *journal
	planned time.Duration
	// failure says why the zone must be rolled back.
	failure string
}

// Migrate hides zones, and returns nil once all are hidden and verification has
// found no fault. If one is refused, none gets a command. It takes up what an
// earlier run or another controller still owes. When ctx ends it only stops
// watching: the routers carry on, and what is left to do stays in the journal.
func Migrate(ctx context.Context, f *fabric.Fabric, requests ...Migration) error {
	var all []*migration
	// planned is the sum for all zones, as they take turns.
	var planned time.Duration
	for _, request := range requests {
		request.Desired = network.Hidden
		m := &migration{Migration: request, fabric: f}
		if err := m.prepare(ctx); err != nil {
			return err
		}
		all = append(all, m)
		planned += m.planned
	}
	var walks []*walkWatcher
	for _, m := range all {
		m.begin(ctx, planned)
		if m.failure == "" && m.outcome == nil {
			walks = append(walks, m.walkWatcher)
		}
	}
	if err := follow(ctx, walks); err != nil {
		return err
	}
	// No path is judged while a zone that has failed is still on its way.
	var outcomes []error
	for _, m := range all {
		if m.failure != "" || m.outcome != nil {
			outcomes = append(outcomes, m.handleFailure(ctx))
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

// prepare finds the journal of an unfinished migration, or else makes the checks for a new one. It changes
// nothing.
func (m *migration) prepare(ctx context.Context) error {
	z, err := findZone(ctx, m.fabric, m.Zone)
	if err != nil {
		return err
	}
	m.enter(Planning)
	m.walkWatcher = &walkWatcher{walk: m.Walk, members: z}
	m.journal = openJournal(z.views)
	if m.journal != nil && (m.journal.Why == "" || !m.Force) {
		m.failure = m.journal.Why
		began := m.journal.Started.Local().Format(time.DateTime)
		m.Warn(fmt.Errorf("zone %s: taking up the migration that began at %s", m.name(), began))
		return nil
	}
	if err := m.check(ctx); err != nil {
		return err
	}
	m.journal = nil
	if slices.ContainsFunc(z.views, m.behind) {
		m.journal = &journal{Version: journalVersion}
		m.notePreexistingFailures(ctx)
	}
	return nil
}

// notePreexistingFailures notes the paths that are broken already.
func (m *migration) notePreexistingFailures(ctx context.Context) {
	if m.NoVerify {
		return
	}
	views := fabric.Read(ctx, m.fabric.Routers, network.WithISIS|network.WithTable)
	failures, warning := findPreexistingFailures(views, m.fabric.Wiring)
	m.journal.preexistingFailures = failures
	if warning != nil {
		m.Warn(warning)
	}
}

// check refuses what the plan says cannot work.
func (m *migration) check(ctx context.Context) error {
	p, err := plan.Zone(ctx, m.fabric, m.Zone, plan.Options{})
	if err != nil {
		return m.warnOrRefuse(err, false)
	}
	return m.checkPlan(p)
}

// checkPlan refuses a plan that has blockers. It passes on the plan's warnings only if the walk is to be made:
// beside a blocker, they are its symptoms.
func (m *migration) checkPlan(p *plan.Plan) error {
	var reasons []error
	certain := true
	for _, b := range p.Blockers {
		reasons = append(reasons, errors.New(b.Text))
		certain = certain && b.Name != plan.NoAnswer
	}
	m.planned = time.Duration(p.Seconds * float64(time.Second))
	if m.Planned != nil {
		m.Planned(p)
	}
	if err := m.warnOrRefuse(errors.Join(reasons...), certain); err != nil {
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
	command := network.Command{Desired: network.Hidden}
	if j, now := m.journal, time.Now().UTC(); j != nil {
		if j.Started.IsZero() || m.Deadline > 0 || j.Keep && now.After(j.Deadline) {
			j.Started = cmp.Or(j.Started, now)
			j.Deadline = now.Add(cmp.Or(m.Deadline, deadlineFactor*planned+deadlineMargin))
		}
		j.Keep = j.Keep || m.NoRollback
		command = j.command()
		m.deadline = j.Deadline
	} else {
		m.deadline = now.Add(cmp.Or(m.Deadline, deadlineMargin))
	}
	m.outcome = m.sendCommand(ctx, m.members, command)
	if errors.Is(m.outcome, errPartial) {
		m.failure = m.outcome.Error()
	}
}

// conclude verifies a zone that says that it is hidden.
func (m *migration) conclude(ctx context.Context) error {
	if !m.NoVerify {
		m.enter(Verifying)
		m.failure, m.outcome = m.verify(ctx)
		if m.failure != "" || m.outcome != nil {
			return m.handleFailure(ctx)
		}
	}
	m.closeJournal(ctx, network.Hidden)
	return nil
}
