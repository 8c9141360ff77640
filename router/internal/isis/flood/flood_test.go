package flood_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/parttest"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

const east, west = parttest.East, parttest.West

// betweenTwo returns a rig that is synchronised with router 2 to the east and router 3 to the west.
func betweenTwo(adjust func(*config.ISIS)) *parttest.Rig {
	r := parttest.New(adjust).Start()
	r.Greet(east, parttest.Hello(east, 2))
	r.Greet(west, parttest.Hello(west, 3))
	r.Deliver(east, 2, snp(true))
	r.Deliver(west, 3, snp(true))
	r.Flooding.Send()
	r.Circuits.TakeFrames()
	return r
}

func snp(complete bool, entries ...pdu.LSPEntry) []byte {
	p := pdu.SNP{Level: pdu.Level2, Complete: complete, TLVs: []pdu.TLV{pdu.LSPEntries(entries)}}
	p.End = pdu.LSPIDOf(math.MaxUint64)
	return p.Encode(nil)
}

func sendAtDeadline(r *parttest.Rig) {
	r.Wait(r.Until(r.Flooding.Deadline()))
	r.Flooding.Send()
}

func TestAnLSPIsFloodedOnAcknowledgedAndRepeated(t *testing.T) {
	r, lsp := betweenTwo(nil), parttest.LSP(7, 1)
	arrived := r.Instance.Now
	r.Deliver(east, 2, lsp.Raw)
	r.Flooding.Send()
	if sent := parttest.Sent[*pdu.LSP](r); len(sent[west]) != 1 || len(sent[east]) != 0 || len(r.Stored) != 1 {
		t.Fatalf("sent %v and stored %v, want it to go west only", sent, r.Stored)
	}
	sendAtDeadline(r)
	if psnps := parttest.Sent[*pdu.SNP](r)[east]; len(psnps) != 1 || psnps[0].Complete {
		t.Fatalf("the acknowledgements are %v", psnps)
	}
	sendAtDeadline(r)
	if waited := r.Instance.Now.Sub(arrived); len(parttest.Sent[*pdu.LSP](r)[west]) != 1 || waited != 5*time.Second {
		t.Fatalf("after %v the LSP is not repeated", waited)
	}
	r.Deliver(west, 3, snp(false, lsp.LSPEntry))
	if !r.Flooding.Idle() {
		t.Error("flooding goes on after the acknowledgement")
	}
}

func TestAnOlderLSPIsAnsweredWithTheNewer(t *testing.T) {
	r := betweenTwo(nil)
	r.Deliver(east, 2, parttest.LSP(7, 5).Raw)
	r.Deliver(east, 2, parttest.LSP(7, 4).Raw)
	r.Flooding.Send()
	if sent := parttest.Sent[*pdu.LSP](r)[east]; len(sent) != 1 || sent[0].Sequence != 5 {
		t.Errorf("the answer is %v", sent)
	}
}

func TestWhatACSNPListsIsRequested(t *testing.T) {
	r, lsp := betweenTwo(nil), parttest.LSP(7, 5)
	x := r.Flooding.Level(pdu.Level2).On(r.Circuits.On(east))
	r.Deliver(east, 2, snp(true, lsp.LSPEntry))
	r.Flooding.Send()
	asked := pdu.Join[pdu.LSPEntries](parttest.Sent[*pdu.SNP](r)[east][0].TLVs)
	if len(asked) != 1 || asked[0].ID != lsp.ID || asked[0].Sequence != 0 || x.Synchronised() {
		t.Fatalf("asked for %v, and synchronised is %t", asked, x.Synchronised())
	}
	r.Deliver(east, 2, lsp.Raw)
	if !x.Synchronised() {
		t.Error("the exchange is not synchronised once the LSP has come")
	}
}

