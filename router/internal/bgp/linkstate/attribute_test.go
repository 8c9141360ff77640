package linkstate

import (
	"fmt"
	"net/netip"
	"testing"

	"isis-ttz/router/internal/pdu"
)

// linksAndPrefixes exports one router, and leaves out its node.
func linksAndPrefixes(content ...pdu.TLV) []Change {
	return New(Options{}).Update(topology(router(1, content...)))[1:]
}

func TestTheExternalFlagOfAPrefix(t *testing.T) {
	const ipv4, ipv6 = "10.0.0.0/8", "2000::/8"
	for name, c := range map[string]struct {
		code     pdu.Code
		prefix   string
		external bool
		sub      pdu.SubTLVs
		want     string
	}{
		"IPv6, internal":          {pdu.CodeIPv6Reach, ipv6, false, "", ""},
		"IPv6, external":          {pdu.CodeIPv6Reach, ipv6, true, "", " 1170=80"},
		"IPv6, with other flags":  {pdu.CodeIPv6Reach, ipv6, true, pdu.Sub(4, []byte{0x41, 2}), " 1170=c102"},
		"IPv6, only in a sub-TLV": {pdu.CodeIPv6Reach, ipv6, false, pdu.Sub(4, []byte{0xA0}), " 1170=20"},
		"IPv6, an empty sub-TLV":  {pdu.CodeIPv6Reach, ipv6, true, pdu.Sub(4, nil), " 1170=80"},
		"IPv6, in a topology":     {pdu.CodeMTIPv6Reach, ipv6, true, "", " 1170=80"},
		"wide IPv4":               {pdu.CodeIPv4Reach, ipv4, false, pdu.Sub(4, []byte{0x80}), " 1170=80"},
		"narrow, internal":        {pdu.CodeInternalReach, ipv4, false, "", ""},
		"narrow, external":        {pdu.CodeExternalReach, ipv4, true, "", " 1170=80"},
	} {
		t.Run(name, func(t *testing.T) {
			reach := announce(c.code, c.prefix, 1)
			reach.Prefixes[0].External = c.external
			reach.Prefixes[0].Sub = c.sub
			descriptors := map[string]string{ipv4: "265=080a", ipv6: "265=0820"}[c.prefix]
			if c.code == pdu.CodeMTIPv6Reach {
				reach.Topology = pdu.IPv6Unicast
				descriptors = "263=0002 " + descriptors
			}
			expect(t, linksAndPrefixes(reach), "r01 "+descriptors+" | 1155=00000001"+c.want)
		})
	}
}

func TestExtendedTags(t *testing.T) {
	reach := announce(pdu.CodeIPv4Reach, "10.0.0.0/8", 1)
	reach.Prefixes[0].Sub = pdu.Sub(2, []byte{7: 1}) + pdu.Sub(2, []byte{9, 9, 9}) + pdu.Sub(2, []byte{7: 2})
	expect(t, linksAndPrefixes(reach), "r01 265=080a | 1154=00000000000000010000000000000002 1155=00000001")
}

func TestLinkProtection(t *testing.T) {
	expect(t, linksAndPrefixes(to(2, 1, pdu.Sub(20, []byte{8})+pdu.Sub(20, []byte{0x10, 0}))),
		"r01 r02 | 1093=1000 1095=000001")
}

