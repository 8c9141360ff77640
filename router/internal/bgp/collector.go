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
	stale   chan struct{} // signals that the topology may have changed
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
	s.post(func(e *engine) { e.collectors.topologyChanged() })
}

// collectorSet runs one collector for each that is configured.
type collectorSet struct {
	options *Options
	running []*collector
}

func (set *collectorSet) topologyChanged() {
	for _, c := range set.running {
		select {
		case c.stale <- struct{}{}:
		default:
		}
	}
}

// configure starts a session again if any of its settings has changed. A nil configuration ends all.
func (set *collectorSet) configure(cfg *config.BGP) {
	var wanted []collectorSettings
	if cfg != nil {
		for _, c := range cfg.Collectors {
			wanted = append(wanted, collectorSettings{c, cfg.AS, cfg.RouterID})
		}
	}
	var ending []*collector
	set.running = slices.DeleteFunc(set.running, func(c *collector) bool {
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
			collectorSettings: settings,
			options:           set.options,
			stale:             make(chan struct{}, 1),
			cancel:            cancel,
			stopped:           make(chan struct{}),
			status:            state.Neighbor{Address: settings.Address, LinkState: config.Some(0)},
		}
		set.running = append(set.running, c)
		go c.run(ctx)
	}
}

func (c *collector) run(ctx context.Context) {
	defer close(c.stopped)
	for !c.Disabled {
		c.updateStatus(func(s *state.Neighbor) { s.Session = state.SessionConnect })
		err := c.runSession(ctx)
		if ctx.Err() != nil {
			return
		}
		c.updateStatus(func(s *state.Neighbor) {
			if s.Problem != err.Error() {
				c.options.Log.WithField("neighbor", c.Address).Warnf("BGP-LS is down: %v", err)
			}
			s.Session = state.SessionIdle
			s.Problem = err.Error()
			s.LinkState = config.Some(0)
		})
		select {
		case <-time.After(c.Timers.ConnectRetry + rand.N(c.Timers.ConnectRetry)): // with jitter
		case <-ctx.Done():
			return
		}
	}
}

func (c *collector) updateStatus(change func(*state.Neighbor)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change(&c.status)
}

func (c *collector) readStatus() state.Neighbor {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.status
}
