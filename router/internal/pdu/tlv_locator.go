package pdu

import (
	"encoding/binary"
	"net/netip"
)

// The sub-TLVs that carry SRv6 SIDs (RFC 9352 sections 7.2 and 8). They are only passed on.
const (
	SubEndSID     Code = 5  // of a [Locator]
	SubEndXSID    Code = 43 // of a link
	SubLANEndXSID Code = 44
)

// Locators is the SRv6 Locator TLV (RFC 9352 section 7.1).
type Locators struct {
	Topology Topology
	List     []Locator
}

// Locator is an IPv6 prefix that holds a router's SRv6 SIDs.
type Locator struct {
	Prefix    netip.Prefix
	Metric    Metric
	Down      bool // the D flag: it came from level 2
	Algorithm PathAlgorithm
	Sub       SubTLVs // those of a prefix, and End SIDs
}

// Reach returns the locator as a prefix to route to, with its sub-TLVs.
func (l Locator) Reach() Prefix {
	return Prefix{Prefix: l.Prefix, Metric: l.Metric, Down: l.Down, Sub: l.Sub}
}

// Code implements [TLV].
func (Locators) Code() Code { return CodeLocators }

func (t Locators) items(list []item) []item {
	head := binary.BigEndian.AppendUint16(nil, uint16(t.Topology))
	for _, l := range t.List {
		key := appendPrefixBytes([]byte{byte(t.Topology), byte(l.Algorithm), byte(l.Prefix.Bits())}, l.Prefix)
		b := append(binary.BigEndian.AppendUint32(nil, uint32(l.Metric)), bit(l.Down, prefixDown))
		b = append(append(append(b, key[1:]...), byte(len(l.Sub))), l.Sub...)
		list = append(list, item{code: CodeLocators, head: head, key: key, value: b})
	}
	return list
}

func decodeLocators(_ Code, r *reader) TLV {
	t := Locators{Topology: Topology(r.uint16() & topologyMask)}
	for r.more() {
		l := Locator{Metric: Metric(r.uint32()), Down: r.byte()&prefixDown != 0, Algorithm: PathAlgorithm(r.byte())}
		size := int(r.byte())
		if size == 0 {
			r.fail("a locator has no bits")
		}
		l.Prefix = r.prefix(true, size)
		l.Sub = r.framed(r.counted())
		t.List = append(t.List, l)
	}
	return t
}
