package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/operate"
)

const (
	maxWarnings = 20
	// rollbackTimeout ends the wait for a member that is gone. A migration has the deadline of its plan.
	rollbackTimeout = 15 * time.Minute
)

// Action is what an operation does.
type Action string

const (
	migrate  Action = "migrate"
	rollback Action = "rollback"
)

// Outcome is how an operation stands.
type Outcome string

const (
	running    Outcome = "running"
	succeeded  Outcome = "done"
	refused    Outcome = "refused"
	rolledBack Outcome = "rolled-back"
	failed     Outcome = "failed"
)

// Operation is a migration or rollback that this server was asked for.
type Operation struct {
	Action     Action        `json:"action"`
	Outcome    Outcome       `json:"outcome"`
	Stage      operate.Stage `json:"stage,omitempty"`
	WaitingFor string        `json:"waiting_for,omitempty"`
	Started    time.Time     `json:"started"`
	Ended      time.Time     `json:"ended,omitzero"`
	Warnings   []string      `json:"warnings"`
	Error      string        `json:"error,omitempty"`
}

type operation struct {
	// Operation is guarded by the store's lock.
	Operation
	stop  context.CancelFunc
	ended chan struct{}
}

type operationRequest struct {
	Force bool `json:"force"`
}

// start begins an operation, and leaves the rest to the status. A zone has one
// at a time, but the way back is always open: a rollback ends whatever runs.
func (s *server) start(action Action) call[Operation] {
	return func(r *http.Request) (begun Operation, err error) {
		request, err := readBody[operationRequest](r)
		if err != nil {
			return begun, err
		}
		zone, err := s.zoneOf(r)
		if err != nil {
			return begun, err
		}
		begun = Operation{Action: action, Outcome: running, Started: time.Now().UTC(), Warnings: []string{}}
		ctx, stop := context.WithCancel(s.lifetime)
		op := &operation{begun, stop, make(chan struct{})}
		var last *operation
		s.store.update(func(f *facts) {
			last = f.operations[zone.ID]
			if last != nil && last.Outcome == running && action == migrate {
				err = failf(http.StatusConflict, "zone %s is busy: its %s has not ended", zone.Name, last.Action)
			} else {
				f.operations[zone.ID] = op
			}
		})
		if err != nil {
			stop()
			return begun, err
		}
		s.Log.Printf("zone %s: %s asked for by %s (force: %t)", zone.Name, action, r.RemoteAddr, request.Force)
		s.workers.Go(func() {
			defer close(op.ended)
			defer stop()
			// The last operation must end first, so that it gives no command after ours.
			if last != nil {
				last.stop()
				<-last.ended
			}
			s.finish(zone.Name, op, s.perform(ctx, op, operate.Walk{Zone: zone.ID, Force: request.Force}))
		})
		return begun, nil
	}
}

func (s *server) perform(ctx context.Context, op *operation, walk operate.Walk) error {
	walk.Progress = func(p operate.Progress) { s.store.update(func(*facts) { op.WaitingFor = p.WaitingFor }) }
	walk.Warn = func(err error) {
		s.store.update(func(*facts) {
			if len(op.Warnings) < maxWarnings {
				op.Warnings = append(slices.Clip(op.Warnings), err.Error())
			}
		})
	}
	if op.Action == rollback {
		ctx, cancel := context.WithTimeoutCause(ctx, rollbackTimeout, fmt.Errorf("timed out after %v", rollbackTimeout))
		defer cancel()
		walk.Desired = network.Visible
		return s.Network.Walk(ctx, walk)
	}
	return s.Network.Migrate(ctx, operate.Migration{Walk: walk, Stage: func(stage operate.Stage) {
		s.store.update(func(*facts) { op.Stage, op.WaitingFor = stage, "" })
	}})
}

func (s *server) finish(zoneName string, op *operation, err error) {
	outcome, why := succeeded, ""
	switch {
	case errors.Is(err, operate.ErrRolledBack):
		outcome = rolledBack
		why = err.Error()
	case errors.Is(err, operate.ErrRefused):
		outcome = refused
		why = err.Error()
	case err != nil:
		outcome = failed
		why = err.Error()
	}
	s.store.update(func(*facts) {
		op.Outcome = outcome
		op.Error = why
		op.Stage = ""
		op.WaitingFor = ""
		op.Ended = time.Now().UTC()
	})
	s.Log.Printf("zone %s: %s ended: %s", zoneName, op.Action, cmp.Or(why, "done"))
	s.invalidateVerdicts()
}
