package sim_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/driver"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

func TestUnknownAndInvalidTLVsAreFloodedWholeAndTheRestIsUsed(t *testing.T) {
	l := newLine(t, "start")
	l.muteR1()
	internalWithExternalMetric := reach(pdu.CodeInternalReach, "192.0.2.4/32", 1)
	internalWithExternalMetric.Prefixes[0].ExternalMetric = true
	downInLevel2 := reach(pdu.CodeIPv4Reach, "192.0.2.5/32", 1)
	downInLevel2.Prefixes[0].Down = true
	tlvs := pdu.EncodeTLVs(
		pdu.Unknown{Type: 77, Value: []byte("?")},
		pdu.Invalid{Type: pdu.CodeIPv4Reach, Value: []byte{0, 0, 0, 1, 33, 1, 2, 3, 4, 5}},
		reach(pdu.CodeIPv4Reach, "192.0.2.1/32", 0),
		reach(pdu.CodeIPv4Reach, "192.0.2.2/32", pdu.MaxPathMetric),
		reach(pdu.CodeIPv4Reach, "192.0.2.3/32", pdu.MaxPathMetric+1),
		internalWithExternalMetric,
		downInLevel2,
	)
	id := l.r1.SystemID().Node().LSP(9)
	summary := pdu.LSPEntry{ID: id, Sequence: 1, Lifetime: 1200}
	raw := pdu.NewLSP(pdu.Level2, summary, 3, append(tlvs, 137, 200, 'x'), nil).Raw
	l.inject(raw)
	if got := held(l.r3, id); got == nil || !bytes.Equal(got.Raw[12:], raw[12:]) {
		t.Errorf("r3 holds %v", got)
	}
	l.wantRoutes(l.r3, map[string]bool{
		"192.0.2.1/32": true,
		"192.0.2.2/32": true,
		"192.0.2.3/32": false,
		"192.0.2.4/32": false,
		"192.0.2.5/32": true,
	})
	if got := l.r2.Status().Levels[0].LSPErrors; got != 1 {
		t.Errorf("%d LSP errors are counted", got)
	}
}

func TestFragmentsWithoutFragmentZeroAreIgnored(t *testing.T) {
	l := newLine(t, "start")
	l.muteR1()
	stranger := pdu.SystemID{5: 9}.Node()
	link := func(to pdu.NodeID) pdu.TLV {
		return pdu.ISReach{Type: pdu.CodeISReach, Neighbors: []pdu.Neighbor{{ID: to, Metric: 1}}}
	}
	l.inject(forge(l.r1.SystemID().Node().LSP(9), 1, 1200, link(stranger)))
	l.inject(forge(stranger.LSP(1), 1, 1200, link(l.r1.SystemID().Node()), reach(pdu.CodeIPv4Reach, "192.0.2.1/32", 1)))
	l.wantRoutes(l.r3, map[string]bool{"192.0.2.1/32": false})
	l.inject(forge(stranger.LSP(0), 1, 1200))
	l.wantRoutes(l.r3, map[string]bool{"192.0.2.1/32": true})
	l.inject(forge(stranger.LSP(0), 1, 0))
	l.wantRoutes(l.r3, map[string]bool{"192.0.2.1/32": false})
}

func TestATinyRemainingLifetimeIsRaised(t *testing.T) {
	l := newLine(t, "start")
	l.muteR1()
	l.inject(forge(l.r1.SystemID().Node().LSP(9), 1, 2, reach(pdu.CodeIPv4Reach, "192.0.2.1/32", 1)))
	l.Run(19 * time.Minute)
	if lsp := held(l.r2, l.r1.SystemID().Node().LSP(9)); lsp == nil || lsp.Purge() {
		t.Errorf("r2 holds %v", lsp)
	}
}

