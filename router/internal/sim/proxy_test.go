package sim_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// newFabric is testdata/fabric.net with a LAN inside, as zone 600 with settings.
func newFabric(t *testing.T, settings string) (*scenario, *sim.Zone) {
	t.Helper()
	s := parallelScenario(t, "include fabric.net\nlan L1 L2 L3\nzone 600 S1 S2 L1 L2 L3 model=area-proxy "+settings)
	return s, s.zone("600")
}

// overhear gives each PDU that a member sends, and whether it leaves the zone.
func overhear(s *scenario, z *sim.Zone, hear func(p pdu.PDU, raw []byte, out bool)) {
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		p, err := pdu.Decode(f.PDU)
		if err != nil {
			s.t.Fatal(err)
		}
		if z.Has(from.Router) {
			hear(p, f.PDU, !z.Inside(from.Wire))
		}
		return true
	}
}

func hasTLV(p pdu.PDU, codes ...pdu.Code) bool {
	return slices.ContainsFunc(p.Content(), func(t pdu.TLV) bool { return slices.Contains(codes, t.Code()) })
}

// isOwnFragmentZero reports whether an LSP, which may be nil, is the first of level 2 of a node other than the proxy.
func isOwnFragmentZero(lsp *pdu.LSP, z *sim.Zone) bool {
	return lsp != nil && lsp.Level == pdu.Level2 && lsp.ID.Fragment == 0 && lsp.ID.System != z.ID.VirtualID()
}

// countMarked counts the LSPs in a router's database that have the zone's Area Proxy TLV.
func countMarked(r *sim.Router, z *sim.Zone) int {
	marked := 0
	for _, lsp := range heldLSPs(r, pdu.Level2) {
		mark, ok := pdu.Find[pdu.AreaProxy](lsp.TLVs)
		if ok && (lsp.ID.IsPseudonode() || mark.ProxyID == z.ID.VirtualID()) {
			marked++
		}
	}
	return marked
}

func TestTheAreaProxyTLVIsWhereItBelongsAndNeverLeaves(t *testing.T) {
	for _, settings := range []string{"extensions=yes", "extensions=no"} {
		t.Run(settings, func(t *testing.T) {
			s, z := newFabric(t, settings)
			overhear(s, z, func(p pdu.PDU, _ []byte, out bool) {
				lsp, _ := p.(*pdu.LSP)
				if hasTLV(p, pdu.CodeAreaProxy) && (out || !isOwnFragmentZero(lsp, z)) {
					t.Fatalf("sent outside: %v: %+v", out, p)
				}
			})
			s.do("start", "migrate 600", "run 1m")
			marked := countMarked(s.router("S1"), z)
			if marked != len(z.Members)+1 {
				t.Errorf("%d LSPs are marked, want the members' and their LAN's", marked)
			}
			if !z.Walk(config.Visible, waitLimit) {
				t.Error("it is not turned off")
			}
		})
	}
}

// The routers start visible, so the outside holds their LSPs and goes on sending them.
func TestAPlainProxySendsNothingButTheRFC(t *testing.T) {
	t.Run("point-to-point", func(t *testing.T) {
		sendsNothingButTheRFC(t, "", pdu.TypeP2PHello, pdu.TypeL2LSP, pdu.TypeL2CSNP, pdu.TypeL2PSNP)
	})
	t.Run("lan", func(t *testing.T) {
		sendsNothingButTheRFC(t, "down X L1\ndown Y L2\nlan L1 X Y level=2", pdu.TypeL2Hello, pdu.TypeL2LSP)
	})
}

