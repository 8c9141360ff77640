package fabric

import (
	"context"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"time"

	"isis-ttz/controller/internal/network"
)

const (
	// pollInterval is for what cannot be subscribed to: FRR, and kernels.
	pollInterval = 2 * time.Second
	// retryInterval is the rest after a subscription has failed.
	retryInterval = 500 * time.Millisecond
	// leastRest is the shortest time between two readings of one router.
	leastRest = 20 * time.Millisecond
)

// Watch follows routers until ctx ends, and then closes the channel. The first
// value comes when all have been read, and another after each change: the views
// of all, in the routers' order. A router that has not changed keeps its view,
// which nobody may modify. A slow reader gets only the newest value.
//
// A ttzd is subscribed to, and read again whenever it reports a change, so each
// view is of one moment.
func Watch(ctx context.Context, routers []*Router, parts network.Parts) <-chan []*network.View {
	w := &watch{
		parts:   parts,
		views:   make([]*network.View, len(routers)),
		out:     make(chan []*network.View, 1),
		readers: make(chan struct{}, 8*runtime.NumCPU()),
	}
	if len(routers) == 0 {
		w.out <- nil
	}
	var group sync.WaitGroup
	for i, r := range routers {
		stale := make(staleFlag, 1)
		if r.Role == network.TTZD {
			group.Go(func() { r.subscribe(ctx, parts, stale) })
		} else {
			stale.set()
		}
		group.Go(func() { w.follow(ctx, i, r, stale) })
	}
	go func() {
		<-ctx.Done()
		group.Wait()
		close(w.out)
	}()
	return w.out
}

type watch struct {
	parts network.Parts
	// readers is a semaphore, with a place for each reading that may run at once.
	readers chan struct{}

	mu    sync.Mutex
	views []*network.View
	out   chan []*network.View
}

// staleFlag says that a router must be read again. However often it is set, it is received once.
type staleFlag chan struct{}

func (s staleFlag) set() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// subscribe sets the flag once the subscription to a ttzd stands, at each change, and when the subscription fails.
func (r *Router) subscribe(ctx context.Context, parts network.Parts, stale staleFlag) {
	for ctx.Err() == nil {
		_ = r.TTZD.Subscribe(ctx, parts, stale.set) // The reading that follows tells what is wrong.
		stale.set()
		rest(ctx, retryInterval)
	}
}

// follow reads the router at index i whenever it is stale or due to be polled, and publishes its view.
func (w *watch) follow(ctx context.Context, i int, r *Router, stale staleFlag) {
	var poll <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-stale:
		case <-poll:
		}
		due := time.Now()
		w.readers <- struct{}{}
		started := time.Now()
		v := r.Read(ctx, w.parts)
		<-w.readers
		if ctx.Err() != nil {
			return
		}
		w.publish(i, v)
		poll = nil
		readsKernel := w.parts&network.WithTable != 0 && r.Shell != nil
		if r.Role != network.TTZD || v.Err != nil || readsKernel {
			// Among many routers, most of the time since the reading was due is the wait for its turn.
			poll = time.After(max(pollInterval, 2*time.Since(due)))
		}
		// The rest is longer after a slow reading, so that watching never starves what it watches.
		rest(ctx, max(leastRest, min(time.Since(started), pollInterval)))
	}
}

func rest(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

func (w *watch) publish(i int, v *network.View) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if reflect.DeepEqual(w.views[i], v) {
		return
	}
	w.views[i] = v
	if slices.Contains(w.views, nil) {
		return
	}
	select {
	case <-w.out:
	default:
	}
	w.out <- slices.Clone(w.views)
}