func TestSequenceNumbersStartAgainOnlyAfterEveryCopyHasAgedOut(t *testing.T) {
	l := newLine(t, "start")
	id := l.r3.SystemID().Node().LSP(0)
	l.inject(forge(id, math.MaxUint32-1, 1200))
	if got := held(l.r1, id); got.Sequence != math.MaxUint32 || got.Purge() {
		t.Fatalf("r3 answered with %+v", got.LSPEntry)
	}
	l.r3.Announce(l.prefix("192.0.2.1/32"))
	l.Run(1255 * time.Second)
	if got := held(l.r1, id); got != nil || l.r3.Status().Levels[0].SequenceExhausted != 1 {
		t.Fatalf("during the wait r1 holds %v", got)
	}
	l.Run(10 * time.Second)
	if got := held(l.r1, id); got == nil || got.Sequence != 1 {
		t.Errorf("after the wait r1 holds %v", got)
	}
	l.wantRoutes(l.r1, map[string]bool{"192.0.2.1/32": true})
}

func TestARouterOverridesOtherVersionsOfItsLSP(t *testing.T) {
	l := newLine(t, "start")
	id := l.r2.SystemID().Node().LSP(0)
	for name, lifetime := range map[string]uint16{"a purge": 0, "other content": 1200} {
		sequence := held(l.r2, id).Sequence
		l.inject(forge(id, sequence, lifetime))
		if got := held(l.r3, id); got.Sequence != sequence+1 || got.Purge() {
			t.Errorf("after %s at %d, r3 holds %+v", name, sequence, got.LSPEntry)
		}
	}
}

func TestBadPDUsAreCountedAndChangeNothing(t *testing.T) {
	l := newLine(t, "start")
	before := l.Tables()
	id := l.r3.SystemID().Node().LSP(0)
	damaged := forge(id, 99, 1200, pdu.Hostname("x"))
	damaged[len(damaged)-1]++
	l.inject(damaged)
	l.inject(forge(id, 99, 1200)[:20])
	l.inject(forge(id, 99, 1200, pdu.Instance{ID: 1}))
	l.inject(otherInstancesHello(pdu.SystemID{5: 9}))
	s := l.r2.Status()
	c := s.Circuits[1]
	saysWhere := strings.HasSuffix(c.LastMalformed, "byte 20: the l2-lsp ends inside its header")
	if s.Levels[0].CorruptedLSPs != 1 || c.MalformedPDUs != 1 || !saysWhere {
		t.Errorf("counted %+v and %+v", s.Levels[0], c.CircuitCounters)
	}
	if d := cmp.Diff(before, l.Tables()); d != "" || held(l.r2, id).Sequence >= 99 || c.AdjacencyChanges != 1 {
		t.Errorf("they had an effect: %s", d)
	}
}

func TestASignedLSPCannotBeTurnedIntoAPurge(t *testing.T) {
	l := newLine(t, "set all keys=md5:secret purge-origin=yes", "start", "announce r3 172.16.0.0/32 200", "settle")
	id := l.r1.SystemID().Node().LSP(0)
	l.inject(pdu.WithLifetime(held(l.r2, id).Raw, 0))
	l.inject(forge(id, 99, 0))
	counters := l.r2.Status().Levels[0]
	if held(l.r3, id).Purge() || counters.AuthFails != 1 || counters.AuthTypeFails != 1 {
		t.Errorf("counted %+v", counters)
	}
	// A true purge is signed, names its originator, and gets through.
	l.do("withdraw r3 172.16.0.0/32 200", "settle")
	purge := held(l.r1, l.r3.SystemID().Node().LSP(1))
	if origin, _ := pdu.Find[pdu.PurgeOriginator](purge.TLVs); !purge.Purge() || origin.Originator != l.r3.SystemID() {
		t.Errorf("r1 holds %+v", purge)
	}
}

func TestAPurgeThatNamesNoOneGetsTheNeighbourItCameFrom(t *testing.T) {
	l := newLine(t, "set r2 purge-origin=yes", "start")
	l.do("announce r1 172.16.0.0/32 200", "settle", "withdraw r1 172.16.0.0/32 200", "settle")
	got, _ := pdu.Find[pdu.PurgeOriginator](held(l.r3, l.r1.SystemID().Node().LSP(1)).TLVs)
	want := pdu.PurgeOriginator{Originator: l.r2.SystemID(), ReceivedFrom: new(l.r1.SystemID())}
	if d := cmp.Diff(want, got); d != "" {
		t.Error(d)
	}
}

