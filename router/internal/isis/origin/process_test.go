package origin_test

import (
	"math"
	"testing"
	"time"

	"isis-ttz/router/internal/isis/origin"
	"isis-ttz/router/internal/isis/parttest"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

const east, lan = parttest.East, parttest.LAN

// bench has router 2 to the east.
type bench struct {
	*parttest.Rig
	process *origin.Process
}

func newBench(hold bool) bench {
	r := parttest.New(nil).Start()
	upper := r.Upper()
	upper.Reach.Review()
	upper.Origin.Begin(hold)
	r.Greet(east, parttest.Hello(east, 2))
	upper.Origin.Level(pdu.Level2).Advance()
	return bench{r, upper.Origin}
}

// advance lets the next deadline come, and returns how far away that was.
func (b bench) advance() time.Duration {
	l := b.process.Level(pdu.Level2)
	wait := b.Until(l.Deadline())
	b.Wait(wait)
	l.Advance()
	return wait
}

func (b bench) own(pseudonode uint8) *lsdb.Entry {
	node := pdu.NodeID{System: parttest.System(parttest.Self), Pseudonode: pseudonode}
	return b.Flooding.Level(pdu.Level2).Database.Get(node.LSP(0))
}

func TestTheLSPListsTheLinksAndSubnets(t *testing.T) {
	var links, prefixes int
	for _, tlv := range newBench(false).own(0).Decode().TLVs {
		switch tlv := tlv.(type) {
		case pdu.ISReach:
			links += len(tlv.Neighbors)
		case pdu.IPReach:
			prefixes += len(tlv.Prefixes)
		}
	}
	if links != 1 || prefixes != 4 {
		t.Errorf("it has %d links and %d prefixes, want 1 and 4", links, prefixes)
	}
}

func TestAnUnchangedLSPIsSentOnlyToRefreshIt(t *testing.T) {
	b := newBench(false)
	b.process.ScheduleAll()
	b.advance()
	if b.own(0).Sequence != 1 || b.process.Pending() {
		t.Fatalf("with no change the sequence number is %d", b.own(0).Sequence)
	}
	if wait := b.advance(); b.own(0).Sequence != 2 || wait < 670*time.Second || wait > 900*time.Second {
		t.Errorf("after %v the sequence number is %d", wait, b.own(0).Sequence)
	}
}

func TestAVersionFromAnEarlierLifeIsOutnumbered(t *testing.T) {
	b := newBench(false)
	b.Deliver(east, 2, parttest.LSP(parttest.Self, 40).Raw)
	b.advance()
	if _, named := pdu.Find[pdu.Hostname](b.own(0).Decode().TLVs); !named || b.own(0).Sequence != 41 {
		t.Errorf("the database has %+v", b.own(0).Decode())
	}
}

func TestTheLastSequenceNumberRetiresTheLSP(t *testing.T) {
	b := newBench(false)
	b.Deliver(east, 2, parttest.LSP(parttest.Self, math.MaxUint32).Raw)
	b.advance()
	if !b.own(0).Purge() || b.Flooding.Level(pdu.Level2).Counters.SequenceExhausted != 1 {
		t.Errorf("the database has %+v", b.own(0).LSPEntry)
	}
}

func TestAPseudonodeLastsAsLongAsTheRouterIsDIS(t *testing.T) {
	b := newBench(false)
	for _, priority := range []uint8{0, 127} {
		h := parttest.Hello(lan, 3)
		h.Priority = priority
		b.Greet(lan, h)
		b.process.ScheduleAll()
		b.advance()
		if e := b.own(1); e == nil || e.Purge() != (priority > 0) {
			t.Fatalf("beside a priority of %d the pseudonode is %+v", priority, e)
		}
	}
}

func TestNothingIsOriginatedWhileTheLSPsAreHeld(t *testing.T) {
	b := newBench(true)
	b.Deliver(east, 2, parttest.LSP(parttest.Self, 40).Raw)
	if b.own(0).Sequence != 40 || b.process.Pending() {
		t.Fatalf("the last run's LSP is not taken as it is: %+v", b.own(0).LSPEntry)
	}
	b.process.Release()
	b.advance()
	if b.own(0).Sequence != 41 {
		t.Errorf("after the release the sequence number is %d, want 41", b.own(0).Sequence)
	}
}
