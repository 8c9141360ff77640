package pdu

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
)

// IPReach lists prefixes, in any of six forms: narrow internal and external
// (RFC 1195, 5302), wide IPv4 (RFC 5305), IPv6 (RFC 5308), and the
// multi-topology forms of the last two (RFC 5120).
type IPReach struct {
	Type     Code
	Topology Topology // only CodeMTIPv4Reach and CodeMTIPv6Reach have one
	Prefixes []Prefix
}

// Prefix is one announcement.
type Prefix struct {
	Prefix netip.Prefix
	Metric Metric
	Down   bool // the up/down bit: it came from level 2
	// External is the X bit of the IPv6 forms, and true throughout
	// CodeExternalReach. Wide IPv4 has it only in [PrefixAttributes].
	External       bool
	ExternalMetric bool    // the I/E bit of the narrow forms
	Sub            SubTLVs // the narrow forms have none
}

const (
	prefixDown        = 0x80
	narrowExternal    = 0x40
	ipv4HasSub        = 0x40
	ipv4LengthMask    = 0x3F
	ipv6External      = 0x40
	ipv6HasSub        = 0x20
	usualIPv4Entry    = 9 // these two only size a slice
	usualIPv6Entry    = 16
	subTags           = 1
	subPrefixFlags    = 4
	subSourceIPv4     = 11
	subSourceIPv6     = 12
	flagExternal      = 0x80
	flagReadvertised  = 0x40
	flagNode          = 0x20
	flagEntropyLabel  = 0x10
	flagAnycast       = 0x08
	allOnesIPv4Prefix = ^uint32(0)
)

// Code implements [TLV].
func (t IPReach) Code() Code { return t.Type }

// Narrow reports whether t is one of the two forms of RFC 1195.
func (t IPReach) Narrow() bool { return t.Type == CodeInternalReach || t.Type == CodeExternalReach }

// IPv6 reports whether t holds IPv6 prefixes.
func (t IPReach) IPv6() bool { return t.Type == CodeIPv6Reach || t.Type == CodeMTIPv6Reach }

func (t IPReach) multiTopology() bool { return t.Type == CodeMTIPv4Reach || t.Type == CodeMTIPv6Reach }

func (t IPReach) items(list []item) []item {
	var head []byte
	if t.multiTopology() {
		head = binary.BigEndian.AppendUint16(nil, uint16(t.Topology))
	}
	for _, p := range t.Prefixes {
		key := appendPrefixBytes([]byte{byte(t.Topology), byte(p.Prefix.Bits())}, p.Prefix)
		list = append(list, item{t.Type, head, key, t.encode(p)})
	}
	return list
}

func (t IPReach) encode(p Prefix) []byte {
	down := bit(p.Down, prefixDown)
	length := p.Prefix.Bits()
	if t.Narrow() {
		b := append(narrowMetrics(p.Metric, down|bit(p.ExternalMetric, narrowExternal)), p.Prefix.Addr().AsSlice()...)
		return binary.BigEndian.AppendUint32(b, allOnesIPv4Prefix<<(32-length))
	}
	b := binary.BigEndian.AppendUint32(make([]byte, 0, 24+len(p.Sub)), uint32(p.Metric))
	if t.IPv6() {
		b = append(b, down|bit(p.External, ipv6External)|bit(p.Sub != "", ipv6HasSub), byte(length))
	} else {
		b = append(b, down|bit(p.Sub != "", ipv4HasSub)|byte(length))
	}
	b = appendPrefixBytes(b, p.Prefix)
	if p.Sub != "" {
		b = append(append(b, byte(len(p.Sub))), p.Sub...)
	}
	return b
}

func decodeIPReach(code Code, r *reader) TLV {
	t := IPReach{Type: code}
	usual := usualIPv4Entry
	if t.IPv6() {
		usual = usualIPv6Entry
	}
	t.Prefixes = make([]Prefix, 0, len(r.data)/usual+1)
	if t.multiTopology() {
		t.Topology = Topology(r.uint16() & topologyMask)
	}
	for r.more() {
		if t.Narrow() {
			t.Prefixes = append(t.Prefixes, decodeNarrowPrefix(r, code == CodeExternalReach))
		} else {
			t.Prefixes = append(t.Prefixes, decodeWidePrefix(r, t.IPv6()))
		}
	}
	return t
}

