package spf

import (
	"net/netip"
	"testing"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// star is node 0 with links to 1 and 2, at metrics 1 and 2.
type star struct {
	*Table
	model *model
}

func newStar() star {
	m := newModel(3, 3)
	m.connect(0, 1, 1)
	m.connect(0, 2, 2)
	return star{m.table(), m}
}

// announce gives a node more TLVs, and returns the prefixes whose routes change.
func (s star) announce(n int, tlvs ...pdu.TLV) (changed []netip.Prefix) {
	lsp := s.model.lsp(n)
	lsp.TLVs = append(lsp.TLVs, tlvs...)
	in := s.model.input()
	in.Segments = true
	for i, hop := range in.FirstHops {
		in.FirstHops[i].IPv6 = state.NextHop{Link: hop.IPv4.Link, Address: netip.MustParseAddr("fe80::1")}
	}
	s.Update(lsp)
	s.Compute(in, func(e *Entry) { changed = append(changed, e.Prefix) })
	return changed
}

func TestALocatorIsRoutedUnlessAPrefixIsAnnounced(t *testing.T) {
	s := newStar()
	prefix := netip.MustParsePrefix("fc00:0:1::/48")
	end := pdu.Sub(pdu.SubEndSID, make([]byte, 20))
	s.announce(1, pdu.Locators{List: []pdu.Locator{{Prefix: prefix, Algorithm: 128}}})
	if s.Route(prefix).Class != 0 {
		t.Errorf("a locator of another algorithm has the route %+v", s.Route(prefix))
	}
	s.announce(1, pdu.Locators{List: []pdu.Locator{{Prefix: prefix, Metric: 5, Sub: end}}})
	if r := s.Route(prefix); r.Metric != 6 || r.Class != Level2Route || r.Locator == nil || *r.Locator != end {
		t.Errorf("a locator alone has the route %+v", r)
	}
	s.announce(2, pdu.IPReach{Type: pdu.CodeIPv6Reach, Prefixes: []pdu.Prefix{{Prefix: prefix, Metric: 50}}})
	if r := s.Route(prefix); r.Metric != 52 || r.Locator != nil {
		t.Errorf("beside a prefix it has the route %+v", r)
	}
}

func TestANeighborGetsOnlyLabelsThatItTakes(t *testing.T) {
	s := newStar()
	labelled, plain := prefixOf(7), prefixOf(8)
	otherAlgorithm := pdu.PrefixSID{SID: pdu.SID{Value: 9}, Algorithm: 128}
	noPHP := pdu.PrefixSID{SID: pdu.SID{Value: 7}, NoPHP: true}
	reach := pdu.IPReach{Type: pdu.CodeIPv4Reach, Prefixes: []pdu.Prefix{
		{Prefix: labelled, Sub: otherAlgorithm.Encode() + noPHP.Encode()},
		{Prefix: plain, Sub: pdu.PrefixSID{SID: pdu.SID{Value: 800, Local: true}}.Encode()},
	}}
	block := pdu.Block{{First: 100, Size: 10}}
	good := pdu.SegmentCapabilities{Global: block, IPv4: true}.Encode()
	overlapping := pdu.Block{block[0], block[0]}
	for name, bad := range map[string]pdu.Capability{
		"no block":             {},
		"a block for IPv6":     {Sub: pdu.SegmentCapabilities{Global: block, IPv6: true}.Encode()},
		"overlapping ranges":   {Sub: pdu.SegmentCapabilities{Global: overlapping, IPv4: true}.Encode()},
		"a block passed along": {Flood: true, Sub: good},
	} {
		s.announce(1, reach, bad)
		if len(s.Route(labelled).Segment.NextHops) != 0 {
			t.Errorf("with %s: %+v", name, s.Route(labelled).Segment)
		}
		changed := s.announce(1, reach, pdu.Capability{Sub: good})
		hops := s.Route(labelled).Segment.NextHops
		if len(changed) != 1 || len(hops) != 1 || hops[0].Out != 107 || s.Route(plain).Segment != nil {
			t.Errorf("with a good block, %v change, and the next hops are %+v", changed, hops)
		}
	}
}
