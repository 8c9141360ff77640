package linkstate

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

func id(n byte) pdu.NodeID { return pdu.SystemID{5: n}.Node() }

// router has a fragment for each TLV, after an empty fragment 0.
func router(n byte, content ...pdu.TLV) state.TopologyNode {
	fragment := func(number int, raw []byte) []byte {
		return pdu.NewLSP(pdu.Level2, pdu.LSPEntry{ID: id(n).LSP(uint8(number)), Sequence: 1, Lifetime: 1200},
			pdu.FlagLevel2System, raw, nil).Raw
	}
	node := state.TopologyNode{Level: pdu.Level2, ID: id(n), Fragments: [][]byte{fragment(0, nil)}}
	for i, t := range content {
		node.Fragments = append(node.Fragments, fragment(i+1, pdu.EncodeTLVs(t)))
	}
	return node
}

func to(n byte, metric pdu.Metric, sub ...pdu.SubTLVs) pdu.ISReach {
	return pdu.ISReach{
		Type:      pdu.CodeISReach,
		Neighbors: []pdu.Neighbor{{ID: id(n), Metric: metric, Sub: append(sub, "")[0]}},
	}
}

func between(local, remote string) pdu.SubTLVs {
	return pdu.LinkAttributes{
		LocalAddresses:  []netip.Addr{netip.MustParseAddr(local)},
		RemoteAddresses: []netip.Addr{netip.MustParseAddr(remote)},
	}.Encode()
}

func announce(code pdu.Code, prefix string, metric pdu.Metric) pdu.IPReach {
	return pdu.IPReach{Type: code, Prefixes: []pdu.Prefix{{Prefix: netip.MustParsePrefix(prefix), Metric: metric}}}
}

// spell writes TLVs as TYPE=HEX, and a node descriptor as the end of its router ID.
func spell(b []byte) (words []string) {
	for len(b) > 0 {
		code := binary.BigEndian.Uint16(b)
		end := 4 + int(binary.BigEndian.Uint16(b[2:]))
		if code == 256 || code == 257 {
			words = append(words, fmt.Sprintf("r%x", b[4+8+4+5:end]))
		} else {
			words = append(words, fmt.Sprintf("%d=%x", code, b[4:end]))
		}
		b = b[end:]
	}
	return words
}

