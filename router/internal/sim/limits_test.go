package sim_test

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/member"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

func (l line) limitR2(change func(*config.Limits)) {
	l.r2.Configure(func(c *config.Router) { change(&c.ISIS.Limits) })
}

// wantFull checks all that tells of r2's database, which has been full so many times.
func (l line) wantFull(full bool, times int) {
	l.t.Helper()
	s := l.r2.Status()
	c := s.Levels[0]
	bit := held(l.r3, l.r2.SystemID().Node().LSP(0)).Flags.Has(pdu.FlagOverload)
	lines := l.logged(l.r2, "database is full")
	saysSo := c.DatabaseFull == full && s.Overloaded == full && bit == full
	if !saysSo || int(c.DatabaseOverloads) != times || lines != times {
		l.t.Fatalf("want full=%t, %d times; got the bit %t, overloaded %t, %d log lines and %+v",
			full, times, bit, s.Overloaded, lines, c)
	}
}

func TestADatabaseTakesItsLastLSPAndIsOverloadedByTheNext(t *testing.T) {
	l := newLine(t, "set r2 max-lsps=4", "start")
	l.inject(forge(madeUp(0), 1, 1200))
	l.wantFull(false, 0)

	l.inject(forge(madeUp(1), 1, 1200))
	l.wantFull(true, 1)
	l.inject(forge(madeUp(0), 2, 1200, pdu.Hostname("longer")))
	if held(l.r2, madeUp(1)) != nil || held(l.r3, madeUp(0)).Sequence != 2 {
		t.Error("a full database must ignore new LSPs, and keep up with those that it has")
	}
	l.Run(50 * time.Second)
	l.wantFull(true, 1)
	l.Run(10 * time.Second)
	l.wantFull(false, 1)
}

func TestADatabaseTakesItsLastByteAndIsOverloadedByTheNext(t *testing.T) {
	l := newLine(t, "start")
	fitting := forge(madeUp(0), 1, 1200, pdu.Hostname("x"))
	bytes := len(fitting)
	for _, lsp := range l.r2.Protocol().Database(pdu.Level2) {
		bytes += len(lsp.PDU)
	}
	l.limitR2(func(c *config.Limits) { c.Bytes = int64(bytes) })
	l.inject(append(fitting, make([]byte, 1000)...))
	l.wantFull(false, 0)
	if kept := l.r2.Protocol().Database(pdu.Level2)[3].PDU; cap(kept) > 2*len(fitting) {
		t.Errorf("an LSP of %d bytes keeps %d of its frame", len(kept), cap(kept))
	}

	l.inject(forge(madeUp(0), 2, 1200, pdu.Hostname("xy")))
	l.wantFull(true, 1)
	l.inject(forge(madeUp(0), 3, 0))
	l.Run(2 * time.Minute) // the purge is forgotten, and its bytes with it
	l.inject(forge(madeUp(1), 1, 1200, pdu.Hostname("x")))
	l.wantFull(false, 1)
}

func TestADatabaseTakesItsLastPrefixAndIsOverloadedByTheNext(t *testing.T) {
	l := newLine(t, "start")
	listing := func(first, count int) pdu.TLV {
		reach := pdu.IPReach{Type: pdu.CodeIPv4Reach}
		for i := range count {
			host := netip.AddrFrom4([4]byte{172, 16, 0, byte(first + i)})
			reach.Prefixes = append(reach.Prefixes, pdu.Prefix{Prefix: netip.PrefixFrom(host, 32)})
		}
		return reach
	}
	entries := 2
	for _, lsp := range l.r2.Protocol().Database(pdu.Level2) {
		p, _ := pdu.Decode(lsp.PDU)
		entries += spf.NewGraph(pdu.Level2).Growth(p.(*pdu.LSP))
	}
	l.limitR2(func(c *config.Limits) { c.Entries = entries })
	l.inject(forge(madeUp(0), 1, 1200, listing(0, 2), pdu.Hostname("room for more than a prefix")))
	l.inject(forge(madeUp(0), 2, 1200, listing(2, 2), pdu.Hostname("room for more than a prefix")))
	l.wantFull(false, 0)

	l.inject(forge(madeUp(0), 3, 1200, listing(0, 3)))
	l.wantFull(true, 1)
	l.inject(forge(madeUp(0), 4, 0))
	l.Run(2 * time.Minute)
	l.inject(forge(madeUp(1), 1, 1200, listing(0, 2)))
	l.wantFull(false, 1)
}

