package fabric

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"github.com/openconfig/ygot/ygot"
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

// listen rings once the subscription stands, at each change, and when it fails.
func (c *client) listen(ctx context.Context, parts Parts, stale bell) {
	for ctx.Err() == nil {
		_ = c.subscribe(ctx, parts, stale) // the reading that follows tells what is wrong
		stale.ring()
		rest(ctx, retryInterval)
	}
}

func (c *client) subscribe(ctx context.Context, parts Parts, stale bell) error {
	request, err := subscription(parts)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	silence := time.AfterFunc(requestTimeout, cancel)
	defer silence.Stop()
	ctx, server, err := c.open(ctx)
	if err != nil {
		return err
	}
	stream, err := server.Subscribe(ctx)
	if err != nil {
		return err
	}
	if err := stream.Send(request); err != nil {
		return err
	}
	for {
		reply, err := stream.Recv()
		if err != nil {
			return err
		}
		if silence.Reset(requestTimeout); !isPulse(reply.GetUpdate()) {
			stale.ring()
		}
	}
}

// subscription leaves out counters and timers, which change all the time.
func subscription(parts Parts) (*gnmi.SubscribeRequest, error) {
	const circuit = anyISIS + "/interfaces/interface"
	paths := []string{pulsePath}
	if parts&WithISIS != 0 {
		paths = append(paths, "/system/state/hostname", "/interfaces", anyISIS+"/global/state", circuit+"/state", circuit+"/zone",
			circuit+"/levels/level/afi-safi", circuit+"/levels/level/adjacencies/adjacency/state/adjacency-state")
	}
	if parts&WithZone != 0 {
		paths = append(paths, anyISIS+"/zones")
	} else if parts&WithPhase != 0 {
		paths = append(paths, anyISIS+"/zones/zone/config", anyISIS+"/zones/zone/state")
	}
	if parts&WithDatabase != 0 {
		paths = append(paths, anyISIS+"/levels/level/link-state-database/lsp/state", anyISIS+"/neighbor-databases")
	}
	if parts&(WithRoutes|WithTable) != 0 {
		paths = append(paths, anyInstance+"/afts")
	}
	list := &gnmi.SubscriptionList{Mode: gnmi.SubscriptionList_STREAM, Encoding: gnmi.Encoding_PROTO, UpdatesOnly: true}
	for _, text := range paths {
		path, err := ygot.StringToStructuredPath(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text, err)
		}
		list.Subscription = append(list.Subscription, &gnmi.Subscription{Path: path, Mode: gnmi.SubscriptionMode_ON_CHANGE})
	}
	list.Subscription[0].HeartbeatInterval = uint64(pulseInterval)
	return &gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Subscribe{Subscribe: list}}, nil
}

// isPulse reports whether a notification has the leaf of pulsePath, and nothing else.
func isPulse(n *gnmi.Notification) bool {
	if len(n.GetUpdate()) != 1 || len(n.GetDelete()) > 0 {
		return false
	}
	path := slices.Concat(n.GetPrefix().GetElem(), n.GetUpdate()[0].GetPath().GetElem())
	return len(path) >= 3 && path[len(path)-3].GetName() == "global" && path[len(path)-1].GetName() == "system-id"
}
