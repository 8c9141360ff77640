package pdu

import "testing"

func TestSameContentButOneTLV(t *testing.T) {
	lsp := func(lifetime uint16, flags LSPFlags, secret string, tlvs ...TLV) []byte {
		s := LSPEntry{Sequence: uint32(len(secret)), Lifetime: lifetime}
		return NewLSP(Level2, s, flags, EncodeTLVs(tlvs...), &Key{Algorithm: HMACMD5, Secret: secret}).Raw
	}
	one, other := Unknown{100, []byte{1}}, Unknown{100, []byte{2}}
	held := lsp(1200, FlagLevel2System, "a", Hostname("r1"), one)
	if !SameContentBut(100, held, lsp(7, FlagLevel2System, "bb", Hostname("r1"), other)) {
		t.Error("a new version with another digest and another value of that TLV is not the same")
	}
	for what, next := range map[string][]byte{
		"a purge":           lsp(0, FlagLevel2System, "a", Hostname("r1"), one),
		"other flags":       lsp(1200, FlagLevel2System|FlagOverload, "a", Hostname("r1"), one),
		"another name":      lsp(1200, FlagLevel2System, "a", Hostname("r2"), one),
		"another last type": lsp(1200, FlagLevel2System, "a", Hostname("r1"), Unknown{101, []byte{1}}),
		"a further TLV":     lsp(1200, FlagLevel2System, "a", Hostname("r1"), one, Protocols{IPv4}),
	} {
		if SameContentBut(100, held, next) || SameContentBut(100, next, held) {
			t.Errorf("%s is the same", what)
		}
	}
}
