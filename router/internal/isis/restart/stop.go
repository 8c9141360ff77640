package restart

import (
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
)

// Stop is the router's way to its end, for a restart or for good. It forwards throughout.
type Stop struct {
	is    *instance.Instance
	parts Parts
	seam  Seam
	stopProgress
}

type stopProgress struct {
	step stopStep
	// doneAt is when the step was carried out. It is zero until it is.
	doneAt time.Time
	// followTime is how long other routers need to follow a step.
	followTime time.Duration
	// limit is when the router may stop. It is zero until the router is told to.
	limit time.Time

	// partedAt is when the neighbours in parted were told farewell.
	partedAt time.Time
	parted   []farEnd
}

type farEnd struct {
	level *flood.Level
	node  pdu.NodeID
}

// stopStep is how far the router is. The steps of a drain come in the order of their constants.
type stopStep uint8

const (
	staying stopStep = iota
	// announcing tells the neighbours of a planned restart (section 3.2.3).
	announcing
	// diverting waits for traffic to stop coming in by way of the router's alias: see [DrainPlan].
	diverting
	// shedding has the overload bit set.
	shedding
	// parting has ended the adjacencies of the alias, for which that bit does not count.
	parting
)

const (
	// announceTime is the longest wait for a planned restart to be acknowledged,
	// and announceRepeat the time between the hellos that announce it.
	announceTime   = time.Second
	announceRepeat = 200 * time.Millisecond
)

// PlanRestart asks the neighbours to wait for the router's next run. The
// result is false if the router is not one that restarts gracefully.
func (s *Stop) PlanRestart() bool {
	cfg := s.is.Config
	if cfg == nil || !cfg.Restarts() || s.step > announcing {
		return false
	}
	if cfg.Restart.UnplannedOnly {
		s.limit = s.is.Now
		return true
	}
	s.stopProgress = stopProgress{step: announcing, limit: s.is.Now.Add(announceTime)}
	s.is.Changed = true
	for _, c := range s.parts.Circuits.All {
		for _, a := range c.Adjacencies {
			a.AwaitAcknowledgement()
		}
	}
	s.parts.Circuits.HastenHellos()
	return true
}

// Drain moves traffic off the router, in no more than the limit.
func (s *Stop) Drain(limit time.Duration) {
	const steps = 4 // with the wait for a neighbour's LSP
	s.stopProgress = stopProgress{limit: s.is.Now}
	if s.is.Config == nil || limit == 0 || !s.carriesTransit() {
		return
	}
	s.is.Log(config.LogInfo, fmt.Sprintf("draining, for %v at most", limit))
	plan := s.seam.Drain()
	s.limit = s.is.Now.Add(limit)
	s.followTime = min(plan.FollowTime, limit/steps)
	if plan.Diverts {
		s.take(diverting)
	} else {
		s.take(shedding)
	}
}

// Over reports whether a drain, or the announcement of a restart, is over.
func (s *Stop) Over() bool { return s.is.Due(s.limit) }

// Parting reports whether the router must speak as itself only, and no longer as its alias.
func (s *Stop) Parting() bool { return s.step == parting }

// carriesTransit is false for a router that traffic could only leave the way it came.
func (s *Stop) carriesTransit() bool {
	neighbors := map[pdu.SystemID]bool{}
	for _, c := range s.parts.Circuits.All {
		for _, a := range c.Adjacencies {
			if a.State == pdu.Up || a.Restart.Remembered {
				neighbors[a.System] = true
			}
		}
	}
	return len(neighbors) > 1
}

func (s *Stop) take(step stopStep) {
	s.step = step
	s.doneAt = time.Time{}
	s.is.Changed = true
	s.parts.Origin.ScheduleAll()
	if step != parting {
		return
	}
	s.partedAt = s.is.Now
	for _, c := range s.parts.Circuits.All {
		for _, l := range s.parts.Flooding.Levels {
			if far, ok := c.FarEnd(l.Number); ok && s.speaksAsAlias(c) {
				s.parted = append(s.parted, farEnd{l, far})
			}
		}
	}
}

func (s *Stop) speaksAsAlias(c *circuit.Circuit) bool {
	return s.seam.Boundary(c) && c.Active() && (c.Identity.System != s.is.Config.SystemID || c.Identity.Alias.Speaks)
}

// Advance takes the next step once others have had the time to follow the last.
// Settled says that the router's LSPs and routes are up to date, and that no start is under way.
func (s *Stop) Advance(settled bool) {
	if s.step == staying || s.Over() {
		return
	}
	if s.step == announcing {
		s.repeatAnnouncement()
		return
	}
	// A neighbour may keep its routes until it has rebuilt its LSP, which its hold-down may delay.
	stillLists := func(far farEnd) bool { return !far.level.ArrivedSince(far.node, s.partedAt) }
	if s.doneAt.IsZero() && settled && !slices.ContainsFunc(s.parted, stillLists) {
		s.doneAt = s.is.Now
	}
	switch {
	case !s.is.Due(s.nextStepAt()):
	case s.step == diverting, s.step == shedding && slices.ContainsFunc(s.parts.Circuits.All, s.speaksAsAlias):
		s.take(s.step + 1)
	default:
		s.limit = s.is.Now
	}
}

func (s *Stop) nextStepAt() time.Time {
	if s.doneAt.IsZero() {
		return time.Time{}
	}
	return s.doneAt.Add(s.followTime)
}

// repeatAnnouncement goes on until every neighbour that can help has acknowledged it.
func (s *Stop) repeatAnnouncement() {
	unaware := func(a *circuit.Adjacency) bool {
		return a.State == pdu.Up && a.Restart.Capable && !a.Restart.Acknowledged.Has(pdu.PlannedAck)
	}
	acknowledged := true
	for _, c := range s.parts.Circuits.All {
		if c.Identity.Speaks() && slices.ContainsFunc(c.Adjacencies, unaware) {
			acknowledged = false
			c.Hellos.Hasten(announceRepeat)
		}
	}
	if acknowledged {
		s.limit = s.is.Now
	}
}

// Deadline is when [Stop.Advance] must next be called.
func (s *Stop) Deadline() time.Time {
	if s.Over() {
		return time.Time{}
	}
	return deadline.First(s.limit, s.nextStepAt())
}
