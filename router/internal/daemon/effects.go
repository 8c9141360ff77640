package daemon

import (
	"time"

	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/isis"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// advance carries out all that the router wants done, frames first, and returns its phase and its next deadline.
func (l *loop) advance(now time.Time) (driver.Phase, time.Time) {
	defer l.stepTimes.Stepped(now)
	l.stepBegan = now
	out := l.driver.Advance(now) // which calls sendFrames
	if out.PDULinksChanged {
		l.wire.Use(l.driver.PDULinks())
	}
	l.updateFIB(&out)
	if out.Walk != nil {
		l.walks.put(*out.Walk)
	}
	if out.Memory != nil {
		l.memory.put(*out.Memory)
	}
	if out.Plan != nil {
		go l.plan(out.Plan)
	}
	l.publish(&out)
	l.driver.Recycle(out)
	return out.Phase, out.Deadline
}

// sendFrames is [driver.Options.BeforeRIB].
func (l *loop) sendFrames(out isis.Output) {
	if out.Computed {
		l.stepTimes.Computed(l.stepBegan)
	}
	l.wire.Send(out.Frames)
}

func (l *loop) updateFIB(out *driver.Output) {
	if len(out.Labels) > 0 {
		l.fib.UpdateLabels(out.Labels)
	}
	if len(out.BestRoutes) > 0 || out.RoutesVersion != 0 {
		l.fib.Update(out.BestRoutes, out.RoutesVersion)
	}
	if out.DropLeftovers {
		l.fib.DropLeftovers()
	}
	if out.DropBGPLeftovers {
		l.fib.DropBGPLeftovers()
	}
	if out.Phase == driver.StoppedForRestart {
		l.fib.LeaveInPlace()
	}
}

// publish tells BGP, BFD, the subscribers and the log what has changed.
func (l *loop) publish(out *driver.Output) {
	if len(out.Interior) > 0 {
		l.speaker.Follow(out.Interior)
	}
	if len(out.BestRoutes) > 0 {
		l.feed.Routes(out.BestRoutes)
	}
	if len(out.LSPs) > 0 {
		l.feed.LSPs(out.LSPs)
	}
	if out.TopologyChanged() {
		l.topologyToBGP()
	}
	if out.Changed {
		l.bfd.Watch(l.driver.BFDPeers())
		l.publishStatus()
	}
	for _, event := range out.Events {
		logEvent(l.log, event)
	}
}

func (l *loop) publishStatus() {
	if l.feed.WantsStatus() {
		l.feed.Status(l.status())
	}
}

// status is the protocol's, with the BFD sessions that it has asked for.
func (l *loop) status() *state.ISIS {
	s := l.driver.Status()
	if s != nil {
		s.BFD = l.bfd.Sessions()
	}
	return s
}

// plan runs on a goroutine of its own, and gives the result to the loop.
func (l *loop) plan(p *zone.Plan) {
	select {
	case l.steps <- p.Run():
	case <-l.stopped:
	}
}
