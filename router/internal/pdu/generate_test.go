package pdu

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
)

// generator draws valid values. A list has 1 to most entries.
type generator struct {
	*rand.Rand
	most int
}

func several[T any](g generator, draw func() T) []T {
	list := make([]T, 1+g.IntN(g.most))
	for i := range list {
		list[i] = draw()
	}
	return list
}

func oneOf[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g generator) flag() bool { return g.IntN(2) == 0 }

// bits favours the ends of the range.
func (g generator) bits(n int) uint32 {
	return oneOf(g, 0, 1<<32-1, g.Uint32(), g.Uint32()) >> (32 - n)
}

func (g generator) bytes(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(g.bits(8))
	}
	return b
}

func (g generator) system() SystemID   { return SystemID(g.bytes(6)) }
func (g generator) node() NodeID       { return NodeID{g.system(), uint8(g.bits(8))} }
func (g generator) topology() Topology { return Topology(g.bits(12)) }

func (g generator) lspEntry() LSPEntry {
	return LSPEntry{g.node().LSP(uint8(g.bits(8))), g.bits(32), uint16(g.bits(16)), uint16(g.bits(16))}
}

func (g generator) addr(ipv6 bool) netip.Addr {
	if ipv6 {
		return netip.AddrFrom16([16]byte(g.bytes(16)))
	}
	return netip.AddrFrom4([4]byte(g.bytes(4)))
}

func (g generator) prefix(ipv6 bool) netip.Prefix {
	a := g.addr(ipv6)
	return netip.PrefixFrom(a, g.IntN(a.BitLen()+1)).Masked()
}

func (g generator) subs() (s SubTLVs) {
	for range g.IntN(3) {
		s += Sub(Code(g.bits(8)), g.bytes(g.IntN(12)))
	}
	return s
}

func (g generator) links(code Code) TLV {
	t := ISReach{Type: code, Neighbors: several(g, func() Neighbor {
		if code == CodeNarrowISReach {
			return Neighbor{ID: g.node(), Metric: Metric(g.bits(6))}
		}
		return Neighbor{g.node(), Metric(g.bits(24)), g.subs()}
	})}
	if code == CodeMTISReach {
		t.Topology = g.topology()
	}
	return t
}

func (g generator) prefixes(code Code) TLV {
	t := IPReach{Type: code}
	if t.multiTopology() {
		t.Topology = g.topology()
	}
	t.Prefixes = several(g, func() Prefix {
		if t.Narrow() {
			return Prefix{
				Prefix:         g.prefix(false),
				Metric:         Metric(g.bits(6)),
				Down:           g.flag(),
				External:       code == CodeExternalReach,
				ExternalMetric: g.flag(),
			}
		}
		return Prefix{
			Prefix:   g.prefix(t.IPv6()),
			Metric:   Metric(g.bits(32)),
			Down:     g.flag(),
			External: t.IPv6() && g.flag(),
			Sub:      g.subs(),
		}
	})
	return t
}

func (g generator) zone() TLV {
	neighbor := func() ZoneNeighbor { return ZoneNeighbor{g.node(), Metric(g.bits(24))} }
	subnet := func() netip.Prefix { return g.prefix(g.flag()) }
	return Zone{
		Type:       DefaultZoneCodes().Zone,
		ID:         ZoneID(g.bits(32)),
		Edge:       g.flag(),
		Operation:  ZoneOperation(g.IntN(5)),
		Draining:   g.flag(),
		Kind:       ZoneKind{ZoneModel(g.IntN(int(zoneModels))), Levels(1 + g.IntN(3))},
		ProxyID:    g.system(),
		Candidate:  true,
		Priority:   uint8(g.bits(8)),
		Neighbors:  several(g, neighbor),
		EndSystems: several(g, neighbor),
		Subnets:    several(g, subnet),
		Summaries:  several(g, subnet),
		Status: &ZoneStatus{
			Token:     ZoneToken(g.Uint64()),
			Command:   ZoneCommand{g.bits(32), g.flag(), g.flag()},
			Confirmed: g.flag(),
			Shown:     g.flag(),
			Turn:      Turn(g.IntN(3)),
			Order: ZoneOrder{
				g.bits(32), ZoneStage(g.IntN(int(zoneStages))), g.flag(),
				Metric(g.bits(24)), uint16(g.bits(16)), g.flag(),
			},
		},
	}
}

