package circuit_test

import (
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/parttest"
	"isis-ttz/router/internal/neighbor"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

const east, lan = parttest.East, parttest.LAN

func noHostname(pdu.Level, pdu.SystemID) string { return "" }

func threeWay(s pdu.AdjacencyState) pdu.ThreeWay {
	return pdu.ThreeWay{State: s, HasCircuit: true, Circuit: 7}
}

func TestTheHandshakeTakesThreeWays(t *testing.T) {
	r := parttest.New(nil).Start()
	for _, step := range []struct{ theirs, want pdu.AdjacencyState }{
		{pdu.Down, pdu.Initializing},
		{pdu.Initializing, pdu.Up},
		{pdu.Down, pdu.Initializing},
	} {
		r.Greet(east, parttest.Hello(east, 2, threeWay(step.theirs)))
		r.Circuits.Advance()
		sent, _ := pdu.Find[pdu.ThreeWay](parttest.Sent[*pdu.Hello](r)[east][0].TLVs)
		if sent.State != step.want || sent.Neighbor != parttest.System(2) || sent.NeighborCircuit != 7 {
			t.Fatalf("after a hello in state %s ours has %+v, want %s", step.theirs, sent, step.want)
		}
	}
}

func TestDeadlinesAloneEndAnAdjacencyAtItsHoldingTime(t *testing.T) {
	r := parttest.New(nil).Start()
	r.Greet(east, parttest.Hello(east, 2))
	heard := r.Instance.Now
	for r.Circuits.Adjacent() {
		r.Wait(r.Until(r.Circuits.Deadline()))
		r.Circuits.Advance()
	}
	if lasted := r.Instance.Now.Sub(heard); lasted != 30*time.Second {
		t.Errorf("the adjacency lasted %v, want 30s", lasted)
	}
}

func TestTheDISIsElectedByPriorityAndThenByAddress(t *testing.T) {
	r := parttest.New(nil).Start()
	for _, step := range []struct{ router, priority, want byte }{
		{2, 0, parttest.Self},
		{3, 64, 3},
		{2, 100, 2},
	} {
		h := parttest.Hello(lan, step.router)
		h.Priority = step.priority
		r.Greet(lan, h)
		election := &r.Circuits.On(lan).Election
		dis, isDIS := election.LANID(pdu.Level2).System, election.IsDIS(pdu.Level2)
		if dis != parttest.System(step.want) || isDIS != (step.want == parttest.Self) {
			t.Fatalf("after %+v the DIS is %s, and isDIS is %t", step, dis, isDIS)
		}
	}
}

func TestAMismatchIsNamed(t *testing.T) {
	r := parttest.New(nil).Start()
	h := parttest.Hello(east, 2)
	h.CircuitType = pdu.Level1Only
	r.Greet(east, h)
	s := r.Circuits.On(east).Status(noHostname)
	if r.Circuits.Adjacent() || s.RejectedAdjacencies != 1 || !strings.Contains(s.Problem, "level mismatch") {
		t.Errorf("got %+v", s)
	}
}

func TestAHandOverAllowsOnlyForTheNeighboursTraits(t *testing.T) {
	for name, c := range map[string]struct {
		tlvs      []pdu.TLV
		hellos    int
		holdsLSPs bool
	}{
		"ttzd":    {[]pdu.TLV{pdu.Restart{}, neighbor.OwnFlooding()}, 2, false},
		"another": {nil, 3, true},
	} {
		r := parttest.New(nil).Start()
		r.Greet(east, parttest.Hello(east, 2, c.tlvs...))
		identity := &r.Circuits.On(east).Identity
		identity.HandOver(parttest.System(9))
		hellos := parttest.Sent[*pdu.Hello](r)[east]
		if len(hellos) != c.hellos || hellos[0].Source != parttest.System(9) || identity.HoldsLSPs() != c.holdsLSPs {
			t.Errorf("%s: %d hellos from %s, LSPs held: %t", name, len(hellos), hellos[0].Source, identity.HoldsLSPs())
		}
		if !r.Circuits.Adjacent() {
			t.Errorf("%s: the adjacency has ended", name)
		}
	}
}

func TestARestartingNeighbourIsKeptAndAcknowledged(t *testing.T) {
	r := parttest.New(nil).Start()
	r.Greet(east, parttest.Hello(east, 2, threeWay(pdu.Initializing)))
	r.Greet(east, parttest.Hello(east, 2, threeWay(pdu.Down), pdu.Restart{Flags: pdu.RestartRequest}))
	answer, _ := pdu.Find[pdu.Restart](parttest.Sent[*pdu.Hello](r)[east][0].TLVs)
	if !r.Circuits.Adjacent() || answer.Flags != pdu.RestartAck || answer.Remaining != 30 {
		t.Errorf("adjacent: %t, with the answer %+v", r.Circuits.Adjacent(), answer)
	}
}

func TestAFailedBFDSessionEndsItsAdjacencyOnly(t *testing.T) {
	r := parttest.New(func(cfg *config.ISIS) { cfg.Circuits[lan-1].BFD.Enabled = true }).Start()
	r.Greet(lan, parttest.Hello(lan, 2))
	r.Greet(lan, parttest.Hello(lan, 3))
	peers := r.Circuits.BFDPeers()
	if len(peers) != 2 {
		t.Fatalf("the sessions are %+v, want one for each neighbour", peers)
	}
	c := r.Circuits.On(lan)
	c.BFD.Change(state.BFDChange{BFDPath: peers[0].BFDPath, Outcome: state.BFDTimedOut})
	if len(c.Adjacencies) != 1 || c.Adjacencies[0].System != parttest.System(3) {
		t.Errorf("the adjacencies are %+v, want that of router 3", c.Adjacencies)
	}
}

func TestAnAliasBesideNoCandidateKeepsToItsHelloInterval(t *testing.T) {
	r := parttest.New(func(cfg *config.ISIS) { cfg.Circuits[lan-1].Level[pdu.Level2.Index()].Priority = 0 }).Start()
	r.Circuits.On(lan).Identity.SetAlias(circuit.Alias{Present: true, Speaks: true, Only: true})
	h := parttest.Hello(lan, 2, pdu.LANNeighbors{pdu.MAC{}}) // the alias has no address in this rig
	sent := 0
	for i := range 10 {
		h.LANID.System = parttest.System(byte(2 + i%2))
		r.Greet(lan, h)
		r.Circuits.Advance()
		sent += len(parttest.Sent[*pdu.Hello](r)[lan])
	}
	if changes := r.Circuits.On(lan).Counters.DISChanges; sent != 1 || changes != 5 {
		t.Errorf("%d hellos were sent for %d changes of DIS, want 1 for 5", sent, changes)
	}
}
