package daemon

import (
	"context"
	"time"

	"github.com/sirupsen/logrus"

	"isis-ttz/router/internal/bfd"
	"isis-ttz/router/internal/bgp"
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/metrics"
	"isis-ttz/router/internal/northbound"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// A loop turns what comes in on channels into events of the driver, and carries out their effects. Only its goroutine
// touches the driver.
type loop struct {
	driver *driver.Driver

	host
	management config.InterfaceName
	bfd        *bfd.Service
	speaker    *bgp.Speaker      // nil until BGP is first configured
	bgpUpdates <-chan bgp.Update // likewise

	log             *logrus.Logger
	defaultLogLevel logrus.Level // is that of the command line
	feed            *northbound.Feed
	stepTimes       metrics.StepTimes
	stepBegan       time.Time
	walks           saveQueue[state.Walk]
	memory          saveQueue[state.Memory]

	calls   chan func(now time.Time) // see [ask]
	steps   chan zone.Step           // the results of plans
	stopped chan struct{}            // is closed when the loop has ended
}

func newLoop(log *logrus.Logger, management config.InterfaceName) *loop {
	return &loop{
		management:      management,
		log:             log,
		defaultLogLevel: log.GetLevel(),
		feed:            new(northbound.Feed),
		stepTimes:       metrics.NewStepTimes(),
		walks:           newWalkQueue(),
		memory:          newMemoryQueue(),
		calls:           make(chan func(time.Time)),
		steps:           make(chan zone.Step),
		stopped:         make(chan struct{}),
	}
}

// run advances the router after every event, so that however many events
// wait, a hello that is due waits for one at most.
func (l *loop) run(ctx context.Context, startup *config.Router) {
	defer close(l.stopped)
	defer l.stopBGP()
	l.configure(time.Now(), startup)
	l.setLinks(time.Now(), <-l.links.Snapshots())

	deadline := time.NewTimer(0)
	defer deadline.Stop()
	counters := time.Tick(northbound.CounterInterval)
	stopping := ctx.Done()
	for {
		phase, next := l.advance(time.Now())
		switch {
		case phase.Ended():
			return
		case phase == driver.Drained:
			continue
		case next.IsZero():
			deadline.Stop()
		default:
			deadline.Reset(time.Until(next))
		}

		select {
		case <-deadline.C:
		case frames := <-l.wire.Frames():
			now := time.Now()
			for _, frame := range frames {
				l.driver.Receive(now, frame)
			}
		case links := <-l.links.Snapshots():
			l.setLinks(time.Now(), links)
		case version := <-l.fib.Installed():
			l.driver.Installed(time.Now(), version)
		case reason := <-l.fib.LabelProblems():
			l.driver.LabelsRefused(reason)
		case update := <-l.bgpUpdates:
			l.driver.UpdateBGP(time.Now(), driver.BGPUpdate(update))
		case changes := <-l.bfd.Changes():
			l.updateBFD(time.Now(), changes)
		case step := <-l.steps:
			l.driver.Planned(time.Now(), step)
		case call := <-l.calls:
			call(time.Now())
		case <-counters:
			l.publishStatus()
		case <-stopping:
			stopping = nil
			l.beginStop(time.Now(), context.Cause(ctx))
		}
	}
}

// updateBFD leaves the status to the next advance if the protocol is affected too,
// so that nothing is rendered before the routes have moved.
func (l *loop) updateBFD(now time.Time, changes []state.BFDChange) {
	for _, change := range changes {
		l.driver.BFDChanged(now, change)
	}
	if len(changes) == 0 {
		l.publishStatus()
	}
}
