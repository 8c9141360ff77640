package bfd

import (
	"time"

	"isis-ttz/router/internal/state"
)

const (
	// slowInterval is the least time between packets while a session is not up (6.8.3).
	slowInterval = time.Second
	// longestInterval caps the neighbour's intervals where they decide how long a
	// retired session lasts, which they could otherwise stretch to days.
	longestInterval = time.Minute
)

// session is one end of a session, in the active role.
type session struct {
	state.BFDPeer
	out           *effects
	discriminator uint32
	state         state.BFDState
	diagnostic    state.BFDDiagnostic
	remote        packet // the last that was received

	// The parameters that are advertised, and those that the neighbour is known to
	// have. They differ only during a poll sequence of a session that is up.
	offered, agreed parameters
	polling         bool // a poll sequence awaits its Final (6.5)
	// finalsDue holds the next poll sequence back until a packet with no Final
	// has come, so that a late answer to one is not taken for the next's (6.8.3).
	finalsDue bool

	sentAt  time.Time // when the last packet that was no Final was sent; zero sends one now
	jitter  float64   // from 0 to 1, drawn for each packet
	heardAt time.Time // when the last packet came; zero once the detection time has passed
	endAt   time.Time // when a retired session is deleted; zero while the session is wanted
	silent  bool      // the session is retired and sends nothing more, but keeps its state until endAt

	counters state.BFDCounters
	refusal  error // why the last packet from the neighbour was discarded, if it was
	place    int   // the session's index in the deadlineHeap
}

// parameters are what a poll sequence negotiates. They include the multiplier, as a
// neighbour in demand mode hears of it only by a poll (6.6).
type parameters struct {
	intervals
	multiplier uint8
}

// unheard stands for the last packet of a neighbour that is not heard (6.8.1).
func unheard() packet {
	return packet{state: state.BFDDown, intervals: intervals{receive: time.Microsecond}}
}

// configure starts a session, changes its settings, or takes back its retirement.
func (s *session) configure(now time.Time, peer state.BFDPeer) {
	s.BFDPeer = peer
	s.endAt = time.Time{}
	s.silent = false
	switch { // 6.8.16
	case peer.Settings.Shutdown:
		s.enter(now, state.BFDAdminDown, state.BFDDisabled, state.BFDStopped)
	case s.state == state.BFDAdminDown:
		s.enter(now, state.BFDDown, state.BFDNoDiagnostic, state.BFDStopped)
	}
	s.negotiate()
}

// retire ends a session once the neighbour has had its detection time to hear
// of that (6.8.16), and this end's has passed as well (6.8.1). One that has failed
// goes on saying so, as AdminDown would tell the neighbour that nothing is wrong.
func (s *session) retire(now time.Time) {
	if !s.endAt.IsZero() {
		return
	}
	if s.state != state.BFDDown {
		s.enter(now, state.BFDAdminDown, state.BFDDisabled, state.BFDStopped)
	}
	interval := max(s.offered.transmit, min(s.remote.receive, longestInterval))
	neighborDetectionTime := time.Duration(s.Settings.Multiplier) * interval
	s.endAt = now.Add(max(neighborDetectionTime, s.stateLifetime(now)))
}

// stateLifetime is how much longer the state must be kept: for a detection time
// from the neighbour's last packet (6.8.1).
func (s *session) stateLifetime(now time.Time) time.Duration {
	if s.heardAt.IsZero() {
		return 0
	}
	detectionTime := min(s.detectionTime(), time.Duration(s.remote.multiplier)*longestInterval)
	return max(s.heardAt.Add(detectionTime).Sub(now), 0)
}

// fallSilent is for a retired session that has no time to repeat its last state at
// the usual pace. It sends copies at once, as a neighbour that missed that packet
// would report a failure.
func (s *session) fallSilent(now time.Time) {
	const copies = 3
	if s.silent {
		return
	}
	s.silent = true
	s.endAt = now.Add(s.stateLifetime(now))
	if !s.unanswered() {
		for range copies {
			s.send(now, 0)
		}
	}
}