// tlvs has TLVs in any order, of which no two could be joined into one.
func (g generator) tlvs() []TLV {
	all := []TLV{
		g.links(CodeNarrowISReach), g.links(CodeISReach), g.links(CodeMTISReach),
		g.prefixes(CodeInternalReach), g.prefixes(CodeExternalReach), g.prefixes(CodeIPv4Reach),
		g.prefixes(CodeMTIPv4Reach), g.prefixes(CodeIPv6Reach), g.prefixes(CodeMTIPv6Reach),
		g.zone(),
		Virtual{
			DefaultZoneCodes().Virtual, ZoneID(g.bits(32)), Metric(g.bits(24)), Turn(g.IntN(3)), g.bits(32),
			uint8(g.bits(8)), ZoneToken(g.Uint64()),
		},
		AreaProxy{g.system(), []AreaSID{{g.prefix(g.flag()), g.bits(20), g.flag()}}},
		Areas(several(g, func() Area { return Area{string(g.bytes(1 + g.IntN(maxAreaLen)))} })),
		LANNeighbors(several(g, func() MAC { return MAC(g.bytes(6)) })),
		LSPEntries(several(g, g.lspEntry)),
		Topologies(several(g, func() TopologyEntry { return TopologyEntry{g.topology(), g.flag(), g.flag()} })),
		Addresses{CodeIPv6Addresses, several(g, func() netip.Addr { return g.addr(true) })},
		Locators{g.topology(), several(g, func() Locator {
			return Locator{
				netip.PrefixFrom(g.addr(true), 1+g.IntN(128)).Masked(),
				Metric(g.bits(32)),
				g.flag(),
				PathAlgorithm(g.bits(8)),
				g.subs(),
			}
		})},
		Binding{
			CodeMTBinding, g.topology(), g.prefix(g.flag()), uint16(g.bits(16)), g.flag(), g.flag(), g.flag(),
			g.flag(), g.subs(),
		},
		Capability{g.addr(false), g.flag(), g.flag(), g.subs()},
		Hostname(g.bytes(1 + g.IntN(maxTLVValue))),
		RouterID{g.addr(g.flag())},
		Unknown{77, g.bytes(g.IntN(maxTLVValue + 1))},
	}
	g.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all[:g.IntN(10)]
}

// pdu returns a PDU of any type with no TLVs, and its bytes with them.
func (g generator) pdu(tlvs []TLV, key *Key) (PDU, []byte) {
	level := oneOf(g, Level1, Level2)
	hello := Hello{CircuitType: Levels(g.bits(2)), Source: g.system(), HoldingTime: uint16(g.bits(16))}
	switch snp := (SNP{Level: level, Source: g.node()}); g.IntN(5) {
	case 0:
		lsp := NewLSP(level, g.lspEntry(), LSPFlags(g.bits(8)), EncodeTLVs(tlvs...), key)
		return &LSP{Level: level, LSPEntry: lsp.LSPEntry, Flags: lsp.Flags}, lsp.Raw
	case 1:
		snp.Complete = true
		snp.Start = g.lspEntry().ID
		snp.End = g.lspEntry().ID
		fallthrough
	case 2:
		snp.TLVs = tlvs
		return headerOf(&snp), snp.Encode(key)
	case 3:
		hello.LocalCircuit = uint8(g.bits(8))
	default:
		hello.Level = level
		hello.Priority = uint8(g.bits(7))
		hello.LANID = g.node()
	}
	hello.TLVs = tlvs
	return headerOf(&hello), hello.Encode(0, key)
}

func headerOf(p PDU) PDU {
	switch p := p.(type) {
	case *Hello:
		header := *p
		header.TLVs = nil
		return &header
	case *SNP:
		header := *p
		header.TLVs = nil
		return &header
	}
	lsp := p.(*LSP)
	return &LSP{Level: lsp.Level, LSPEntry: lsp.LSPEntry, Flags: lsp.Flags}
}

func interpreted(tlvs []TLV) []TLV {
	all := slices.Clone(tlvs)
	for i, t := range all {
		all[i] = DefaultZoneCodes().Interpret(t)
	}
	return all
}

// entries is what TLVs say, wherever their lists were cut into several.
func entries(tlvs []TLV) (all []string) {
	for _, it := range itemsOf(tlvs) {
		all = append(all, string(slices.Concat([]byte{byte(it.code)}, it.head, it.value)))
	}
	return all
}

func TestGeneratedPDUsSurviveARoundTrip(t *testing.T) {
	for seed := range uint64(1000) {
		g := generator{rand.New(rand.NewPCG(seed, 0)), 3} // so short that each list fits one TLV
		if seed%2 == 1 {
			g.most = 60
		}
		want := g.tlvs()
		key := &Key{uint16(g.bits(16)), Algorithm(1 + g.IntN(7)), string(g.bytes(1 + g.IntN(MaxSecret)))}
		header, raw := g.pdu(want, key)
		p, err := Decode(raw)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		got := interpreted(p.Content()[1:]) // after the authentication
		d := diff(header, headerOf(p)) + diff(entries(want), entries(got))
		if g.most == 3 {
			d += diff(want, got)
		}
		if d != "" {
			t.Fatalf("seed %d (-want +got):\n%s", seed, d)
		}
		lsp, isLSP := p.(*LSP)
		badChecksum := isLSP && !lsp.ChecksumOK()
		if badChecksum || Verify(raw, []Key{*key}) != Authentic || slices.ContainsFunc(got, isInvalid) {
			t.Fatalf("seed %d: the checksum, the digest or a TLV is wrong in %x", seed, raw)
		}
	}
}

func isInvalid(t TLV) bool {
	_, invalid := t.(Invalid)
	return invalid
}