func TestARequestThatIsNeverAnsweredRunsOut(t *testing.T) {
	r, late, never := betweenTwo(nil), parttest.LSP(7, 5), parttest.LSP(8, 5)
	x := r.Flooding.Level(pdu.Level2).On(r.Circuits.On(east))
	r.Deliver(east, 2, snp(true, late.LSPEntry, never.LSPEntry))
	r.Flooding.Send()
	r.Wait(50 * time.Second)
	r.Deliver(east, 2, late.Raw)
	r.Flooding.Send()
	r.Deliver(west, 3, snp(false, late.LSPEntry))
	answered := r.Instance.Now
	for !r.Flooding.Idle() && r.Instance.Now.Sub(answered) < time.Hour {
		sendAtDeadline(r)
	}
	if waited := r.Instance.Now.Sub(answered); waited != time.Minute || !x.Synchronised() {
		t.Errorf("it waited for %v after the last answer, and synchronised is %t", waited, x.Synchronised())
	}
}

func TestAnLSPIsPurgedAndThenForgotten(t *testing.T) {
	r, lsp := betweenTwo(nil), parttest.LSP(7, 1)
	r.Deliver(east, 2, lsp.Raw)
	l := r.Flooding.Level(pdu.Level2)
	var waits []time.Duration
	for l.Database.Len() > 0 {
		waits = append(waits, r.Until(l.Deadline()))
		r.Wait(r.Until(l.Deadline()))
		l.Age()
	}
	if want := []time.Duration{1200 * time.Second, lsdb.ZeroAgeLifetime}; !slices.Equal(waits, want) {
		t.Errorf("it waited %v, want %v", waits, want)
	}
}

func TestAFullDatabaseTakesOnlyNewVersions(t *testing.T) {
	r := betweenTwo(func(cfg *config.ISIS) { cfg.Limits.LSPs = 1 })
	for _, lsp := range []*pdu.LSP{parttest.LSP(7, 1), parttest.LSP(8, 1), parttest.LSP(7, 2)} {
		r.Deliver(east, 2, lsp.Raw)
	}
	if l := r.Flooding.Level(pdu.Level2); !l.Full() || l.Database.Len() != 1 || len(r.Stored) != 2 {
		t.Errorf("full: %t, after storing %v", l.Full(), r.Stored)
	}
}

// closedWest is a seam that lets nothing but purges go west.
type closedWest struct{ flood.Seam }

func (closedWest) Guards(x *flood.Exchange) bool                 { return x.Circuit.Link.Index == west }
func (s closedWest) MaySend(x *flood.Exchange, _ pdu.LSPID) bool { return !s.Guards(x) }
func (closedWest) MayPurge(*flood.Exchange, pdu.LSPID) bool      { return true }

func TestALocalPurgeGoesOutOnOneCircuitAndLeavesTheDatabase(t *testing.T) {
	r, lsp := betweenTwo(nil), parttest.LSP(7, 3)
	r.ConnectFlooding(nil, closedWest{r.Seam.Flood})
	r.Deliver(east, 2, lsp.Raw)
	l := r.Flooding.Level(pdu.Level2)
	l.On(r.Circuits.On(west)).Purges.Add(r.Instance.Now, lsp.LSPEntry)
	r.Flooding.Send()
	sent := parttest.Sent[*pdu.LSP](r)
	if len(sent) != 1 || len(sent[west]) != 1 || !sent[west][0].Purge() || l.Database.Get(lsp.ID).Purge() {
		t.Errorf("sent %v, want only a purge to the west", sent)
	}
}

// The request of a neighbour that restarts must not be served at some later time, to whoever is there then.
func TestARequestForTheDatabaseEndsWithTheAdjacency(t *testing.T) {
	r, lsp := betweenTwo(nil), parttest.LSP(7, 1)
	r.Deliver(east, 2, lsp.Raw)
	r.Flooding.Level(pdu.Level2).On(r.Circuits.On(east)).RequestDatabase()
	r.Circuits.On(east).DropAdjacencies("the test says so")
	r.Greet(east, parttest.Hello(east, 4))
	r.Flooding.Send()
	if sent := parttest.Sent[*pdu.LSP](r)[east]; len(sent) > 0 {
		t.Errorf("the new neighbour is sent %v before it has said what it lacks", sent)
	}
}
