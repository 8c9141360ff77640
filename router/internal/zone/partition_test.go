package zone

import (
	"testing"
	"time"

	"isis-ttz/router/internal/pdu"
)

// A zone in three parts has three writers of its virtual node.
func TestALeaderLeavesThoughItsRivalsTakeTurns(t *testing.T) {
	r := newNodeRig(t)
	r.level2(a, pdu.Zone{Type: 100, ID: 600, Kind: r.config.Kind(), Edge: true, Incomplete: true, Status: &pdu.ZoneStatus{Order: pdu.ZoneOrder{Stage: pdu.StageHidden}}})
	r.merged()
	now := time.Unix(1e9, 0)
	for sequence := range uint32(4) {
		if r.zone.Order().Seceded && sequence < 3 {
			t.Fatalf("it left after %d LSPs, with no rival heard twice", sequence)
		}
		now = now.Add(r.config.FloodTime)
		v := pdu.Virtual{Type: pdu.DefaultZoneCodes().Virtual, Zone: r.config.ID, Priority: 200, Token: pdu.ZoneToken(100 + sequence%2)}
		r.zone.In(pdu.Level2).Overwritten(now, pdu.NewLSP(pdu.Level2, pdu.LSPEntry{ID: r.config.VirtualID().Node().LSP(0), Sequence: 10 + sequence, Lifetime: 1200}, 0, pdu.EncodeTLVs(v), nil))
	}
	if !r.zone.Order().Seceded {
		t.Error("it still writes the virtual node")
	}
}
