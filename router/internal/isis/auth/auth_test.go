package auth

import (
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

func at(second int64) time.Time { return time.Unix(1e9+second, 0) }

func key(id uint16, start, end int64) config.Key {
	k := config.Key{Key: pdu.Key{ID: id}}
	k.Send.Start, k.Send.End = at(start), at(end)
	k.Accept.Start, k.Accept.End = at(start-10), at(end+10)
	return k
}

func TestKeysFollowTheirLifetimes(t *testing.T) {
	chain := config.Authentication{Keys: []config.Key{key(1, 100, 300), key(2, 200, 400)}}
	for _, c := range []struct {
		now      int64
		sends    uint16
		accepted int
		next     time.Time
	}{
		{0, 1, 1, at(100)}, // before all, the first that will begin
		{195, 1, 2, at(200)},
		{250, 2, 2, at(300)},     // the latest to have begun
		{900, 2, 1, time.Time{}}, // after all, the last stays
	} {
		now := at(c.now)
		sends, accepted, next := SendKey(chain, now).ID, len(AcceptedKeys(chain, now)), NextChange(chain, now)
		if sends != c.sends || accepted != c.accepted || !next.Equal(c.next) {
			t.Errorf("at %d: signs with %d, accepts %d keys, changes at %v; want %+v", c.now, sends, accepted, next, c)
		}
	}
}

func TestOnlyAnExemptKindOfPDUGoesUnchecked(t *testing.T) {
	level := &config.Level{Authentication: config.Authentication{Keys: []config.Key{key(1, 0, 1)}}, ExemptCSNP: true}
	for kind, want := range map[pdu.Type]bool{pdu.TypeL2CSNP: false, pdu.TypeL2PSNP: true, pdu.TypeL1LSP: true} {
		if got := Checks(OfPDU(level, kind)); got != want {
			t.Errorf("%s is checked: %t, want %t", kind, got, want)
		}
	}
}