func decodeNarrowPrefix(r *reader, external bool) Prefix {
	metric := r.bytes(4)[0]
	addr := r.addr(false)
	mask := r.uint32()
	length := bits.OnesCount32(mask)
	if mask != allOnesIPv4Prefix<<(32-length) {
		r.fail("a subnet mask has gaps")
	}
	return Prefix{
		Prefix:         netip.PrefixFrom(addr, length).Masked(),
		Metric:         Metric(metric) & MaxNarrowMetric,
		Down:           metric&prefixDown != 0,
		External:       external,
		ExternalMetric: metric&narrowExternal != 0,
	}
}

func decodeWidePrefix(r *reader, ipv6 bool) Prefix {
	metric := Metric(r.uint32())
	flags := r.byte()
	p := Prefix{Metric: metric, Down: flags&prefixDown != 0}
	hasSub := flags&ipv4HasSub != 0
	if ipv6 {
		p.External = flags&ipv6External != 0
		hasSub = flags&ipv6HasSub != 0
		p.Prefix = r.prefix(true, int(r.byte()))
	} else {
		p.Prefix = r.prefix(false, int(flags&ipv4LengthMask))
	}
	if hasSub {
		p.Sub = r.framed(r.counted())
	}
	return p
}

// PrefixAttributes are the sub-TLVs of a prefix: tags (RFC 5130), flags and
// source router IDs (RFC 7794), and SIDs (RFC 8667).
type PrefixAttributes struct {
	Tags         []uint32
	External     bool // the X flag
	Readvertised bool // the R flag: it came from another level
	Node         bool // the N flag: it identifies the router
	EntropyLabel bool // the E flag (RFC 9088)
	Anycast      bool // the A flag (RFC 9352 section 6)
	Sources      []netip.Addr
	SIDs         []PrefixSID
	Unknown      []Unknown // the other sub-TLVs, and those of a wrong length
}

// Attributes decodes the prefix's sub-TLVs.
func (p Prefix) Attributes() PrefixAttributes {
	var a PrefixAttributes
	for code, value := range p.Sub.All {
		r := reader{data: value}
		switch size := len(value); {
		case code == subTags && size%4 == 0:
			for r.more() {
				a.Tags = append(a.Tags, r.uint32())
			}
		case code == subPrefixFlags && size > 0:
			flags := r.byte()
			a.External = flags&flagExternal != 0
			a.Readvertised = flags&flagReadvertised != 0
			a.Node = flags&flagNode != 0
			a.EntropyLabel = flags&flagEntropyLabel != 0
			a.Anycast = flags&flagAnycast != 0
		case code == subSourceIPv4 && size == 4, code == subSourceIPv6 && size == 16:
			a.Sources = append(a.Sources, r.addr(size == 16))
		default:
			if sid, ok := readPrefixSID(code, value); ok {
				a.SIDs = append(a.SIDs, sid)
			} else {
				a.Unknown = append(a.Unknown, Unknown{code, value})
			}
		}
	}
	return a
}

// maxPrefixSub is the room for sub-TLVs beside the longest prefix or locator in one TLV.
const maxPrefixSub = maxTLVValue - 2 - 24

// Encode is the inverse of [Prefix.Attributes]. It leaves out what would not
// fit in one TLV, which only a received prefix that is passed on can reach.
func (a PrefixAttributes) Encode() SubTLVs {
	var b []byte
	add := func(code Code, value []byte) {
		if len(b)+2+len(value) <= maxPrefixSub {
			b = appendSub(b, code, value)
		}
	}
	flags := bit(a.External, flagExternal) | bit(a.Readvertised, flagReadvertised) | bit(a.Node, flagNode) |
		bit(a.EntropyLabel, flagEntropyLabel) | bit(a.Anycast, flagAnycast)
	if flags != 0 {
		add(subPrefixFlags, []byte{flags})
	}
	for _, sid := range a.SIDs {
		add(SubPrefixSID, sid.value())
	}
	var tags []byte
	for _, tag := range a.Tags {
		tags = binary.BigEndian.AppendUint32(tags, tag)
	}
	if len(tags) > 0 {
		add(subTags, tags)
	}
	for _, addr := range a.Sources {
		if addr.Is4() {
			add(subSourceIPv4, addr.AsSlice())
		} else {
			add(subSourceIPv6, addr.AsSlice())
		}
	}
	for _, u := range a.Unknown {
		add(u.Type, u.Value)
	}
	return SubTLVs(b)
}