func TestAPurgeThatKeepsItsOldChecksumIsAccepted(t *testing.T) {
	l := newLine(t, "start")
	l.muteR1()
	id := l.r1.SystemID().Node().LSP(9)
	live := forge(id, 1, 1200, reach(pdu.CodeIPv4Reach, "192.0.2.1/32", 1))
	l.inject(live)
	purge := forge(id, 1, 0)
	copy(purge[24:26], live[24:26])
	l.inject(purge)
	if got := held(l.r3, id); !got.Purge() || !got.ChecksumOK() {
		t.Errorf("r3 holds %+v", got.LSPEntry)
	}
}

func TestANeighbourWithNoCSNPAndNoHandshakeIsSynchronised(t *testing.T) {
	l := newLine(t, "down r1 r2", "start", "run 1m")
	// Neither end's CSNPs arrive, so only flooding everything can do it.
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		p, _ := pdu.Decode(f.PDU)
		if h, ok := p.(*pdu.Hello); ok && from.Wire == l.Wires[0] && slices.ContainsFunc(h.TLVs, isThreeWay) {
			h.TLVs = slices.DeleteFunc(h.TLVs, isThreeWay)
			from.Send(state.Frame{PDU: h.Encode(0, nil)})
			return false
		}
		return p.Type() != pdu.TypeL2CSNP
	}
	l.do("up r1 r2", "settle")
	l.wantRoutes(l.r1, map[string]bool{"r3": true})
}

func isThreeWay(t pdu.TLV) bool { return t.Code() == pdu.CodeThreeWay }

func TestTheProtocolFollowsALinkThatIsRenamedOrMadeAgain(t *testing.T) {
	l := newLine(t, "start")
	p := l.r1.Ports[0]
	step := func(wantRoute bool, wantProblem string) {
		t.Helper()
		l.Run(4 * time.Second)
		l.wantRoutes(l.r1, map[string]bool{"r3": wantRoute})
		if got := l.r1.Status().Circuits[1].Problem; got != wantProblem {
			t.Errorf("the problem is %q, want %q", got, wantProblem)
		}
	}
	p.Link.Name = "other"
	p.Changed()
	step(false, "the interface does not exist")
	p.Link.Name = "eth1"
	p.Changed()
	step(true, "")
	p.Deleted = true
	p.Changed()
	step(false, "the interface does not exist")
	p.Deleted = false
	p.Link.Index = 77
	p.Changed()
	l.Run(30 * time.Second) // r2 saw no loss of carrier, and its hellos name the old circuit
	step(true, "")
}

func TestCapabilitiesForTheWholeDomainCrossLevelsOnce(t *testing.T) {
	l := newLine(t, "set r2 level=12", "set r3 level=1", "start")
	l.muteR1()
	id := netip.MustParseAddr("192.0.2.1")
	forTheDomain := pdu.Capability{RouterID: id, Flood: true, Sub: "\x63\x00"}
	l.inject(forge(l.r1.SystemID().Node().LSP(9), 1, 1200, forTheDomain, pdu.Capability{RouterID: id}))
	if got := capabilitiesPassedOn(l.r2, id); !slices.Equal(got, []string{"L1 true true"}) {
		t.Errorf("r2 passes on %v", got)
	}
	l.do("set r2 level=1", "run 10s")
	if got := capabilitiesPassedOn(l.r2, id); len(got) > 0 {
		t.Errorf("without level 2, r2 still passes on %v", got)
	}
}

// capabilitiesPassedOn lists the level and the S and D bits of each capability with a router ID in r's own LSPs.
func capabilitiesPassedOn(r *sim.Router, id netip.Addr) []string {
	var found []string
	for level := range pdu.BothLevels.All {
		for _, lsp := range r.Protocol().Database(level) {
			p, _ := pdu.Decode(lsp.PDU)
			for _, tlv := range p.Content() {
				if c, ok := tlv.(pdu.Capability); ok && c.RouterID == id && lsp.ID.System == r.SystemID() {
					found = append(found, fmt.Sprint(level, c.Flood, c.Down))
				}
			}
		}
	}
	return found
}

