package restart_test

import (
	"math"
	"testing"
	"time"

	"isis-ttz/router/internal/isis/parttest"
	"isis-ttz/router/internal/isis/restart"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

const east, west = parttest.East, parttest.West

type bench struct {
	*parttest.Rig
	process *restart.Process
}

func begin(memory state.Memory) bench {
	r := parttest.New(nil)
	upper := r.Upper()
	parts := restart.Parts{
		Circuits: r.Circuits,
		Flooding: r.Flooding,
		Segments: upper.Segments,
		Routes:   upper.Routes,
		Origin:   upper.Origin,
	}
	p := restart.New(r.Instance, parts, r.Seam.Restart, memory)
	r.Restarter = p
	p.Begin(true)
	return bench{r.Start(), p}
}

// running returns a router whose start is over, between two neighbours that cannot help with a restart.
func running(t *testing.T) bench {
	b := begin(state.Memory{})
	b.Greet(east, parttest.Hello(east, 2, threeWay(pdu.Initializing)))
	b.Greet(west, parttest.Hello(west, 3))
	b.process.Advance(true)
	if b.process.Lifecycle() != state.Running {
		t.Fatalf("the router is %s", b.process.Lifecycle())
	}
	return b
}

func threeWay(s pdu.AdjacencyState) pdu.ThreeWay {
	return pdu.ThreeWay{State: s, HasCircuit: true, Circuit: 7}
}

func (b bench) helloToTheEast() *pdu.Hello {
	b.Circuits.HastenHellos()
	b.Circuits.Advance()
	return parttest.Sent[*pdu.Hello](b.Rig)[east][0]
}

func (b bench) describe() {
	csnp := &pdu.SNP{Level: pdu.Level2, Complete: true, End: pdu.LSPIDOf(math.MaxUint64)}
	b.process.Described(b.Flooding.Level(pdu.Level2).On(b.Circuits.On(east)), csnp)
}

func TestARouterStartsUnadvertisedAndOverloadedUntilItHasTheDatabase(t *testing.T) {
	b := begin(state.Memory{})
	b.Greet(east, parttest.Hello(east, 2, pdu.Restart{}))
	b.process.Advance(true)
	signal, _ := pdu.Find[pdu.Restart](b.helloToTheEast().TLVs)
	if signal.Flags != pdu.SuppressAdjacency || !b.process.Overloads() {
		t.Fatalf("its hello has %+v, and overloads is %t", signal, b.process.Overloads())
	}
	b.describe()
	b.process.Advance(true)
	if b.process.Lifecycle() != state.Running || b.process.Overloads() {
		t.Errorf("with the database it is %s", b.process.Lifecycle())
	}
}

func TestARestartNamesItsNeighbourAndWaitsForTheDatabase(t *testing.T) {
	memory := *running(t).process.Memorise()
	memory.Circuits = memory.Circuits[:1] // the one to the east
	b := begin(memory)
	b.process.Advance(true)
	hello := b.helloToTheEast()
	signal, _ := pdu.Find[pdu.Restart](hello.TLVs)
	names, _ := pdu.Find[pdu.ThreeWay](hello.TLVs)
	if signal.Flags != pdu.RestartRequest || names.Neighbor != parttest.System(2) {
		t.Fatalf("its first hello has %+v and %+v", signal, names)
	}

	b.Greet(east, parttest.Hello(east, 2, threeWay(pdu.Up), pdu.Restart{Flags: pdu.RestartAck}))
	b.describe()
	if b.process.Advance(true) {
		t.Fatal("the database counts as back without the neighbour's LSP")
	}
	b.Deliver(east, 2, parttest.LSP(2, 1).Raw)
	b.process.Advance(true)
	b.Wait(b.Until(b.process.Deadline(true)))
	if !b.process.Advance(true) {
		t.Fatal("the database does not count as back at the deadline")
	}
	b.process.Finish(true)
	if b.process.Lifecycle() != state.Running {
		t.Errorf("the router is %s", b.process.Lifecycle())
	}
}

func TestADrainWaitsForOthersToFollowTheOverloadBit(t *testing.T) {
	b := running(t)
	stop := &b.process.Stop
	stop.Drain(time.Minute)
	stop.Advance(true)
	if wait := b.Until(stop.Deadline()); !b.process.Overloads() || stop.Over() || wait != 2*time.Second {
		t.Fatalf("overloads is %t, and the next step is in %v", b.process.Overloads(), wait)
	}
	b.Wait(2 * time.Second)
	stop.Advance(true)
	if !stop.Over() {
		t.Error("the drain is not over")
	}
}
