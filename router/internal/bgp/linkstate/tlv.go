package linkstate

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// maxAttribute leaves room in an UPDATE of 4096 bytes for the longest NLRI that
// one link's sub-TLVs can give, and for the other path attributes (5.3).
const maxAttribute = 3400

type nlriType uint16

const (
	nodeNLRI nlriType = iota + 1
	linkNLRI
	ipv4NLRI
	ipv6NLRI
)

type tlvType uint16

// The descriptors.
const (
	tlvLocalNode       tlvType = 256
	tlvRemoteNode      tlvType = 257
	tlvLinkIdentifiers tlvType = 258
	tlvLocalIPv4       tlvType = 259
	tlvRemoteIPv4      tlvType = 260
	tlvLocalIPv6       tlvType = 261
	tlvRemoteIPv6      tlvType = 262
	tlvTopology        tlvType = 263
	tlvReachability    tlvType = 265
	tlvAS              tlvType = 512
	tlvIGPRouterID     tlvType = 515
)

// The TLVs of the attribute.
const (
	tlvNodeDepths          tlvType = 266 // RFC 8814
	tlvNodeFlags           tlvType = 1024
	tlvNodeName            tlvType = 1026
	tlvArea                tlvType = 1027
	tlvLocalRouterIPv4     tlvType = 1028
	tlvLocalRouterIPv6     tlvType = 1029
	tlvRemoteRouterIPv4    tlvType = 1030
	tlvRemoteRouterIPv6    tlvType = 1031
	tlvGlobalBlock         tlvType = 1034
	tlvAlgorithms          tlvType = 1035
	tlvLocalBlock          tlvType = 1036
	tlvMappingPreference   tlvType = 1037
	tlvAdminGroup          tlvType = 1088
	tlvMaxBandwidth        tlvType = 1089
	tlvReservableBandwidth tlvType = 1090
	tlvUnreservedBandwidth tlvType = 1091
	tlvTEMetric            tlvType = 1092
	tlvProtection          tlvType = 1093
	tlvIGPMetric           tlvType = 1095
	tlvRiskGroups          tlvType = 1096
	tlvAdjacencySID        tlvType = 1099
	tlvLANAdjacencySID     tlvType = 1100
	tlvIGPFlags            tlvType = 1152
	tlvTags                tlvType = 1153
	tlvExtendedTags        tlvType = 1154
	tlvPrefixMetric        tlvType = 1155
	tlvPrefixSID           tlvType = 1158
	tlvRange               tlvType = 1159
	tlvLabel               tlvType = 1161
	tlvPrefixFlags         tlvType = 1170
	tlvSourceRouter        tlvType = 1171
)

// The sub-TLVs of IS-IS whose values are passed on as they are.
const (
	subLinkIdentifiers   pdu.Code = 4  // of a link (RFC 5307 section 1.1)
	subProtection        pdu.Code = 20 // of a link (RFC 5307 section 1.2)
	subExtendedTags      pdu.Code = 2  // of a prefix (RFC 5130 section 3.2)
	subPrefixFlags       pdu.Code = 4  // of a prefix (RFC 7794 section 2.1)
	subLabel             pdu.Code = 1  // of a binding (RFC 8667 section 2.3)
	subMappingPreference pdu.Code = 24 // of a capability (RFC 8667 section 3.4)
)

// subValue is the value of the first sub-TLV that has a type and one of the lengths, or nil.
func subValue(subs pdu.SubTLVs, want pdu.Code, lengths ...int) []byte {
	for code, value := range subs.All {
		if code == want && slices.Contains(lengths, len(value)) {
			return value
		}
	}
	return nil
}

type tlv struct {
	code  tlvType
	value []byte
}

func (t tlv) encode() []byte {
	return slices.Concat(be16(uint16(t.code)), be16(uint16(len(t.value))), t.value)
}

// compare is the order that makes equal NLRIs equal bytes (5.1).
func (t tlv) compare(o tlv) int {
	return cmp.Or(cmp.Compare(t.code, o.code), cmp.Compare(len(t.value), len(o.value)), bytes.Compare(t.value, o.value))
}

type tlvs []tlv

// add leaves out a TLV with no value.
func (all *tlvs) add(code tlvType, value []byte) {
	if len(value) > 0 {
		*all = append(*all, tlv{code, value})
	}
}

func (all *tlvs) addresses(ipv4, ipv6 tlvType, list []netip.Addr) {
	for _, a := range list {
		if a.Is4() {
			all.add(ipv4, a.AsSlice())
		} else {
			all.add(ipv6, a.AsSlice())
		}
	}
}

// encode puts the TLVs in order, each once. Of too many it keeps those that were added first.
func (all *tlvs) encode(room int) (b []byte) {
	const header = 4
	var kept tlvs
	for _, t := range *all {
		if size := header + len(t.value); size <= room {
			kept = append(kept, t)
			room -= size
		}
	}
	slices.SortFunc(kept, tlv.compare)
	for _, t := range slices.CompactFunc(kept, func(a, b tlv) bool { return a.compare(b) == 0 }) {
		b = append(b, t.encode()...)
	}
	return b
}

// nlri has the level as its Protocol-ID, which is 1 and 2 for IS-IS (5.2).
func (x *Export) nlri(kind nlriType, n *node, descriptors tlvs) string {
	descriptors = append(descriptors, x.nodeDescriptor(tlvLocalNode, n.ID))
	head := binary.BigEndian.AppendUint64([]byte{byte(n.Level)}, x.Instance)
	return string(tlv{tlvType(kind), append(head, descriptors.encode(math.MaxUint16)...)}.encode())
}

// nodeDescriptor has a pseudonode's number after its system ID, and no BGP-LS
// Identifier, which is deprecated (5.2.1.4).
func (x *Export) nodeDescriptor(code tlvType, id pdu.NodeID) tlv {
	router := id.System[:]
	if id.IsPseudonode() {
		router = append(router, id.Pseudonode)
	}
	return tlv{code, append(tlv{tlvAS, be32(uint32(x.AS))}.encode(), tlv{tlvIGPRouterID, router}.encode()...)}
}

func be16(n uint16) []byte { return binary.BigEndian.AppendUint16(nil, n) }
func be24(n uint32) []byte { return be32(n)[1:] }

func be32(numbers ...uint32) (b []byte) {
	for _, n := range numbers {
		b = binary.BigEndian.AppendUint32(b, n)
	}
	return b
}

func flag(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}
