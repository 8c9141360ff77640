package daemon

import (
	"context"
	"net/netip"
	"time"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/bfd"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/metrics"
	"isis-ttz/router/internal/northbound"
	"isis-ttz/router/internal/rib"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// A loop owns the protocol and the routing table. Only its goroutine touches them.
type loop struct {
	host
	exterior
	log        *logrus.Logger
	logLevel   logrus.Level // of the command line
	management management
	patience   patience

	core   *isis.Router
	bfd    *bfd.Service
	rib    *rib.Table
	config *config.Router
	known  []state.Link // all links
	// parting were active before the last commit. They keep their sockets until
	// the protocol has said farewell on those that it leaves.
	parting  []state.Link
	unusable map[netip.Prefix]bool // the static routes with no next hop

	feed    *northbound.Feed
	walks   saveQueue[state.Walk]
	memory  saveQueue[state.Memory]
	calls   chan func(now time.Time)
	steps   chan zone.Step
	stopped chan struct{}

	stepTimes metrics.StepTimes
}

func newLoop(log *logrus.Logger, m management, p patience) *loop {
	return &loop{
		log:        log,
		logLevel:   log.GetLevel(),
		management: m,
		patience:   p,
		rib:        rib.New(),
		feed:       new(northbound.Feed),
		walks:      newWalkQueue(),
		memory:     newMemoryQueue(),
		calls:      make(chan func(time.Time)),
		steps:      make(chan zone.Step),
		stopped:    make(chan struct{}),
		stepTimes:  metrics.NewStepTimes(),
	}
}

// run lets the protocol act after every event, so that however many events
// wait, a hello that is due waits for one at most.
func (l *loop) run(ctx context.Context, startup *config.Router) {
	defer close(l.stopped)
	defer l.stopBGP()
	l.configure(time.Now(), startup)
	l.setLinks(time.Now(), <-l.links.Snapshots())

	leftovers := newLeftovers(l.patience)
	deadline := time.NewTimer(0)
	defer deadline.Stop()
	counters := time.Tick(northbound.CounterInterval)
	stopping := ctx.Done()
	var finish func()
	for {
		if next := l.advance(time.Now()); next.IsZero() {
			deadline.Stop()
		} else {
			deadline.Reset(time.Until(next))
		}
		if finish != nil && l.core.MayStop() {
			finish()
			return
		}
		if !l.core.Resynchronising() && leftovers.due(l.core.Converged) {
			l.fib.DropLeftovers()
		}

		select {
		case <-deadline.C:
		case frames := <-l.wire.Frames():
			now := time.Now()
			for _, frame := range frames {
				l.core.Receive(now, frame)
			}
		case links := <-l.links.Snapshots():
			l.setLinks(time.Now(), links)
		case version := <-l.fib.Installed():
			l.core.Installed(time.Now(), version)
		case reason := <-l.fib.LabelTrouble():
			l.core.LabelsRefused(reason)
		case update := <-l.bgpUpdates:
			l.hearBGP(time.Now(), update)
		case changes := <-l.bfd.Changes():
			l.hearBFD(time.Now(), changes)
		case step := <-l.steps:
			l.core.Planned(time.Now(), step)
		case call := <-l.calls:
			call(time.Now())
		case <-counters:
			l.publishStatus(time.Now())
		case <-leftovers.timer:
			leftovers.tick()
		case <-stopping:
			stopping, finish = nil, l.beginStop(time.Now(), context.Cause(ctx))
		}
	}
}

// advance carries out all that the protocol wants done, frames first, and
// returns when it next wants to be called.
func (l *loop) advance(now time.Time) time.Time {
	defer l.stepTimes.Stepped(now)
	out := l.core.Advance(now)
	if out.Computed {
		l.stepTimes.Computed(now)
	}
	l.wire.Send(out.Frames)
	if l.parting != nil {
		l.parting = nil
		l.wire.Use(l.activeLinks())
	}
	if len(out.Labels) > 0 {
		l.fib.UpdateLabels(out.Labels)
	}
	if len(out.Routes) > 0 || out.RoutesVersion != 0 {
		l.publishRoutes(l.rib.UpdateISIS(out.Routes), out.RoutesVersion)
	}
	if out.Walk != nil {
		l.walks.put(*out.Walk)
	}
	if out.Memory != nil {
		l.memory.put(*out.Memory)
	}
	if out.Restarted {
		l.fib.DropLeftovers()
	}
	if out.Plan != nil {
		out.Plan.Cover(l.exits)
		go l.plan(out.Plan)
	}
	if len(out.LSPs) > 0 {
		l.feed.LSPs(out.LSPs)
	}
	if out.TopologyChanged() {
		l.topologyToBGP()
	}
	if out.Changed {
		l.bfd.Watch(l.core.BFDPeers())
		l.publishStatus(now)
	}
	for _, event := range out.Events {
		logEvent(l.log, event)
	}
	l.core.Recycle(out)
	return out.Deadline
}

func (l *loop) publishRoutes(changes []state.Route, version uint64) {
	l.fib.Update(changes, version)
	if len(changes) > 0 {
		l.feed.Routes(changes)
	}
}

func (l *loop) plan(p *zone.Plan) {
	select {
	case l.steps <- p.Run():
	case <-l.stopped:
	}
}