// unanswered reports whether no neighbour knows of the session, so that its end is no news.
func (s *session) unanswered() bool {
	return s.state == state.BFDDown && s.diagnostic == state.BFDNoDiagnostic && s.remote.myDiscriminator == 0
}

// enter changes the state. The outcome is reported if that was Up, or is now.
func (s *session) enter(now time.Time, next state.BFDState, why state.BFDDiagnostic, outcome state.BFDOutcome) {
	if next == s.state {
		return
	}
	switch {
	case next == state.BFDUp:
		s.counters.Ups++
	case s.state == state.BFDUp && outcome.Failed():
		s.counters.Failures++
		s.counters.LastFailure = now
	}
	if next == state.BFDUp || s.state == state.BFDUp {
		s.out.changes = append(s.out.changes, state.BFDChange{
			BFDPath:     s.BFDPath,
			Outcome:     outcome,
			Independent: s.remote.flags.has(flagIndependent),
		})
	}
	s.state = next
	s.diagnostic = why
	s.sentAt = time.Time{}
	s.out.changed = true
	s.negotiate()
}

// negotiate offers the configured parameters as soon as it may, and starts a poll
// sequence for new ones (6.8.3). Only a session that is up waits for its end.
func (s *session) negotiate() {
	wanted := parameters{intervals{s.Settings.Transmit, s.Settings.Receive}, s.Settings.Multiplier}
	switch {
	case s.state != state.BFDUp:
		wanted.transmit = max(wanted.transmit, slowInterval)
		first := s.offered == parameters{}
		if !first && wanted.intervals != s.offered.intervals {
			s.polling = true
		}
		s.offered = wanted
		s.agreed = wanted
	case wanted != s.offered && !s.polling && !s.finalsDue:
		s.offered = wanted
		s.polling = true
	}
}

// receive takes in a packet that has passed every check, in the order of 6.8.6.
func (s *session) receive(now time.Time, p packet) {
	previous := s.remote
	newParameters := p.intervals != previous.intervals || p.multiplier != previous.multiplier
	s.out.changed = s.out.changed || s.refusal != nil || p.state != previous.state || newParameters
	s.remote = p
	s.heardAt = now
	s.refusal = nil
	s.counters.Received++
	s.counters.LastReceived = now
	if !p.flags.has(flagFinal) {
		s.finalsDue = false
	} else if s.polling {
		s.agreed = s.offered
		s.polling = false
		s.finalsDue = true
		s.out.changed = true
	}
	if s.state == state.BFDAdminDown || s.silent {
		return
	}
	if s.endAt.IsZero() { // a retired session is held down (6.8.18)
		s.follow(now, p)
	}
	s.negotiate()
	// Only a poll can echo the new discriminator (6.6).
	if s.remoteDemandActive() && p.myDiscriminator != previous.myDiscriminator {
		s.polling = true
	}
	if p.flags.has(flagPoll) {
		s.send(now, flagFinal)
	}
}

// follow is the state machine of 6.2, on a packet from the neighbour.
func (s *session) follow(now time.Time, p packet) {
	switch {
	case p.state == state.BFDAdminDown:
		s.enter(now, state.BFDDown, state.BFDNeighborDown, state.BFDStopped)
	case s.state == state.BFDDown && p.state == state.BFDDown:
		s.enter(now, state.BFDInit, s.diagnostic, state.BFDWorks)
	case s.state == state.BFDDown && p.state == state.BFDInit, s.state == state.BFDInit && p.state != state.BFDDown:
		s.enter(now, state.BFDUp, state.BFDNoDiagnostic, state.BFDWorks)
	case s.state == state.BFDUp && p.state == state.BFDDown:
		s.enter(now, state.BFDDown, state.BFDNeighborDown, outcomeOfRemoteDown(p.diagnostic))
	}
}

// remoteDemandActive reports whether the neighbour is in demand mode, and so wants no periodic packets (6.8).
func (s *session) remoteDemandActive() bool {
	return s.remote.flags.has(flagDemand) && s.state == state.BFDUp && s.remote.state == state.BFDUp
}

