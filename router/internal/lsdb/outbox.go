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
	Changed Reason = iota
	Unseen         // new, and the neighbour has no version of it: it may have no room either
	Lacked
	Overdue
	reasons
)

// Outbox holds one circuit's send-routing-message flags (ISO 10589 section
// 7.3.15), with queues so that no operation scans the database. An entry is
// idle, queued to be sent, or sent and awaiting its acknowledgement. The zero
// value is ready.
type Outbox struct {
	queues  [reasons]queue
	sent    bitSet // ever, in some version
	awaited bitSet
	unseen  bitSet  // offered or introduced, and not cleared since
	retries []retry // in order of time; some have been cleared since
	done    int     // of those, at the front
	epoch   time.Time
}

type queue struct {
	bitSet
	entries []*Entry // in order; some have been cleared since
}

type retry struct {
	entry   *Entry
	version uint32
	at      time.Duration // after the epoch
}

// Flood queues a new version of e.
func (o *Outbox) Flood(e *Entry) {
	if o.unseen.has(e.slot) {
		o.put(e, Unseen)
	} else {
		o.put(e, Changed)
	}
}

// Introduce queues the first version of e.
func (o *Outbox) Introduce(e *Entry) {
	o.unseen.add(e.slot)
	o.put(e, Unseen)
}

// Urge queues a version of e as a change, whatever the neighbour holds.
func (o *Outbox) Urge(e *Entry) { o.put(e, Changed) }

// Offer queues e for a neighbour that lacks it, unless it is on its way.
func (o *Outbox) Offer(e *Entry) {
	if !o.Awaits(e) && !o.queues[Changed].has(e.slot) && !o.queues[Unseen].has(e.slot) {
		o.unseen.add(e.slot)
		o.put(e, Lacked)
	}
}

// OfferOnce is Offer, unless e has been sent before: any newer version has then been flooded.
func (o *Outbox) OfferOnce(e *Entry) {
	if !o.sent.has(e.slot) {
		o.Offer(e)
	}
}

func (o *Outbox) put(e *Entry, why Reason) {
	if q := &o.queues[why]; !q.has(e.slot) {
		o.takeOut(e)
		q.add(e.slot)
		if q.entries = append(q.entries, e); len(q.entries) > 2*q.count+queueSlack {
			q.compact()
		}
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
func (o *Outbox) Clear(e *Entry) {
	o.unseen.remove(e.slot)
	o.takeOut(e)
}

func (o *Outbox) takeOut(e *Entry) {
	o.awaited.remove(e.slot)
	for i := range o.queues {
		if q := &o.queues[i]; q.remove(e.slot) && q.count == 0 {
			q.entries = nil
		}
	}
}

// Waiting reports whether an entry is queued, and why the first is.
func (o *Outbox) Waiting() (why Reason, ok bool) {
	for why := range reasons {
		if o.queues[why].count > 0 {
			return why, true
		}
	}
	return 0, false
}

// Next takes the first entry off the queues, or returns nil.
func (o *Outbox) Next() *Entry {
	why, ok := o.Waiting()
	for q := &o.queues[why]; ok; {
		e := q.entries[0]
		if q.entries = q.entries[1:]; !e.removed() && q.has(e.slot) {
			o.takeOut(e)
			return e
		}
	}
	return nil
}

// Await notes that e has been sent, and is due again at the given time unless
// it is cleared. The times of successive calls must not fall. A version that
// is sent twice within that time may be due by the first.
func (o *Outbox) Await(e *Entry, at time.Time) {
	o.sent.add(e.slot)
	o.awaited.add(e.slot)
	if o.retries == nil {
		o.epoch = at
	}
	if len(o.retries) == cap(o.retries) && o.done > len(o.retries)/2 {
		o.retries, o.done = slices.Delete(o.retries, 0, o.done), 0
	}
	o.retries = append(o.retries, retry{e, e.version, at.Sub(o.epoch)})
}

// Retry queues what is overdue, and returns when to ask again, or zero.
func (o *Outbox) Retry(now time.Time) (next time.Time) {
	for ; o.awaited.count > 0; o.done++ {
		r := o.retries[o.done]
		if r.version != r.entry.version || !o.Awaits(r.entry) {
			continue
		}
		if at := o.epoch.Add(r.at); at.After(now) {
			return at
		}
		o.put(r.entry, Overdue)
	}
	if o.done = len(o.retries); o.Idle() {
		o.retries, o.done = nil, 0
	}
	return time.Time{}
}

// Unacknowledged counts the entries that have been sent, and are not yet due again.
func (o *Outbox) Unacknowledged() int { return o.awaited.count }

// Awaits reports whether e is one of those.
func (o *Outbox) Awaits(e *Entry) bool { return !e.removed() && o.awaited.has(e.slot) }

// Outstanding counts those, and the ones that are due again.
func (o *Outbox) Outstanding() int { return o.awaited.count + o.queues[Overdue].count }

// Late reports whether e is due again.
func (o *Outbox) Late(e *Entry) bool { return !e.removed() && o.queues[Overdue].has(e.slot) }

// FirstLate returns up to n of the entries that are due again, in their order.
func (o *Outbox) FirstLate(n int) (late []*Entry) {
	for _, e := range o.queues[Overdue].entries {
		if len(late) == n {
			break
		}
		if o.Late(e) {
			late = append(late, e)
		}
	}
	return late
}

// Idle reports whether everything has been sent and acknowledged.
func (o *Outbox) Idle() bool {
	_, waiting := o.Waiting()
	return !waiting && o.awaited.count == 0
}
