package sim_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// listed is what edge r2 knows r1 to hold of the zone.
func (l line) listed() string {
	listings := l.r2.Status().Listings
	if len(listings) == 0 {
		return "nothing"
	}
	var ids []pdu.LSPID
	for _, s := range listings[0].LSPs {
		ids = append(ids, s.ID)
	}
	return fmt.Sprint(ids)
}

func (l line) wantListed(when, want string) {
	l.t.Helper()
	if got := l.listed(); got != want {
		l.t.Errorf("%s, r2 has listed %s, want %s", when, got, want)
	}
}

// muteCSNPs lets only those of a test through.
func (l line) muteCSNPs() (send func(start, end uint64, entries ...pdu.LSPEntry)) {
	forged := false
	l.Tap = func(_ *sim.Port, f state.Frame) bool { return forged || pdu.TypeOf(f.PDU) != pdu.TypeL2CSNP }
	return func(start, end uint64, entries ...pdu.LSPEntry) {
		snp := pdu.SNP{
			Level: pdu.Level2, Complete: true, Source: l.r1.SystemID().Node(),
			Start: pdu.LSPIDOf(start), End: pdu.LSPIDOf(end), TLVs: []pdu.TLV{pdu.LSPEntries(entries)},
		}
		forged = true
		l.r1.Ports[0].Send(state.Frame{PDU: snp.Encode(nil)})
		forged = false
		l.Run(100 * time.Millisecond)
	}
}

func TestAnEdgeKnowsWhatItsNeighborHolds(t *testing.T) {
	l := newLine(t, "zone 7 r2 r3", "start", "run 15s")
	l.wantListed("while visible", "[0000.0000.0002.00-00 0000.0000.0003.00-00]")
	l.muteCSNPs()
	l.do("prepare 7")
	l.wantListed("with no CSNP since the zone's last step", "nothing")
	l.Tap = nil
	l.do("migrate 7", "run 15s")
	l.wantListed("while hidden", "[0000.0000.0007.00-00]")
	l.do("down r1 r2", "run 1s")
	l.wantListed("with the link down", "nothing")
	l.do("up r1 r2", "run 1s")
	l.wantListed("after the first exchange", "nothing")
}

func TestOnlyAWholeSetOfCSNPsCounts(t *testing.T) {
	l := newLine(t, "zone 7 r2 r3", "start", "run 15s")
	send := l.muteCSNPs()
	before := l.listed()
	r3 := l.r3.SystemID().Node().LSP(0)
	entry := held(l.r2, r3).LSPEntry

	send(0, 99)
	l.wantListed("after a beginning", before)
	send(r3.Number()+1, math.MaxUint64)
	l.wantListed("after a gap", before)
	send(0, r3.Number(), entry)
	send(r3.Number(), math.MaxUint64, entry)
	l.wantListed("after two that overlap", "[0000.0000.0003.00-00]")
}

func TestAListingIsBounded(t *testing.T) {
	const limit, perCSNP = 4096, 64
	for _, listed := range []uint64{limit, limit + 1} {
		t.Run(fmt.Sprint(listed), func(t *testing.T) {
			l := newLine(t, "zone 7 r2 r3", "start", "run 15s")
			send := l.muteCSNPs()
			next := uint64(0)
			first := l.r3.SystemID().Node().LSP(0).Number() + 256
			for id := first; id < first+listed; id += perCSNP {
				var entries []pdu.LSPEntry
				for i := range min(perCSNP, first+listed-id) {
					entries = append(entries, pdu.LSPEntry{ID: pdu.LSPIDOf(id + i), Sequence: 1, Lifetime: 1})
				}
				send(next, id+perCSNP-1, entries...)
				next = id + perCSNP
			}
			send(next, math.MaxUint64)
			if got := l.r2.Status().Listings[0]; len(got.LSPs) != limit || got.Truncated != (listed > limit) {
				t.Errorf("of %d LSPs %d are kept, and truncated is %v", listed, len(got.LSPs), got.Truncated)
			}
		})
	}
}