// outcomeOfRemoteDown tells a neighbour that has found a fault from one that has only dropped its session.
func outcomeOfRemoteDown(why state.BFDDiagnostic) state.BFDOutcome {
	switch why {
	case state.BFDNoDiagnostic, state.BFDNeighborDown, state.BFDDisabled:
		return state.BFDRemoteDown
	}
	return state.BFDRemoteFailure
}

// interval is the time between packets, before jitter (6.8.7). A longer one
// waits for the end of its poll sequence, and a shorter one does not.
func (s *session) interval() time.Duration {
	return max(min(s.offered.transmit, s.agreed.transmit), s.remote.receive)
}

// detectionTime (6.8.4) grows before the end of a poll sequence, and shrinks after it.
func (s *session) detectionTime() time.Duration {
	return time.Duration(s.remote.multiplier) * max(s.offered.receive, s.agreed.receive, s.remote.transmit)
}

// sendAt is when the next packet is due (6.8.7). With ok false none is.
func (s *session) sendAt() (_ time.Time, ok bool) {
	if s.silent {
		return time.Time{}, false
	}
	if s.sentAt.IsZero() {
		return time.Time{}, true
	}
	if s.remote.receive == 0 || s.remoteDemandActive() && !s.polling {
		return time.Time{}, false
	}
	const shortest = 0.75
	longest := 1.0
	if s.offered.multiplier == 1 {
		longest = 0.9
	}
	return s.sentAt.Add(time.Duration(float64(s.interval()) * (shortest + (longest-shortest)*s.jitter))), true
}

// deadline is when the session next has something to do. The zero time is at once.
func (s *session) deadline() time.Time {
	at, ok := s.sendAt()
	earlier := func(t time.Time) {
		if !ok || t.Before(at) {
			at = t
			ok = true
		}
	}
	if !s.heardAt.IsZero() { // only a neighbour that is heard can stop our packets
		earlier(s.heardAt.Add(s.detectionTime()))
	}
	if !s.endAt.IsZero() {
		earlier(s.endAt)
	}
	return at
}

// advance does what is due.
func (s *session) advance(now time.Time) {
	if !s.heardAt.IsZero() && !now.Before(s.heardAt.Add(s.detectionTime())) {
		if s.state != state.BFDAdminDown {
			s.enter(now, state.BFDDown, state.BFDTimeout, state.BFDTimedOut)
		}
		s.remote = unheard()
		s.heardAt = time.Time{}
		s.out.changed = true
	}
	if at, ok := s.sendAt(); ok && !now.Before(at) {
		var f flags
		if s.polling {
			f = flagPoll
		}
		s.send(now, f)
		s.sentAt = now
		s.jitter = s.out.random.Float64()
	}
}

func (s *session) send(now time.Time, f flags) {
	s.counters.Sent++
	s.counters.LastSent = now
	s.out.packets = append(s.out.packets, outgoing{s.BFDPeer, packet{
		diagnostic:        s.diagnostic,
		state:             s.state,
		flags:             f,
		multiplier:        s.offered.multiplier,
		myDiscriminator:   s.discriminator,
		yourDiscriminator: s.remote.myDiscriminator,
		intervals:         s.offered.intervals,
	}})
}

func (s *session) status() state.BFDSession {
	status := state.BFDSession{
		BFDPeer:             s.BFDPeer,
		BFDCounters:         s.counters,
		Ending:              !s.endAt.IsZero(),
		Discriminator:       s.discriminator,
		State:               s.state,
		Diagnostic:          s.diagnostic,
		RemoteDiscriminator: s.remote.myDiscriminator,
		RemoteState:         s.remote.state,
		RemoteDiagnostic:    s.remote.diagnostic,
		RemoteReceive:       s.remote.receive,
		RemoteDemand:        s.remote.flags.has(flagDemand),
		RemoteIndependent:   s.remote.flags.has(flagIndependent),
		Interval:            s.interval(),
		DetectionTime:       s.detectionTime(),
	}
	if s.refusal != nil {
		status.Problem = "the neighbour's last packet was discarded: " + s.refusal.Error()
	}
	return status
}
