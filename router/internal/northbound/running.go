package northbound

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi_ext"
	"github.com/sirupsen/logrus"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/store"
)

const (
	defaultRollback = 10 * time.Minute // the commit-confirmed specification sets it
	rollbackRetry   = time.Second
)

// running is the configuration in force. It keeps the store and the backend in
// step with it, one change at a time.
type running struct {
	backend Backend
	store   *store.Store
	feed    *Feed
	log     logrus.FieldLogger // the audit log: a rollback is a change too, and no log level may hide it
	startup string             // the digest of the startup file
	largest int                // the limit of the configuration, in bytes of JSON

	revision atomic.Pointer[revision]

	mu      sync.Mutex
	pending *pendingCommit
}

// pendingCommit is a commit that is in force, but is stored only once it is confirmed.
type pendingCommit struct {
	id       string
	previous *revision
	command  config.Intent // the commit's command to the zone, if it has one
	undo     config.Intent // takes that command back
	undone   bool          // the zone has been given undo, ahead of the rest of the rollback
	overdue  bool          // it must be rolled back, and the router has refused that so far

	// The rollback is due at the deadline, and the timer only wakes it. A timer
	// that has fired cannot be called back while it waits for running.mu.
	deadline time.Time
	timer    *time.Timer
}

// expireAfter moves the deadline to a time from now.
func (t *pendingCommit) expireAfter(d time.Duration) {
	t.deadline = time.Now().Add(d)
	t.timer.Reset(d)
}

// edit makes the next revision, and perhaps a command to the zone.
type edit func(base *revision) (*revision, config.Intent, error)

func newRunning(o Options, largest int) *running {
	r := &running{
		backend: o.Backend,
		store:   o.Store,
		feed:    o.Feed,
		log:     o.Audit,
		startup: o.Startup.digest,
		largest: largest,
	}
	r.revision.Store(o.Startup.revision)
	return r
}

func (r *running) current() *revision { return r.revision.Load() }

// commit stores a change and puts it in force. The store comes first, so that a full disk
// leaves the router as it was.
func (r *running) commit(ctx context.Context, edit edit) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	next, command, err := r.prepare(ctx, edit)
	if err != nil {
		return err
	}
	if err := r.save(next); err != nil {
		return err
	}
	if err = r.apply(ctx, next, command); err != nil {
		if err := r.save(r.current()); err != nil {
			r.log.WithError(err).Error("a refused configuration is still stored, and a restart would use it")
		}
	}
	return err
}

// dryRun is a commit up to the point at which it would change something.
func (r *running) dryRun(ctx context.Context, edit edit) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, _, err := r.prepare(ctx, edit)
	return err
}

// checkNonePending fails while a commit awaits its confirmation.
func (r *running) checkNonePending() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.pending.errIfPending()
}

func (t *pendingCommit) errIfPending() error {
	if t == nil {
		return nil
	}
	return status.Errorf(codes.FailedPrecondition, "commit %.80q awaits its confirmation; confirm or cancel it first",
		t.id)
}

func (r *running) prepare(ctx context.Context, edit edit) (*revision, config.Intent, error) {
	if err := r.pending.errIfPending(); err != nil {
		return nil, config.NoIntent, err
	}
	next, command, err := edit(r.current())
	if err != nil {
		return nil, config.NoIntent, err
	}
	if len(tree.JSON(next.written, tree.IETF)) > r.largest {
		return nil, config.NoIntent, status.Errorf(codes.ResourceExhausted,
			"the configuration would pass the limit of %d MiB", r.largest>>20)
	}
	return next, command, refused(r.backend.Check(ctx, next.typed))
}

func refused(err error) error {
	if err == nil {
		return nil
	}
	return status.Error(codes.FailedPrecondition, err.Error())
}

func (r *running) save(next *revision) error {
	stored := store.Config{Startup: r.startup, Tree: tree.JSON(next.written, tree.IETF)}
	if err := r.store.SaveConfig(stored); err != nil {
		return status.Errorf(codes.Internal, "the configuration cannot be stored, so nothing has changed: %v", err)
	}
	return nil
}

func (r *running) apply(ctx context.Context, next *revision, command config.Intent) error {
	if err := r.backend.Commit(ctx, next.typed, command); err != nil {
		return refused(err)
	}
	r.revision.Store(next)
	r.feed.configured()
	return nil
}

