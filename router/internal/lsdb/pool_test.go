package lsdb

import (
	"testing"
	"time"

	"isis-ttz/router/internal/pdu"
)

func namedLSP(name pdu.Hostname, lifetime uint16) *pdu.LSP {
	listed := pdu.LSPEntry{ID: pdu.LSPIDOf(1 << 16), Sequence: 1, Lifetime: lifetime}
	return pdu.NewLSP(pdu.Level2, listed, pdu.FlagLevel2System, pdu.EncodeTLVs(name), nil)
}

func shareContent(a, b *pdu.LSP) bool { return &a.Raw[0] == &b.Raw[0] && &a.TLVs[0] == &b.TLVs[0] }

func TestAPoolSharesAllOfAVersionButItsLifetime(t *testing.T) {
	pool := NewPool()
	first := pool.NewDatabase().Put(time.Time{}, namedLSP("a", 1200), time.Hour)
	for _, c := range []struct {
		name   string
		lsp    *pdu.LSP
		shared bool
	}{
		{"an older copy", namedLSP("a", 900), true},
		{"other content", namedLSP("b", 1200), false},
		{"a purge", namedLSP("a", 0), false},
	} {
		received, err := pool.Decode(c.lsp.Raw)
		if err != nil {
			t.Fatal(err)
		}
		stored := pool.NewDatabase().Put(time.Time{}, c.lsp, time.Hour)
		for _, got := range []*pdu.LSP{received.(*pdu.LSP), stored.Decode()} {
			if shareContent(got, first.Decode()) != c.shared || got.LSPEntry != c.lsp.LSPEntry {
				t.Errorf("%s: got %+v, want %+v and shared=%t", c.name, got.LSPEntry, c.lsp.LSPEntry, c.shared)
			}
		}
	}
}

func TestWithoutAPoolNothingDecodedIsKept(t *testing.T) {
	var none *Pool
	e := none.NewDatabase().Put(time.Time{}, namedLSP("a", 1200), time.Hour)
	if shareContent(e.Decode(), e.Decode()) {
		t.Error("the entry keeps its decoded TLVs")
	}
}
