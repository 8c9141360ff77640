package northbound

import (
	"slices"
	"sync"
	"time"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/northbound/view"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// How many results a topic keeps for the watchers that have yet to ask.
const (
	sharedTrees = 4
	sharedLSPs  = 32
)

// topic does once the work that all watchers of one query have in common. Each
// watcher still goes at its client's pace: one that lags does its own rendering.
type topic struct {
	paths    view.Paths
	query    *tree.Query
	watchers int // topics.mu guards it

	links    memo[*state.Link, *tree.Node]
	statuses memo[*state.ISIS, *tree.Node]
	wholes   memo[[3]*tree.Node, *tree.Node]
	lsps     memo[lspChange, []tree.Change]
	newest   *tree.Node // wholes.mu guards it
}

// topics has one for each query that is being watched. The zero value is ready.
type topics struct {
	mu      sync.Mutex
	byQuery map[string]*topic
}

func (all *topics) join(paths view.Paths, q *tree.Query) *topic {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byQuery == nil {
		all.byQuery = map[string]*topic{}
	}
	key := q.Key()
	if all.byQuery[key] == nil {
		all.byQuery[key] = &topic{paths: paths, query: q}
	}
	all.byQuery[key].watchers++
	return all.byQuery[key]
}

func (all *topics) leave(t *topic) {
	all.mu.Lock()
	defer all.mu.Unlock()
	t.watchers--
	if t.watchers == 0 {
		delete(all.byQuery, t.query.Key())
	}
}

// identity returns a pointer by which a slice that nobody changes can be told from others.
func identity[T any](s []T) *T {
	if len(s) == 0 {
		return nil
	}
	return &s[len(s)-1]
}

func (t *topic) linkTree(links []state.Link) *tree.Node {
	return t.links.get(identity(links), 1, func() *tree.Node { return t.paths.Links(t.query, links) })
}

func (t *topic) statusTree(status *state.ISIS, now time.Time) *tree.Node {
	return t.statuses.get(status, sharedTrees, func() *tree.Node { return t.paths.Status(t.query, status, now) })
}

// whole merges the parts. The result shares with the one before it all that is
// the same, so a watcher's search for differences costs little more than they do.
func (t *topic) whole(configured, links, status *tree.Node) *tree.Node {
	return t.wholes.get([...]*tree.Node{configured, links, status}, sharedTrees, func() *tree.Node {
		t.newest = t.query.Reuse(t.newest, tree.Merge(tree.Merge(configured, links), status))
		return t.newest
	})
}

// lspChange is all that the differences between two versions of an LSP depend on.
type lspChange struct {
	level           pdu.Level
	old, fresh      *byte
	oldCodes, codes pdu.ZoneCodes
	expires         time.Time
	second          int64
}

// lspChanges returns the differences between two versions of an LSP. The remaining lifetime
// is always among them, as the one that was last sent differs from client to client.
func (t *topic) lspChanges(
	at tree.Path, old sentLSP, fresh state.LSP, codes pdu.ZoneCodes, now time.Time,
) []tree.Change {
	key := lspChange{fresh.Level, identity(old.PDU), identity(fresh.PDU), old.codes, codes, fresh.Expires, now.Unix()}
	return t.lsps.get(key, sharedLSPs, func() []tree.Change {
		old.Expires = time.Time{}
		if !fresh.Expires.After(now) {
			old.Expires = now.Add(time.Hour)
		}
		before := view.LSP(t.query, at, old.LSP, old.codes, now)
		after := view.LSP(t.query, at, fresh, codes, now)
		return slices.Collect(t.query.Diff(at, before, after))
	})
}

// memo remembers the last few results of a function. The zero value is ready.
type memo[K comparable, V any] struct {
	mu     sync.Mutex
	keys   []K
	values []V
}

// get computes under the lock, so those who ask meanwhile wait for that result.
func (m *memo[K, V]) get(key K, size int, compute func() V) V {
	m.mu.Lock()
	defer m.mu.Unlock()
	if i := slices.Index(m.keys, key); i >= 0 {
		return m.values[i]
	}
	if len(m.keys) == size {
		m.keys = slices.Delete(m.keys, 0, 1)
		m.values = slices.Delete(m.values, 0, 1)
	}
	value := compute()
	m.keys = append(m.keys, key)
	m.values = append(m.values, value)
	return value
}
