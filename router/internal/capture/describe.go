package capture

import (
	"fmt"
	"net"
	"slices"

	"isis-ttz/router/internal/pdu"
)

const timeFormat = "2006-01-02T15:04:05.000000Z"

// describe tells all about one PDU. Scripts read the names of the fields, so they must not change.
func describe(p packet, f frame, tunnels []tunnel, zone pdu.ZoneCodes) object {
	where := object{{"frame", integer(p.number)}, {"time", text(p.time.UTC().Format(timeFormat))}}.
		with(f.source != nil, "source_mac", name(net.HardwareAddr(f.source))).
		with(f.destination != nil, "destination_mac", name(net.HardwareAddr(f.destination))).
		with(f.vlans != nil, "vlans", each(f.vlans, integer)).
		with(tunnels != nil, "tunnels", lines(tunnels, describeTunnel))

	decoded, err := pdu.Decode(f.pdu)
	if err != nil {
		if slices.ContainsFunc(tunnels, func(t tunnel) bool { return t.fragmented }) {
			err = fmt.Errorf("%w (this is the first fragment of an IP packet, and fragments are not reassembled)", err)
		}
		if p.cut {
			err = fmt.Errorf("%w (the capture's snap length cut the packet)", err)
		}
		return append(append(object{{"type", text("malformed")}}, where...), field{"error", text(err.Error())})
	}

	o := append(object{{"type", name(decoded.Type())}}, where...)
	switch d := decoded.(type) {
	case *pdu.Hello:
		o = append(o, describeHello(d)...)
	case *pdu.LSP:
		o = append(o, describeLSP(d)...)
	case *pdu.SNP:
		o = append(o, field{"source_id", name(d.Source)}).
			with(d.Complete, "start_lsp_id", name(d.Start)).
			with(d.Complete, "end_lsp_id", name(d.End))
	}
	return append(o, field{"tlvs", describeTLVs(decoded.Content(), zone)})
}

func describeTunnel(t tunnel) object {
	o := object{{"type", text(t.kind)}, {"source", name(t.source)}, {"destination", name(t.destination)}}
	if t.key != nil {
		o = append(o, field{"key", integer(*t.key)})
	}
	if t.vni != nil {
		o = append(o, field{"vni", integer(*t.vni)})
	}
	return o.with(t.vlans != nil, "vlans", each(t.vlans, integer))
}

func describeHello(h *pdu.Hello) object {
	lan := h.Level != 0
	return object{
		{"source_id", name(h.Source)},
		{"circuit_type", name(h.CircuitType)},
		{"holding_time", integer(h.HoldingTime)},
	}.
		with(!lan, "local_circuit_id", integer(h.LocalCircuit)).
		with(lan, "priority", integer(h.Priority)).
		with(lan, "lan_id", name(h.LANID))
}

func describeLSP(l *pdu.LSP) object {
	hostname, _ := pdu.Find[pdu.Hostname](l.TLVs)
	return append(describeSummary(l.LSPEntry), object{
		{"checksum_ok", explicitFlag{flag(l.ChecksumOK())}},
		{"hostname", text(hostname)},
		{"length", integer(len(l.Raw))},
		{"is_type", integer(l.Flags & pdu.FlagLevel2System)},
		{"attached", flag(l.Flags.Has(pdu.FlagAttached))},
		{"overload", flag(l.Flags.Has(pdu.FlagOverload))},
		{"partition_repair", flag(l.Flags.Has(pdu.FlagPartitionRepair))},
	}...)
}

func describeSummary(s pdu.LSPEntry) object {
	return object{
		{"lsp_id", name(s.ID)},
		{"sequence", integer(s.Sequence)},
		{"lifetime", integer(s.Lifetime)},
		{"checksum", text(fmt.Sprintf("0x%04x", s.Checksum))},
	}
}
