package web

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
	"isis-ttz/controller/internal/operate"
	"isis-ttz/controller/internal/picture"
)

func TestAnOperationTellsHowItEnded(t *testing.T) {
	r := newRig(t)
	c := r.follow()
	for outcome, err := range map[Outcome]error{
		succeeded:  nil,
		refused:    fmt.Errorf("r2 has an alarm; %w", operate.ErrRefused),
		rolledBack: fmt.Errorf("r1 holds an LSP: %w", operate.ErrRolledBack),
		failed:     errors.New("no member answers"),
	} {
		r.expect(202, `"action":"migrate"`, "POST /api/zones/7/migrate")
		if op := c.awaitOperation(migrate, running); op.Stage != "walking" {
			t.Errorf("the stage is %q", op.Stage)
		}
		r.outcome <- err
		if op := c.awaitOperation(migrate, outcome); op.Ended.IsZero() || err != nil && op.Error != err.Error() {
			t.Errorf("after %v the operation is %+v", err, op)
		}
	}
}

func TestARollbackEndsAMigrationButNotTheReverse(t *testing.T) {
	r := newRig(t)
	c := r.follow()
	r.expect(202, "", `POST /api/zones/7/migrate {"force": true}`)
	c.awaitOperation(migrate, running)
	r.expect(409, "its migrate has not ended", "POST /api/zones/7/migrate")
	r.expect(202, "", "POST /api/zones/7/rollback")
	c.awaitOperation(rollback, running)
	r.expect(409, "its rollback has not ended", "POST /api/zones/7/migrate")
	r.outcome <- nil
	c.awaitOperation(rollback, succeeded)
	w := r.walks
	if len(w) != 2 {
		t.Fatalf("the walks were %+v", w)
	}
	forcedMigration := w[0].Force && w[0].Desired == network.Hidden
	plainRollback := !w[1].Force && w[1].Desired == network.Visible && w[1].Zone == 7
	if !forcedMigration || !plainRollback {
		t.Errorf("the walks were %+v", w)
	}
}

func TestAZoneGoesByItsName(t *testing.T) {
	r := newRig(t)
	c := r.follow()
	views := networktest.Zoned(r.links)
	for _, v := range views[1:4] {
		v.Zone.Hostname = "pod"
	}
	r.set(views)
	c.await("the name on a member", func() bool {
		return slices.ContainsFunc(c.picture.Real.Nodes, func(n *picture.Node) bool { return n.ZoneName == "pod" })
	})
	r.expect(202, "", "POST /api/zones/7/migrate")
	r.expect(409, "zone pod is busy", "POST /api/zones/7/migrate")
}
