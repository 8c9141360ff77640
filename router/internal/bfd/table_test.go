package bfd

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// Each packet says Down, which would end the session if it were taken.
func TestBadPacketsAreDiscarded(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*datagram)
		why   error
	}{
		"routed":            {func(d *datagram) { d.hopLimit = 254 }, errHopLimit},
		"version 0":         {func(d *datagram) { d.payload[0] = 0 }, errVersion},
		"cut short":         {func(d *datagram) { d.payload = d.payload[:23] }, errLength},
		"length too small":  {func(d *datagram) { d.payload[3] = 23 }, errLength},
		"length too large":  {func(d *datagram) { d.payload[3] = 25 }, errLength},
		"multiplier 0":      {func(d *datagram) { d.payload[2] = 0 }, errMultiplier},
		"multipoint":        {func(d *datagram) { d.payload[1] |= 0x01 }, errMultipoint},
		"authenticated":     {func(d *datagram) { d.payload[1] |= 0x04 }, errAuthenticated},
		"from nobody":       {func(d *datagram) { clear(d.payload[4:8]) }, errAnonymous},
		"for another":       {func(d *datagram) { d.payload[8]++ }, errNoSession},
		"up and for nobody": {func(d *datagram) { d.payload[1] |= 0xC0; clear(d.payload[8:12]) }, errUnaddressed},
	} {
		t.Run(name, func(t *testing.T) {
			r := upRig(t)
			r.run(100 * ms)
			d := datagram{r.peer.BFDPath, hopLimit, r.says(state.BFDDown, 0).encode()}
			c.spoil(&d)
			r.deliver(d)
			r.expect(state.BFDUp, state.BFDNoDiagnostic)
			if s := r.status(); s.Discarded != 1 || !strings.HasSuffix(s.Problem, c.why.Error()) {
				t.Errorf("%d discarded, with the problem %q", s.Discarded, s.Problem)
			}
			r.run(50 * ms) // nor has it put off the end
			r.expect(state.BFDDown, state.BFDTimeout, state.BFDTimedOut)
		})
	}
}

func TestDemultiplexing(t *testing.T) {
	path := func(link state.LinkIndex, address string) state.BFDPath {
		return state.BFDPath{Link: link, Remote: netip.MustParseAddr(address)}
	}
	for name, c := range map[string]struct {
		from                       state.BFDPath
		pointToPoint, named, taken bool
	}{
		"the neighbour":                   {from: path(2, "10.0.0.2"), taken: true},
		"its address on another link":     {from: path(3, "10.0.0.2"), pointToPoint: true},
		"another on the LAN":              {from: path(2, "10.0.0.3")},
		"any source, point to point":      {from: path(2, "192.0.2.1"), pointToPoint: true, taken: true},
		"the other family":                {from: path(2, "fe80::2"), pointToPoint: true},
		"any source that names a session": {from: path(2, "10.0.0.3"), named: true, taken: true},
	} {
		r := newRig(t)
		r.peer.PointToPoint = c.pointToPoint
		r.reconfigure(func(*config.BFD) {})
		p := r.says(state.BFDDown, 0)
		if !c.named {
			p.yourDiscriminator = 0
		}
		r.deliver(datagram{c.from, hopLimit, p.encode()})
		equal(t, name, r.status().State == state.BFDInit, c.taken)
		equal(t, name+": destination", r.status().Remote, r.peer.Remote)
	}
}

// stutter gives 0, 0, 1, 1 and so on, as 32-bit numbers.
type stutter uint64

func (s *stutter) Uint64() uint64 {
	*s++
	return uint64(*s-1) / 2 << 32
}

func TestDiscriminatorsAreUniqueAndNeverZero(t *testing.T) {
	table := newTable(new(stutter))
	table.watch(time.Now(), []state.BFDPeer{peerAt("10.0.0.2"), peerAt("10.0.0.3"), peerAt("fe80::2")})
	for i, s := range table.sessions() {
		equal(t, "discriminator", s.Discriminator, uint32(i+1))
	}
}

