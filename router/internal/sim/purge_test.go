package sim_test

import (
	"slices"
	"testing"

	"isis-ttz/router/internal/pdu"
)

func TestTwoPurgesOfOurPseudonodeGiveWayToOne(t *testing.T) {
	l := newLine(t, "start")
	l.muteR1()
	id := pdu.NodeID{System: l.r2.Status().SystemID, Pseudonode: 1}.LSP(0)
	// FRR's purge has a checksum, which does not cover the lifetime.
	purgeAsFRR := func(sequence uint32) { l.inject(pdu.WithLifetime(forge(id, sequence, 1), 0)) }
	var got []uint32
	note := func() {
		if lsp := held(l.r2, id); lsp != nil && lsp.Purge() {
			got = append(got, lsp.Sequence)
		}
	}
	l.inject(forge(id, 7, 1200))
	note()
	purgeAsFRR(7)
	note()
	purgeAsFRR(8)
	note()
	if want := []uint32{7, 8, 8}; !slices.Equal(got, want) {
		t.Errorf("r2 held purges with the numbers %v, want %v", got, want)
	}
}

func TestOfTwoLSPsWithOneNumberTheHigherChecksumWins(t *testing.T) {
	l := newLine(t, "start")
	l.muteR1()
	checksum := func(raw []byte) uint16 {
		p, _ := pdu.Decode(raw)
		return p.(*pdu.LSP).Checksum
	}
	id := pdu.SystemID{5: 9}.Node().LSP(0)
	low, high := forge(id, 7, 1200, pdu.Hostname("one")), forge(id, 7, 1200, pdu.Hostname("two"))
	if checksum(low) > checksum(high) {
		low, high = high, low
	}
	for i, step := range []struct{ send, want []byte }{{low, low}, {high, high}, {low, high}} {
		l.inject(step.send)
		if got := held(l.r3, id); got.Purge() || got.Checksum != checksum(step.want) {
			t.Errorf("after LSP %d r3 holds %+v, want checksum %d", i+1, got.LSPEntry, checksum(step.want))
		}
	}
}
