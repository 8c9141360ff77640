package bfd

import (
	"encoding/hex"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

func TestWireFormat(t *testing.T) {
	p := packet{
		diagnostic:        state.BFDNeighborDown,
		state:             state.BFDInit,
		flags:             flagPoll,
		multiplier:        5,
		myDiscriminator:   0x01020304,
		yourDiscriminator: 0x05060708,
		intervals:         intervals{time.Second, 50 * ms},
	}
	equal(t, "bytes", hex.EncodeToString(p.encode()), "23a00518"+"01020304"+"05060708"+"000f4240"+"0000c350"+"00000000")
	back, err := decode(append(p.encode(), 0)) // the datagram may be longer
	equal(t, "error", err, nil)
	equal(t, "decoded", back, p)
}

func TestANewSessionSpeaksFirstAndSlowly(t *testing.T) {
	r := newRig(t)
	r.run(time.Minute)
	want := packet{
		state:           state.BFDDown,
		multiplier:      3,
		myDiscriminator: r.status().Discriminator,
		intervals:       intervals{time.Second, 50 * ms},
	}
	equal(t, "first packet", r.sent[0], sentPacket{want, r.now.Add(-time.Minute)})
	equal(t, "last packet", r.last(), want)
	equal(t, "the neighbour's state", r.status().RemoteState, state.BFDDown)
	equal(t, "the neighbour's interval", r.status().RemoteReceive, time.Microsecond)
	r.expectGaps(r.sent, 750*ms, time.Second)
}

// The figure of section 6.2, with the diagnostics of 6.8.6.
func TestStateMachine(t *testing.T) {
	const adminDown, down, initial, up = state.BFDAdminDown, state.BFDDown, state.BFDInit, state.BFDUp
	for from, row := range map[state.BFDState][4]state.BFDState{
		adminDown: {adminDown, adminDown, adminDown, adminDown},
		down:      {adminDown: down, down: initial, initial: up, up: down},
		initial:   {adminDown: down, down: initial, initial: up, up: up},
		up:        {adminDown: down, down: down, initial: up, up: up},
	} {
		for heard, want := range row {
			r := newRig(t)
			r.reconfigure(func(c *config.BFD) { c.Shutdown = from == adminDown })
			if from > down {
				r.hear(r.says(from-1, 0))
			}
			r.hear(r.says(state.BFDState(heard), 0))
			got := r.last()
			wentDown := want == down && from != down
			if got.state != want || wentDown && got.diagnostic != state.BFDNeighborDown {
				t.Errorf("in state %d it hears %d and says %+v, want state %d", from, heard, got, want)
			}
		}
	}
}

func TestOnlyAFaultIsAFailure(t *testing.T) {
	for _, c := range []struct {
		state    state.BFDState
		why      state.BFDDiagnostic
		outcome  state.BFDOutcome
		failures uint64
	}{
		{state.BFDAdminDown, state.BFDDisabled, state.BFDStopped, 0},
		{state.BFDDown, state.BFDTimeout, state.BFDRemoteFailure, 1},
		{state.BFDDown, state.BFDNeighborDown, state.BFDRemoteDown, 1}, // FRR deletes a session
	} {
		r := upRig(t)
		p := r.says(c.state, 0)
		p.diagnostic = c.why
		r.hear(p)
		r.expect(state.BFDDown, state.BFDNeighborDown, c.outcome)
		equal(t, "failures", r.status().Failures, c.failures)
		equal(t, "interval once it is down", r.last().transmit, time.Second)
	}
}

func TestAFailureSaysWhetherTheNeighboursBFDIsIndependent(t *testing.T) {
	for _, f := range []flags{0, flagIndependent} {
		r := upRig(t)
		r.hear(r.says(state.BFDUp, f))
		out, _ := r.advance(r.now.Add(time.Second))
		equal(t, "the change", out.changes[0], state.BFDChange{
			BFDPath:     r.peer.BFDPath,
			Outcome:     state.BFDTimedOut,
			Independent: f != 0,
		})
	}
}

func TestDetectionTime(t *testing.T) {
	for transmit, want := range map[time.Duration]time.Duration{10 * ms: 7 * 50 * ms, 80 * ms: 7 * 80 * ms} {
		r := upRig(t)
		p := r.says(state.BFDUp, 0)
		p.multiplier = 7
		p.transmit = transmit
		r.hear(p)
		r.run(want - 1)
		r.expect(state.BFDUp, state.BFDNoDiagnostic)
		equal(t, "your discriminator", r.last().yourDiscriminator, theirs)
		r.run(1)
		r.expect(state.BFDDown, state.BFDTimeout, state.BFDTimedOut)
		equal(t, "your discriminator afterwards", r.last().yourDiscriminator, 0)
	}

	r := newRig(t)
	r.hear(r.says(state.BFDDown, 0))
	r.run(150 * ms)
	r.expect(state.BFDDown, state.BFDTimeout) // from Init, which is no news
}

func TestTransmitIntervalAndJitter(t *testing.T) {
	r := upRig(t)
	p := r.says(state.BFDUp, 0)
	p.receive = 10 * ms
	r.expectGaps(r.keepHearing(p, 10*time.Second), 37500*time.Microsecond, 50*ms)
	p.receive = 200 * ms
	r.expectGaps(r.keepHearing(p, 10*time.Second), 150*ms, 200*ms)
	r.reconfigure(func(c *config.BFD) { c.Multiplier = 1 })
	r.expectGaps(r.keepHearing(p, 10*time.Second), 150*ms, 180*ms)
	equal(t, "multiplier", r.last().multiplier, 1)
}

func TestAShorterIntervalOfTheNeighbourHoldsAtOnce(t *testing.T) {
	r := upRig(t)
	slow := r.says(state.BFDUp, 0)
	slow.receive = time.Minute
	equal(t, "packets while it wants few", len(r.keepHearing(slow, time.Second)), 0)
	r.hear(r.says(state.BFDUp, 0))
	equal(t, "packets once it wants more", len(r.sent), 1)
}

func TestAPollIsAnsweredAtOnce(t *testing.T) {
	r := upRig(t)
	r.reconfigure(func(c *config.BFD) { c.Transmit = 60 * ms }) // so that it is polling itself
	p := r.says(state.BFDUp, flagPoll)
	p.receive = 0
	r.hear(p)
	equal(t, "packets", len(r.sent), 1)
	equal(t, "flags", r.last().flags, flagFinal)
}

func TestComingUpPollsForTheConfiguredInterval(t *testing.T) {
	r := newRig(t)
	r.hear(r.says(state.BFDInit, 0))
	r.expect(state.BFDUp, state.BFDNoDiagnostic, state.BFDWorks)
	equal(t, "packet", r.last(), packet{
		state:             state.BFDUp,
		flags:             flagPoll,
		multiplier:        3,
		myDiscriminator:   r.status().Discriminator,
		yourDiscriminator: theirs,
		intervals:         intervals{50 * ms, 50 * ms},
	})
}

func TestASlowerPaceWaitsForTheFinal(t *testing.T) {
	r := upRig(t)
	r.reconfigure(func(c *config.BFD) { c.Transmit, c.Receive = 400*ms, 20*ms })
	p := r.says(state.BFDUp, 0)
	p.transmit = 10 * ms
	polls := r.keepHearing(p, 5*time.Second)
	r.expectGaps(polls, 37500*time.Microsecond, 50*ms) // no packets beyond the periodic ones
	notThePoll := func(s sentPacket) bool { return s.flags != flagPoll || s.intervals != intervals{400 * ms, 20 * ms} }
	if slices.ContainsFunc(polls, notThePoll) {
		t.Errorf("not all are polls with both new intervals: %+v", polls)
	}
	equal(t, "detection time before the final", r.status().DetectionTime, 150*ms)

	final := p
	final.flags = flagFinal
	r.hear(final)
	equal(t, "detection time after it", r.status().DetectionTime, 60*ms)
	r.expectGaps(r.keepHearing(p, 20*time.Second), 300*ms, 400*ms)
	equal(t, "flags", r.last().flags, 0)

	r.reconfigure(func(c *config.BFD) { c.Receive = time.Second })
	equal(t, "a longer detection time, at once", r.status().DetectionTime, 3*time.Second)
}

func TestALateFinalEndsNoLaterPoll(t *testing.T) {
	r := upRig(t)
	r.reconfigure(func(c *config.BFD) { c.Transmit = 100 * ms })
	r.reconfigure(func(c *config.BFD) { c.Transmit = 200 * ms })
	r.keepHearing(r.says(state.BFDUp, flagFinal), time.Second)
	equal(t, "interval while finals come", r.status().Interval, 100*ms)
	r.keepHearing(r.says(state.BFDUp, 0), time.Second)
	equal(t, "the second poll", r.last().flags, flagPoll)
	r.hear(r.says(state.BFDUp, flagFinal))
	equal(t, "interval after it", r.status().Interval, 200*ms)
}

func TestANeighbourCanStopPeriodicPackets(t *testing.T) {
	r := upRig(t)
	none := r.says(state.BFDUp, 0)
	none.receive = 0
	equal(t, "packets at an interval of 0", len(r.keepHearing(none, time.Second)), 0)

	demand := r.says(state.BFDUp, flagDemand)
	equal(t, "packets in demand mode", len(r.keepHearing(demand, time.Second)), 0)
	r.reconfigure(func(c *config.BFD) { c.Receive = 60 * ms })
	r.expectGaps(r.keepHearing(demand, 5*time.Second), 37500*time.Microsecond, 50*ms)
	r.hear(r.says(state.BFDUp, flagDemand|flagFinal))
	equal(t, "packets after the poll", len(r.keepHearing(demand, time.Second)), 0)
	r.expectGaps(r.keepHearing(r.says(state.BFDUp, 0), 5*time.Second), 37500*time.Microsecond, 50*ms)
}

// In demand mode only a poll tells the neighbour of a new multiplier (6.6).
func TestANewMultiplierReachesANeighbourInDemandMode(t *testing.T) {
	r := upRig(t)
	demand := r.says(state.BFDUp, flagDemand)
	r.keepHearing(demand, time.Second)
	r.reconfigure(func(c *config.BFD) { c.Multiplier = 9 })
	polls := r.keepHearing(demand, time.Second)
	if len(polls) == 0 || r.last().flags != flagPoll || r.last().multiplier != 9 {
		t.Errorf("it sends %+v", polls)
	}
}

func TestAdministrativeControl(t *testing.T) {
	r := upRig(t)
	r.reconfigure(func(c *config.BFD) { c.Shutdown = true })
	r.expect(state.BFDAdminDown, state.BFDDisabled, state.BFDStopped)
	r.expectGaps(r.keepHearing(r.says(state.BFDDown, flagPoll), time.Minute), 750*ms, time.Second)
	equal(t, "state on the wire", r.last().state, state.BFDAdminDown)
	r.reconfigure(func(c *config.BFD) { c.Shutdown = false })
	r.expect(state.BFDDown, state.BFDNoDiagnostic, state.BFDStopped)
}

// 6.8.3 wants a poll for a new interval, whatever its reason and the state.
func TestANewIntervalIsPolledInEveryState(t *testing.T) {
	for name, c := range map[string]struct {
		rig    func(*testing.T) *rig
		change func(*rig)
	}{
		"a setting while down": {newRig, func(r *rig) { r.reconfigure(func(c *config.BFD) { c.Receive = 80 * ms }) }},
		"a failure":            {upRig, func(r *rig) { r.hear(r.says(state.BFDDown, 0)) }},
		"turning it off":       {upRig, func(r *rig) { r.reconfigure(func(c *config.BFD) { c.Shutdown = true }) }},
	} {
		t.Run(name, func(t *testing.T) {
			r := c.rig(t)
			c.change(r)
			r.run(5 * time.Second)
			equal(t, "flags before the final", r.last().flags, flagPoll)
			equal(t, "interval, which does not wait for it", r.status().Interval, time.Second)
			r.hear(r.says(state.BFDAdminDown, flagFinal))
			r.run(5 * time.Second)
			equal(t, "flags after it", r.last().flags, 0)
		})
	}
}

func TestTheConfiguredIntervalReturnsAfterAFailure(t *testing.T) {
	r := upRig(t)
	r.run(time.Second)
	r.hear(r.says(state.BFDInit, flagFinal))
	r.keepHearing(r.says(state.BFDUp, 0), 100*ms)
	equal(t, "flags", r.last().flags, flagPoll)
	equal(t, "advertised interval", r.last().transmit, 50*ms)
}

// Your Discriminator is part of the contents whose change needs a poll in demand mode (6.6).
func TestANewDiscriminatorOfANeighbourInDemandModeIsEchoed(t *testing.T) {
	r := upRig(t)
	demand := r.says(state.BFDUp, flagDemand)
	r.keepHearing(demand, time.Second)
	demand.myDiscriminator++
	polls := r.keepHearing(demand, time.Second)
	if len(polls) == 0 || r.last().flags != flagPoll || r.last().yourDiscriminator != demand.myDiscriminator {
		t.Errorf("it sends %+v", polls)
	}
}