func TestAnOverloadLastsUntilAllLSPsFitAndLosesNone(t *testing.T) {
	for name, link := range map[string]string{"point to point": "point-to-point", "LAN": "lan"} {
		t.Run(name, func(t *testing.T) {
			l := newLine(t, "port r1 r2 type="+link, "port r2 r1 type="+link, "start", "run 2m")
			l.limitR2(func(c *config.Limits) { c.LSPs = len(l.r2.Protocol().Database(pdu.Level2)) })
			l.do("announce r1 172.16.0.0/32 200", "run 10m")
			l.wantFull(true, 1)
			l.wantRoutes(l.r1, map[string]bool{"r2": true, "r3": false})
			l.do("set r2 max-lsps=100", "run 75s")
			l.wantFull(false, 1)
			l.wantRoutes(l.r3, map[string]bool{"172.16.0.199/32": true})
		})
	}
}

// list has r1 tell r2 of so many LSPs, slowly enough for any rate.
func (l line) list(count int, id func(int) pdu.LSPID) {
	entries := make([]pdu.LSPEntry, count)
	for i := range entries {
		entries[i] = pdu.LSPEntry{ID: id(i), Sequence: 1, Lifetime: 1200, Checksum: 1}
	}
	for chunk := range slices.Chunk(entries, 90) {
		psnp := pdu.SNP{Level: pdu.Level2, Source: l.r1.SystemID().Node(), TLVs: []pdu.TLV{pdu.LSPEntries(chunk)}}
		l.r1.Ports[0].Send(state.Frame{PDU: psnp.Encode(nil)})
	}
	l.Run(100 * time.Millisecond)
}

// A CSNP makes a router forget its requests in a range, so one that ends just
// before the last shows whether that was remembered.
func TestOnlySoManyRequestsAreRemembered(t *testing.T) {
	for name, count := range map[string]int{"at the limit": flood.MaxRequests, "over it": flood.MaxRequests + 1} {
		t.Run(name, func(t *testing.T) {
			l := newLine(t, "start")
			l.r1.Crash()
			asked := 0
			l.Tap = func(from *sim.Port, f state.Frame) bool {
				if from.Router == l.r2 && pdu.TypeOf(f.PDU) == pdu.TypeL2PSNP {
					p, _ := pdu.Decode(f.PDU)
					asked += len(pdu.Join[pdu.LSPEntries](p.Content()))
				}
				return true
			}
			l.list(count, madeUp)
			csnp := pdu.SNP{
				Level:    pdu.Level2,
				Complete: true,
				Source:   l.r1.SystemID().Node(),
				Start:    madeUp(0),
				End:      madeUp(count - 2),
			}
			l.inject(csnp.Encode(nil))
			if remembered := !l.r2.Status().Converged; asked != count || remembered != (count == flood.MaxRequests) {
				t.Errorf("r2 asked for %d LSPs of %d, and remembers the last: %t", asked, count, remembered)
			}
		})
	}
}

