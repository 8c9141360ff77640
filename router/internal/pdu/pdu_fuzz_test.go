package pdu

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"
)

// FuzzPDU wants bytes refused with their place, or else decoded to values that survive a round trip.
func FuzzPDU(f *testing.F) {
	g := generator{rand.New(rand.NewPCG(1, 0)), 2}
	capabilities := SegmentCapabilities{
		Global:     Block{{16000, 8000}},
		Local:      Block{{15000, 9}},
		Algorithms: []PathAlgorithm{0},
		Depths:     []Depth{{1, 8}},
		SRv6:       new(uint16),
	}
	keys := []Key{{0, ClearText, "x"}, {0, HMACMD5, "x"}, {9, HMACSHA256, "x"}}
	for _, tlv := range append(samples(), g.zone(), Virtual{Type: DefaultZoneCodes().Virtual},
		Flooding{1, time.Millisecond, 2, time.Second, 3},
		Capability{Sub: capabilities.Encode()},
		ISReach{Type: CodeISReach, Neighbors: []Neighbor{{Sub: AdjacencySID{Neighbor: new(system(2))}.Encode()}}},
	) {
		_, raw := g.pdu([]TLV{tlv}, oneOf(g, nil, nil, nil, &keys[0], &keys[1], &keys[2]))
		f.Add(raw)
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if _, err := Decode(raw); err != nil {
			if e, ok := errors.AsType[*Error](err); !ok || e.Offset > len(raw) {
				t.Fatalf("%d bytes are refused with %#v", len(raw), err)
			}
		}
		raw = bytes.Clone(raw[:min(len(raw), 9000)])
		if l, known := TypeOf(raw).layout(); known && len(raw) >= l.headerLen {
			binary.BigEndian.PutUint16(raw[l.lengthOffset:], uint16(len(raw)))
		}
		if p, err := Decode(raw); err == nil {
			checkAuthentication(t, p, raw, keys)
			for _, tlv := range interpreted(p.Content()) {
				checkTLV(t, tlv)
			}
		}
	})
}

// checkAuthentication wants a PDU accepted once it is signed with the last of the keys, and never with a wrong key.
func checkAuthentication(t *testing.T, p PDU, raw []byte, keys []Key) {
	if _, signed := Find[Authentication](p.Content()); !signed && Verify(raw, keys) != WrongType {
		t.Error("a PDU with no authentication is taken to have one")
	}
	again := signedCopy(p, &keys[len(keys)-1])
	if q, err := Decode(again); err != nil || Verify(again, keys) != Authentic || q.Type() != p.Type() {
		t.Errorf("%+v is not accepted once it is signed: %v", p, err)
	}
	if Verify(raw, []Key{{9, HMACSHA256, "another"}}) == Authentic {
		t.Error("a wrong key is accepted")
	}
}

func signedCopy(p PDU, key *Key) []byte {
	switch p := p.(type) {
	case *Hello:
		return p.Encode(0, key)
	case *SNP:
		return p.Encode(key)
	}
	lsp := p.(*LSP)
	return NewLSP(lsp.Level, lsp.LSPEntry, lsp.Flags, lsp.Raw[LSPHeaderLen:], key).Raw
}

func checkTLV(t *testing.T, tlv TLV) {
	raw := EncodeTLVs(tlv)
	again, err := decodeTLVs(raw, 0)
	again = interpreted(again)
	if err != nil {
		t.Fatalf("%+v does not encode: %v", tlv, err)
	}
	if isInvalid(tlv) {
		return
	}
	if z, ok := tlv.(Zone); ok && z.Kind.Levels == 0 {
		z.Kind = ZoneKind{} // which is not sent
		tlv = z
	}
	same(t, entries([]TLV{tlv}), entries(again))
	if len(again) == 1 {
		same(t, tlv, again[0])
	} else if slices.ContainsFunc(again, isInvalid) {
		t.Errorf("%+v comes back as %+v", tlv, again)
	}

	switch tlv := tlv.(type) {
	case Zone:
		if steady := AppendSteadyZone(nil, raw[2:2+int(raw[1])]); len(steady) > int(raw[1]) {
			t.Errorf("the steady part of %x is longer: %x", raw, steady)
		}
	case Capability:
		c := tlv.Sub.SegmentCapabilities()
		same(t, c, c.Encode().SegmentCapabilities())
	case ISReach:
		for _, n := range tlv.Neighbors {
			sub := n.Attributes().Encode() // as bytes, since a bandwidth may be NaN
			same(t, sub, Neighbor{Sub: sub}.Attributes().Encode())
		}
	case IPReach:
		for _, p := range tlv.Prefixes {
			if a := p.Attributes(); len(p.Sub) <= maxPrefixSub {
				same(t, a, Prefix{Sub: a.Encode()}.Attributes())
			}
		}
	}
}

// same spares the fuzzer the slow comparison where it can.
func same[T any](t *testing.T, want, got T) {
	t.Helper()
	if !reflect.DeepEqual(want, got) && diff(want, got) != "" {
		t.Errorf("after a round trip (-want +got):\n%s", diff(want, got))
	}
}
