package pdu

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
)

// LSP is one fragment of a node's link state (ISO 10589 sections 9.8 and 9.9).
type LSP struct {
	Level Level
	LSPEntry
	Flags LSPFlags
	TLVs  []TLV
	Raw   []byte // the whole PDU, which is what gets flooded
}

// LSPEntry identifies one version of an LSP, in its header or in an SNP.
type LSPEntry struct {
	ID       LSPID
	Sequence uint32
	Lifetime uint16 // seconds; 0 is a purge
	Checksum uint16
}

// Purge reports whether the LSP has no life left.
func (s LSPEntry) Purge() bool { return s.Lifetime == 0 }

// Compare is positive if s is newer than o (ISO 10589 section 7.3.16): the
// higher sequence number wins, and then a purge.
func (s LSPEntry) Compare(o LSPEntry) int {
	if s.Sequence != o.Sequence || s.Purge() == o.Purge() {
		return cmp.Compare(s.Sequence, o.Sequence)
	}
	if s.Purge() {
		return 1
	}
	return -1
}

// LSPFlags is the last byte of an LSP's header. Only fragment 0's counts.
type LSPFlags uint8

// The flags. The two lowest bits are the IS type.
const (
	FlagLevel1System    LSPFlags = 0x01
	FlagLevel2System    LSPFlags = 0x03
	FlagOverload        LSPFlags = 0x04
	FlagAttached        LSPFlags = 0x08 // attached by the default metric
	FlagAttachedDelay   LSPFlags = 0x10
	FlagAttachedExpense LSPFlags = 0x20
	FlagAttachedError   LSPFlags = 0x40
	FlagPartitionRepair LSPFlags = 0x80
)

// Has reports whether all bits of flag are set.
func (f LSPFlags) Has(flag LSPFlags) bool { return f&flag == flag }

const (
	// LSPHeaderLen is the size of an LSP with no TLV.
	LSPHeaderLen = 27

	lifetimeOffset = 10
	lspIDOffset    = 12
	checksumOffset = 24
)

// Type implements [PDU].
func (l *LSP) Type() Type { return [...]Type{TypeL1LSP, TypeL2LSP}[l.Level.Index()] }

// Content implements [PDU].
func (l *LSP) Content() []TLV { return l.TLVs }

// NewLSP builds an LSP from encoded TLVs, signed with key unless that is nil.
// It works out the checksum. A purge gets none: copies of one purge that
// differed in it would make FRR routers send them to and fro.
func NewLSP(level Level, s LSPEntry, flags LSPFlags, tlvs []byte, key *Key) *LSP {
	l := &LSP{Level: level, LSPEntry: s, Flags: flags}
	b := append(begin(l.Type(), LSPHeaderLen+key.Size()+len(tlvs)), 0, 0, 0, 0)
	b = binary.BigEndian.AppendUint32(appendLSPID(b, s.ID), s.Sequence)
	b = finish(append(key.appendTLV(append(b, 0, 0, byte(flags))), tlvs...), key)
	l.Checksum = 0
	if !s.Purge() {
		l.Checksum = fletcher(b[lspIDOffset:], checksumOffset-lspIDOffset)
	}
	binary.BigEndian.PutUint16(b[lifetimeOffset:], s.Lifetime)
	binary.BigEndian.PutUint16(b[checksumOffset:], l.Checksum)
	l.Raw = b
	l.TLVs, _ = decodeTLVs(b, LSPHeaderLen) // a broken TLV comes back as Invalid
	return l
}

func decodeLSP(level Level, r *reader, tlvs []TLV, raw []byte) *LSP {
	r.uint16() // the length
	return &LSP{Level: level, LSPEntry: decodeLSPEntry(r), Flags: LSPFlags(r.byte()), TLVs: tlvs, Raw: raw}
}

