package fabric

import (
	"context"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"time"
)

const (
	// pollInterval is for what cannot be subscribed to: FRR, and kernels.
	pollInterval = 2 * time.Second
	// retryInterval is the rest after a subscription has failed.
	retryInterval = 500 * time.Millisecond
	// leastRest is the shortest time between two readings of one router.
	leastRest = 20 * time.Millisecond

	// pulsePath is sent again at each pulseInterval, so that a router that is
	// cut off can be told from one that has nothing to say.
	pulsePath     = anyISIS + "/global/state/system-id"
	pulseInterval = requestTimeout / 4
)

// Watch follows routers until ctx ends, and then closes the channel. The first
// value comes when all have been read, and another after each change: the views
// of all, in the routers' order. A router that has not changed keeps its view,
// which nobody may modify. A slow reader gets only the newest value.
//
// A ttzd is subscribed to, and read again whenever it reports a change, so each
// view is of one moment.
func Watch(ctx context.Context, routers []*Router, parts Parts) <-chan []*View {
	w := &watch{parts: parts, views: make([]*View, len(routers)), out: make(chan []*View, 1), readers: make(chan struct{}, 8*runtime.NumCPU())}
	if len(routers) == 0 {
		w.out <- nil
	}
	var group sync.WaitGroup
	for i, r := range routers {
		stale := make(bell, 1)
		if r.ttzd != nil {
			group.Go(func() { r.ttzd.listen(ctx, parts, stale) })
		} else {
			stale.ring()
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
	parts   Parts
	readers chan struct{} // a place for each reading that may run at once

	mu    sync.Mutex
	views []*View
	out   chan []*View
}

// bell is rung any number of times, and heard once.
type bell chan struct{}

func (b bell) ring() {
	select {
	case b <- struct{}{}:
	default:
	}
}

func (w *watch) follow(ctx context.Context, i int, r *Router, stale bell) {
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
		if poll = nil; r.ttzd == nil || v.Err != nil || w.parts&WithTable != 0 && r.Shell != nil {
			poll = time.After(max(pollInterval, 2*time.Since(due))) // among many routers, most of that is the wait for a place
		}
		// A slow reading earns a long rest, so that watching never starves what it watches.
		rest(ctx, max(leastRest, min(time.Since(started), pollInterval)))
	}
}

func rest(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

func (w *watch) publish(i int, v *View) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if reflect.DeepEqual(w.views[i], v) {
		return
	}
	if w.views[i] = v; slices.Contains(w.views, nil) {
		return
	}
	select {
	case <-w.out:
	default:
	}
	w.out <- slices.Clone(w.views)
}
