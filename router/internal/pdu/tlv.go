package pdu

import (
	"bytes"
	"fmt"
	"slices"
)

// Code is the type of a TLV or sub-TLV.
type Code uint8

// The TLVs that this package understands.
const (
	CodeAreas           Code = 1
	CodeNarrowISReach   Code = 2
	CodeLANNeighbors    Code = 6
	CodeInstance        Code = 7
	CodePadding         Code = 8
	CodeLSPEntries      Code = 9
	CodeAuthentication  Code = 10
	CodePurgeOriginator Code = 13
	CodeBufferSize      Code = 14
	CodeAreaProxy       Code = 20
	CodeISReach         Code = 22
	CodeLocators        Code = 27
	CodeInternalReach   Code = 128
	CodeProtocols       Code = 129
	CodeExternalReach   Code = 130
	CodeIPv4Addresses   Code = 132
	CodeRouterID        Code = 134
	CodeIPv4Reach       Code = 135
	CodeHostname        Code = 137
	CodeRiskGroups      Code = 138
	CodeIPv6RiskGroups  Code = 139
	CodeIPv6RouterID    Code = 140
	CodeBinding         Code = 149
	CodeMTBinding       Code = 150
	CodeRestart         Code = 211
	CodeMTISReach       Code = 222
	CodeTopologies      Code = 229
	CodeIPv6Addresses   Code = 232
	CodeGlobalAddresses Code = 233
	CodeMTIPv4Reach     Code = 235
	CodeIPv6Reach       Code = 236
	CodeMTIPv6Reach     Code = 237
	CodeThreeWay        Code = 240
	CodeCapability      Code = 242
)

// TLV is one decoded TLV. A list that is too long for one is encoded as several.
type TLV interface {
	Code() Code
	items(list []item) []item
}

// decoderOf is the one place that a new TLV must be added to.
func decoderOf(code Code) func(Code, *reader) TLV {
	switch code {
	case CodeAreas:
		return decodeAreas
	case CodeNarrowISReach, CodeISReach, CodeMTISReach:
		return decodeISReach
	case CodeLANNeighbors:
		return decodeLANNeighbors
	case CodeInstance:
		return decodeInstance
	case CodePadding:
		return decodePadding
	case CodeLSPEntries:
		return decodeLSPEntries
	case CodeAuthentication:
		return decodeAuthentication
	case CodePurgeOriginator:
		return decodePurgeOriginator
	case CodeBufferSize:
		return decodeBufferSize
	case CodeInternalReach, CodeExternalReach, CodeIPv4Reach, CodeMTIPv4Reach, CodeIPv6Reach, CodeMTIPv6Reach:
		return decodeIPReach
	case CodeAreaProxy:
		return decodeAreaProxy
	case CodeProtocols:
		return decodeProtocols
	case CodeIPv4Addresses, CodeIPv6Addresses, CodeGlobalAddresses:
		return decodeAddresses
	case CodeRouterID, CodeIPv6RouterID:
		return decodeRouterID
	case CodeHostname:
		return decodeHostname
	case CodeTopologies:
		return decodeTopologies
	case CodeRestart:
		return decodeRestart
	case CodeThreeWay:
		return decodeThreeWay
	case CodeCapability:
		return decodeCapability
	case CodeLocators:
		return decodeLocators
	case CodeBinding, CodeMTBinding:
		return decodeBinding
	case CodeRiskGroups, CodeIPv6RiskGroups:
		return decodeRiskGroups
	}
	return nil
}

// Known reports whether [Decode] understands TLVs of this type.
func (c Code) Known() bool { return decoderOf(c) != nil }

// Unknown is a TLV of a type that this package does not know.
type Unknown struct {
	Type  Code
	Value []byte
}

// Code implements [TLV].
func (u Unknown) Code() Code { return u.Type }

func (u Unknown) items(list []item) []item { return whole(list, u.Type, u.Value) }

// Invalid is a TLV whose content breaks its own format. It is ignored, and the
// rest of its PDU is used (RFC 8918 section 4).
type Invalid struct {
	Type    Code
	Value   []byte
	Problem string
}

// Code implements [TLV].
func (i Invalid) Code() Code { return i.Type }

