package pdu

import (
	"encoding/binary"
	"net/netip"
)

// Binding is the SID/Label Binding TLV or its multi-topology form: SIDs for a
// run of prefixes of other routers (RFC 8667 sections 2.4 and 2.5).
type Binding struct {
	Type     Code
	Topology Topology // only CodeMTBinding has one
	Prefix   netip.Prefix
	Range    uint16 // how many prefixes, counted from Prefix
	Mirror   bool   // the M flag
	Flood    bool   // the S flag: pass it on between levels
	Down     bool   // the D flag: it came from level 2
	Attached bool   // the A flag: the prefixes are directly connected to their routers
	Sub      SubTLVs
}

const (
	bindingIPv6     = 0x80
	bindingMirror   = 0x40
	bindingFlood    = 0x20
	bindingDown     = 0x10
	bindingAttached = 0x08
)

// SIDs separates the prefix SIDs from the other sub-TLVs.
func (t Binding) SIDs() (sids []PrefixSID, others []Unknown) {
	for code, value := range t.Sub.All {
		if sid, ok := readPrefixSID(code, value); ok {
			sids = append(sids, sid)
		} else {
			others = append(others, Unknown{code, value})
		}
	}
	return sids, others
}

// Code implements [TLV].
func (t Binding) Code() Code { return t.Type }

func (t Binding) items(list []item) []item {
	var b []byte
	if t.Type == CodeMTBinding {
		b = binary.BigEndian.AppendUint16(b, uint16(t.Topology))
	}
	flags := bit(t.Prefix.Addr().Is6(), bindingIPv6) | bit(t.Mirror, bindingMirror) | bit(t.Flood, bindingFlood) |
		bit(t.Down, bindingDown) | bit(t.Attached, bindingAttached)
	b = binary.BigEndian.AppendUint16(append(b, flags, 0), t.Range)
	b = appendPrefixBytes(append(b, byte(t.Prefix.Bits())), t.Prefix)
	return whole(list, t.Type, append(b, t.Sub...))
}

func decodeBinding(code Code, r *reader) TLV {
	t := Binding{Type: code}
	if code == CodeMTBinding {
		t.Topology = Topology(r.uint16() & topologyMask)
	}
	flags := r.byte()
	r.byte() // reserved
	t.Mirror = flags&bindingMirror != 0
	t.Flood = flags&bindingFlood != 0
	t.Down = flags&bindingDown != 0
	t.Attached = flags&bindingAttached != 0
	t.Range = r.uint16()
	t.Prefix = r.prefix(flags&bindingIPv6 != 0, int(r.byte()))
	t.Sub = r.framed(r.rest())
	return t
}
