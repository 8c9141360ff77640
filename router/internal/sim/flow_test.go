package sim_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// manyLSPs is more than any window, or than one burst of CSNPs lists.
const manyLSPs = 3000

// omitFloodingParameters makes a router like FRR, which names no window. It gives their TLV type to a zone.
func omitFloodingParameters(r *sim.Router) {
	r.Configure(func(c *config.Router) { c.ISIS.ZoneCodes.Virtual = pdu.CodeFlooding })
}

// lineWithoutWindow is a running line in which r3 names no window.
func lineWithoutWindow(t *testing.T) line {
	t.Helper()
	l := newLine(t)
	omitFloodingParameters(l.r3)
	l.do("start")
	return l
}

// floodR3 gives r2 many LSPs at once, or their next versions. It returns when each went on to r3,
// whose PDUs pass if hear says so.
func (l line) floodR3(d time.Duration, hear func(pdu.PDU) bool) (sent []time.Duration) {
	toR3 := l.r2.Ports[len(l.r2.Ports)-1]
	start := l.Elapsed()
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		if from == toR3 && pdu.TypeOf(f.PDU) == pdu.TypeL2LSP {
			sent = append(sent, l.Elapsed()-start)
		}
		p, _ := pdu.Decode(f.PDU)
		return from.Router != l.r3 || hear(p)
	}
	sequence := uint32(1)
	if last := held(l.r2, pdu.LSPIDOf(1<<48)); last != nil {
		sequence += last.Sequence
	}
	for i := range uint64(manyLSPs) {
		l.r1.Ports[0].Send(state.Frame{PDU: forge(pdu.LSPIDOf(1<<48+i<<16), sequence, 1200)})
	}
	l.Run(d)
	return sent
}

// giveR2 sends it so many new LSPs.
func (l line) giveR2(lsps int) {
	for i := range lsps {
		l.r1.Ports[0].Send(state.Frame{PDU: forge(madeUp(i), 1, 1200)})
	}
}

func noSNPs(p pdu.PDU) bool {
	_, snp := p.(*pdu.SNP)
	return !snp
}

func onlyHellos(p pdu.PDU) bool { return p.Type() == pdu.TypeP2PHello }

func everyPDU(pdu.PDU) bool { return true }

func TestNoMoreLSPsAwaitAcknowledgementThanTheNeighboursWindow(t *testing.T) {
	l := newLine(t, "start")
	if sent := l.floodR3(4*time.Second, noSNPs); len(sent) != 768 {
		t.Errorf("%d new LSPs went to a neighbour that acknowledges none", len(sent))
	}
	l.floodR3(20*time.Second, everyPDU)
	if sent := l.floodR3(4*time.Second, noSNPs); len(sent) != 1024 {
		t.Errorf("%d changes went to a neighbour that acknowledges none", len(sent))
	}
}

func TestANeighbourThatNamesNoWindowGetsOneBurstUntilItAnswers(t *testing.T) {
	for silence, probes := range map[time.Duration]int{4 * time.Second: 0, 9 * time.Second: 8} {
		t.Run(silence.String(), func(t *testing.T) {
			l := lineWithoutWindow(t)
			if sent := l.floodR3(silence, onlyHellos); len(sent) != 48+probes {
				t.Errorf("%d new LSPs went to a neighbour that reads none", len(sent))
			}
			l.floodR3(20*time.Second, everyPDU)
			if sent := l.floodR3(silence, onlyHellos); len(sent) != 64+probes {
				t.Errorf("%d changes went to a neighbour that reads none", len(sent))
			}
		})
	}
}

func TestFloodingDoesNotWaitForTheAcknowledgementsOfANeighbourThatAnswersRequests(t *testing.T) {
	l := lineWithoutWindow(t)
	sent := l.floodR3(time.Second, noSNPs)
	if held := len(l.r3.Protocol().Database(pdu.Level2)); len(sent) != manyLSPs || held != manyLSPs+3 {
		t.Errorf("r3 holds %d LSPs, after %d were sent", held, len(sent))
	}
}

func TestTheRateThatANeighbourNamesInAPSNPHolds(t *testing.T) {
	l := lineWithoutWindow(t)
	for _, said := range []pdu.Flooding{{Burst: 10}, {Interval: 100 * time.Millisecond}} {
		psnp := pdu.SNP{Level: pdu.Level2, Source: l.r3.SystemID().Node(), TLVs: []pdu.TLV{said}}
		l.r3.Ports[0].Send(state.Frame{PDU: psnp.Encode(nil)})
	}
	l.Run(time.Minute) // its hellos do not take that back
	sent := l.floodR3(3*time.Second, everyPDU)
	if len(sent) < 30 {
		t.Fatalf("only %d LSPs went", len(sent))
	}
	for i, at := range sent {
		if earliest := sent[0] + time.Duration(i-9)*100*time.Millisecond; at < earliest {
			t.Errorf("LSP %d went at %v, before %v", i, at, earliest)
		}
	}
}