func TestPacingSpacesLSPs(t *testing.T) {
	l := newLine(t, "start")
	l.r1.Ports[0].Configure(func(c *config.Circuit) { c.LSPPacing = 100 * time.Millisecond })
	var times []time.Duration
	l.Tap = func(from *sim.Port, f state.Frame) bool {
		if from.Router == l.r1 && pdu.TypeOf(f.PDU) == pdu.TypeL2LSP {
			times = append(times, l.Elapsed())
		}
		return true
	}
	l.do("announce r1 172.16.0.0/32 400", "settle")
	if len(times) < 3 || times[1]-times[0] != 100*time.Millisecond || times[2]-times[1] != 100*time.Millisecond {
		t.Errorf("LSPs went out at %v", times)
	}
}

func TestStoppingTellsTheNeighbours(t *testing.T) {
	l := newLine(t, "lan r1 r3", "start")
	l.r1.Drain(0)
	kept := maps.Clone(l.r1.Routes)
	l.Advanced = func(r *sim.Router, out driver.Output) {
		for _, route := range out.BestRoutes {
			if r == l.r1 && route.Withdrawn() {
				delete(kept, route.Prefix)
			}
		}
	}
	l.Run(2 * time.Second)
	l.wantRoutes(l.r2, map[string]bool{"r1": false, "r3": true})
	if len(kept) > 0 {
		t.Errorf("r1 has not withdrawn %v", kept)
	}
}

func TestAHandOverSurvivesTheLossOfAnyOneHello(t *testing.T) {
	for lost := range 3 {
		t.Run(fmt.Sprint(lost), func(t *testing.T) {
			l := newLine(t, "set r1 like=frr", "zone 600 r2 r3", "start", "watch")
			var hellos []time.Duration
			l.Tap = func(_ *sim.Port, f state.Frame) bool {
				p, _ := pdu.Decode(f.PDU)
				if h, ok := p.(*pdu.Hello); ok && h.Source == pdu.ZoneID(600).VirtualID() {
					hellos = append(hellos, l.Elapsed())
					return len(hellos)-1 != lost
				}
				return true
			}
			if !l.zone("600").Walk(config.Hidden, waitLimit) || len(l.checker.Faults) > 0 || hellos[0] != hellos[2] {
				t.Errorf("faults %v, with hellos at %v", l.checker.Faults, hellos[:3])
			}
		})
	}
}

func TestAMembersLSPFromOutsideIsPurgedAndNotAccepted(t *testing.T) {
	l := newLine(t, "zone 600 r2 r3", "start", "migrate 600", "run 2m", "watch")
	id := l.r3.SystemID().Node().LSP(0)
	for _, lifetime := range []uint16{1200, 0} {
		var answers []string
		l.Tap = func(from *sim.Port, f state.Frame) bool {
			if p, _ := pdu.Decode(f.PDU); from == l.r2.Ports[0] && p.Type() == pdu.TypeL2LSP {
				answers = append(answers, fmt.Sprint(p.(*pdu.LSP).LSPEntry))
			}
			return true
		}
		l.inject(forge(id, 1000, lifetime))
		want := []string{fmt.Sprint(pdu.LSPEntry{ID: id, Sequence: 1000})}
		if lifetime == 0 {
			want = nil
		}
		got := held(l.r2, id)
		if got.Sequence >= 1000 || got.Purge() || !slices.Equal(answers, want) || len(l.checker.Faults) > 0 {
			t.Errorf("lifetime %d: r2 holds %+v and answered %v", lifetime, got.LSPEntry, answers)
		}
	}
}

// otherInstancesHello is one that a router must ignore (RFC 8202).
func otherInstancesHello(source pdu.SystemID) []byte {
	h := pdu.Hello{CircuitType: pdu.Level2Only, Source: source, TLVs: []pdu.TLV{pdu.Instance{ID: 1}}}
	return h.Encode(0, nil)
}
