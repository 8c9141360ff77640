package lsdb

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/pdu"
)

func at(seconds int64) time.Time { return time.Unix(1e9+seconds, 0) }

func put(d *Database, id uint64, lifetime uint16) *Entry {
	lsp := pdu.NewLSP(pdu.Level2, pdu.LSPEntry{ID: pdu.LSPIDOf(id), Sequence: 1, Lifetime: lifetime}, 0, nil, nil)
	return d.Put(at(0), lsp, time.Duration(lifetime)*time.Second)
}

func TestEntriesAreOrderedByIDAndByExpiry(t *testing.T) {
	d := New()
	for id, lifetime := range map[uint64]uint16{0x300: 10, 0x100: 500, 0x201: 0, 0x200: 70, 0x2FF: 900} {
		put(d, id, lifetime)
	}
	put(d, 0x300, 1000)
	var node, expiring []uint64
	for e := range d.Node(pdu.LSPIDOf(0x200).NodeID) {
		node = append(node, e.ID.Number())
	}
	for e := d.Oldest(); e != nil; e = d.Oldest() {
		expiring = append(expiring, e.ID.Number())
		d.Remove(e)
	}
	wantNode, wantExpiring := []uint64{0x200, 0x201, 0x2FF}, []uint64{0x201, 0x200, 0x100, 0x2FF, 0x300}
	if !slices.Equal(node, wantNode) || !slices.Equal(expiring, wantExpiring) || len(d.All()) > 0 {
		t.Errorf("the node has %x, and they expire as %x", node, expiring)
	}
}

func TestOnlyAPurgeHasNoLifetime(t *testing.T) {
	e := put(New(), 1, 100)
	if a, b := e.At(at(40)).Lifetime, e.At(at(200)).Lifetime; a != 60 || b != 1 {
		t.Errorf("got %d and %d, want 60 and 1", a, b)
	}
}

func TestSRMFlagsRepeatsOnlyWhatIsUnacknowledged(t *testing.T) {
	d, o := New(), new(SRM)
	a, b := put(d, 1, 100), put(d, 2, 100)
	o.Flood(a)
	o.Flood(b)
	o.Flood(a)
	for e := o.Next(); e != nil; e = o.Next() {
		o.Await(e, at(5))
	}
	o.Offer(b)
	o.Clear(a)
	o.Retry(at(4))
	if next := o.NextRetry(); next != at(5) || o.Next() != nil || o.Idle() {
		t.Fatalf("early: next at %v", next)
	}
	o.Retry(at(5))
	if why, _ := o.Waiting(); why != Overdue || o.Next() != b || !o.Idle() {
		t.Errorf("reason %d, want the second only to be overdue", why)
	}
}

func TestARemovedEntryIsNotSentInPlaceOfItsSuccessor(t *testing.T) {
	d, o := New(), new(SRM)
	old := put(d, 1, 0)
	o.Flood(old)
	o.Clear(old)
	d.Remove(old)
	next := put(d, 2, 100)
	o.Flood(next)
	if got := o.Next(); got != next {
		t.Errorf("sent %v", got.ID)
	}
}

func TestEntriesStayOrderedAsTheyComeAndGo(t *testing.T) {
	random, d, want := rand.New(rand.NewPCG(1, 2)), New(), map[uint64]bool{}
	for range 300 {
		for range random.IntN(8) {
			if id := random.Uint64N(40); want[id] {
				d.Remove(d.Get(pdu.LSPIDOf(id)))
				delete(want, id)
			} else {
				want[put(d, id, 100).ID.Number()] = true
			}
		}
		var got []uint64
		for _, e := range d.All() {
			got = append(got, e.ID.Number())
		}
		if !slices.Equal(got, slices.Sorted(maps.Keys(want))) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestAQueueThatDoesNotMoveDoesNotGrow(t *testing.T) {
	d := New()
	first, second := put(d, 1, 100), put(d, 2, 100)
	var o SRM
	o.Offer(first)
	for range 10 * queueSlack {
		o.Clear(second)
		o.Offer(second)
	}
	if n := len(o.queues[Lacked].entries); n > 2*queueSlack || o.Next() != first || o.Next() != second || !o.Idle() {
		t.Errorf("the queue of two entries had %d places, or lost its order", n)
	}
}
