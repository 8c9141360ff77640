package sim_test

import (
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// replay stands at the far end of a link for a hidden fabric, with no core
// behind it. It answers hellos, acknowledges LSPs, and sends those of a real
// virtual node, under another zone's ID and with other prefixes.
type replay struct {
	port *sim.Port
	zone pdu.ZoneID
	lsps []*pdu.LSP
}

// fabricAddress moves an address of the real fabric, number 0, to another.
func fabricAddress(a netip.Addr, fabric int) netip.Addr {
	b := a.As4()
	b[0] += byte(fabric)
	return netip.AddrFrom4(b)
}

func newReplay(n *sim.Network, outside *sim.Router, fabric int, virtual []*pdu.LSP) *replay {
	far := n.Add(fmt.Sprint("fabric-", fabric), sim.MaxRouterNumber-fabric)
	far.Crash() // so it forwards, with no process
	r := &replay{port: n.Connect(far, outside, 10, 10).Ports[0], zone: fabricZone + pdu.ZoneID(fabric)}
	r.port.Wire.Unnumber()
	for _, lsp := range virtual {
		tlvs := slices.Clone(lsp.TLVs)
		for i, t := range tlvs {
			switch t := pdu.DefaultZoneCodes().Interpret(t).(type) {
			case pdu.Hostname:
				tlvs[i] = pdu.Hostname(fmt.Sprint("zone-", r.zone))
			case pdu.Virtual:
				t.Zone = r.zone
				tlvs[i] = t
			case pdu.IPReach:
				t.Prefixes = slices.Clone(t.Prefixes)
				for j, p := range t.Prefixes {
					t.Prefixes[j].Prefix = netip.PrefixFrom(fabricAddress(p.Prefix.Addr(), fabric), p.Prefix.Bits())
				}
				tlvs[i] = t
			}
		}
		s := lsp.LSPEntry
		s.ID.System = r.zone.VirtualID()
		r.lsps = append(r.lsps, pdu.NewLSP(pdu.Level2, s, lsp.Flags, pdu.EncodeTLVs(tlvs...), nil))
	}
	return r
}

// answer takes a frame of the outside router.
func (r *replay) answer(f state.Frame) {
	send := func(raw []byte) { r.port.Send(state.Frame{Destination: pdu.AllISs(), PDU: raw}) }
	switch p, _ := pdu.Decode(f.PDU); p := p.(type) {
	case *pdu.Hello:
		hello := pdu.Hello{CircuitType: pdu.Level2Only, Source: r.zone.VirtualID(), HoldingTime: p.HoldingTime}
		hello.TLVs = []pdu.TLV{
			pdu.Protocols{pdu.IPv4},
			pdu.Areas(r.port.Router.Config().ISIS.Areas),
			pdu.Addresses{Type: pdu.CodeIPv4Addresses, List: []netip.Addr{r.port.Router.Address()}},
		}
		send(hello.Encode(0, nil))
	case *pdu.LSP:
		ack := pdu.SNP{Level: pdu.Level2, Source: r.zone.VirtualID().Node()}
		ack.TLVs = []pdu.TLV{pdu.LSPEntries{p.LSPEntry}}
		send(ack.Encode(nil))
	case *pdu.SNP: // the first says that the adjacency is up
		for _, lsp := range r.lsps {
			send(lsp.Raw)
		}
		r.lsps = nil
	}
}
