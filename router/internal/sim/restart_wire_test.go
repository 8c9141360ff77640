package sim_test

import (
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// restarter is a line in which the test has taken r1's place, and signals to r2 at will.
type restarter struct {
	line
	heard []pdu.PDU // from r2, since the last signal
}

func newRestarter(t *testing.T, setup ...string) *restarter {
	t.Helper()
	r := &restarter{line: newLine(t, append(setup, "start", "run 1m", "crash r1")...)}
	r.Tap = func(from *sim.Port, f state.Frame) bool {
		if p, _ := pdu.Decode(f.PDU); from == r.r2.Ports[0] {
			r.heard = append(r.heard, p)
		}
		return true
	}
	return r
}

// signal sends a hello that holds for 30 s. One with RR names no neighbour, as
// that of a router which remembers none.
func (r *restarter) signal(t pdu.Restart) {
	own, far := r.r1.Ports[0], r.r2.Ports[0]
	threeWay := pdu.ThreeWay{State: pdu.Initializing, HasCircuit: true, Circuit: uint32(own.Link.Index)}
	if !t.Flags.Has(pdu.RestartRequest) {
		threeWay.HasNeighbor, threeWay.Neighbor = true, r.r2.SystemID()
		threeWay.HasNeighborCircuit, threeWay.NeighborCircuit = true, uint32(far.Link.Index)
	}
	addresses := pdu.Addresses{Type: pdu.CodeIPv4Addresses}
	addresses.List = append(addresses.List, own.Link.Addresses[0].Addr())
	h := pdu.Hello{CircuitType: pdu.Level2Only, Source: r.r1.SystemID(), HoldingTime: 30, TLVs: []pdu.TLV{
		pdu.Protocols{pdu.IPv4}, pdu.Areas(r.r1.Config().ISIS.Areas), addresses, threeWay, t,
	}}
	r.heard = nil
	own.Send(state.Frame{PDU: h.Encode(0, nil)})
	r.Run(time.Second)
}

// answers returns the acknowledgements among r2's hellos.
func (r *restarter) answers() (list []pdu.Restart) {
	for _, p := range r.heard {
		if t, ok := pdu.Find[pdu.Restart](p.Content()); ok && t.Flags != 0 {
			list = append(list, t)
		}
	}
	return list
}

func (r *restarter) wantAnswer(flags pdu.RestartFlags, remaining uint16) {
	r.t.Helper()
	got := r.answers()
	want := pdu.Restart{
		Flags:        flags,
		HasRemaining: true,
		Remaining:    remaining,
		HasNeighbor:  true,
		Neighbor:     r.r1.SystemID(),
	}
	if len(got) == 1 && got[0].Remaining+1 == remaining { // the wire's delay, rounded down
		want.Remaining--
	}
	if !slices.Equal(got, []pdu.Restart{want}) {
		r.t.Errorf("r2 answered %+v, want %+v", got, want)
	}
}

func TestARestartRequestIsAnsweredAndThenTheDatabaseIsSent(t *testing.T) {
	r := newRestarter(t)
	r.signal(pdu.Restart{Flags: pdu.RestartRequest})
	r.wantAnswer(pdu.RestartAck, 30)
	r.wantRoutes(r.r3, map[string]bool{"r1": true})
	var kinds []pdu.Type
	lsps := map[pdu.LSPID]bool{}
	for _, p := range r.heard {
		if lsp, ok := p.(*pdu.LSP); ok {
			lsps[lsp.ID] = true
		}
		kinds = append(kinds, p.Type())
	}
	got := slices.Compact(kinds)
	want := []pdu.Type{pdu.TypeP2PHello, pdu.TypeL2CSNP, pdu.TypeL2LSP}
	if len(lsps) != 3 || len(got) < 3 || !slices.Equal(got[:3], want) {
		t.Errorf("r2 sent %v with the LSPs %v, want a hello, a CSNP and all three LSPs", got, lsps)
	}
}

func TestOnlyTheFirstRequestOrAnnouncementRenewsTheAdjacency(t *testing.T) {
	for answer, signal := range map[pdu.RestartFlags]pdu.Restart{
		pdu.RestartAck: {Flags: pdu.RestartRequest},
		pdu.PlannedAck: {Flags: pdu.RestartPlanned, HasRemaining: true, Remaining: 100},
	} {
		t.Run("", func(t *testing.T) {
			r := newRestarter(t)
			hold := max(30, signal.Remaining)
			r.signal(signal)
			r.wantAnswer(answer, hold)
			r.Run(time.Duration(hold-6) * time.Second)
			r.signal(signal)
			r.wantAnswer(answer, 5)
			r.wantRoutes(r.r3, map[string]bool{"r1": true})
			r.Run(6 * time.Second)
			r.wantRoutes(r.r3, map[string]bool{"r1": false})
		})
	}
}

func TestAUsualHelloCancelsAPlannedRestart(t *testing.T) {
	r := newRestarter(t)
	r.signal(pdu.Restart{Flags: pdu.RestartPlanned, HasRemaining: true, Remaining: 100})
	r.signal(pdu.Restart{})
	r.Run(31 * time.Second)
	r.wantRoutes(r.r3, map[string]bool{"r1": false})
}

func TestARequestWithoutAnAdjacencyStartsOneAndIsAnswered(t *testing.T) {
	r := newRestarter(t)
	r.Run(time.Minute)
	r.signal(pdu.Restart{Flags: pdu.RestartRequest})
	r.wantAnswer(pdu.RestartAck, 30)
	for _, p := range r.heard {
		threeWay, _ := pdu.Find[pdu.ThreeWay](p.Content())
		if p.Type() != pdu.TypeP2PHello || threeWay.State == pdu.Up {
			t.Errorf("r2 takes the adjacency to be up: %+v", p)
		}
	}
}

func TestRestartFlagsThatCannotBeSetTogetherAreIgnored(t *testing.T) {
	r := newRestarter(t)
	r.signal(pdu.Restart{Flags: pdu.RestartPlanned | pdu.SuppressAdjacency, HasRemaining: true, Remaining: 100})
	if got := r.answers(); len(got) > 0 {
		t.Errorf("r2 answered %+v", got)
	}
	r.wantRoutes(r.r3, map[string]bool{"r1": true})
}

func TestASuppressedAdjacencyIsNeitherAdvertisedNorUsed(t *testing.T) {
	r := newRestarter(t)
	for _, flags := range []pdu.RestartFlags{pdu.SuppressAdjacency, 0} {
		r.signal(pdu.Restart{Flags: flags})
		r.Run(2 * time.Second)
		for _, router := range []*sim.Router{r.r2, r.r3} {
			r.wantRoutes(router, map[string]bool{"r1": flags == 0})
		}
	}
}

func TestUnplannedOnlyExtendsNoHoldingTime(t *testing.T) {
	r := newRestarter(t, "set r2 restart=unplanned-only")
	r.signal(pdu.Restart{Flags: pdu.RestartPlanned, HasRemaining: true, Remaining: 100})
	r.Run(31 * time.Second)
	r.wantRoutes(r.r3, map[string]bool{"r1": false})
}

func TestOnALANOnlyTheBestHelperSendsTheDatabase(t *testing.T) {
	s := parallelScenario(t, "routers A B C", "lan A B C", "port A B priority=100", "port B A priority=90")
	s.do("start", "run 1m", "crash A", "tap", "restart A", "run 2s")
	lsps := map[string]int{}
	for _, f := range s.sent {
		if pdu.TypeOf(f.raw) == pdu.TypeL2LSP {
			lsps[f.from.Router.Name]++
		}
	}
	if life := s.router("A").Status().Lifecycle; len(lsps) != 1 || lsps["B"] != 4 || life != state.Running {
		t.Errorf("the LSPs sent are %v, want B's 4, and A is %s", lsps, life)
	}
}

// r2's neighbours acknowledge, but their CSNPs are lost, so its requests go on.
func TestARouterWhoseDatabaseIsLateIsOverloadedUntilItComes(t *testing.T) {
	l := newLine(t, "start", "run 1m", "crash r2")
	l.r2.Configure(func(c *config.Router) { c.ISIS.Restart.T1Expirations = 100 })
	l.Tap = func(_ *sim.Port, f state.Frame) bool { return pdu.TypeOf(f.PDU) != pdu.TypeL2CSNP }
	overloaded := func() bool { return held(l.r3, l.r2.SystemID().Node().LSP(0)).Flags.Has(pdu.FlagOverload) }
	l.r2.Start()
	l.Run(28 * time.Second)
	if overloaded() {
		t.Error("r2 is overloaded before T3 has run out")
	}
	l.Run(12 * time.Second)
	if !overloaded() {
		t.Error("r2 is not overloaded after T3")
	}
	l.Tap = nil
	l.Run(15 * time.Second)
	if overloaded() {
		t.Error("r2 is still overloaded")
	}
	l.wantRoutes(l.r1, map[string]bool{"r3": true})
}

func TestAStartingRoutersFirstLSPIsOverloaded(t *testing.T) {
	l := newLine(t, "start", "run 1m", "kill r2", "run 1m")
	var overloaded []bool
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		p, _ := pdu.Decode(f.PDU)
		lsp, ok := p.(*pdu.LSP)
		if ok && from.Router == l.r2 && lsp.ID.System == l.r2.SystemID() && len(pdu.Join[pdu.Areas](lsp.TLVs)) > 0 {
			overloaded = append(overloaded, lsp.Flags.Has(pdu.FlagOverload))
		}
		return true
	}
	l.r2.Start()
	l.Run(10 * time.Second)
	if got := slices.Compact(overloaded); !slices.Equal(got, []bool{true, false}) {
		t.Errorf("the overload bit of r2's LSPs was %v, want set and then clear", got)
	}
}

