// Package bgp owns the BGP speaker: its sessions, the paths that they bring,
// and what each neighbour is told. It knows IS-IS only as routes, and as a
// topology to tell collectors of.
//
// GoBGP, embedded, runs the sessions and the wire format. It compares no
// interior cost and tracks no next hop, so none of the deciding is left to it:
// every path comes here before any policy, package rib chooses, and what each
// neighbour should hear goes back into a table of that neighbour's own.
package bgp

import (
	"context"
	"net/netip"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
)

const (
	// batch bounds the work between two readings of the inbox, and so too the
	// routes of one [Update].
	batch = 512
	// statusInterval is how often GoBGP's counters are read.
	statusInterval = time.Second
	// quietTime after a session's start or its last UPDATE is taken for the end of its table.
	quietTime = 5 * time.Second
)

// Update is what the speaker wants of the rest of the router.
type Update struct {
	Routes []state.Route // changed or withdrawn
	// Redistributed, if set, is all that BGP now brings into IS-IS.
	Redistributed *[]policy.Route
	// Exits, if set, is every set of IS-IS prefixes among which routers choose
	// the nearest for some BGP route.
	Exits *[][]netip.Prefix
	// Settled is set once, when every session has come up and fallen quiet. A
	// route of an earlier run that has not been given out by then is stale.
	Settled bool
}

// Options are a speaker's ties to the program.
type Options struct {
	Log *logrus.Logger
	// Status is called with each new status, and nil when BGP is turned off.
	Status func(*state.BGP)
	// Topology is asked for what a collector should hear, from that collector's goroutine.
	Topology func(context.Context, config.TopologyView) (state.Topology, error)
	// Listen has the port of all sessions, and the one address to accept them
	// on. The zero value is port 179 of every address.
	Listen netip.AddrPort
}

// Speaker is BGP on a goroutine of its own. None of its methods but Stop waits for it.
type Speaker struct {
	mu    sync.Mutex
	inbox []func(*engine)
	wake  chan struct{}

	updates chan Update
	cancel  context.CancelFunc
	stopped chan struct{}
}

// Start returns a speaker that does nothing until it is configured.
func Start(o Options) *Speaker {
	ctx, cancel := context.WithCancel(context.Background())
	s := &Speaker{
		wake:    make(chan struct{}, 1),
		updates: make(chan Update),
		cancel:  cancel,
		stopped: make(chan struct{}),
	}
	go s.run(ctx, newEngine(o))
	return s
}

// Stop ends the sessions. It withdraws no route.
func (s *Speaker) Stop() {
	s.cancel()
	<-s.stopped
}

// Updates must be read for the speaker to go on.
func (s *Speaker) Updates() <-chan Update { return s.updates }

// Configure applies a valid configuration, and resets only the sessions that
// the change makes wrong. One without BGP ends all, and withdraws all routes.
func (s *Speaker) Configure(cfg *config.Router) { s.post(func(e *engine) { e.configure(cfg) }) }

// SetLinks gives all the links. The speaker never routes over the one named
// management, nor redistributes its subnets.
func (s *Speaker) SetLinks(links []state.Link, management config.InterfaceName) {
	s.post(func(e *engine) { e.setLinks(links, management) })
}

// Follow gives changes to the best routes that are not BGP's. It keeps the slice.
func (s *Speaker) Follow(changes []state.Route) { s.post(func(e *engine) { e.follow(changes) }) }

// post has f run on the speaker's goroutine.
func (s *Speaker) post(f func(*engine)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inbox = append(s.inbox, f)
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *Speaker) takeInbox() []func(*engine) {
	s.mu.Lock()
	defer s.mu.Unlock()
	inbox := s.inbox
	s.inbox = nil
	return inbox
}

// run reads its inbox between any two pieces of work, so that a change in
// IS-IS does not wait for a table that is being received or sent.
func (s *Speaker) run(ctx context.Context, e *engine) {
	defer close(s.stopped)
	defer e.goBGP.stop()
	defer e.collectors.configure(nil)
	now := make(chan struct{})
	close(now)
	ticker := time.Tick(statusInterval)
	for {
		for _, f := range s.takeInbox() {
			f(e)
		}
		if update, news := e.work(); news {
			select {
			case s.updates <- update:
			case <-ctx.Done():
				return
			}
		}

		var (
			more <-chan struct{}
			tick <-chan time.Time
		)
		if e.busy() {
			more = now
		}
		if e.config != nil {
			tick = ticker
		}
		select {
		case <-more:
		case <-s.wake:
		case first := <-e.goBGP.events:
			e.receiveAll(first)
		case <-tick:
			e.startServer()
			e.publishStatus()
			e.reviewSettled()
		case <-ctx.Done():
			return
		}
	}
}

// receiveAll takes an event, and a batch of those that wait behind it.
func (e *engine) receiveAll(first event) {
	e.receive(first)
	for len(e.goBGP.events) > 0 && len(e.table.undecided) < batch {
		e.receive(<-e.goBGP.events)
	}
}
