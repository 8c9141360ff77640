// Package sim runs many routers, each with the same driver as the daemon. It owns what the kernel is to the daemon: a
// virtual clock, wires and forwarding tables, which it watches for loops and black holes. A seed reproduces any run.
// It does no I/O, and holds no logic that a real router needs.
package sim

import (
	"container/heap"
	"fmt"
	"math/rand/v2"
	"time"

	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/lsdb"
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

	// Each of the rest leaves out one precaution, to show what it prevents.

	// Jump makes leaders go down the whole ramp at once.
	Jump bool
	// NoTurns lets zones walk at the same time.
	NoTurns bool
	// NoCover has leaders plan without BGP's exits.
	NoCover bool
	// NoPending keeps BGP from hearing of an IS-IS route that waits for its rank.
	NoPending bool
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
	// Refused sees each configuration that a router refuses, as the daemon would. By default it panics.
	Refused func(r *Router, err error)
	// Advanced sees what each step of a router gives out.
	Advanced func(r *Router, out driver.Output)

	start, now time.Time
	elapsed    time.Duration // is the time between the two
	random     *rand.Rand
	agenda     agenda
	scheduled  uint64 // counts the events that were ever put on the agenda
	busy       int    // counts the routers that have not converged
	checker    *Checker
	lsps       *lsdb.Pool

	// This memory is used again and again, by all routers in turn.
	spareFrames []state.Frame
	spareChunks []*[chunkFrames]state.Frame
}

// New returns an empty network.
func New(o Options) *Network {
	start := time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)
	return &Network{
		Options: o,
		Refused: func(r *Router, err error) { panic(fmt.Sprintf("%s refuses a configuration: %v", r.Name, err)) },
		start:   start,
		now:     start,
		random:  rand.New(rand.NewPCG(o.Seed, 1)),
		lsps:    lsdb.NewPool(),
	}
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
		n.setClock(e.at)
		e.do()
		n.checker.check()
		if (len(n.agenda) == 0 || n.agenda[0].at > e.at) && done() {
			return true
		}
	}
	n.setClock(end)
	return done()
}

func (n *Network) setClock(elapsed time.Duration) {
	n.elapsed = elapsed
	n.now = n.start.Add(elapsed)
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

// happens draws whether something with a probability does.
func (n *Network) happens(probability float64) bool {
	return probability > 0 && n.random.Float64() < probability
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
