package sim_test

import (
	"slices"
	"strings"
	"testing"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// FRR with its handshake off still drops a hello that names a circuit that is not its own.
func TestANeighbourThatNamesNoCircuitIsNotNamed(t *testing.T) {
	l := newLine(t)
	var last pdu.ThreeWay
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		p, _ := pdu.Decode(f.PDU)
		h, ok := p.(*pdu.Hello)
		if ok && from == l.r1.Ports[0] && slices.ContainsFunc(h.TLVs, isThreeWay) {
			h.TLVs = slices.DeleteFunc(h.TLVs, isThreeWay)
			from.Send(state.Frame{PDU: h.Encode(0, nil)})
			return false
		}
		if ok && from == l.r2.Ports[0] {
			last, _ = pdu.Find[pdu.ThreeWay](h.TLVs)
		}
		return true
	}
	l.do("start", "run 10s")
	if !last.HasCircuit || last.State != pdu.Up || last.HasNeighbor || last.HasNeighborCircuit {
		t.Errorf("r2 says %+v, want its state and its own circuit alone", last)
	}
}

// FRR 10 sends one as it reads its configuration.
func TestASingleLANHelloIsNoMismatch(t *testing.T) {
	l := newLine(t)
	l.do("start", "run 10s")
	l.Tap = func(_ *sim.Port, f state.Frame) bool { return pdu.TypeOf(f.PDU) != pdu.TypeP2PHello }
	hello := &pdu.Hello{Level: pdu.Level2, CircuitType: pdu.BothLevels, Source: madeUp(1).System, HoldingTime: 30}
	for sent, wantMismatch := range []bool{false, true} {
		l.inject(hello.Encode(0, nil))
		if log := strings.Join(l.logs[l.r2], "\n"); strings.Contains(log, "mismatch") != wantMismatch {
			t.Errorf("after %d LAN hellos, r2 has logged:\n%s", sent+1, log)
		}
	}
}
