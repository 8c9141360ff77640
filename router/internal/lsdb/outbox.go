package lsdb

import (
	"slices"
	"time"
)

// Outbox holds one circuit's send-routing-message flags (ISO 10589 section
// 7.3.15), with queues so that no operation scans the database. An entry is
// idle, queued to be sent, or sent and awaiting its acknowledgement. The zero
// value is ready.
type Outbox struct {
	queued  bitSet
	queue   []*Entry // in order; some have been cleared since
	awaited bitSet
	retries []retry // in order of time; likewise
	done    int     // of those, at the front
}

type retry struct {
	entry   *Entry
	version uint32
	at      time.Time
}

// Flood queues a new version of e.
func (o *Outbox) Flood(e *Entry) {
	if o.awaited.remove(e.slot); o.queued.add(e.slot) {
		o.queue = append(o.queue, e)
	}
}

// Offer queues e for a neighbour that lacks it, unless it is on its way.
func (o *Outbox) Offer(e *Entry) {
	if !o.Awaits(e) {
		o.Flood(e)
	}
}

// Clear takes e out: the neighbour has it, or it is leaving the database.
func (o *Outbox) Clear(e *Entry) {
	o.awaited.remove(e.slot)
	o.queued.remove(e.slot)
}

// Next takes the first entry off the queue, or returns nil.
func (o *Outbox) Next() *Entry {
	for o.queued.count > 0 {
		e := o.queue[0]
		o.queue = o.queue[1:]
		if !e.removed() && o.queued.remove(e.slot) {
			return e
		}
	}
	o.queue = nil
	return nil
}

// Await notes that e has been sent, and is due again at the given time unless
// it is cleared. The times of successive calls must not fall.
func (o *Outbox) Await(e *Entry, at time.Time) {
	o.awaited.add(e.slot)
	if len(o.retries) == cap(o.retries) && o.done > len(o.retries)/2 {
		o.retries, o.done = slices.Delete(o.retries, 0, o.done), 0
	}
	o.retries = append(o.retries, retry{e, e.version, at})
}

// Retry queues what is overdue. It returns how many those are, and when to ask
// again, or zero.
func (o *Outbox) Retry(now time.Time) (overdue int, next time.Time) {
	for ; o.awaited.count > 0; o.done++ {
		r := o.retries[o.done]
		if r.version != r.entry.version || !o.Awaits(r.entry) {
			continue
		}
		if r.at.After(now) {
			return overdue, r.at
		}
		o.Flood(r.entry)
		overdue++
	}
	if o.done = len(o.retries); o.Idle() {
		o.queue, o.retries, o.done = nil, nil, 0
	}
	return overdue, time.Time{}
}

// Queued counts the entries that wait to be sent.
func (o *Outbox) Queued() int { return o.queued.count }

// Unacknowledged counts the entries that have been sent, and are not yet due again.
func (o *Outbox) Unacknowledged() int { return o.awaited.count }

// Awaits reports whether e is one of those.
func (o *Outbox) Awaits(e *Entry) bool { return !e.removed() && o.awaited.has(e.slot) }

// Idle reports whether everything has been sent and acknowledged.
func (o *Outbox) Idle() bool { return o.queued.count == 0 && o.awaited.count == 0 }