func TestALongSetOfCSNPsGoesInPartsAndLeavesNoGap(t *testing.T) {
	l := newLine(t, "start")
	l.floodR3(time.Second, everyPDU)
	var next uint64
	var listed int
	var times []time.Duration
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		p, _ := pdu.Decode(f.PDU)
		if csnp, ok := p.(*pdu.SNP); ok && csnp.Complete && from == l.r3.Ports[0] && csnp.Start.Number() == next {
			next = min(csnp.End.Number(), math.MaxUint64-1) + 1
			listed += len(pdu.Join[pdu.LSPEntries](csnp.TLVs))
			times = append(times, l.Elapsed())
		}
		return true
	}
	l.Run(time.Minute)
	if parts := len(slices.Compact(times)); next != math.MaxUint64 || listed != manyLSPs+3 || parts != 3 {
		t.Errorf("%d parts list %d LSPs, up to %x", parts, listed, next)
	}
}

func TestAChangePassesLSPsThatANeighbourNeverAcknowledges(t *testing.T) {
	for name, cautious := range map[string]bool{"with a window": false, "with none": true} {
		t.Run(name, func(t *testing.T) {
			l := newLine(t)
			if cautious {
				omitFloodingParameters(l.r3)
			}
			l.do("start")
			l.r3.Ports[0].Wire.SetUp(false)
			l.floodR3(time.Second, noSNPs)
			l.r3.Ports[0].Wire.SetUp(true)
			l.Tap = func(from *sim.Port, f state.Frame) bool {
				_, s, isLSP := pdu.PeekLSP(f.PDU)
				return !isLSP || from != l.r2.Ports[1] || s.ID.Number() < 1<<48
			}
			l.Run(7 * time.Second)
			for _, prefix := range []string{"172.16.0.1/32", "172.16.0.2/32", "172.16.0.3/32"} {
				l.r1.Announce(l.prefix(prefix))
				l.Run(1300 * time.Millisecond)
				l.wantRoutes(l.r3, map[string]bool{prefix: true})
			}
		})
	}
}

func TestAChangePassesLSPsForWhichANeighbourHasNoRoom(t *testing.T) {
	l := newLine(t, "set r3 max-lsps=10", "announce r1 172.16.0.1/32", "announce r1 172.16.0.2/32", "start", "run 1m")
	for _, prefix := range []string{"172.16.0.1/32", "172.16.0.2/32"} { // behind first versions, and behind later ones
		l.floodR3(time.Second, everyPDU)
		l.wantRoutes(l.r3, map[string]bool{prefix: true})
		l.r1.Withdraw(l.prefix(prefix))
		l.Run(1300 * time.Millisecond)
		l.wantRoutes(l.r3, map[string]bool{prefix: false})
	}
}

func TestARestartingNeighbourGetsToTheEndOfALongSetOfCSNPs(t *testing.T) {
	l := newLine(t)
	omitFloodingParameters(l.r3)
	l.do("start", "run 1m")
	l.giveR2(12000) // their CSNPs take longer than the pause between two requests
	l.Run(20 * time.Second)
	l.r3.Crash()
	l.r3.Start()
	l.Run(time.Second)
	if !l.r3.Protocol().Resynchronising() {
		t.Fatal("r3 does not wait for the database")
	}
	l.Run(5 * time.Second)
	if l.r3.Protocol().Resynchronising() {
		t.Error("r3 still waits for the database")
	}
}

func TestAcknowledgementsThatAreLateCauseNoStorm(t *testing.T) {
	l := lineWithoutWindow(t)
	if again := len(l.floodR3(9*time.Second, noSNPs)) - manyLSPs; again != 8 {
		t.Errorf("%d LSPs were sent again, want 8", again)
	}
}

// FRR neither reads nor speaks while it computes, which can take longer than an LSP waits for its acknowledgement.
func TestANeighbourThatStallsGetsNoMoreThanItsSocketHolds(t *testing.T) {
	const socket, database = 90, 12000
	l := lineWithoutWindow(t)
	l.r3.Ports[0].Wire.SetUp(false)
	l.giveR2(database)
	l.Run(5 * time.Second)

	sent := 0
	var unread []state.Frame
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		stalled := sent >= 480
		if stalled && from == l.r2.Ports[1] {
			f.PDU = slices.Clone(f.PDU)
			unread = append(unread, f)
			return false
		}
		if stalled {
			return from.Router != l.r3
		}
		if from == l.r2.Ports[1] && pdu.TypeOf(f.PDU) == pdu.TypeL2LSP {
			sent++
		}
		return true
	}
	l.r3.Ports[0].Wire.SetUp(true)
	l.Run(14 * time.Second)
	if len(unread) == 0 || len(unread) > socket {
		t.Errorf("%d PDUs went to a neighbour that reads none", len(unread))
	}

	l.Tap = nil
	for _, f := range unread {
		l.r2.Ports[1].Send(f)
	}
	l.Run(3 * time.Second)
	if len(l.r3.Protocol().Database(pdu.Level2)) != database+3 {
		t.Errorf("afterwards it holds %d LSPs", len(l.r3.Protocol().Database(pdu.Level2)))
	}
}

