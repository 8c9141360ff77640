package pdu

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
)

func hostRoutes(metrics map[int]Metric) []TLV {
	t := IPReach{Type: CodeIPv4Reach}
	for _, n := range slices.Sorted(maps.Keys(metrics)) {
		prefix := netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(n >> 8), byte(n), 0}), 24+n%2)
		t.Prefixes = append(t.Prefixes, Prefix{Prefix: prefix, Metric: metrics[n]})
	}
	return []TLV{t}
}

func fragmentsOfPrefixes(t *testing.T, fragments [][]byte) map[netip.Prefix]int {
	t.Helper()
	found := map[netip.Prefix]int{}
	for number, raw := range fragments {
		tlvs, err := decodeTLVs(raw, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, tlv := range tlvs {
			if reach, ok := tlv.(IPReach); ok {
				for _, p := range reach.Prefixes {
					found[p.Prefix] = number
				}
			}
		}
	}
	return found
}

func TestEntriesStayInTheirFragments(t *testing.T) {
	const room = 500
	random := rand.New(rand.NewPCG(1, 2))
	first := []TLV{Hostname("r1")}
	metrics := map[int]Metric{}
	before := map[netip.Prefix]int{}
	packer := new(Packer)
	for round := range 100 {
		for range 20 {
			metrics[random.IntN(600)] = Metric(random.IntN(1000))
			delete(metrics, random.IntN(600))
		}
		fragments, dropped := packer.Pack(room, first, hostRoutes(metrics))
		after := fragmentsOfPrefixes(t, fragments)
		tooLarge := func(fragment []byte) bool { return len(fragment) > room }
		if dropped > 0 || len(after) != len(metrics) || slices.ContainsFunc(fragments, tooLarge) {
			t.Fatalf("round %d: %d of %d packed, %d dropped, or a fragment is too large",
				round, len(after), len(metrics), dropped)
		}
		for prefix, home := range after {
			if was, ok := before[prefix]; ok && was != home {
				t.Fatalf("round %d: %s moved from fragment %d to %d", round, prefix, was, home)
			}
		}
		before = after

		// Another router that takes over packs the very same bytes.
		var lsps []*LSP
		for number, raw := range fragments {
			lsps = append(lsps, NewLSP(Level2, LSPEntry{ID: LSPID{Fragment: uint8(number)}}, 0, raw, nil))
		}
		packer = new(Packer)
		packer.Adopt(lsps)
		again, _ := packer.Pack(room, first, hostRoutes(metrics))
		if !slices.EqualFunc(again, fragments[:len(again)], bytes.Equal) {
			t.Fatalf("round %d: the adopted fragments differ", round)
		}
	}
}

func TestWhatPassesTheLastFragmentIsCounted(t *testing.T) {
	metrics := map[int]Metric{}
	for n := range 4000 {
		metrics[n] = 1
	}
	fragments, dropped := new(Packer).Pack(100, nil, hostRoutes(metrics))
	packed := len(fragmentsOfPrefixes(t, fragments))
	if len(fragments) != MaxFragments-1 || dropped == 0 || packed+dropped != len(metrics) {
		t.Errorf("%d fragments hold %d, and %d are dropped", len(fragments), packed, dropped)
	}
}
