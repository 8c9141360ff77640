package northbound

import (
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"isis-ttz/router/internal/northbound/view"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// The limits of one subscription's queue.
const (
	maxQueuedStatuses = 64
	maxQueuedEntries  = 4096 // LSPs, and as many routes
)

// CounterInterval is how often the router must publish its status for the sake
// of the counters and timers in it, whose changes it does not report.
const CounterInterval = 10 * time.Second

// Feed tells on-change subscriptions what has changed. Its methods never wait
// for a subscriber, take the same short time for each whatever the change, and
// may be called from any goroutine. The zero Feed is ready.
type Feed struct {
	mu     sync.Mutex
	queues map[*queue]struct{}
	bgp    atomic.Pointer[state.BGP]
}

// queue holds the changes that one subscription has yet to send.
type queue struct {
	needs   view.Needs
	wake    chan struct{}
	pending changes // Feed.mu guards it
}

// changes is what a queue has collected. It has the newest version of everything,
// and of the status also the versions in between.
type changes struct {
	statuses []*state.ISIS
	links    []state.Link
	newLinks bool
	lsps     backlog[state.LSP]
	routes   backlog[state.Route]
}

type lspKey struct {
	level pdu.Level
	id    pdu.LSPID
}

func keyOfLSP(l state.LSP) lspKey           { return lspKey{l.Level, l.ID} }
func keyOfRoute(r state.Route) netip.Prefix { return r.Prefix }

// backlog is the changed entries of a table, in batches that all queues share.
// When they are too many it forgets them, and the subscription compares with a
// snapshot.
type backlog[V any] struct {
	batches    [][]V
	entries    int
	overflowed bool
}

// adder returns a function that adds entries to a backlog, and copies them once at most.
func adder[V any](entries []V) func(*backlog[V]) {
	batch := sync.OnceValue(func() []V { return slices.Clone(entries) })
	return func(b *backlog[V]) {
		b.entries += len(entries)
		if b.overflowed || b.entries > maxQueuedEntries {
			*b = backlog[V]{overflowed: true}
			return
		}
		b.batches = append(b.batches, batch())
	}
}

// newest is the last version of each entry of a backlog.
func newest[K comparable, V any](b backlog[V], key func(V) K) (entries []V) {
	places := make(map[K]int, b.entries)
	for _, batch := range b.batches {
		for _, entry := range batch {
			if i, seen := places[key(entry)]; seen {
				entries[i] = entry
			} else {
				places[key(entry)] = len(entries)
				entries = append(entries, entry)
			}
		}
	}
	return entries
}

// WantsStatus reports whether any subscription needs a status, which takes time to make in a
// large zone. A subscription that comes later begins with a snapshot.
func (f *Feed) WantsStatus() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	for q := range f.queues {
		if q.needs.Status {
			return true
		}
	}
	return false
}

// Status publishes the status of IS-IS, which is nil when it has stopped.
func (f *Feed) Status(status *state.ISIS) {
	f.publish(func(n view.Needs) bool { return n.Status }, func(c *changes) {
		if len(c.statuses) == maxQueuedStatuses {
			i := leastMissed(c.statuses)
			c.statuses = slices.Delete(c.statuses, i, i+1)
		}
		c.statuses = append(c.statuses, status)
	})
}

// leastMissed returns the index of the status to drop from a full queue: the oldest
// whose zone phase the next one has too, or else the oldest of all.
func leastMissed(statuses []*state.ISIS) int {
	phase := func(s *state.ISIS) state.Phase {
		if s == nil || s.Zone == nil {
			return state.Visible
		}
		return s.Zone.Phase
	}
	for i := range len(statuses) - 1 {
		if phase(statuses[i]) == phase(statuses[i+1]) {
			return i
		}
	}
	return 0
}

// Links publishes all the links. The caller must not change them afterwards.
func (f *Feed) Links(links []state.Link) {
	f.publish(func(n view.Needs) bool { return n.Links }, func(c *changes) {
		c.links = links
		c.newLinks = true
	})
}

// LSPs publishes LSPs that have changed or gone. It does not keep the slice.
func (f *Feed) LSPs(lsps []state.LSP) {
	add := adder(lsps)
	f.publish(func(n view.Needs) bool { return n.Databases != 0 && len(lsps) > 0 }, func(c *changes) { add(&c.lsps) })
}

// Routes publishes routes that have changed or are withdrawn. It does not keep the slice.
func (f *Feed) Routes(routes []state.Route) {
	add := adder(routes)
	f.publish(func(n view.Needs) bool { return n.Routes && len(routes) > 0 }, func(c *changes) { add(&c.routes) })
}

// configured wakes every subscription, to look at the configuration in force.
func (f *Feed) configured() {
	f.publish(func(view.Needs) bool { return true }, func(*changes) {})
}

func (f *Feed) publish(wanted func(view.Needs) bool, note func(*changes)) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for q := range f.queues {
		if !wanted(q.needs) {
			continue
		}
		note(&q.pending)
		select {
		case q.wake <- struct{}{}:
		default:
		}
	}
}

func (f *Feed) join(needs view.Needs) *queue {
	q := &queue{needs: needs, wake: make(chan struct{}, 1)}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.queues == nil {
		f.queues = map[*queue]struct{}{}
	}
	f.queues[q] = struct{}{}
	return q
}

func (f *Feed) leave(q *queue) {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.queues, q)
}

func (f *Feed) take(q *queue) changes {
	f.mu.Lock()
	defer f.mu.Unlock()
	taken := q.pending
	q.pending = changes{}
	return taken
}
