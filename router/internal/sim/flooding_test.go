package sim_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
)

// churn starts a network on wires that spoil adjusts. While it comes up, prefixes
// come and go, links flap, and routers restart with their sequence numbers lost.
func churn(t *testing.T, seed uint64, spoil func(*sim.Wire)) *world {
	t.Helper()
	w := newWorld(t, sim.Options{Seed: seed}, 0)
	w.LAN(5, w.Routers[:4]...)
	for _, wire := range w.Wires {
		spoil(wire)
	}
	w.Start()
	for i := range 12 {
		r := w.anyRouter()
		wire := w.Wires[w.random.IntN(len(w.Wires))]
		prefix := netip.PrefixFrom(netip.AddrFrom4([4]byte{172, 16, 0, byte(i)}), 32)
		r.Announce(prefix)
		wire.SetUp(i%4 != 1)
		w.Run(2 * time.Second)
		wire.SetUp(true)
		if i%3 == 0 {
			r.Withdraw(prefix)
		}
		if i%6 == 3 {
			r.Kill()
			r.Start()
		}
	}
	return w
}

// synchronised reports whether all routers hold the same live LSPs, and one of each router.
func (w *world) synchronised() bool {
	versions := func(r *sim.Router) (list []string) {
		for _, lsp := range r.Protocol().Database(pdu.Level2) {
			if !lsp.Expires.IsZero() {
				list = append(list, string(lsp.PDU[12:])) // from its ID on
			}
		}
		return list
	}
	first := versions(w.Routers[0])
	differs := func(r *sim.Router) bool { return !slices.Equal(first, versions(r)) }
	return len(first) > len(w.Routers) && !slices.ContainsFunc(w.Routers, differs)
}

func TestFloodingConvergesUnderLossDuplicationAndReordering(t *testing.T) {
	eachSeed(t, 20, 100, func(t *testing.T, seed uint64) {
		w := churn(t, seed, func(wire *sim.Wire) {
			wire.Loss = 0.2
			wire.Duplication = 0.1
			wire.Jitter = []time.Duration{50 * time.Millisecond, 500 * time.Millisecond}[seed%2]
			wire.Delay += time.Duration(seed%3) * 100 * time.Millisecond
		})
		for start := w.Elapsed(); !w.synchronised(); w.Run(time.Second) {
			if w.Elapsed()-start > 5*time.Minute {
				t.Fatal("the databases still differ")
			}
		}

		// Hellos are lost too, so only whole wires bring every adjacency back.
		for _, wire := range w.Wires {
			wire.Loss = 0
		}
		clean := churn(t, seed, func(*sim.Wire) {})
		for _, w := range []*world{w, clean} {
			w.Run(time.Minute)
			w.settle(t)
		}
		if diff := cmp.Diff(clean.Tables(), w.Tables()); diff != "" {
			t.Errorf("routes (-on clean wires +on bad ones):\n%s", diff)
		}
	})
}
