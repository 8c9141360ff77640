package isis

import (
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// stop is the router's way to its end, for a restart or for good. It forwards
// throughout. The steps of a drain come in the order of their constants.
type stop struct {
	step  stopStep
	since time.Time     // that the step has been carried out; zero until it is
	pause time.Duration // that others need to follow one
	limit time.Time

	parted  time.Time
	awaited []farEnd // the neighbours that were told farewell
}

type farEnd struct {
	level *level
	node  pdu.NodeID
}

type stopStep uint8

const (
	staying stopStep = iota
	// pausing announces a restart (RFC 8706 section 3.2.3).
	pausing
	// diverting has the outside stop sending through a virtual node what would
	// leave it by this edge. If the members went first, they would send that
	// traffic back to where it came from.
	diverting
	// shedding is overloaded.
	shedding
	// parting has ended the adjacencies of the virtual node, which cannot be
	// overloaded on one link.
	parting
)

const (
	// followTime is how long routers need to follow an LSP: FRR runs SPF once a second.
	followTime = 2 * time.Second
	// pauseTime is the longest wait for a planned restart to be acknowledged,
	// and pauseRepeat the time between the hellos that announce it.
	pauseTime   = time.Second
	pauseRepeat = 200 * time.Millisecond
)

// PlanRestart asks the neighbours to wait for the router's next life. Once
// [Router.MayStop], it is to be dropped without [Router.Stop], and its routes
// left in place. The result is false if it is not one that restarts gracefully.
func (r *Router) PlanRestart(now time.Time) bool {
	if r.now = now; r.config == nil || !r.config.Restarts() || r.stop.step > pausing {
		return false
	}
	if r.stop.limit = now; r.config.Restart.UnplannedOnly {
		return true
	}
	r.stop, r.out.Changed = stop{step: pausing, limit: r.after(pauseTime)}, true
	for _, c := range r.circuits {
		for _, a := range c.adjacencies {
			a.answered &^= pdu.PlannedAck
		}
		r.hastenHellos(c)
	}
	return true
}

// Drain moves traffic off the router, in no more than the limit. Once
// [Router.MayStop], [Router.Stop] loses only what has no other way.
func (r *Router) Drain(now time.Time, limit time.Duration) {
	const steps = 4 // and the wait for a neighbour's LSP
	r.now = now
	if r.stop = (stop{limit: now}); r.config == nil || limit == 0 || !r.carriesTransit() {
		return
	}
	r.stop = stop{limit: r.after(limit), pause: min(followTime, limit/steps)}
	r.log(config.LogInfo, nil, fmt.Sprintf("draining, for %v at most", limit))
	first := shedding
	if r.member != nil {
		draining := r.member.Drain()
		if draining.Announced {
			r.stop.pause = min(r.config.Zone.OutsideSPFTime, limit/steps)
		}
		if draining.DivertsFirst {
			first = diverting
		}
	}
	r.takeStep(first)
}

// MayStop reports whether a drain or the announcement of a restart is over.
func (r *Router) MayStop() bool { return !r.stop.limit.IsZero() && !r.now.Before(r.stop.limit) }

// carriesTransit is false for a router that traffic could only leave the way it came.
func (r *Router) carriesTransit() bool {
	neighbors := map[pdu.SystemID]bool{}
	for _, c := range r.circuits {
		for _, a := range c.adjacencies {
			if a.state == pdu.Up || a.remembered {
				neighbors[a.system] = true
			}
		}
	}
	return len(neighbors) > 1
}

func (r *Router) takeStep(step stopStep) {
	s := &r.stop
	s.step, s.since, r.out.Changed = step, time.Time{}, true
	for _, l := range r.levels {
		r.scheduleGeneration(l)
	}
	if step != parting {
		return
	}
	s.parted = r.now
	for _, c := range r.circuits {
		for _, l := range r.levels {
			if far, ok := c.farEnd(l); ok && r.speaksAsVirtualNode(c) {
				s.awaited = append(s.awaited, farEnd{l, far})
			}
		}
	}
}

func (r *Router) speaksAsVirtualNode(c *circuit) bool {
	return r.role(c) == state.BoundaryLink && c.active() && (c.identity != r.config.SystemID || c.voices.speaker)
}

// watchStop takes the next step once others have had the time to follow the last.
func (r *Router) watchStop() {
	s := &r.stop
	if s.step == staying || r.due(s.limit) {
		return
	}
	if s.step == pausing {
		r.watchPause()
		return
	}
	if s.since.IsZero() && !r.arriving() && r.settled() && !slices.ContainsFunc(s.awaited, s.stillLists) {
		s.since = r.now
	}
	switch {
	case s.since.IsZero() || !r.due(s.since.Add(s.pause)):
	case s.step == diverting, s.step == shedding && slices.ContainsFunc(r.circuits, r.speaksAsVirtualNode):
		r.takeStep(s.step + 1)
	default:
		s.limit = r.now
	}
}

// stillLists reports whether a neighbour has yet to rebuild its LSP. FRR keeps
// its routes until it has, which its hold-down may delay.
func (s *stop) stillLists(far farEnd) bool {
	for e := range far.level.database.Node(far.node) {
		if e.Arrived.After(s.parted) {
			return false
		}
	}
	return true
}

func (r *Router) watchPause() {
	acknowledged := true
	for _, c := range r.circuits {
		_, _, speaks := r.source(c)
		if speaks && slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.state == pdu.Up && a.capable && !a.answered.Has(pdu.PlannedAck) }) {
			acknowledged = false
			r.hasten(&c.helloAt, pauseRepeat)
			r.hasten(&c.level[0].helloAt, pauseRepeat)
			r.hasten(&c.level[1].helloAt, pauseRepeat)
		}
	}
	if acknowledged {
		r.stop.limit = r.now
	}
}
