package bfd

import (
	"bytes"
	"testing"
	"time"

	"isis-ttz/router/internal/state"
)

// FuzzReceive gives a session that is up one packet, and then another.
func FuzzReceive(f *testing.F) {
	slow := packet{
		state:           state.BFDDown,
		multiplier:      255,
		myDiscriminator: 1,
		intervals:       intervals{time.Hour, 0},
	}.encode()
	eager := packet{
		state:             state.BFDUp,
		flags:             flagPoll | flagFinal | flagDemand,
		multiplier:        1,
		myDiscriminator:   1,
		yourDiscriminator: 1,
	}.encode()
	f.Add(slow, eager, true)
	f.Add(eager, slow, false)
	f.Fuzz(func(t *testing.T, first, second []byte, addressed bool) {
		r := upRig(t)
		for _, payload := range [][]byte{bytes.Clone(first), bytes.Clone(second)} {
			if addressed && len(payload) >= packetLength { // no mutation would guess the discriminator
				copy(payload[8:12], r.says(state.BFDUp, 0).encode()[8:])
			}
			p, err := decode(payload)
			if again, _ := decode(p.encode()); err == nil && again != p {
				t.Errorf("%+v comes back as %+v", p, again)
			}
			before := r.status()
			r.sent = nil
			r.deliver(datagram{r.peer.BFDPath, hopLimit, payload})
			if after := r.status(); err != nil && after.State != before.State {
				t.Errorf("the session went %v on a packet of which %v", after.State, err)
			}
			r.run(time.Second)
			if len(r.sent) > 30 {
				t.Errorf("%d packets in a second", len(r.sent))
			}
		}
	})
}