func expect(t *testing.T, changes []Change, want ...string) {
	t.Helper()
	var got []string
	for _, c := range changes {
		line := strings.Join(slices.Concat(spell(c.NLRI[13:]), []string{"|"}, spell(c.Attribute)), " ")
		if c.Withdrawn {
			line += " withdrawn"
		}
		got = append(got, line)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func topology(nodes ...state.TopologyNode) state.Topology { return state.Topology{Nodes: nodes} }

func TestTheBytesOfAnNLRI(t *testing.T) {
	lan := router(7)
	lan.Level = pdu.Level1
	lan.ID.Pseudonode = 3
	got := New(Options{AS: 65000, Instance: 9}).Update(topology(lan))
	const want = "0001" + "0020" + "01" + "0000000000000009" + "0100" + "0013" + "020000040000fde8" + "02030007" +
		"00000000000703"
	if len(got) != 1 || hex.EncodeToString(got[0].NLRI) != want || len(got[0].Attribute) > 0 {
		t.Errorf("got %v, want %s and no attribute", got, want)
	}
}

func TestPrefixesHaveOnlyTheBytesThatTheyNeed(t *testing.T) {
	multi := announce(pdu.CodeMTIPv6Reach, "2001:db8:8000::/33", 4)
	multi.Topology = pdu.IPv6Unicast
	multi.Prefixes[0].Down = true
	r := router(1, announce(pdu.CodeIPv4Reach, "0.0.0.0/0", 1), announce(pdu.CodeIPv4Reach, "10.1.128.0/17", 2), multi,
		announce(pdu.CodeInternalReach, "10.1.128.0/17", 1), announce(pdu.CodeIPv4Reach, "10.1.128.0/17", 3))
	const (
		node = "r01 | 1024=00"
		ipv4 = "r01 265=110a0180 | 1155=00000002"
		ipv6 = "r01 263=0002 265=2120010db880 | 1152=80 1155=00000004"
	)
	expect(t, New(Options{}).Update(topology(r)), node, ipv4, ipv6)
	expect(t, New(Options{DefaultRoutes: true}).Update(topology(r)), node, "r01 265=00 | 1155=00000001", ipv4, ipv6)
}

func TestLinkDescriptors(t *testing.T) {
	identifiers := pdu.Sub(4, []byte{0, 0, 0, 5, 0, 0, 0, 6})
	narrow := to(2, 1)
	onlyNarrow := to(3, 63)
	multi := to(2, 50)
	narrow.Type = pdu.CodeNarrowISReach
	onlyNarrow.Type = pdu.CodeNarrowISReach
	multi.Type = pdu.CodeMTISReach
	multi.Topology = pdu.IPv6Unicast
	r := router(1, narrow, onlyNarrow, multi, to(2, 20), to(2, 10),
		to(2, 30, between("10.0.0.1", "10.0.0.2")+identifiers), to(2, 40, between("fe80::1", "fe80::2")+identifiers))
	expect(t, New(Options{}).Update(topology(r)),
		"r01 | 1024=00",
		"r01 r02 | 1095=00000a", // the cheapest wide one of those that nothing tells apart
		"r01 r03 | 1095=3f",
		"r01 r02 263=0002 | 1095=000032",
		"r01 r02 258=0000000500000006 | 1095=000028",
		"r01 r02 259=0a000001 260=0a000002 | 258=0000000500000006 1095=00001e")
}

func TestOnlyChangesAreTold(t *testing.T) {
	x := New(Options{})
	far := router(2, to(1, 10), announce(pdu.CodeIPv4Reach, "10.0.0.0/8", 1))
	x.Update(topology(router(1, to(2, 10)), far))
	expect(t, x.Update(topology(router(1, to(2, 10), to(2, 10)), far)))
	expect(t, x.Update(topology(router(1, to(2, 11)), far)), "r01 r02 | 1095=00000b")
	named := router(1, to(2, 11), pdu.RouterID{Addr: netip.MustParseAddr("1.1.1.1")})
	expect(t, x.Update(topology(named, far)), "r01 | 1024=00 1028=01010101", "r01 r02 | 1028=01010101 1095=00000b",
		"r02 r01 | 1030=01010101 1095=00000a")
	expect(t, x.Update(topology(named)), "r02 265=080a | withdrawn", "r02 r01 | withdrawn", "r02 | withdrawn")
	if x.Len() != 2 {
		t.Errorf("it counts %d objects, want 2", x.Len())
	}
}

func TestChangesAddUpToAFreshExport(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	apply := func(held objects, changes []Change) objects {
		for _, c := range changes {
			held[string(c.NLRI)] = string(c.Attribute)
			if c.Withdrawn {
				delete(held, string(c.NLRI))
			}
		}
		return held
	}
	x := New(Options{})
	held := objects{}
	nodes := map[byte]state.TopologyNode{}
	pick := func() byte { return byte(1 + random.IntN(6)) }
	var now state.Topology
	for step := range 2000 {
		n := router(pick(), to(pick(), pdu.Metric(pick())), to(pick(), 1), pdu.RouterID{
			Addr: netip.AddrFrom4([4]byte{pick()}),
		})
		n.Inside = pick() < 3
		nodes[n.ID.System[5]] = n
		if pick() == 1 {
			delete(nodes, pick())
		}
		now.Nodes = slices.Collect(maps.Values(nodes))
		if pick() == 1 {
			now.Virtual = [...]pdu.NodeID{{}, id(6)}[pick()%2]
		}
		held = apply(held, x.Update(now))
		fresh := apply(objects{}, New(Options{}).Update(now))
		if !maps.Equal(held, fresh) || x.Len() != len(held) {
			t.Fatalf("they differ at step %d", step)
		}
	}
}

// The edges r1 and r2 are hidden behind r9. r3 has a link to each, and only that to r2 has addresses.
func TestALinkToTheVirtualNodeLeadsToItsEdge(t *testing.T) {
	r1 := router(1, to(9, 0), to(3, 1))
	r2 := router(2, to(9, 0), to(3, 2, between("10.0.0.2", "10.0.0.3")))
	r1.Inside = true
	r2.Inside = true
	r3 := router(3, to(9, 3), to(9, 4, between("10.0.0.3", "10.0.0.2")))
	expect(t, New(Options{}).Update(state.Topology{Nodes: []state.TopologyNode{r1, r2, r3}, Virtual: id(9)})[3:],
		"r01 r03 | 1095=000001", "r03 r01 | 1095=000003",
		"r02 r03 259=0a000002 260=0a000003 | 1095=000002", "r03 r02 259=0a000003 260=0a000002 | 1095=000004")
}

func TestAnAttributeHasALimit(t *testing.T) {
	content := []pdu.TLV{pdu.Hostname("r\xff\n1"), to(1, 7)}
	for i := range 200 {
		content = append(content, pdu.RouterID{Addr: netip.AddrFrom16([16]byte{0x20, 15: byte(i)})})
	}
	changes := New(Options{}).Update(topology(router(1, content...)))
	for i, kept := range []string{"1026=723f3f31", "1095=000007"} {
		if a := changes[i].Attribute; len(a) > maxAttribute || !slices.Contains(spell(a), kept) {
			t.Errorf("%d bytes, which should have %s", len(a), kept)
		}
	}
}
