package operate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"isis-ttz/controller/internal/network"
)

// handleFailure rolls back, if the journal is still this migration's or asks for that
// itself. So it never undoes what someone else has commanded since.
func (m *migration) handleFailure(ctx context.Context) error {
	if errors.Is(m.outcome, errLate) {
		m.failure = fmt.Sprintf("%v in phase %s, waiting for %s", errLate, m.last.Phase, m.last.WaitingFor)
	} else if m.failure == "" && !errors.Is(m.outcome, ErrOvertaken) {
		return m.outcome
	}
	z, err := findZone(ctx, m.fabric, m.Zone)
	if err != nil {
		return fmt.Errorf("%s, and the rollback is still owed: %w",
			cmp.Or(m.failure, "it has had a newer command"), err)
	}
	m.members = z
	switch open := openJournal(z.views); {
	case open != nil && open.Why != "":
		m.journal = open
	case m.failure == "":
		return m.outcome
	case m.checkNotOvertaken(z.views) != nil:
		return m.checkNotOvertaken(z.views)
	case m.journal == nil:
		return fmt.Errorf("zone %s %w, as it was hidden before, but %s", m.name(), ErrNotRolledBack, m.failure)
	case open == nil || !open.Started.Equal(m.journal.Started):
		return fmt.Errorf("zone %s %w, as another controller has taken it over, but %s",
			m.name(), ErrNotRolledBack, m.failure)
	case open.Keep:
		if m.arrived {
			m.closeJournal(ctx, network.Hidden)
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
	back := &walkWatcher{walk: m.Walk, members: m.members}
	back.walk.Desired = network.Visible
	back.deadline = time.Now().Add(max(m.journal.Deadline.Sub(m.journal.Started), deadlineMargin))
	err := m.sendCommand(ctx, m.members, m.journal.command())
	if err == nil {
		err = cmp.Or(follow(ctx, []*walkWatcher{back}), back.outcome, m.members.leftOut())
	}
	if errors.Is(err, errLate) {
		err = fmt.Errorf("%w in phase %s, waiting for %s", err, back.last.Phase, back.last.WaitingFor)
	}
	if err != nil {
		return fmt.Errorf("the rollback of zone %s is not complete: %w\nit began because %s",
			m.name(), err, m.journal.Why)
	}
	m.closeJournal(ctx, network.Visible)
	return fmt.Errorf("zone %s %w, because %s", m.name(), ErrRolledBack, m.journal.Why)
}
