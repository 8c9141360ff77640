// Package sim runs many routers on a virtual clock and virtual wires, with the
// same core as the daemon, and watches their forwarding tables for loops and
// black holes. A seed reproduces any run. It does no I/O.
package sim

import (
	"container/heap"
	"math/rand/v2"
	"time"

	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/state"
)

// Options shape a network.
type Options struct {
	Seed     uint64
	IPv4Only bool
	// Slowest is the most that a router takes to install routes, or to plan a
	// step. Each router draws its own speed below that.
	Slowest time.Duration
	// Tick, unless it is zero, takes the place of the wires' delays: all that is
	// sent to a router in one tick reaches it together, at the next. A router
	// under load reads its sockets like that, and a large network needs it.
	Tick time.Duration
	// Jump makes leaders go down the whole ramp at once, to show what it prevents.
	Jump bool
	// NoTurns lets zones walk at the same time, likewise.
	NoTurns bool
	// NoCover has leaders plan without BGP's exits, and NoPending lets BGP
	// follow each route as it is installed, likewise.
	NoCover, NoPending bool
}

// Network is routers, wires and a clock.
type Network struct {
	Options
	Routers []*Router
	Wires   []*Wire
	// Tap sees each frame as it is put on a wire, and loses it by returning false.
	Tap func(from *Port, f state.Frame) bool
	// Log sees each router's log.
	Log func(r *Router, e state.Event)
	// Refused, if it is set, has routers check each configuration as the daemon does, and sees those that they refuse.
	Refused func(r *Router, err error)
	// Advanced sees what each step of a router gives out.
	Advanced func(r *Router, out isis.Output)

	start, now time.Time
	elapsed    time.Duration // between the two
	random     *rand.Rand
	agenda     agenda
	scheduled  uint64
	checker    *Checker
	frames     []state.Frame // room for those of an Advance
	spare      []*[chunkFrames]state.Frame
	busy       int // routers that have not converged
}

// New returns an empty network.
func New(o Options) *Network {
	start := time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)
	return &Network{Options: o, start: start, now: start, random: rand.New(rand.NewPCG(o.Seed, 1))} //nolint:gosec // a seed must reproduce it
}

// Now is the virtual time.
func (n *Network) Now() time.Time { return n.now }

// Elapsed is the virtual time since the network was made.
func (n *Network) Elapsed() time.Duration { return n.elapsed }

// Run lets time pass.
func (n *Network) Run(d time.Duration) { n.RunUntil(d, func() bool { return false }) }

// RunUntil lets time pass until done, which it asks after every instant at
// which something happened, or for limit at most. It reports whether done held.
func (n *Network) RunUntil(limit time.Duration, done func() bool) bool {
	end := n.Elapsed() + limit
	for len(n.agenda) > 0 && n.agenda[0].at <= end {
		e := n.agenda[0]
		heap.Pop(&n.agenda)
		n.now, n.elapsed = n.start.Add(e.at), e.at
		e.do()
		n.checker.check()
		if (len(n.agenda) == 0 || n.agenda[0].at > e.at) && done() {
			return true
		}
	}
	n.now, n.elapsed = n.start.Add(end), end
	return done()
}

// Settle runs until the network has been converged for longer than a handshake
// takes, and reports whether that happened within the limit.
func (n *Network) Settle(limit time.Duration) bool {
	const quiet = 5 * time.Second
	for end := n.now.Add(limit); n.now.Before(end); {
		if n.RunUntil(end.Sub(n.now), n.converged) && !n.RunUntil(quiet, func() bool { return !n.converged() }) {
			return true
		}
	}
	return false
}

func (n *Network) converged() bool { return n.busy == 0 }

func (n *Network) after(d time.Duration, do func()) {
	n.scheduled++
	n.agenda = append(n.agenda, event{n.Elapsed() + d, n.scheduled, do})
	heap.Fix(&n.agenda, len(n.agenda)-1) // unlike Push, it does not allocate
}

// upTo draws a duration from 0 to most.
func (n *Network) upTo(most time.Duration) time.Duration {
	return time.Duration(n.random.Int64N(int64(most) + 1))
}

type event struct {
	at    time.Duration // since the start
	order uint64        // among those of one instant
	do    func()
}

// agenda implements [heap.Interface].
type agenda []event

func (a *agenda) Len() int      { return len(*a) }
func (a *agenda) Swap(i, j int) { (*a)[i], (*a)[j] = (*a)[j], (*a)[i] }

func (a *agenda) Less(i, j int) bool {
	x, y := &(*a)[i], &(*a)[j]
	return x.at < y.at || x.at == y.at && x.order < y.order
}

func (a *agenda) Push(x any) {
	e, _ := x.(event)
	*a = append(*a, e)
}

func (a *agenda) Pop() any {
	*a = (*a)[:len(*a)-1]
	return nil
}
