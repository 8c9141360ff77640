package bfd

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

const (
	ms = time.Millisecond
	// theirs is the discriminator of the neighbour that a test plays.
	theirs = 77
)

func peerAt(address string) state.BFDPeer {
	return state.BFDPeer{
		BFDPath:  state.BFDPath{Link: 2, Remote: netip.MustParseAddr(address)},
		Settings: config.BFD{Enabled: true, Transmit: 50 * ms, Receive: 50 * ms, Multiplier: 3},
	}
}

// rig is a table with one session, on a virtual clock. The test is its neighbour.
type rig struct {
	*table
	t       *testing.T
	now     time.Time
	peer    state.BFDPeer
	sent    []sentPacket
	changes []state.BFDOutcome
}

type sentPacket struct {
	packet
	at time.Time
}

func newRig(t *testing.T) *rig {
	r := &rig{table: newTable(rand.NewPCG(1, 2)), t: t, now: time.Unix(1_800_000_000, 0), peer: peerAt("10.0.0.2")}
	r.reconfigure(func(*config.BFD) {})
	return r
}

// upRig has its session up and past its first poll sequence, with nothing recorded.
func upRig(t *testing.T) *rig {
	r := newRig(t)
	r.hear(r.says(state.BFDInit, 0))
	r.hear(r.says(state.BFDUp, flagFinal))
	r.hear(r.says(state.BFDUp, 0))
	r.sent, r.changes = nil, nil
	return r
}

func (r *rig) reconfigure(change func(*config.BFD)) {
	change(&r.peer.Settings)
	r.watch(r.now, []state.BFDPeer{r.peer})
	r.run(0)
}

func (r *rig) status() state.BFDSession { return r.byPath[r.peer.BFDPath].status() }

// says is a sound packet of the neighbour.
func (r *rig) says(s state.BFDState, f flags) packet {
	return packet{
		state:             s,
		flags:             f,
		multiplier:        3,
		myDiscriminator:   theirs,
		yourDiscriminator: r.status().Discriminator,
		intervals:         intervals{50 * ms, 50 * ms},
	}
}

func (r *rig) hear(p packet) { r.deliver(datagram{r.peer.BFDPath, hopLimit, p.encode()}) }

func (r *rig) deliver(d datagram) {
	r.receive(r.now, d)
	r.run(0)
}

func (r *rig) run(d time.Duration) {
	for end := r.now.Add(d); ; {
		out, deadline := r.advance(r.now)
		for _, p := range out.packets {
			r.sent = append(r.sent, sentPacket{p.packet, r.now})
		}
		for _, c := range out.changes {
			r.changes = append(r.changes, c.Outcome)
		}
		r.now = deadline
		if deadline.IsZero() || deadline.After(end) {
			r.now = end
			return
		}
	}
}

// keepHearing repeats a packet for a while, and returns what was sent meanwhile.
func (r *rig) keepHearing(p packet, d time.Duration) []sentPacket {
	r.sent = nil
	for range d / (10 * ms) {
		r.hear(p)
		r.run(10 * ms)
	}
	return r.sent
}

func (r *rig) last() packet { return r.sent[len(r.sent)-1].packet }

// expectGaps wants the times between packets to lie in a range, and to fill most of it.
func (r *rig) expectGaps(sent []sentPacket, shortest, longest time.Duration) {
	r.t.Helper()
	var gaps []time.Duration
	for i := 1; i < len(sent); i++ {
		gaps = append(gaps, sent[i].at.Sub(sent[i-1].at))
	}
	low, high := slices.Min(gaps), slices.Max(gaps)
	if low < shortest || high > longest || high-low < (longest-shortest)/2 {
		r.t.Errorf("packets are %v to %v apart, want %v to %v", low, high, shortest, longest)
	}
}

func (r *rig) expect(s state.BFDState, why state.BFDDiagnostic, changes ...state.BFDOutcome) {
	r.t.Helper()
	if got := r.status(); got.State != s || got.Diagnostic != why || !slices.Equal(r.changes, changes) {
		r.t.Errorf("state %d, diagnostic %d, changes %v; want %d, %d, %v",
			got.State, got.Diagnostic, r.changes, s, why, changes)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}