func TestTheRangesOfAMappingServer(t *testing.T) {
	binding := func(prefix string, sub pdu.SubTLVs) pdu.Binding {
		return pdu.Binding{Type: pdu.CodeBinding, Prefix: netip.MustParsePrefix(prefix), Range: 5, Sub: sub}
	}
	index := pdu.PrefixSID{SID: pdu.SID{Value: 100}}.Encode()
	multi := binding("2000::/8", index)
	mirror := binding("12.0.0.0/8", pdu.Sub(1, []byte{0, 0, 99}))
	multi.Type = pdu.CodeMTBinding
	multi.Topology = pdu.IPv6Unicast
	multi.Flood = true
	mirror.Mirror = true
	const sid = "04860008" + "00000000" + "00000064"
	expect(t, linksAndPrefixes(
		binding("10.0.0.0/8", index), binding("11.0.0.0/8", index), binding("0.0.0.0/0", index), mirror, multi,
		announce(pdu.CodeIPv4Reach, "11.0.0.0/8", 1)),
		"r01 265=080a | 1159=00000005"+sid, // with no metric it is no route
		"r01 265=080b | 1155=00000001 1159=00000005"+sid,
		"r01 265=080c | 1159=40000005"+"04890003"+"000063",
		"r01 263=0002 265=0820 | 1159=a0000005"+sid)
}

func TestCapabilitiesThatCrossLevelsCountForTheirOwnRouter(t *testing.T) {
	own := netip.MustParseAddr("1.1.1.1")
	other := netip.MustParseAddr("2.2.2.2")
	sub := pdu.Sub(24, []byte{200}) + pdu.Sub(pdu.SubDepths, []byte{1, 8})
	const exported = "r01 | 266=0108 1024=00 1037=c8"
	for name, c := range map[string]struct {
		capability pdu.Capability
		want       string
	}{
		"for one level":       {pdu.Capability{RouterID: own, Sub: sub}, exported},
		"for all levels":      {pdu.Capability{RouterID: own, Flood: true, Sub: sub}, exported},
		"of another router":   {pdu.Capability{RouterID: other, Flood: true, Sub: sub}, "r01 | 1024=00"},
		"leaked from level 2": {pdu.Capability{RouterID: own, Flood: true, Down: true, Sub: sub}, "r01 | 1024=00"},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, New(Options{}).Update(topology(router(1, c.capability, pdu.Capability{RouterID: own}))), c.want)
		})
	}
}

// RFC 8667 section 2.2.2.
func TestALinkThatIsListedAgainHasAllItsSIDs(t *testing.T) {
	addresses := between("10.0.0.1", "10.0.0.2")
	entry := func(neighbor byte, sub pdu.SubTLVs) pdu.ISReach {
		sid := pdu.AdjacencySID{SID: pdu.SID{Value: uint32(neighbor), Local: true}, Neighbor: new(id(neighbor).System)}
		reach := to(2, 1, sub+sid.Encode())
		reach.Neighbors[0].ID.Pseudonode = 9
		return reach
	}
	sid := func(neighbor byte) string { return fmt.Sprintf(" 1100=30000000%012x%06x", neighbor, neighbor) }
	attribute := "| 1095=000001" + sid(3) + sid(4)
	const bare, numbered = "r01 r0209 ", "r01 r0209 259=0a000001 260=0a000002 "
	expect(t, linksAndPrefixes(entry(3, ""), entry(4, "")), bare+attribute)
	expect(t, linksAndPrefixes(entry(3, addresses), entry(4, addresses)), numbered+attribute)
	expect(t, linksAndPrefixes(entry(3, addresses), entry(4, "")), numbered+attribute)
	expect(t, linksAndPrefixes(entry(3, ""), entry(4, addresses)), numbered+attribute)
}

// RFC 5120 sections 7.1 to 7.4.
func TestTLVsThatISISIgnoresAreNotExported(t *testing.T) {
	area, _, _ := pdu.ParseNET("49.0001.0000.0000.0001.00")
	link := to(2, 1)
	link.Type = pdu.CodeMTISReach
	r := router(1, pdu.Areas{area}, pdu.Topologies{{ID: pdu.IPv6Unicast}}, link, // none of them is in fragment 0
		announce(pdu.CodeMTIPv4Reach, "10.0.0.0/8", 1), announce(pdu.CodeMTIPv6Reach, "2000::/8", 1))
	expect(t, New(Options{}).Update(topology(r)), "r01 | 1024=00")
}