// Its last work is an LSP. That changes no route, so no event follows to end the start.
func TestAStartEndsWithoutWaitingForAHello(t *testing.T) {
	l := newLine(t, "set r1 first-lsp-delay=1500ms")
	for _, p := range l.Wires[0].Ports {
		p.Configure(sim.SlowPeriodicPDUs)
	}
	l.do("start", "kill r1", "run 1m")
	l.r1.Start()
	var sent time.Duration
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		if from.Router == l.r1 && pdu.TypeOf(f.PDU) == pdu.TypeL2LSP {
			sent = l.Elapsed()
		}
		return true
	}
	l.RunUntil(time.Minute, func() bool { return sent > 0 })
	l.Run(0)
	if l.r1.Status().Lifecycle != state.Running {
		t.Errorf("r1 is %s after its LSP went", l.r1.Status().Lifecycle)
	}
}

// FRR sends its CSNPs when it likes, and the LSPs of a LAN only if they are asked for.
func TestARestartWaitsACSNPIntervalForANeighbourThatCannotHelp(t *testing.T) {
	s := parallelScenario(t, "routers X Y like=frr", "routers B", "lan B X", "link X Y", "port X B priority=100")
	s.do("start", "run 2m", "watch")
	b := s.router("B")
	b.Configure(func(c *config.Router) { c.ISIS.Restart.T1, c.ISIS.Restart.T1Expirations = time.Second, 3 })
	described := false
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		described = described || from == s.port("X", "B") && pdu.TypeOf(f.PDU) == pdu.TypeL2CSNP
		return true
	}
	s.RunUntil(time.Minute, func() bool { return described })
	s.do("crash B", "run 10ms", "restart B", "run 7s")
	if life := b.Status().Lifecycle; life != state.Restarting {
		t.Errorf("B is %s before the next CSNP", life)
	}
	s.Run(10 * time.Second)
	if b.Status().Lifecycle != state.Running || len(s.checker.Faults) > 0 {
		t.Errorf("B is %s, with the faults %v", b.Status().Lifecycle, s.checker.Faults)
	}
}