func TestANeighbourWithNoWindowGetsOneBurstOfCSNPsEachTimeItSpeaks(t *testing.T) {
	l := lineWithoutWindow(t)
	l.giveR2(12000) // so many that each set is due before the last has ended
	l.Run(20 * time.Second)
	var unheard, most, sets int
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		csnp := pdu.TypeOf(f.PDU) == pdu.TypeL2CSNP
		switch {
		case from.Router == l.r3 && csnp:
			return false
		case from.Router == l.r3:
			unheard = 0
		case from == l.r2.Ports[1] && csnp:
			unheard++
			most = max(most, unheard)
			if p, _ := pdu.Decode(f.PDU); p.(*pdu.SNP).End.Number() == math.MaxUint64 {
				sets++
			}
		}
		return true
	}
	l.Run(2 * time.Minute)
	if most != 16 || sets < 2 {
		t.Errorf("%d sets ended, and up to %d CSNPs went in a row", sets, most)
	}
}

func TestOneLongSetOfCSNPsFollowsAnotherAfterAPause(t *testing.T) {
	l := lineWithoutWindow(t)
	l.giveR2(40000) // their CSNPs take longer than the interval between two sets
	var ended time.Duration
	var gaps []time.Duration
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		if from != l.r2.Ports[1] || pdu.TypeOf(f.PDU) != pdu.TypeL2CSNP {
			return true
		}
		p, _ := pdu.Decode(f.PDU)
		if csnp := p.(*pdu.SNP); csnp.End.Number() == math.MaxUint64 {
			ended = l.Elapsed()
		} else if csnp.Start.Number() == 0 && ended > 0 {
			gaps = append(gaps, l.Elapsed()-ended)
		}
		return false
	}
	emptyPSNP := pdu.SNP{Level: pdu.Level2, Source: l.r3.SystemID().Node()}
	for range 400 {
		l.r3.Ports[0].Send(state.Frame{PDU: emptyPSNP.Encode(nil)})
		l.Run(100 * time.Millisecond)
	}
	if len(gaps) == 0 || slices.Min(gaps) < 500*time.Millisecond {
		t.Errorf("the gaps between sets are %v", gaps)
	}
}

// With no CSNP, and PSNPs but every two seconds, eight repeats at a time would take until the 13th second.
func TestABurstThatANeighbourWithNoWindowLosesIsMadeGoodAtOnce(t *testing.T) {
	const lost = 40
	l := lineWithoutWindow(t)
	var psnps []state.Frame
	start := l.Elapsed()
	releasing := false
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		kind := pdu.TypeOf(f.PDU)
		if from.Router == l.r3 && kind == pdu.TypeL2PSNP && !releasing {
			f.PDU = slices.Clone(f.PDU)
			psnps = append(psnps, f)
			return false
		}
		inBurst := kind == pdu.TypeL2LSP && from == l.r2.Ports[1] && l.Elapsed() <= start+time.Second
		return kind != pdu.TypeL2CSNP && !inBurst
	}
	l.giveR2(lost)
	for _, step := range []struct {
		after time.Duration
		want  int
	}{{4 * time.Second, 0}, {2 * time.Second, 8}, {time.Second, lost}} {
		l.Run(step.after)
		if held := len(l.r3.Protocol().Database(pdu.Level2)) - 3; held != step.want {
			t.Errorf("at %v r3 holds %d of them, want %d", l.Elapsed()-start, held, step.want)
		}
		releasing = true
		for _, f := range psnps {
			l.r3.Ports[0].Send(f)
		}
		psnps = nil
		releasing = false
	}
}

func TestALostLSPDoesNotSlowThoseThatFollow(t *testing.T) {
	l := lineWithoutWindow(t)
	l.r3.Ports[0].Wire.Delay = 100 * time.Millisecond // 48 in each round trip take 13 s
	lost := false
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		if _, s, ok := pdu.PeekLSP(f.PDU); ok && !lost && from == l.r2.Ports[1] && s.ID == madeUp(1) {
			lost = true
			return false
		}
		return pdu.TypeOf(f.PDU) != pdu.TypeL2CSNP
	}
	l.giveR2(manyLSPs)
	l.Run(16 * time.Second)
	if !lost || len(l.r3.Protocol().Database(pdu.Level2)) != manyLSPs+3 {
		t.Errorf("r3 holds %d LSPs", len(l.r3.Protocol().Database(pdu.Level2)))
	}
}

// FRR's first CSNP can come before the adjacency is up at this end.
func TestANeighbourWhoseCSNPIsMissedIsNotSentAgainWhatItAskedFor(t *testing.T) {
	l := newLine(t, "start")
	l.r3.Ports[0].Wire.SetUp(false)
	l.floodR3(time.Second, noSNPs)
	sent := 0
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		if _, s, ok := pdu.PeekLSP(f.PDU); ok && from == l.r2.Ports[1] && s.ID.Number() >= 1<<48 {
			sent++
		}
		return from.Router != l.r3 || pdu.TypeOf(f.PDU) != pdu.TypeL2CSNP
	}
	l.r3.Ports[0].Wire.SetUp(true)
	l.Run(9 * time.Second)
	if sent != manyLSPs {
		t.Errorf("%d LSPs were sent, want each once", sent)
	}
}