func TestOnlySoManyStrayPurgesWaitAtABoundary(t *testing.T) {
	counts := map[string]int{"at the limit": member.MaxStrayPurges, "over it": member.MaxStrayPurges + 1}
	for name, count := range counts {
		t.Run(name, func(t *testing.T) {
			l := newLine(t, "zone 600 r2 r3", "start", "migrate 600", "run 2m", "crash r1")
			purged := map[pdu.LSPID]bool{}
			l.Tap = func(from *sim.Port, f state.Frame) bool {
				if _, s, ok := pdu.PeekLSP(f.PDU); ok && from == l.r2.Ports[0] && s.Purge() {
					purged[s.ID] = true
				}
				return true
			}
			first := l.r3.SystemID().Node().LSP(1).Number()
			l.list(count, func(i int) pdu.LSPID { return pdu.LSPIDOf(first + uint64(i)) })
			l.Run(time.Second)
			if len(purged) != member.MaxStrayPurges {
				t.Errorf("r2 purged %d of %d", len(purged), count)
			}
		})
	}
}

func TestALANTakesItsLastNeighbourAndRefusesTheNext(t *testing.T) {
	l := newLine(t, "lan r1 r2", "start")
	greet := func(n int) state.Circuit {
		h := pdu.Hello{
			Level:       pdu.Level2,
			CircuitType: pdu.Level2Only,
			Source:      madeUp(n).System,
			HoldingTime: 30,
			TLVs:        []pdu.TLV{pdu.Areas(l.r1.Config().ISIS.Areas)},
		}
		l.r1.Ports[1].Send(state.Frame{Source: pdu.MAC{6, 5: byte(n)}, PDU: h.Encode(0, nil)})
		l.Run(10 * time.Millisecond)
		return l.r2.Status().Circuits[3]
	}
	var c state.Circuit
	for n := 1; n < circuit.MaxLANNeighbors; n++ { // r1 is one
		c = greet(n)
	}
	if got := len(c.Levels[0].Adjacencies); got != circuit.MaxLANNeighbors || c.RejectedAdjacencies != 0 {
		t.Fatalf("%d neighbours, and %d rejected", got, c.RejectedAdjacencies)
	}
	c = greet(circuit.MaxLANNeighbors)
	const refusal = "the LAN is at its limit of 200 neighbours"
	got := len(c.Levels[0].Adjacencies)
	saysWhy := strings.Contains(c.Problem, refusal) && l.logged(l.r2, refusal) == 1
	if got != circuit.MaxLANNeighbors || c.RejectedAdjacencies != 1 || !saysWhy {
		t.Errorf("%d neighbours, %d rejected, and the problem %q", got, c.RejectedAdjacencies, c.Problem)
	}
	l.Run(time.Minute)
	if l.r2.Status().Circuits[3].AdjacencyChanges != 1 {
		t.Error("the crowd has cost r1 its adjacency")
	}
}

func TestALinkDropsWhatExceedsItsRateButNotTheOtherKind(t *testing.T) {
	const rate = 100
	l := newLine(t, "start", "crash r1", "run 2s")
	l.limitR2(func(c *config.Limits) { c.PDURate = rate })
	burst := func(count int, raw []byte, wantDropped uint32) {
		t.Helper()
		for range count {
			l.r1.Ports[0].Send(state.Frame{PDU: raw})
		}
		l.Run(10 * time.Millisecond)
		if s := l.r2.Status(); s.Circuits[1].RateLimitedPDUs != wantDropped || s.Circuits[2].RateLimitedPDUs != 0 {
			t.Fatalf("want %d dropped on the first link alone: %+v", wantDropped, s.Circuits)
		}
	}
	lsp := forge(madeUp(0), 1, 1200)
	hello := otherInstancesHello(madeUp(0).System)
	burst(rate, lsp, 0)
	burst(1, forge(madeUp(1), 1, 1200), 1)
	const refusal = "more than 100 LSPs and SNPs came in a second"
	problem := l.r2.Status().Circuits[1].Problem
	if held(l.r2, madeUp(1)) != nil || !strings.Contains(problem, refusal) || l.logged(l.r2, refusal) != 1 {
		t.Errorf("the problem is %q", problem)
	}
	burst(circuit.MaxHelloRate, hello, 1)
	burst(1, hello, 2)
	l.Run(time.Second)
	burst(rate, lsp, 2)
}