// sendsNothingButTheRFC changes the fabric's boundary, and expects these kinds of PDU to cross it.
func sendsNothingButTheRFC(t *testing.T, boundary string, expected ...pdu.Type) {
	s, z := newFabric(t, "extensions=no\n"+boundary)
	on := false
	kinds := map[pdu.Type]bool{}
	overhear(s, z, func(p pdu.PDU, raw []byte, out bool) {
		if codes := pdu.DefaultZoneCodes(); hasTLV(p, codes.Zone, codes.Virtual) {
			t.Fatalf("an extension: %+v", p)
		}
		if !out || !on {
			return
		}
		kinds[pdu.TypeOf(raw)] = true
		source := z.ID.VirtualID()
		switch p := p.(type) {
		case *pdu.Hello:
			source = p.Source
		case *pdu.SNP:
			source = p.Source.System
			if len(pdu.Join[pdu.LSPEntries](p.TLVs)) == 0 {
				t.Errorf("an empty SNP: %+v", p)
			}
		}
		if leaks(z, raw) || source != z.ID.VirtualID() {
			t.Fatalf("a member is named outside: %+v", p)
		}
	})
	s.do("start", "set L1 L2 desired=hidden", "run 1s")
	on = true
	s.Run(time.Minute)
	if len(kinds) > 0 {
		t.Fatalf("edges sent %v before they had the proxy's ID", kinds)
	}
	s.do("migrate 600", "run 1m", "kill L1", "restart L1", "announce Z 192.0.2.0/24", "run 2m")
	if slices.ContainsFunc(expected, func(kind pdu.Type) bool { return !kinds[kind] }) {
		t.Errorf("edges sent only %v", kinds)
	}
	if _, ok := s.router("X").Routes[s.prefix("L3")]; !ok {
		t.Error("the outside has no route into the area")
	}
}

// Section 5.2 has two rules for LSPs, and each of these meets only one.
func TestEitherMarkOfTheInsideKeepsAnLSPIn(t *testing.T) {
	for _, settings := range []string{"extensions=yes", "extensions=no"} {
		t.Run(settings, func(t *testing.T) {
			s, z := newFabric(t, settings+" desired=hidden")
			s.do("start", "run 1m")
			inLevel1 := pdu.SystemID{5: 0xa1}.Node().LSP(0)
			marked := pdu.SystemID{5: 0xa2}.Node().LSP(0)
			neither := pdu.SystemID{5: 0xa3}.Node().LSP(0)
			overhear(s, z, func(p pdu.PDU, _ []byte, out bool) {
				names := func(id pdu.LSPID) bool { return strings.Contains(fmt.Sprint(ids(p)), id.System.String()) }
				if out && (names(inLevel1) || names(marked)) {
					t.Fatalf("sent outside: %+v", p)
				}
			})
			summary := pdu.LSPEntry{ID: inLevel1, Sequence: 1, Lifetime: 1200}
			for _, lsp := range [][]byte{
				pdu.NewLSP(pdu.Level1, summary, pdu.FlagLevel2System, nil, nil).Raw,
				forge(inLevel1, 1, 1200), forge(marked, 1, 1200, pdu.AreaProxy{}), forge(neither, 1, 1200),
			} {
				s.port("S1", "L1").Send(state.Frame{PDU: lsp})
			}
			s.Run(time.Minute)
			for _, id := range []pdu.LSPID{inLevel1, marked, neither} {
				inside, outside := held(s.router("L2"), id) != nil, held(s.router("X"), id) != nil
				if !inside || outside != (id == neither) {
					t.Errorf("%s is held inside: %v, and outside: %v", id, inside, outside)
				}
			}
		})
	}
}

// A lone edge whose Proxy LSP is slow to come has only its own LSP to list.
func TestACSNPThatTheFilterEmptiesIsNotSent(t *testing.T) {
	s := parallelScenario(t, "routers A level=12 area=49.0002", "routers X", "link A X")
	s.do("zone 600 A model=area-proxy desired=hidden", "set A first-lsp-delay=5s")
	var first *pdu.SNP
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		if p, _ := pdu.Decode(f.PDU); pdu.TypeOf(f.PDU) == pdu.TypeL2CSNP && from.Router.Name == "A" && first == nil {
			first = p.(*pdu.SNP)
		}
		return true
	}
	s.do("start", "run 1m")
	if first == nil || len(pdu.Join[pdu.LSPEntries](first.TLVs)) == 0 {
		t.Errorf("the first CSNP is %+v", first)
	}
}

