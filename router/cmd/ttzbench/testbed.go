package main

import (
	"context"
	"errors"
	"math/bits"
	"net"
	"net/netip"
	"runtime"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/kernel"
	"isis-ttz/router/internal/load"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

const (
	tick = 10 * time.Millisecond
	// A router is at rest when it has used next to no CPU for longer than FRR's shortest timer.
	restWindow = 1100 * time.Millisecond
	restShare  = 0.03
)

// A testbed is a running subject, and the load generator at the far end of its links.
type testbed struct {
	lab     lab
	subject subject
	router  node // the subject's programs
	fib     *fib

	network     *load.Network
	wire        *kernel.Wire
	neighbors   map[state.LinkIndex]*load.Neighbor
	neighborVia map[load.Via]*load.Neighbor
}

// addressOf is the far end of the subject's /31 on a link.
func addressOf(via load.Via) netip.Addr {
	return netip.AddrFrom4([4]byte{192, 0, 2, byte(2*bits.Len8(uint8(via)) + 1)})
}

// withTestbed waits until the subject has sent a hello on every link, and then calls f.
func withTestbed(ctx context.Context, l lab, s subject, routers int, f func(*testbed) error) error {
	r := &testbed{
		lab:         l,
		subject:     s,
		network:     load.NewNetwork(routers),
		neighbors:   map[state.LinkIndex]*load.Neighbor{},
		neighborVia: map[load.Via]*load.Neighbor{},
	}
	generator, err := l.node(ctx, "load")
	if err != nil {
		return err
	}
	if r.wire, err = kernel.OpenWire(logrus.New()); err != nil {
		return err
	}
	defer r.wire.Close()
	if err := generator.inNamespace(r.attachNeighbors); err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(ctx)
	var receiving sync.WaitGroup
	defer receiving.Wait()
	defer stop(nil)
	receiving.Go(func() { stop(r.wire.Run(ctx)) })

	if err := r.runUntil(ctx, r.allHeard); err != nil {
		return errors.Join(errors.New("the router sends no hello"), err)
	}
	if r.router, err = l.node(ctx, "subject"); err != nil {
		return err
	}
	if r.router, err = r.router.only(s.programs()...); err != nil {
		return err
	}
	if r.router.cpu() == 0 {
		return errors.New("the kernel keeps no schedstat, by which CPU time is measured")
	}
	if r.fib, err = watchFIB(r.router); err != nil {
		return err
	}
	defer r.fib.close()
	return f(r)
}

// allHeard reports whether the subject has sent a hello on every link.
func (r *testbed) allHeard() bool {
	for _, n := range r.neighbors {
		if !n.Heard() {
			return false
		}
	}
	return true
}

func (r *testbed) attachNeighbors() error {
	var links []state.Link
	for _, via := range []load.Via{load.Left, load.Right, load.Late} {
		link, err := net.InterfaceByName(linkTo(via))
		if err != nil {
			return err
		}
		index := state.LinkIndex(link.Index)
		links = append(links, state.Link{Index: index, MAC: pdu.MAC(link.HardwareAddr), MTU: link.MTU})
		r.neighborVia[via] = load.NewNeighbor(via, addressOf(via), r.lsps())
		r.neighbors[index] = r.neighborVia[via]
	}
	r.wire.Use(links)
	return nil
}

// runUntil exchanges PDUs between the neighbours and the subject until done returns true.
func (r *testbed) runUntil(ctx context.Context, done func() bool) error {
	ticks := time.Tick(tick)
	for {
		for link, n := range r.neighbors {
			var frames []state.Frame
			for _, raw := range n.Take() {
				frames = append(frames, state.Frame{Link: link, Destination: pdu.AllISs(), PDU: raw})
			}
			r.wire.Send(frames)
		}
		if done() {
			return nil
		}
		select {
		case frames := <-r.wire.Frames():
			for _, f := range frames {
				r.neighbors[f.Link].Receive(f.PDU)
			}
		case <-ticks:
			for _, n := range r.neighbors {
				n.Acknowledge()
			}
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// awaitRest waits until the subject has nothing left to do.
func (r *testbed) awaitRest(ctx context.Context) error {
	for {
		before := r.router.cpu()
		start := time.Now()
		if err := r.runUntil(ctx, func() bool { return time.Since(start) > restWindow }); err != nil {
			return err
		}
		if (r.router.cpu() - before).Seconds() < restShare*restWindow.Seconds() {
			return nil
		}
	}
}

// startClock returns the time after a garbage collection, which would otherwise count as the subject's time.
func startClock() time.Time {
	runtime.GC()
	return time.Now()
}

// converge times the subject from begin until its kernel has the network's routes.
// It returns with the subject at rest, and those routes checked one by one.
func (r *testbed) converge(ctx context.Context, begin func()) (seconds float64, _ error) {
	g, err := r.fib.newGoal(r.network.Routes())
	if err != nil {
		return 0, err
	}
	var end time.Time
	outcome := make(chan error, 1)
	go func() {
		var err error
		end, err = r.fib.await(ctx, g)
		outcome <- err
	}()
	start := startClock()
	begin()
	if err := errors.Join(r.runUntil(ctx, func() bool { return len(outcome) > 0 }), <-outcome); err != nil {
		return 0, err
	}
	if err := r.awaitRest(ctx); err != nil {
		return 0, err
	}
	return end.Sub(start).Seconds(), r.fib.verify(g.want)
}
