package zone

import (
	"testing"

	"isis-ttz/router/internal/pdu"
	zt "isis-ttz/router/internal/zone/zonetest"
)

// A zone in three parts has three writers of its virtual node.
func TestALeaderLeavesThoughItsRivalsTakeTurns(t *testing.T) {
	r := newNodeRig(t)
	cutOff := zt.Edge()
	cutOff.Incomplete = true
	cutOff.Status.Order.Stage = pdu.StageHidden
	r.Level2(a, cutOff)
	r.start()
	now := zt.Start()
	for sequence := range uint32(4) {
		if r.zone.Order().Seceded && sequence < 3 {
			t.Fatalf("it left after %d LSPs, with no rival heard twice", sequence)
		}
		now = now.Add(r.config.FloodTime)
		rival := pdu.Virtual{
			Type:     pdu.DefaultZoneCodes().Virtual,
			Zone:     r.config.ID,
			Priority: 200,
			Token:    pdu.ZoneToken(100 + sequence%2),
		}
		entry := pdu.LSPEntry{ID: r.config.VirtualID().Node().LSP(0), Sequence: 10 + sequence, Lifetime: 1200}
		r.zone.In(pdu.Level2).Overwritten(now, pdu.NewLSP(pdu.Level2, entry, 0, pdu.EncodeTLVs(rival), nil))
	}
	if !r.zone.Order().Seceded {
		t.Error("it still writes the virtual node")
	}
}