func (i Invalid) items(list []item) []item { return whole(list, i.Type, i.Value) }

// Find returns the first TLV of type T.
func Find[T TLV](tlvs []TLV) (T, bool) {
	for _, t := range tlvs {
		if found, ok := t.(T); ok {
			return found, true
		}
	}
	var none T
	return none, false
}

// Join returns the entries of all list TLVs of type T.
func Join[T interface {
	TLV
	~[]E
}, E any](tlvs []TLV) T {
	size := 0
	for _, t := range tlvs {
		part, _ := t.(T)
		size += len(part)
	}
	all := slices.Grow(T(nil), size)
	for _, t := range tlvs {
		if part, ok := t.(T); ok {
			all = append(all, part...)
		}
	}
	return all
}

// decodeTLVs reads raw from offset on. If the last TLV runs past the end, it
// is returned as [Invalid], together with an error.
func decodeTLVs(raw []byte, offset int) ([]TLV, error) {
	count := 0
	for at := offset; at+1 < len(raw); at += 2 + int(raw[at+1]) {
		count++
	}
	tlvs := slices.Grow([]TLV(nil), count)
	var r reader
	for offset < len(raw) {
		code := Code(raw[offset])
		start := offset + 2
		if start > len(raw) || start+int(raw[offset+1]) > len(raw) {
			err := &Error{Offset: offset, Problem: fmt.Sprintf("TLV %d runs past the end of the PDU", code)}
			return append(tlvs, Invalid{code, raw[min(start, len(raw)):], err.Problem}), err
		}
		offset = start + int(raw[offset+1])
		value := raw[start:offset:offset]
		if decode := decoderOf(code); decode != nil {
			tlvs = append(tlvs, r.decode(code, value, decode))
		} else {
			tlvs = append(tlvs, Unknown{code, value})
		}
	}
	return tlvs, nil
}

func (r *reader) decode(code Code, value []byte, decode func(Code, *reader) TLV) TLV {
	*r = reader{data: value}
	t := decode(code, r)
	if r.more() {
		r.fail(fmt.Sprintf("%d bytes are left over", len(r.data)))
	}
	if r.problem != "" {
		return Invalid{code, value, r.problem}
	}
	return t
}

const maxTLVValue = 255

// item is the smallest piece of a TLV that can move to another fragment: one
// entry of a list, or a whole TLV.
type item struct {
	code  Code
	head  []byte // opens every TLV that holds such entries
	key   []byte // names the entry whatever its metric; nil for a whole TLV
	value []byte
}

// whole adds an item that is a whole TLV.
func whole(list []item, code Code, value []byte) []item {
	return append(list, item{code: code, value: value})
}

// entry adds an item that is an entry of a list, and is its own key.
func entry(list []item, code Code, value []byte) []item {
	return append(list, item{code: code, key: value, value: value})
}

// joins reports whether two items can be in one TLV.
func (it item) joins(o item) bool {
	return it.key != nil && o.key != nil && it.code == o.code && bytes.Equal(it.head, o.head)
}

func itemsOf(tlvs []TLV) []item {
	var list []item
	for _, t := range tlvs {
		list = t.items(list)
	}
	return list
}

// appendItems encodes the items in order, in as few TLVs as that order allows.
func appendItems(b []byte, list []item) []byte {
	var length int // where the open TLV's length byte is
	for i, it := range list {
		if i == 0 || !it.joins(list[i-1]) || int(b[length])+len(it.value) > maxTLVValue {
			length = len(b) + 1
			b = appendSub(b, it.code, it.head)
		}
		b = append(b, it.value...)
		b[length] += byte(len(it.value))
	}
	return b
}

// EncodeTLVs returns the TLVs' bytes.
func EncodeTLVs(tlvs ...TLV) []byte { return appendItems(nil, itemsOf(tlvs)) }

// SubTLVs is a well-framed run of sub-TLVs, kept as bytes so that what we do
// not understand is passed on whole.
type SubTLVs string

// All yields each sub-TLV's type and value.
func (s SubTLVs) All(yield func(Code, []byte) bool) {
	for len(s) >= 2 {
		end := 2 + int(s[1])
		if !yield(Code(s[0]), []byte(s[2:end])) {
			return
		}
		s = s[end:]
	}
}
