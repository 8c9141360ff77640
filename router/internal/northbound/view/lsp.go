package view

import (
	"encoding/base64"
	"iter"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// LSPPath is the place of an LSP.
func (p Paths) LSPPath(l state.LSP) tree.Path {
	at := p.Database(l.Level)
	at[len(at)-1].Keys = []string{l.ID.String()}
	return at
}

// LSPs is a level's database, whose entries are decoded only as they are read.
func (p Paths) LSPs(q *tree.Query, level pdu.Level, lsps []state.LSP, codes pdu.ZoneCodes, now time.Time) *tree.Node {
	if len(lsps) == 0 {
		return nil
	}
	root := p.newRoot()
	list := p.Database(level)
	content := showsTLVs(q, list)
	root.Reach(list).Generate(func(keys []string) iter.Seq[*tree.Node] {
		chosen := lsps
		if keys != nil {
			id, err := pdu.ParseLSPID(keys[0])
			i, found := slices.BinarySearchFunc(lsps, id, func(l state.LSP, id pdu.LSPID) int {
				return l.ID.Compare(id)
			})
			chosen = nil
			if found && err == nil {
				chosen = lsps[i : i+1]
			}
		}
		return rendered(chosen, func(l state.LSP) *tree.Node { return lspEntry(list, l, codes, now, content) })
	})
	return root
}

// LSP is the entry at an LSPPath, and nil for one that is gone.
func LSP(q *tree.Query, at tree.Path, l state.LSP, codes pdu.ZoneCodes, now time.Time) *tree.Node {
	return lspEntry(at, l, codes, now, showsTLVs(q, at))
}

// showsTLVs reports whether q wants more of LSPs than their headers, which are a small part of the work.
func showsTLVs(q *tree.Query, lsps tree.Path) bool {
	return q.Reaches(lsps.To("tlvs/tlv")) || q.Reaches(lsps.To("undefined-tlvs/undefined-tlv"))
}

func lspEntry(at tree.Path, l state.LSP, codes pdu.ZoneCodes, now time.Time, withTLVs bool) *tree.Node {
	if l.PDU == nil {
		return nil
	}
	n := withStateKeys(tree.NewEntry(at.Schema(), l.ID.String()))
	s := n.At("state")
	s.Set("pdu-type", either(l.Level == pdu.Level1, "LEVEL_1", "LEVEL_2"))
	var lifetime uint16
	if !l.Expires.IsZero() {
		lifetime = max(secondsLeft(l.Expires, now), 1)
	}
	s.Set("remaining-lifetime", number(lifetime))

	decoded, _ := pdu.Decode(l.PDU) // it decoded when it entered the database
	if lsp, ok := decoded.(*pdu.LSP); ok {
		header(s, lsp)
		if !withTLVs {
			return n
		}
		for _, t := range lsp.TLVs {
			tlv(n, codes.Interpret(t))
		}
	}
	return n
}

func header(s *tree.Node, lsp *pdu.LSP) {
	s.Set("sequence-number", number(lsp.Sequence))
	s.Set("checksum", number(lsp.Checksum))
	s.Set("pdu-length", strconv.Itoa(len(lsp.Raw)))
	s.Set("is-type", either(lsp.Flags.Has(pdu.FlagLevel2System), "2", "1"))
	s.Set("flags", slices.Concat(
		when(lsp.Flags.Has(pdu.FlagPartitionRepair), "PARTITION_REPAIR"),
		when(lsp.Flags.Has(pdu.FlagAttachedError), "ATTACHED_ERROR"),
		when(lsp.Flags.Has(pdu.FlagAttachedExpense), "ATTACHED_EXPENSE"),
		when(lsp.Flags.Has(pdu.FlagAttachedDelay), "ATTACHED_DELAY"),
		when(lsp.Flags.Has(pdu.FlagAttached), "ATTACHED_DEFAULT"),
		when(lsp.Flags.Has(pdu.FlagOverload), "OVERLOAD"),
	)...)
}

// tlvAt is a node inside the TLV of a type.
func tlvAt(lsp *tree.Node, identity, names string) *tree.Node {
	return entry(lsp, "tlvs/tlv", identity).At(names)
}

// subAt is a node inside the sub-TLV of a type.
func subAt(n *tree.Node, identity, names string) *tree.Node {
	return entry(n, "subtlvs/subtlv", identity).At(names)
}

func tlv(lsp *tree.Node, t pdu.TLV) {
	switch t := t.(type) {
	case pdu.Areas:
		tlvAt(lsp, "AREA_ADDRESSES", "area-address/state").Add("address", each(t, pdu.Area.String)...)
	case pdu.Protocols:
		tlvAt(lsp, "NLPID", "nlpid/state").Add("nlpid", protocols(t)...)
	case pdu.Hostname:
		tlvAt(lsp, "DYNAMIC_NAME", "hostname/state").Add("hostname", text(t)...)
	case pdu.BufferSize:
		tlvAt(lsp, "LSP_BUFFER_SIZE", "lsp-buffer-size/state").Set("size", number(t))
	case pdu.RouterID:
		if t.Addr.Is4() {
			tlvAt(lsp, "IPV4_TE_ROUTER_ID", "ipv4-te-router-id/state").Add("router-id", t.Addr.String())
		} else {
			tlvAt(lsp, "IPV6_TE_ROUTER_ID", "ipv6-te-router-id/state").Add("router-id", t.Addr.String())
		}
	case pdu.Addresses:
		addresses(lsp, t)
	case pdu.Authentication:
		authentication(tlvAt(lsp, "AUTHENTICATION", "authentication/state"), t)
	case pdu.PurgeOriginator:
		purgeOriginator(tlvAt(lsp, "PURGE_OI", "purge-oi/state"), t)
	case pdu.Topologies:
		topologies(tlvAt(lsp, "MULTI_TOPOLOGY", "multi-topology"), t)
	case pdu.Capability:
		capability(tlvAt(lsp, "ROUTER_CAPABILITY", "router-capabilities"), t)
	case pdu.ISReach:
		isReach(lsp, t)
	case pdu.IPReach:
		ipReach(lsp, t)
	case pdu.Locators:
		locators(lsp, t)
	case pdu.Binding:
		binding(lsp, t)
	case pdu.RiskGroups:
		riskGroups(lsp, t)
	case pdu.Zone:
		zoneTLV(tlvAt(lsp, "ZONE_ID", "zone"), t)
	case pdu.AreaProxy:
		areaProxyTLV(tlvAt(lsp, "AREA_PROXY", "area-proxy"), t)
	case pdu.Virtual:
		virtualTLV(tlvAt(lsp, "VIRTUAL_NODE", "virtual-node/state"), t)
	default:
		undefinedTLV(lsp, t)
	}
}

func undefinedTLV(lsp *tree.Node, t pdu.TLV) {
	if t.Code() == pdu.CodeAuthentication { // it is malformed, and may still hold a password
		entry(lsp, "tlvs/tlv", "AUTHENTICATION")
		return
	}
	for code, value := range pdu.SubTLVs(pdu.EncodeTLVs(t)).All { // both are framed alike
		undefined(lsp, "undefined-tlvs/undefined-tlv", code, value)
	}
}

func undefinedSubs(n *tree.Node, subs ...pdu.Unknown) {
	for _, sub := range subs {
		undefined(n, "undefined-subtlvs/undefined-subtlv", sub.Type, sub.Value)
	}
}

func undefined(n *tree.Node, list string, code pdu.Code, value []byte) {
	s := entry(n, list, number(code)).At("state")
	encoded := base64.StdEncoding.EncodeToString(value)
	if s.Child(s.Schema.Child("value")) != nil {
		s.Add("further-values", encoded)
		return
	}
	s.Set("length", strconv.Itoa(len(value)))
	s.Set("value", encoded)
}

func addresses(lsp *tree.Node, t pdu.Addresses) {
	switch list := each(t.List, netip.Addr.String); t.Type {
	case pdu.CodeIPv4Addresses:
		tlvAt(lsp, "IPV4_INTERFACE_ADDRESSES", "ipv4-interface-addresses/state").Add("address", list...)
	case pdu.CodeIPv6Addresses:
		tlvAt(lsp, "IPV6_INTERFACE_ADDRESSES", "ipv6-interface-addresses/state").Add("address", list...)
	default:
		undefinedTLV(lsp, t)
	}
}

func authentication(s *tree.Node, t pdu.Authentication) {
	types := map[pdu.AuthenticationType]string{
		pdu.AuthClearText: "CLEARTEXT", pdu.AuthHMACMD5: "HMAC_MD5", pdu.AuthGeneric: "CRYPTOGRAPHIC",
	}
	s.Set("crypto-type", text(types[t.Type])...)
	s.Set("key-id", when(t.Type == pdu.AuthGeneric, number(t.KeyID))...)
}

func purgeOriginator(s *tree.Node, t pdu.PurgeOriginator) {
	s.Set("system-id-count", either(t.ReceivedFrom == nil, "1", "2"))
	s.Set("source-system-id", t.Originator.String())
	if t.ReceivedFrom != nil {
		s.Set("received-system-id", t.ReceivedFrom.String())
	}
}

func topologies(n *tree.Node, list pdu.Topologies) {
	for _, t := range list {
		entry(n, "topologies/topology", number(t.ID)).
			Set("state/attributes", when(t.Overload || t.Attached, either(t.Overload, "OVERLOAD", "ATTACHED"))...)
	}
}

// nextEntry is a new entry of a list whose key counts from 0.
func nextEntry(n *tree.Node, list string) *tree.Node {
	return entry(n, list, strconv.Itoa(n.At(list).Len()))
}

func capability(capabilities *tree.Node, t pdu.Capability) {
	const areaLeader = 27 // RFC 9667 section 5.1.1
	n := nextEntry(capabilities, "capability")
	n.Set("state/router-id", t.RouterID.String())
	n.Set("state/flags", append(when(t.Flood, "FLOOD"), when(t.Down, "DOWN")...)...)
	priority, stands := t.LeaderPriority()
	for code, value := range t.Sub.All {
		if code == areaLeader && stands {
			subAt(n, "ROUTER_CAPABILITY_AREA_LEADER", "area-leader/state").Set("priority", number(priority))
		} else if !segmentCapability(n, pdu.Sub(code, value).SegmentCapabilities()) {
			undefinedSubs(n, pdu.Unknown{Type: code, Value: value})
		}
	}
}
