package northbound

import (
	"errors"
	"testing"

	"google.golang.org/grpc/codes"

	"isis-ttz/router/internal/config"
)

// lateExpiry returns what the timer of the pending commit runs. A test calls it
// to play a timer that has fired, and gets the lock only after the next Set.
func (r *rig) lateExpiry() func() {
	running := r.server.service.running
	running.mu.Lock()
	defer running.mu.Unlock()
	pending := running.pending
	return func() { running.expire(pending) }
}

func TestATimerThatHasFiredYieldsToTheSetBeforeIt(t *testing.T) {
	for name, c := range map[string]struct {
		actions         []string
		running, stored string
	}{
		"extension":             {[]string{`set_rollback_duration:{rollback_duration:{seconds:3600}}`}, "new", "old"},
		"confirm":               {[]string{`confirm:{}`}, "new", "new"},
		"cancel":                {[]string{`cancel:{}`}, "old", "old"},
		"confirm, and the next": {[]string{`confirm:{}`, `commit:{}`}, "new", "new"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "")
			r.set(update(hostname, `"old"`))
			r.set(commit(update(hostname, `"new"`), `id:"a" commit:{}`))
			expire := r.lateExpiry()
			for _, action := range c.actions {
				r.set(commit(nil, `id:"a" `+action))
			}
			expire()
			r.wantHostname(c.running, c.stored)
		})
	}
}

// rigInRollback has cancelled the commit "a", which made and hid a zone. The
// zone has been told to show itself, and the router refuses to remove it.
func rigInRollback(t *testing.T) *rig {
	r := newRig(t, "testdata/edge.yaml")
	r.set(both(remove(isisPath+"/zones"), remove(isisPath+"/interfaces/interface/zone")))
	r.set(commit(update(zonePath+"/config/desired-state", `"hidden"`), `id:"a" commit:{}`))
	r.router.with(func(s *routerState) {
		s.check = func(c *config.Router) error {
			if c.ISIS.Zone == nil {
				return errors.New("the zone is hidden")
			}
			return nil
		}
	})
	_, err := r.client.Set(r.ctx, commit(nil, `id:"a" cancel:{}`))
	wantStatus(t, err, codes.FailedPrecondition, "will follow by itself")
	return r
}

func TestARollbackThatHasBegunCannotBePutOff(t *testing.T) {
	r := rigInRollback(t)
	_, err := r.client.Set(r.ctx, commit(nil, `id:"a" set_rollback_duration:{rollback_duration:{seconds:3600}}`))
	wantStatus(t, err, codes.FailedPrecondition, "is being rolled back")

	r.router.with(func(s *routerState) { s.check = nil })
	r.await("the rollback", func() bool { return r.router.now().config.ISIS.Zone == nil })
}

func TestAConfirmDuringARollbackRepeatsTheCommandToTheZone(t *testing.T) {
	r := rigInRollback(t)
	r.set(commit(nil, `id:"a" confirm:{}`))
	equal(t, r.router.now().commands, []config.Intent{config.Hidden, config.Visible, config.Hidden})
}