func TestAFarewellOnABoundaryLANDoesNotEndAnEdgesRestartThere(t *testing.T) {
	s := parallelScenario(t, "routers A B X", "link A B", "lan A B X", "zone 600 A B")
	s.do("start", "run 1m", "watch", "crash A", "run 10ms")
	// Until it is told that it was waited for, A says nothing on the LAN.
	a := s.router("A")
	farewell := pdu.Hello{
		Level:       pdu.Level2,
		CircuitType: pdu.Level2Only,
		Source:      s.router("B").SystemID(),
		HoldingTime: 1,
		TLVs:        []pdu.TLV{pdu.Areas(s.router("B").Config().ISIS.Areas)},
	}
	a.Start()
	frame := state.Frame{Link: a.Ports[1].Link.Index, Source: s.port("B", "X").Link.MAC, PDU: farewell.Encode(0, nil)}
	a.Protocol().Receive(s.Now(), frame)
	isX := func(n state.Adjacency) bool { return n.SystemID == s.router("X").SystemID() }
	if !slices.ContainsFunc(a.Status().Circuits[2].Levels[0].Adjacencies, isX) {
		t.Error("A has given X up")
	}
	s.Run(30 * time.Second)
	if a.Status().Lifecycle != state.Running || len(s.checker.Faults) > 0 {
		t.Errorf("A is %s, with the faults %v", a.Status().Lifecycle, s.checker.Faults)
	}
}

// RFC 8706 section 3.4. The DIS and B restart together, and C, which alone has the database, is slow to describe it.
func TestOnALANTheCSNPsOfARestartingNeighbourDoNotCount(t *testing.T) {
	s := parallelScenario(t, "routers A B C D", "lan A B C", "link C D", "port A B priority=100")
	s.do("start", "run 1m", "crash A B")
	b := s.router("B")
	c := s.router("C")
	asking := false
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		p, _ := pdu.Decode(f.PDU)
		restart, ok := pdu.Find[pdu.Restart](p.Content())
		if ok && from.Router == b && !restart.Flags.Has(pdu.RestartAck) {
			asking = restart.Flags.Has(pdu.RestartRequest)
		}
		return from.Router != c || p.Type() == pdu.TypeL2Hello
	}
	s.do("restart A B", "run 5s")
	if !asking {
		t.Error("B has stopped asking for the database, on the word of A")
	}
	s.Tap = nil
	s.Run(5 * time.Second)
	if _, known := b.Routes[s.prefix("D")]; !known || b.Status().Lifecycle != state.Running {
		t.Errorf("B is %s, and has a route to D: %v", b.Status().Lifecycle, known)
	}
}

func TestAPausedDISIsNotCountedOnToSendTheDatabase(t *testing.T) {
	s := parallelScenario(t, "routers A B C", "lan A B C", "port A B priority=100")
	s.do("start", "run 1m", "pause A", "crash B", "tap", "restart B", "run 2s")
	csnpOfC := func(f sent) bool { return f.from.Router.Name == "C" && pdu.TypeOf(f.raw) == pdu.TypeL2CSNP }
	if !slices.ContainsFunc(s.sent, csnpOfC) {
		t.Error("C has not described the database to B")
	}
}