func TestAnUnwantedSessionSaysSoBeforeItEnds(t *testing.T) {
	r := upRig(t)
	r.watch(r.now, nil)
	r.run(3*time.Second - 1)
	r.expect(state.BFDAdminDown, state.BFDDisabled, state.BFDStopped)
	if len(r.sent) < 3 || r.last().state != state.BFDAdminDown || !r.status().Ending {
		t.Errorf("it has sent %+v", r.sent)
	}
	r.run(1)
	equal(t, "sessions", len(r.sessions()), 0)
}

func TestASessionThatIsWantedAgainCarriesOn(t *testing.T) {
	r := upRig(t)
	p := r.says(state.BFDInit, 0)
	r.watch(r.now, nil)
	r.reconfigure(func(*config.BFD) {})
	r.keepHearing(p, 10*time.Second)
	r.expect(state.BFDUp, state.BFDNoDiagnostic, state.BFDStopped, state.BFDWorks)
}

// The neighbour cannot tell two sessions from one address apart until they name
// its own, and would take each word of the old for the new one's.
func TestASessionToANeighboursFormerAddressFallsSilent(t *testing.T) {
	for name, c := range map[string]struct {
		rig          func(*testing.T) *rig
		pointToPoint bool
		lastPackets  int
	}{
		"never answered":           {newRig, false, 0},
		"up, on a link of its own": {upRig, true, 3},
		"up, on a LAN":             {upRig, false, 3},
	} {
		t.Run(name, func(t *testing.T) {
			r := c.rig(t)
			r.peer = peerAt("10.0.0.9")
			r.sent = nil
			r.peer.PointToPoint = c.pointToPoint
			r.reconfigure(func(*config.BFD) {})
			r.run(time.Minute)
			for i, p := range r.sent {
				equal(t, "the packet is the old session's",
					p.myDiscriminator != r.status().Discriminator, i < c.lastPackets)
				equal(t, "it says AdminDown", p.state == state.BFDAdminDown, i < c.lastPackets)
			}
			equal(t, "sessions", len(r.sessions()), 1)
		})
	}
}

// talkTo runs for 5 ms, and delivers what was sent to the far end, less what is lost.
func (r *rig) talkTo(far *rig, lost func() bool) {
	r.run(5 * ms)
	for _, p := range r.sent {
		if !lost() {
			far.hear(p.packet)
		}
	}
	r.sent = nil
}

// The far end is reached at both of its addresses.
func TestANewAddressIsNoFailure(t *testing.T) {
	ends := [2]*rig{newRig(t), newRig(t)}
	talk := func() {
		for range 1000 {
			for i, r := range ends {
				r.talkTo(ends[1-i], func() bool { return false })
			}
		}
	}
	talk()
	ends[0].peer = peerAt("10.0.0.9")
	ends[0].reconfigure(func(*config.BFD) {})
	talk()
	for _, r := range ends {
		r.expect(state.BFDUp, state.BFDNoDiagnostic, state.BFDWorks, state.BFDStopped, state.BFDWorks)
	}
}

func TestSessionsElsewhereDoNotCutAFarewellShort(t *testing.T) {
	r := upRig(t)
	otherLink := peerAt("10.0.0.9")
	otherLink.Link++
	r.watch(r.now, []state.BFDPeer{otherLink, peerAt("fe80::2")})
	r.run(3*time.Second - 1)
	equal(t, "sessions", len(r.sessions()), 3)
}

func TestAFailureIsToldAndRemembered(t *testing.T) {
	r := upRig(t)
	r.run(150 * ms)
	r.watch(r.now, nil) // as the adjacency has gone
	r.run(time.Minute)
	equal(t, "last state on the wire", r.last().state, state.BFDDown)
	equal(t, "last diagnostic", r.last().diagnostic, state.BFDTimeout)
	r.reconfigure(func(*config.BFD) {})
	equal(t, "failures", r.status().Failures, 1)

	r.byPath[r.peer.BFDPath].counters.LastFailure = r.now
	for i := range maxFailed {
		r.failed[state.BFDPath{Link: state.LinkIndex(100 + i)}] = state.BFDCounters{LastFailure: time.Unix(int64(i), 0)}
	}
	r.watch(r.now, nil)
	r.run(time.Minute)
	_, oldest := r.failed[state.BFDPath{Link: 100}]
	equal(t, "paths remembered", len(r.failed), maxFailed)
	equal(t, "the oldest is among them", oldest, false)
}

