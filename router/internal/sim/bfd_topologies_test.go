package sim_test

import (
	"net/netip"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
)

// triangle has r1 and r2 joined directly, and through r3. The test plays r1's sessions to r2.
type triangle struct{ *scenario }

func newTriangle(t *testing.T, link, settings string) triangle {
	t.Helper()
	return triangle{withBFD(t, "routers r1 r2 r3 "+settings+"", link+" r1 r2", "link r1 r3", "link r3 r2")}
}

func (tr triangle) session(remote string, outcome state.BFDOutcome) {
	path := state.BFDPath{Link: tr.port("r1", "r2").Link.Index, Remote: netip.MustParseAddr(remote)}
	tr.router("r1").Protocol().BFDChanged(tr.Now(), state.BFDChange{BFDPath: path, Outcome: outcome})
}

// wantNextHops takes r1's towards r2, in IPv4 and in IPv6. Traffic back must take the same way.
func (tr triangle) wantNextHops(ipv4, ipv6 string) {
	tr.t.Helper()
	tr.Run(10 * time.Second)
	r1, r2 := tr.router("r1"), tr.router("r2")
	for family, want := range []string{ipv4, ipv6} {
		there, _ := r1.Forward(r2.Loopback.Addresses[family])
		back, _ := r2.Forward(r1.Loopback.Addresses[family])
		if len(there) != 1 || there[0].Name != want || len(back) != 1 || (back[0] == r1) != (want == "r2") {
			tr.t.Errorf("traffic to and from %s does not go by %s", r2.Loopback.Addresses[family], want)
		}
	}
}

// RFC 5882 section 4.2.2.2.
func TestWithATopologyForEachFamilyBFDFailsOneAlone(t *testing.T) {
	for _, link := range []string{"link", "lan"} {
		t.Run(link, func(t *testing.T) {
			tr := newTriangle(t, link, "multi-topology=yes")
			tr.session("10.0.1.2", state.BFDWorks)
			tr.session("fe80::2", state.BFDWorks)

			tr.session("fe80::2", state.BFDTimedOut)
			tr.wantNextHops("r2", "r3")
			const want = "BFD to fe80::2 has failed, so its topology does without the link"
			if got := tr.router("r1").Status().Circuits[1].Problem; got != want {
				t.Errorf("the problem is %q, want %q", got, want)
			}
			tr.session("fe80::2", state.BFDWorks)
			tr.wantNextHops("r2", "r2")

			tr.session("10.0.1.2", state.BFDRemoteFailure)
			tr.wantNextHops("r3", "r2")
			if survives(tr.scenario, tr.port("r1", "r2"), "fe80::2", state.BFDTimedOut) {
				t.Error("the adjacency outlives both its sessions")
			}
		})
	}
}

func TestATopologyIsUsedAgainWhenItsBFDIsTurnedOff(t *testing.T) {
	configure := func(change func(*config.Circuit)) func(triangle) {
		return func(tr triangle) { tr.port("r1", "r2").Configure(change) }
	}
	for name, turnOff := range map[string]func(triangle){
		"at the neighbour": func(tr triangle) { tr.session("10.0.1.2", state.BFDStopped) },
		"disabled":         configure(func(c *config.Circuit) { c.BFD = config.BFD{} }),
		"shut down":        configure(func(c *config.Circuit) { c.BFD.Shutdown = true }),
	} {
		t.Run(name, func(t *testing.T) {
			tr := newTriangle(t, "link", "multi-topology=yes")
			tr.session("10.0.1.2", state.BFDWorks)
			tr.session("fe80::2", state.BFDTimedOut)
			tr.wantNextHops("r2", "r3")
			turnOff(tr)
			tr.wantNextHops("r2", "r2")
		})
	}
}

// FRR has one session for a neighbour, so its failure may well be that of the whole link.
func TestAFamilyWithoutASessionIsNotSpared(t *testing.T) {
	tr := newTriangle(t, "link", "multi-topology=yes")
	tr.session("fe80::2", state.BFDWorks)
	if survives(tr.scenario, tr.port("r1", "r2"), "fe80::2", state.BFDTimedOut) {
		t.Error("the adjacency outlives its only session")
	}
}

// RFC 5882 section 4.2.2.1.
func TestInOneTopologyEitherFamilysBFDEndsTheAdjacency(t *testing.T) {
	tr := newTriangle(t, "link", "multi-topology=no")
	tr.session("10.0.1.2", state.BFDWorks)
	if survives(tr.scenario, tr.port("r1", "r2"), "fe80::2", state.BFDTimedOut) {
		t.Error("the adjacency outlives a session")
	}
}

func TestAFailedTopologyStaysOffALinkThroughAHandOver(t *testing.T) {
	tr := newTriangle(t, "link", "multi-topology=yes")
	tr.session("10.0.1.2", state.BFDWorks)
	tr.session("fe80::2", state.BFDTimedOut)
	tr.do("zone 600 r2", "migrate 600")
	tr.wantNextHops("r2", "r3")
}
