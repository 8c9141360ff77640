package bgp

import (
	"context"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// collector keeps a BGP-LS session with one neighbour, on a goroutine of its own.
//
// GoBGP gives it the messages but cannot run the session: its one table of link
// state would tell all neighbours the same.
type collector struct {
	collectorSettings
	options *Options
	stale   chan struct{} // the topology may have changed
	cancel  context.CancelFunc
	stopped chan struct{}

	mu     sync.Mutex
	status state.Neighbor
}

// collectorSettings are all that a session depends on.
type collectorSettings struct {
	config.Collector
	ownAS    config.ASN
	routerID netip.Addr
}

func (s collectorSettings) external() bool { return s.AS != s.ownAS }

// TopologyChanged has the collectors ask [Options.Topology] again.
func (s *Speaker) TopologyChanged() {
	s.post(func(e *engine) {
		for _, c := range e.collectors {
			select {
			case c.stale <- struct{}{}:
			default:
			}
		}
	})
}

// configureCollectors starts a session again if any of its settings has changed.
func (e *engine) configureCollectors(cfg *config.BGP) {
	var wanted []collectorSettings
	if cfg != nil {
		for _, c := range cfg.Collectors {
			wanted = append(wanted, collectorSettings{c, cfg.AS, cfg.RouterID})
		}
	}
	var ending []*collector
	e.collectors = slices.DeleteFunc(e.collectors, func(c *collector) bool {
		if i := slices.Index(wanted, c.collectorSettings); i >= 0 {
			wanted = slices.Delete(wanted, i, i+1)
			return false
		}
		c.cancel()
		ending = append(ending, c)
		return true
	})
	for _, c := range ending {
		<-c.stopped
	}
	for _, settings := range wanted {
		ctx, cancel := context.WithCancel(context.Background())
		c := &collector{
			collectorSettings: settings, options: &e.Options, stale: make(chan struct{}, 1), cancel: cancel, stopped: make(chan struct{}),
			status: state.Neighbor{Address: settings.Address, LinkState: config.Some(0)},
		}
		e.collectors = append(e.collectors, c)
		go c.run(ctx)
	}
}

func (c *collector) run(ctx context.Context) {
	defer close(c.stopped)
	for !c.Disabled {
		c.note(func(s *state.Neighbor) { s.Session = state.SessionConnect })
		err := c.converse(ctx)
		if ctx.Err() != nil {
			return
		}
		c.note(func(s *state.Neighbor) {
			if s.Problem != err.Error() {
				c.options.Log.WithField("neighbor", c.Address).Warnf("BGP-LS is down: %v", err)
			}
			s.Session, s.Problem, s.LinkState = state.SessionIdle, err.Error(), config.Some(0)
		})
		select {
		case <-time.After(c.Timers.ConnectRetry + rand.N(c.Timers.ConnectRetry)): //nolint:gosec // jitter
		case <-ctx.Done():
			return
		}
	}
}

func (c *collector) note(change func(*state.Neighbor)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change(&c.status)
}

func (c *collector) readStatus() state.Neighbor {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.status
}