// commitUnconfirmed puts a change in force until it is confirmed, or its time is up.
func (r *running) commitUnconfirmed(ctx context.Context, edit edit, id string, rollback *durationpb.Duration) error {
	limit := cmp.Or(rollback.AsDuration(), defaultRollback) // gnmic sends 0 when it is given none
	if limit < 0 {
		return status.Error(codes.InvalidArgument, "rollback_duration must be above 0")
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	next, command, err := r.prepare(ctx, edit)
	if err != nil {
		return err
	}
	t := &pendingCommit{id: id, previous: r.current(), command: command}
	if command != config.NoIntent {
		before, err := r.backend.Status(ctx)
		if err != nil {
			return unavailable(err)
		}
		t.undo = config.Visible
		if before != nil && before.Zone != nil && before.Zone.Desired != config.NoIntent {
			t.undo = before.Zone.Desired
		}
	}
	if err := r.apply(ctx, next, command); err != nil {
		return err
	}
	t.deadline = time.Now().Add(limit)
	t.timer = time.AfterFunc(limit, func() { r.expire(t) })
	r.pending = t
	return nil
}

// settle confirms, cancels or extends the pending commit.
func (r *running) settle(ctx context.Context, commit *gnmi_ext.Commit) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := r.pending
	extension := commit.GetSetRollbackDuration()
	switch {
	case t == nil:
		return status.Error(codes.FailedPrecondition, "no commit awaits confirmation")
	case t.id != commit.GetId():
		return status.Errorf(codes.InvalidArgument, "the commit that awaits confirmation is not %.80q", commit.GetId())
	case commit.GetConfirm() != nil:
		return r.confirm(ctx)
	case commit.GetCancel() != nil:
		return r.rollBack(ctx)
	case extension == nil:
		return status.Error(codes.InvalidArgument, "the commit extension needs an action")
	case extension.GetRollbackDuration().AsDuration() <= 0:
		return status.Error(codes.InvalidArgument, "rollback_duration must be above 0")
	case t.overdue:
		return status.Errorf(codes.FailedPrecondition,
			"commit %.80q is being rolled back; only a confirm stops that", t.id)
	}
	t.expireAfter(extension.GetRollbackDuration().AsDuration())
	return nil
}

// confirm keeps the whole commit: if a rollback that the router refused has
// taken back the command to the zone, the command is given again.
func (r *running) confirm(ctx context.Context) error {
	t := r.pending
	if t.undone {
		if err := r.apply(ctx, r.current(), t.command); err != nil {
			return err
		}
		t.undone = false
	}
	if err := r.save(r.current()); err != nil {
		return err
	}
	r.endPending()
	return nil
}

// expire is run by the timer of t. A Set may have ended or extended t since the timer fired.
func (r *running) expire(t *pendingCommit) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pending == t && !time.Now().Before(t.deadline) {
		_ = r.rollBack(context.Background()) // it logs, and tries again
	}
}

// rollBack undoes the pending commit. A zone that the commit made and hid cannot be removed
// at once: it is then told to turn round, and the rollback is tried until it has.
func (r *running) rollBack(ctx context.Context) error {
	t := r.pending
	log := r.log.WithField("commit", t.id)
	undo := t.undo
	if t.undone || t.previous.zone() == nil {
		undo = config.NoIntent
	}
	err := r.apply(ctx, t.previous, undo)
	if err == nil {
		log.Warn("rolled back a commit that was not confirmed")
		r.endPending()
		return nil
	}
	reason := status.Convert(err).Message()
	if !t.overdue {
		log.WithField("reason", reason).Error("a commit cannot be rolled back yet; trying until it can")
	}
	if t.undo != config.NoIntent && !t.undone {
		t.undone = r.apply(ctx, r.current(), t.undo) == nil
	}
	t.overdue = true
	t.expireAfter(rollbackRetry)
	return status.Errorf(codes.FailedPrecondition, "the rollback waits, and will follow by itself: %s", reason)
}

func (r *running) endPending() {
	if r.pending != nil {
		r.pending.timer.Stop()
		r.pending = nil
	}
}

func (r *running) stop() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.endPending()
}
