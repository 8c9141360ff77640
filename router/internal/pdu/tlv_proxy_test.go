package pdu

import (
	"bytes"
	"net/netip"
	"reflect"
	"testing"
)

func TestTheAreaProxyTLVOnTheWire(t *testing.T) {
	v4 := netip.MustParsePrefix("10.9.0.0/16")
	v6 := netip.MustParsePrefix("2001:db8::/32")
	for name, c := range map[string]struct {
		wire     []byte
		want     AreaProxy
		readOnly bool // we would not send it so
	}{
		"ready": {wire: []byte{20, 0}},
		"proxy ID": {
			wire: []byte{20, 8, 1, 6, 0, 0, 0, 0, 0x20, 0x88},
			want: AreaProxy{ProxyID: SystemID{4: 0x20, 5: 0x88}},
		},
		"index": {
			wire: []byte{20, 10, 2, 8, 0, 0, 0, 1, 0, 16, 10, 9},
			want: AreaProxy{SIDs: []AreaSID{{Prefix: v4, Value: 256}}},
		},
		"label": {
			wire: []byte{20, 11, 2, 9, 0xe0, 0, 0x3e, 0x80, 32, 0x20, 1, 0x0d, 0xb8},
			want: AreaProxy{SIDs: []AreaSID{{Prefix: v6, Value: 16000, Label: true}}},
		},
		"other flags are ignored": {
			wire:     []byte{20, 10, 2, 8, 0x1f, 0, 0, 1, 0, 16, 10, 9},
			want:     AreaProxy{SIDs: []AreaSID{{Prefix: v4, Value: 256}}},
			readOnly: true,
		},
		"V without L, and an unknown sub-TLV": {wire: []byte{20, 8, 2, 4, 0x40, 0, 0, 1, 9, 0}, readOnly: true},
	} {
		if got, err := decodeTLVs(c.wire, 0); err != nil || !reflect.DeepEqual(got, []TLV{c.want}) {
			t.Errorf("%s: read %+v (%v), want %+v", name, got, err, c.want)
		}
		if got := EncodeTLVs(c.want); !c.readOnly && !bytes.Equal(got, c.wire) {
			t.Errorf("%s: wrote % x, want % x", name, got, c.wire)
		}
	}
}
