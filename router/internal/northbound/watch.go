package northbound

import (
	"context"
	"net/netip"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/northbound/view"
	"isis-ttz/router/internal/state"
)

// watcher serves one STREAM subscription. It remembers what the client has, and
// sends the differences: of the small parts as a tree of just what the query can
// match, and of LSPs and routes one typed entry at a time.
type watcher struct {
	*service
	subscription
	needs view.Needs
	queue *queue // stays empty in a sampled subscription
	topic *topic

	links      []state.Link
	groups     view.Groups
	linkTree   *tree.Node
	statusTree *tree.Node
	hopTree    *tree.Node
	parts      [3]*tree.Node // the configuration, the links and the status
	whole      *tree.Node    // the parts, merged

	sentTree   *tree.Node
	sentLSPs   map[lspKey]sentLSP
	sentRoutes map[netip.Prefix]state.Route
	remembered share // counts the entries of sentLSPs and sentRoutes against the limit

	now  time.Time // the time of the current pass
	pass pass
}

// pass says what one round of a watcher sends.
type pass uint8

const (
	sendChanges pass = iota
	sendAll          // send unchanged values too
	sendNothing      // only remember the values, as if they had been sent
)

func (s *service) watch(sub subscription) *watcher {
	w := &watcher{
		service:      s,
		subscription: sub,
		needs:        s.paths.Needs(sub.query),
		queue:        new(queue),
		topic:        s.topics.join(s.paths, sub.query),
		groups:       view.Groups{},
		sentLSPs:     map[lspKey]sentLSP{},
		sentRoutes:   map[netip.Prefix]state.Route{},
		remembered:   share{of: &s.entries},
	}
	if sub.sample == 0 {
		w.queue = s.feed.join(w.needs)
	}
	return w
}

func (w *watcher) stop() {
	w.feed.leave(w.queue)
	w.topics.leave(w.topic)
	w.remembered.release()
}

// start sends what there is. The watcher has joined the feed already, so no
// change falls between the snapshots and the queue.
func (w *watcher) start(ctx context.Context, updatesOnly bool) error {
	c, err := w.collect(ctx)
	if err != nil {
		return err
	}
	c.statuses = c.statuses[len(c.statuses)-1:]
	if updatesOnly {
		return w.apply(ctx, c, sendNothing)
	}
	return w.apply(ctx, c, sendChanges)
}

func (w *watcher) run(ctx context.Context) error {
	// time.Tick of 0 never ticks.
	samples := time.Tick(w.sample)
	heartbeats := time.Tick(w.heartbeat)
	samplePass := sendAll
	if w.suppressRedundant {
		samplePass = sendChanges
	}
	for {
		var err error
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-w.queue.wake:
			err = w.apply(ctx, w.feed.take(w.queue), sendChanges)
		case <-samples:
			err = w.refresh(ctx, samplePass)
		case <-heartbeats:
			err = w.refresh(ctx, sendAll)
		}
		if err != nil {
			return err
		}
	}
}

func (w *watcher) refresh(ctx context.Context, p pass) error {
	c, err := w.collect(ctx)
	if err != nil {
		return err
	}
	return w.apply(ctx, c, p)
}

// collect takes snapshots, and then empties the queue. What the queue has wins: its newest
// entry is no older than the snapshots are, and so the client never sees a step back.
func (w *watcher) collect(ctx context.Context) (changes, error) {
	isis, links, err := w.read(ctx, w.needs)
	if err != nil {
		return changes{}, unavailable(err)
	}
	c := w.feed.take(w.queue)
	if len(c.statuses) == 0 {
		c.statuses = []*state.ISIS{isis}
	}
	if !c.newLinks {
		c.links = links
		c.newLinks = true
	}
	c.lsps.overflowed = true
	c.routes.overflowed = true
	return c, nil
}

func (w *watcher) apply(ctx context.Context, c changes, p pass) error {
	w.now = time.Now()
	w.pass = p
	if c.newLinks {
		w.links = c.links
		w.linkTree = w.topic.linkTree(c.links)
		w.renderNextHops()
	}
	for i, isis := range c.statuses {
		if i > 0 { // each status is a notification of its own, with a time of its own
			if err := w.sendTree(); err != nil {
				return err
			}
			w.now = time.Now()
		}
		w.statusTree = w.topic.statusTree(isis, w.now)
	}
	if err := w.sendTree(); err != nil {
		return err
	}
	if err := w.sendLSPs(ctx, c.lsps); err != nil {
		return err
	}
	if err := w.sendRoutes(ctx, c.routes); err != nil {
		return err
	}
	if !w.remembered.resize(len(w.sentLSPs) + len(w.sentRoutes)) {
		return status.Errorf(codes.ResourceExhausted,
			"%s: all streams would follow more than the limit of %d LSPs and routes; name fewer, or use POLL",
			w.query, w.entries.most)
	}
	return nil
}

func (w *watcher) renderNextHops() {
	if w.needs.NextHops {
		w.hopTree = w.paths.NextHops(w.groups, w.links)
	}
}

// sendTree brings the client up to date with all but LSPs and routes.
func (w *watcher) sendTree() error {
	if parts := [...]*tree.Node{w.running.current().public(), w.linkTree, w.statusTree}; parts != w.parts {
		w.parts = parts
		w.whole = w.topic.whole(parts[0], parts[1], parts[2])
	}
	old := w.sentTree
	fresh := tree.Merge(tree.Merge(w.whole, w.software), tree.Merge(w.hopTree, w.bgpTree(w.needs)))
	w.sentTree = fresh
	if err := w.send(w.paths.Root, old, fresh); err != nil {
		return err
	}
	return w.out.flush(w.now)
}

// send adds what the pass sends of one node to the next notification.
func (w *watcher) send(at tree.Path, old, fresh *tree.Node) error {
	switch w.pass {
	case sendNothing:
		return nil
	case sendChanges:
		return w.out.add(w.now, w.query.Diff(at, old, fresh))
	}
	return w.out.add(w.now, func(yield func(tree.Change) bool) {
		for change := range w.query.Diff(at, old, fresh) {
			if change.Leaf == nil && !yield(change) {
				return
			}
		}
		w.query.Diff(at, nil, fresh)(yield)
	})
}
