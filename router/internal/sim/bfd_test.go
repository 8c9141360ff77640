package sim_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// withBFD builds a network, turns BFD on everywhere, and starts it. The tests play the sessions.
func withBFD(t *testing.T, network ...string) *scenario {
	t.Helper()
	s := parallelScenario(t, network...)
	for _, w := range s.Wires {
		for _, p := range w.Ports {
			p.Configure(func(c *config.Circuit) { c.BFD = config.DefaultBFD() })
		}
	}
	s.do("start")
	return s
}

func expectBFDPeers(t *testing.T, r *sim.Router, want string) {
	t.Helper()
	var got []string
	for _, p := range r.Protocol().BFDPeers() {
		got = append(got, fmt.Sprint(p.Interface, ":", p.Local, ">", p.Remote))
	}
	if strings.Join(got, " ") != want {
		t.Errorf("%s wants the sessions %v, not %s", r.Name, got, want)
	}
}

// survives reports whether all adjacencies of a port outlast the end of one session.
func survives(s *scenario, p *sim.Port, remote string, outcome state.BFDOutcome) bool {
	count := func() (n int) {
		for _, c := range p.Router.Status().Circuits {
			for _, l := range c.Levels {
				n += len(l.Adjacencies)
			}
		}
		return n
	}
	before := count()
	path := state.BFDPath{Link: p.Link.Index, Remote: netip.MustParseAddr(remote)}
	p.Router.Protocol().BFDChanged(s.Now(), state.BFDChange{BFDPath: path, Outcome: outcome})
	return count() == before
}

func TestLevelsShareOneBFDSessionInEachFamily(t *testing.T) {
	s := withBFD(t, "routers r1 r2 r3 level=12", "lan r1 r2 r3")
	r1 := s.router("r1")
	expectBFDPeers(t, r1, "eth1:10.0.1.1>10.0.1.2 eth1:10.0.1.1>10.0.1.3 eth1:fe80::1>fe80::2 eth1:fe80::1>fe80::3")

	survives(s, r1.Ports[0], "fe80::2", state.BFDTimedOut)
	for _, l := range r1.Status().Circuits[1].Levels {
		if len(l.Adjacencies) != 1 || l.Adjacencies[0].SystemID != s.router("r3").SystemID() {
			t.Errorf("%s should have lost r2 alone, and has %+v", l.Level, l.Adjacencies)
		}
	}
	r1.Ports[0].Configure(func(c *config.Circuit) { c.IPv6 = false })
	expectBFDPeers(t, r1, "eth1:10.0.1.1>10.0.1.3")
	r1.Ports[0].Configure(func(c *config.Circuit) { c.BFD = config.BFD{} })
	expectBFDPeers(t, r1, "")
}

func TestBFDOnAnUnnumberedLink(t *testing.T) {
	s := withBFD(t, "simulate ipv4-only", "routers r1 r2", "link r1 r2")
	for _, p := range s.Wires[0].Ports {
		p.Link.Addresses = nil
		p.Changed()
	}
	s.Run(10 * time.Second)
	expectBFDPeers(t, s.router("r1"), "eth1:10.255.0.1>10.255.0.2")
}

// FRR keeps its session on the address with which the adjacency came up.
func TestOnlyANewCircuitWaitsForItsAddress(t *testing.T) {
	s := withBFD(t, "simulate ipv4-only", "routers r1 r2", "link r1 r2")
	r1, r2 := s.router("r1"), s.router("r2")
	port := r1.Ports[0]
	addresses := port.Link.Addresses
	r1.Configure(func(c *config.Router) {
		c.Interfaces = []config.Interface{{Name: port.Link.Name, Addresses: addresses}}
	})
	change := func(up bool, addresses []netip.Prefix) {
		port.Link.Up, port.Link.Addresses = up, addresses
		port.Changed()
		s.Run(time.Minute)
	}
	change(true, nil)
	expectBFDPeers(t, r2, "eth1:10.0.1.2>10.255.0.1")
	change(false, nil)
	change(true, nil)
	if problem := r1.Status().Circuits[1].Problem; !strings.Contains(problem, "configured IPv4 address") {
		t.Errorf("the problem is %q", problem)
	}
	expectBFDPeers(t, r1, "")
	expectBFDPeers(t, r2, "")
	change(true, addresses)
	expectBFDPeers(t, r2, "eth1:10.0.1.2>10.0.1.1")
}

func TestOnlyAFailureOfBFDEndsAnAdjacency(t *testing.T) {
	s := withBFD(t, "routers r1 r2 r3", "link r1 r2", "link r1 r3", "link r3 r2")
	r1 := s.router("r1")
	far := netip.MustParsePrefix("10.255.0.2/32")
	for outcome, kept := range []bool{
		state.BFDWorks:         true,
		state.BFDStopped:       true,
		state.BFDTimedOut:      false,
		state.BFDRemoteFailure: false,
		state.BFDRemoteDown:    false,
	} {
		s.Wires[0].Loss = 1
		if survives(s, r1.Ports[0], "10.0.1.2", state.BFDOutcome(outcome)) != kept {
			t.Errorf("after outcome %d the adjacency should be kept: %t", outcome, kept)
		}
		s.Run(time.Second)
		if direct := r1.Routes[far].NextHops[0].Link == r1.Ports[0].Link.Index; direct != kept {
			t.Errorf("after outcome %d the route is %+v", outcome, r1.Routes[far])
		}
		s.Wires[0].Loss = 0
		s.Run(time.Minute)
	}
}