// Two ends change their timers at random, over a link that loses no two packets in a row.
func TestTwoEndsSurviveLossAndNewTimers(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		ends := [2]*rig{newRig(t), newRig(t)}
		var lost [2]bool
		newTimers := func(c *config.BFD) {
			c.Transmit = time.Duration(20+random.IntN(300)) * ms
			c.Receive = time.Duration(20+random.IntN(300)) * ms
		}
		for step := range 6000 {
			for i, r := range ends {
				if step < 5000 && random.IntN(200) == 0 {
					r.reconfigure(newTimers)
				}
				r.talkTo(ends[1-i], func() bool {
					lost[i] = !lost[i] && random.IntN(4) == 0
					return lost[i]
				})
			}
		}
		for i, r := range ends {
			r.expect(state.BFDUp, state.BFDNoDiagnostic, state.BFDWorks)
			equal(t, "interval", r.status().Interval, max(r.peer.Settings.Transmit, ends[1-i].peer.Settings.Receive))
		}
	}
}

// 6.8.7 exempts no state from the answer to a poll, and 6.8.6 only AdminDown.
func TestAFailedSessionAnswersPollsUntilItEnds(t *testing.T) {
	r := upRig(t)
	r.run(150 * ms)
	r.watch(r.now, nil)
	r.hear(r.says(state.BFDDown, flagPoll))
	equal(t, "flags", r.last().flags, flagFinal)
	equal(t, "state", r.last().state, state.BFDDown)
}

// It is this end's detection time that 6.8.1 means, and the neighbour chooses its multiplier.
func TestAnUnwantedSessionKeepsItsStateForItsDetectionTime(t *testing.T) {
	for name, others := range map[string][]state.BFDPeer{"alone": nil, "on a LAN": {peerAt("10.0.0.9")}} {
		t.Run(name, func(t *testing.T) {
			const detectionTime = 200 * 50 * ms
			r := upRig(t)
			p := r.says(state.BFDUp, 0)
			p.multiplier = 200
			r.hear(p)
			r.watch(r.now, others)
			r.run(detectionTime - 1)
			equal(t, "sessions just before", len(r.byPath), len(others)+1)
			r.run(1)
			equal(t, "sessions afterwards", len(r.byPath), len(others))
		})
	}
}

func TestASessionOnALANOutlivesAFlapOfItsAdjacency(t *testing.T) {
	r := upRig(t)
	other := peerAt("10.0.0.9")
	before := r.status().Discriminator
	r.watch(r.now, []state.BFDPeer{other})
	r.run(100 * ms)
	r.watch(r.now, []state.BFDPeer{r.peer, other})
	r.run(0)
	equal(t, "discriminator", r.status().Discriminator, before)
	r.keepHearing(r.says(state.BFDInit, 0), time.Second)
	equal(t, "it speaks again", slices.ContainsFunc(r.sent, func(p sentPacket) bool {
		return p.myDiscriminator == before && p.state == state.BFDUp
	}), true)
}

func TestASessionThatHasFallenSilentAnswersNoPoll(t *testing.T) {
	r := upRig(t)
	r.hear(r.says(state.BFDDown, 0))
	poll := r.says(state.BFDDown, flagPoll)
	r.watch(r.now, []state.BFDPeer{peerAt("10.0.0.9")})
	r.run(0)
	r.sent = nil
	r.hear(poll)
	equal(t, "packets", len(r.sent), 0)
	equal(t, "sessions that are shown", len(r.sessions()), 1)
}