func TestInsideRoutersIgnoreTheProxyLSP(t *testing.T) {
	s, z := newFabric(t, "extensions=no desired=hidden")
	s.do("set S1 leader-priority=200", "start", "run 1m")
	// The leader would write over a forgery, so it hears nothing more.
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		isS1 := func(p *sim.Port) bool { return p.Router.Name == "S1" }
		return pdu.TypeOf(f.PDU) == pdu.TypeP2PHello || !slices.ContainsFunc(from.Wire.Ports, isS1)
	}
	id := z.ID.VirtualID().Node().LSP(1)
	s.port("X", "L1").Send(state.Frame{PDU: forge(id, 1, 1200, reach(pdu.CodeIPv4Reach, "192.0.2.0/24", 1))})
	s.Run(3 * time.Second)
	for name, routes := range map[string]bool{"L1": false, "L2": false, "Y": true} {
		r := s.router(name)
		if _, ok := r.Routes[s.prefix("X")]; !ok {
			t.Errorf("%s does not even reach X, which lists the proxy", name)
		}
		if _, got := r.Routes[s.prefix("192.0.2.0/24")]; held(r, id) == nil || got != routes {
			t.Errorf("%s holds the LSP: %v, and has a route by it: %v", name, held(r, id) != nil, got)
		}
	}
}

// The proxy lists a prefix at its level-1 metric, so traffic turns towards it
// earlier on the ramp than the members' level-2 LSPs would suggest.
func TestTheRampCountsOnAProxysLevel1Metrics(t *testing.T) {
	t.Parallel()
	n := sim.New(sim.Options{Seed: 1, IPv4Only: true, Slowest: 400 * time.Millisecond})
	a, x, y, d := n.Add("A", 1), n.Add("X", 2), n.Add("Y", 3), n.Add("D", 4)
	n.Connect(a, x, 10, 10)
	n.Connect(x, y, 10, 10)
	n.Connect(y, d, 10, 10)
	anycast := netip.MustParsePrefix("192.0.2.1/32")
	a.Announce(anycast)
	d.Announce(anycast)
	a.Configure(func(c *config.Router) {
		c.ISIS.Circuits[0].Level[0].Metric, c.ISIS.Circuits[0].Level[1].Metric = 1, 500
	})
	d.Configure(func(c *config.Router) { c.ISIS.Circuits[0].Level[1].Metric = 100 })
	z := n.Zone(600, []*sim.Router{a}, func(z *config.Zone) { z.Model = pdu.ProxyModel })
	n.Start()
	n.Settle(waitLimit)

	checker := n.Watch()
	var ramp []pdu.Metric
	z.Command(a, config.Hidden)
	n.RunUntil(waitLimit, func() bool {
		if cost := z.Status().CrossingCost; cost.Set {
			ramp = slices.Compact(append(ramp, cost.Value))
		}
		return z.In(config.Hidden)
	})
	// X turns at 109, Y at 89 and D at 69, and none may turn before the last has.
	if want := []pdu.Metric{500, 90, 70, 0}; !slices.Equal(ramp, want) {
		t.Errorf("the ramp is %v, want %v", ramp, want)
	}
	if len(checker.Faults) > 0 {
		t.Error(checker.Faults)
	}
}

// It is overloaded in both levels, but only to be avoided inside.
func TestARouterThatDrainsDoesNotOverloadTheProxy(t *testing.T) {
	s, z := newFabric(t, "desired=hidden")
	s.do("set S1 S2 L1 L2 L3 X Y Z multi-topology=yes", "start", "run 1m")
	overloaded := map[pdu.SystemID]bool{}
	overhear(s, z, func(p pdu.PDU, _ []byte, _ bool) {
		hasOBit := func(e pdu.TopologyEntry) bool { return e.Overload }
		if lsp, ok := p.(*pdu.LSP); ok && slices.ContainsFunc(pdu.Join[pdu.Topologies](lsp.TLVs), hasOBit) {
			overloaded[lsp.ID.System] = true
		}
	})
	s.do("drain S1", "run 1m")
	if !overloaded[s.router("S1").SystemID()] || overloaded[z.ID.VirtualID()] {
		t.Errorf("the O bit was set by %v, want S1 alone", overloaded)
	}
}