func TestBFDSessionsOutliveAHandOver(t *testing.T) {
	s := withBFD(t, "routers r1 r2 r3", "link r1 r2", "link r2 r3", "zone 600 r2 r3")
	outside, edge := s.router("r1"), s.router("r2")
	outsideCore, edgeCore := outside.Protocol(), edge.Protocol()
	speaksAs := func(id pdu.SystemID) func() bool {
		return func() bool {
			if len(outsideCore.BFDPeers()) != 2 || len(edgeCore.BFDPeers()) != 4 {
				t.Fatalf("a session is given up at %v", s.Elapsed())
			}
			return outside.Status().Circuits[1].Levels[0].Adjacencies[0].SystemID == id
		}
	}
	s.zone("600").Command(edge, config.Hidden)
	hidden := s.RunUntil(waitLimit, speaksAs(pdu.ZoneID(600).VirtualID()))
	s.zone("600").Command(edge, config.Visible)
	if !hidden || !s.RunUntil(waitLimit, speaksAs(edge.SystemID())) {
		t.Error("the edge does not change its identity there and back")
	}
}

// FRR ends the adjacency of the edge as the virtual node joins, or the reverse, and computes within a second.
func TestAnEdgeRepeatsItsHellosAsItsAliasJoinsALANWithBFD(t *testing.T) {
	s := withBFD(t, "routers r1 like=frr", "routers r2 r3", "lan r1 r2", "link r2 r3", "zone 600 r2 r3")
	edge := s.router("r2")
	heard := map[pdu.SystemID][]time.Duration{}
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		p, _ := pdu.Decode(f.PDU)
		if h, ok := p.(*pdu.Hello); ok && from == edge.Ports[0] {
			heard[h.Source] = append(heard[h.Source], s.Elapsed())
		}
		return true
	}
	repeated := func(staying, joining pdu.SystemID, intent config.Intent) {
		clear(heard)
		s.zone("600").Command(edge, intent)
		s.RunUntil(waitLimit, func() bool { return len(heard[joining]) > 0 })
		clear(heard)
		s.Run(900 * time.Millisecond)
		if n := len(heard[staying]); n < 40 {
			t.Errorf("%s sent %d hellos after %s joined, want one every 20 ms", staying, n, joining)
		}
		s.do("follow 600", "run 1m")
	}
	virtual := pdu.ZoneID(600).VirtualID()
	repeated(edge.SystemID(), virtual, config.Hidden)
	repeated(virtual, edge.SystemID(), config.Visible)
	clear(heard)
	s.Run(time.Second)
	if len(heard[edge.SystemID()]) > 1 {
		t.Errorf("hellos are still repeated: %v", heard)
	}
}

// FRR deletes its session with the adjacency that is handed over, and says Down.
func TestAHandOverExcusesOnlyADeletedBFDSession(t *testing.T) {
	for name, c := range map[string]struct {
		link    string
		outcome state.BFDOutcome
		later   time.Duration
		kept    bool
	}{
		"deleted":          {"link", state.BFDRemoteDown, 0, true},
		"deleted on a LAN": {"lan", state.BFDRemoteDown, 0, true},
		"silent":           {"link", state.BFDTimedOut, 0, false},
		"unheard":          {"link", state.BFDRemoteFailure, 0, false},
		"deleted later":    {"link", state.BFDRemoteDown, time.Minute, false},
	} {
		t.Run(name, func(t *testing.T) {
			s := withBFD(t, "routers r1 r2 r3", c.link+" r1 r2", "link r2 r3", "zone 600 r2 r3")
			edge := s.router("r2")
			s.zone("600").Command(edge, config.Hidden)
			s.RunUntil(waitLimit, func() bool { return edge.Status().Circuits[1].SpeaksAs != edge.SystemID() })
			s.Run(c.later)
			if survives(s, edge.Ports[0], "10.0.1.1", c.outcome) != c.kept {
				t.Errorf("the adjacency should be kept: %t", c.kept)
			}
		})
	}
}

func TestBFDDoesNotAbortAGracefulRestart(t *testing.T) {
	s := withBFD(t, "routers r1 r2", "link r1 r2")
	helper, restarter := s.router("r1"), s.router("r2")
	s.Run(time.Minute)
	restarter.Pause(0)
	s.Run(5 * time.Second)
	if restarter.Running() || !survives(s, helper.Ports[0], "10.0.1.2", state.BFDTimedOut) {
		t.Fatal("r1 should wait for r2, which should have stopped")
	}

	s.Wires[0].Loss = 1
	restarter.Start()
	s.Run(100 * time.Millisecond)
	expectBFDPeers(t, restarter, "") // until r1 is known to have heard of the restart
	s.Wires[0].Loss = 0
	s.Run(10 * time.Second)
	expectBFDPeers(t, restarter, "eth1:10.0.1.2>10.0.1.1 eth1:fe80::2>fe80::1")
	port := helper.Ports[0]
	if !survives(s, port, "10.0.1.2", state.BFDRemoteDown) || survives(s, port, "10.0.1.2", state.BFDTimedOut) {
		t.Error("after the restart a new session is no failure, and silence is one")
	}
}

func TestAnIndependentBFDAbortsAGracefulRestart(t *testing.T) {
	s := withBFD(t, "routers r1 r2", "link r1 r2")
	helper := s.router("r1")
	s.Run(time.Minute)
	s.router("r2").Pause(0)
	s.Run(5 * time.Second)
	path := helper.Protocol().BFDPeers()[0].BFDPath
	helper.Protocol().BFDChanged(s.Now(), state.BFDChange{BFDPath: path, Outcome: state.BFDTimedOut, Independent: true})
	expectBFDPeers(t, helper, "")
}