func decodeLSPEntry(r *reader) LSPEntry {
	return LSPEntry{Lifetime: r.uint16(), ID: r.lspID(), Sequence: r.uint32(), Checksum: r.uint16()}
}

// ChecksumOK reports whether the LSP arrived as it was sent. A purge need not
// have a checksum (RFC 3719 section 7).
func (l *LSP) ChecksumOK() bool {
	if l.Checksum == 0 {
		return l.Purge()
	}
	c0, c1 := fletcherSums(l.Raw[lspIDOffset:])
	return c0 == 0 && c1 == 0
}

// PeekLSP reads which LSP raw claims to be, and checks nothing else.
func PeekLSP(raw []byte) (_ Level, _ LSPEntry, ok bool) {
	t := TypeOf(raw)
	if t != TypeL1LSP && t != TypeL2LSP || len(raw) < LSPHeaderLen {
		return 0, LSPEntry{}, false
	}
	l, _ := t.layout()
	return l.level, decodeLSPEntry(&reader{data: raw[lifetimeOffset:]}), true
}

// SameLSP reports whether two encoded LSPs are both live, and differ in their remaining lifetime at most.
func SameLSP(a, b []byte) bool {
	return live(a) && live(b) && bytes.Equal(a[:lifetimeOffset], b[:lifetimeOffset]) &&
		bytes.Equal(a[lspIDOffset:], b[lspIDOffset:])
}

// SameContentBut reports whether two encoded LSPs are both live and say the
// same, but for their digests and the values of their TLVs of one type.
func SameContentBut(code Code, a, b []byte) bool {
	const flagsOffset = LSPHeaderLen - 1
	if len(a) != len(b) || !live(a) || !live(b) || a[flagsOffset] != b[flagsOffset] {
		return false
	}
	at := LSPHeaderLen
	for t := range RawTLVs(a) {
		compared := t
		if c := Code(t[0]); c == code || c == CodeAuthentication {
			compared = t[:2]
		}
		if !bytes.HasPrefix(b[at:], compared) {
			return false
		}
		at += len(t)
	}
	return at == len(a)
}

func live(lsp []byte) bool { return binary.BigEndian.Uint16(lsp[lifetimeOffset:]) != 0 }

// WithLifetime returns an encoded LSP with a remaining lifetime, which neither
// the checksum nor a digest covers. It is a copy if that differs.
func WithLifetime(raw []byte, seconds uint16) []byte {
	if binary.BigEndian.Uint16(raw[lifetimeOffset:]) == seconds {
		return raw
	}
	raw = slices.Clone(raw)
	binary.BigEndian.PutUint16(raw[lifetimeOffset:], seconds)
	return raw
}

// SetLifetime is [WithLifetime] in place.
func SetLifetime(raw []byte, seconds uint16) {
	binary.BigEndian.PutUint16(raw[lifetimeOffset:], seconds)
}

// fletcher returns the two bytes that, put at offset in place of zeros, bring
// both sums of data to zero (ISO 8473 annex C).
func fletcher(data []byte, offset int) uint16 {
	c0, c1 := fletcherSums(data)
	x := ((len(data)-offset-1)*c0 - c1) % 255
	if x <= 0 {
		x += 255
	}
	y := 510 - c0 - x
	if y > 255 {
		y -= 255
	}
	return uint16(x)<<8 | uint16(y)
}

func fletcherSums(data []byte) (c0, c1 int) {
	var a, b uint64 // 64 KiB of 0xFF cannot overflow them
	for _, octet := range data {
		a += uint64(octet)
		b += a
	}
	return int(a % 255), int(b % 255)
}

// RawTLVs yields each whole TLV of an encoded LSP, with its type and length.
func RawTLVs(lsp []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := lsp[LSPHeaderLen:]; len(rest) >= 2 && 2+int(rest[1]) <= len(rest); rest = rest[2+int(rest[1]):] {
			if !yield(rest[:2+int(rest[1])]) {
				return
			}
		}
	}
}
