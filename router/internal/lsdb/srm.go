package lsdb

import (
	"slices"
	"time"
)

// Reason is why an entry waits to be sent. The lower goes first, so that no
// change waits behind a whole database, or behind what a neighbour will not acknowledge.
type Reason int

// The reasons.
const (
	Changed Reason = iota // It is a new version.
	Unseen                // It is new, and the neighbour has no version of it, so it may have no room either.
	Lacked                // The neighbour has shown that it lacks this version.
	Overdue               // It was sent, and has not been acknowledged in time.
	reasons
)

// SRM holds one circuit's Send Routeing Message flags (ISO 10589 section
// 7.3.15), with queues so that no operation scans the database. An entry is
// idle, queued to be sent, or sent and awaiting its acknowledgement. The zero
// value is ready.
type SRM struct {
	queues  [reasons]queue
	sent    bitSet // the entries that have ever been sent, in some version
	awaited bitSet // those that await their acknowledgement
	unseen  bitSet // those that were offered or introduced, and not cleared since

	// retries are in order of time, and some have been cleared since. The first done of them are dealt with.
	retries []retry
	done    int
	epoch   time.Time
}

type queue struct {
	bitSet
	// entries are in order, and some have been cleared since.
	entries []*Entry
}

type retry struct {
	entry   *Entry
	version uint32
	at      time.Duration // after the epoch
}

// Flood queues a new version of e.
func (f *SRM) Flood(e *Entry) {
	if f.unseen.has(e.slot) {
		f.put(e, Unseen)
	} else {
		f.put(e, Changed)
	}
}

// Introduce queues the first version of e.
func (f *SRM) Introduce(e *Entry) {
	f.unseen.add(e.slot)
	f.put(e, Unseen)
}

// Urge queues a version of e as a change, whatever the neighbour holds.
func (f *SRM) Urge(e *Entry) { f.put(e, Changed) }

// Offer queues e for a neighbour that lacks it, unless it is on its way.
func (f *SRM) Offer(e *Entry) {
	if !f.Awaits(e) && !f.queues[Changed].has(e.slot) && !f.queues[Unseen].has(e.slot) {
		f.unseen.add(e.slot)
		f.put(e, Lacked)
	}
}

// OfferOnce is Offer, unless e has been sent before: any newer version has then been flooded.
func (f *SRM) OfferOnce(e *Entry) {
	if !f.sent.has(e.slot) {
		f.Offer(e)
	}
}

func (f *SRM) put(e *Entry, why Reason) {
	q := &f.queues[why]
	if q.has(e.slot) {
		return
	}
	f.takeOut(e)
	q.add(e.slot)
	q.entries = append(q.entries, e)
	if len(q.entries) > 2*q.count+queueSlack {
		q.compact()
	}
}

// queueSlack is how many cleared entries are not worth removing.
const queueSlack = 1024

// compact keeps a queue that does not move from growing, as a neighbour asks
// for entries and acknowledges them in turn.
func (q *queue) compact() {
	q.entries = slices.DeleteFunc(q.entries, func(e *Entry) bool { return e.removed() || !q.remove(e.slot) })
	for _, e := range q.entries {
		q.add(e.slot)
	}
}

// Clear takes e out: the neighbour has it, or it is leaving the database.
func (f *SRM) Clear(e *Entry) {
	f.unseen.remove(e.slot)
	f.takeOut(e)
}

func (f *SRM) takeOut(e *Entry) {
	f.awaited.remove(e.slot)
	for i := range f.queues {
		q := &f.queues[i]
		if removed := q.remove(e.slot); removed && q.count == 0 {
			q.entries = nil
		}
	}
}

// Waiting reports whether an entry is queued, and why the first is.
func (f *SRM) Waiting() (why Reason, ok bool) {
	for why := range reasons {
		if f.queues[why].count > 0 {
			return why, true
		}
	}
	return 0, false
}

// Next takes the first entry off the queues, or returns nil.
func (f *SRM) Next() *Entry {
	why, ok := f.Waiting()
	for q := &f.queues[why]; ok; {
		e := q.entries[0]
		q.entries = q.entries[1:]
		if !e.removed() && q.has(e.slot) {
			f.takeOut(e)
			return e
		}
	}
	return nil
}

// Await notes that e has been sent, and is due again at the given time unless
// it is cleared. The times of successive calls must not fall. A version that
// is sent twice within that time may be due by the first.
func (f *SRM) Await(e *Entry, at time.Time) {
	f.sent.add(e.slot)
	f.awaited.add(e.slot)
	if f.retries == nil {
		f.epoch = at
	}
	if len(f.retries) == cap(f.retries) && f.done > len(f.retries)/2 {
		f.retries = slices.Delete(f.retries, 0, f.done)
		f.done = 0
	}
	f.retries = append(f.retries, retry{e, e.version, at.Sub(f.epoch)})
}

// Retry queues what is overdue.
func (f *SRM) Retry(now time.Time) {
	for ; f.awaited.count > 0; f.done++ {
		r := f.retries[f.done]
		if r.version != r.entry.version || !f.Awaits(r.entry) {
			continue
		}
		if f.epoch.Add(r.at).After(now) {
			return
		}
		f.put(r.entry, Overdue)
	}
	if f.Idle() {
		f.retries = nil
	}
	f.done = len(f.retries)
}

// NextRetry is when [SRM.Retry] must next be called, or zero.
func (f *SRM) NextRetry() time.Time {
	if f.awaited.count == 0 {
		return time.Time{}
	}
	return f.epoch.Add(f.retries[f.done].at)
}

// Unacknowledged counts the entries that have been sent, and are not yet due again.
func (f *SRM) Unacknowledged() int { return f.awaited.count }

// Awaits reports whether e has been sent, and is not yet due again.
func (f *SRM) Awaits(e *Entry) bool { return !e.removed() && f.awaited.has(e.slot) }

// Outstanding counts the entries that have been sent and not acknowledged, due again or not.
func (f *SRM) Outstanding() int { return f.awaited.count + f.queues[Overdue].count }

// Late reports whether e is due again.
func (f *SRM) Late(e *Entry) bool { return !e.removed() && f.queues[Overdue].has(e.slot) }

// FirstLate returns up to n of the entries that are due again, in their order.
func (f *SRM) FirstLate(n int) (late []*Entry) {
	for _, e := range f.queues[Overdue].entries {
		if len(late) == n {
			break
		}
		if f.Late(e) {
			late = append(late, e)
		}
	}
	return late
}

// Idle reports whether everything has been sent and acknowledged.
func (f *SRM) Idle() bool {
	_, waiting := f.Waiting()
	return !waiting && f.awaited.count == 0
}
