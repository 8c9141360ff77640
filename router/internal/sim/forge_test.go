package sim_test

import (
	"math"
	"slices"
	"strings"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/state"
)

// forger has the commands that send what no router would.
type forger struct{ *scenario }

// forge has a router outside a zone send an edge one of these:
//
//	virtual TOKEN  the virtual node, with the best priority, every second for a
//	               minute; the token is "unknown", or a member's name
//	purge NAME     a purge of a member, or of "virtual"
//	copy NAME      a newer LSP of a member, with nothing in it
//	member         its own LSP, as the leader of a half that has left
//	edge NAME PEER a public fragment of a mesh's edge that makes a zone link of its
//	               link to PEER and gives up the lead, and one of PEER with a command
//	strangers N    the LSPs of so many routers that do not exist
func (s forger) forge(w []string) {
	from, edge := s.port(w[0], w[1]), s.router(w[1])
	z := s.zone(w[2])
	codes := edge.Config().ISIS.ZoneCodes
	virtual := z.ID.VirtualID().Node().LSP(0)
	send := func(id pdu.LSPID, lifetime uint16, tlvs ...pdu.TLV) {
		from.Send(state.Frame{PDU: forge(id, held(edge, id).Sequence+1, lifetime, tlvs...)})
		s.Run(time.Second)
	}
	member := func(status pdu.ZoneStatus) pdu.Zone {
		return pdu.Zone{Type: codes.Zone, ID: z.ID, Kind: edge.Config().ISIS.Zone.Kind(), Status: &status}
	}
	const unknown = 77
	switch w[3] {
	case "virtual":
		v := pdu.Virtual{Type: codes.Virtual, Zone: z.ID, Priority: math.MaxUint8, Token: unknown}
		if w[4] != "unknown" {
			v.Token = s.router(w[4]).Stored.Token
		}
		for range 60 {
			send(virtual, 1200, v)
		}
	case "purge":
		if w[4] == "virtual" {
			send(virtual, 0)
		} else {
			send(s.router(w[4]).SystemID().Node().LSP(0), 0)
		}
	case "copy":
		send(s.router(w[4]).SystemID().Node().LSP(0), 1200, pdu.Hostname(w[4]))
	case "member":
		deafen(s.Network, from.Router)
		own := held(edge, from.Router.SystemID().Node().LSP(0))
		status := pdu.ZoneStatus{
			Token:   unknown,
			Command: pdu.ZoneCommand{Counter: 99},
			Order:   pdu.ZoneOrder{Counter: math.MaxUint32 - 1, Seceded: true},
		}
		leads := pdu.Capability{Sub: pdu.AreaLeader(math.MaxUint8)}
		send(own.ID, 1200, append(own.TLVs, leads, member(status))...)
	case "edge":
		far, peer := s.router(w[4]).SystemID().Node(), s.router(w[5]).SystemID().Node()
		zoneLink := pdu.Zone{Type: codes.Zone, ID: z.ID, Edge: true}
		zoneLink.Neighbors = []pdu.ZoneNeighbor{{ID: peer, Metric: 10}}
		from.Send(state.Frame{PDU: forge(far.LSP(1), 1, 1200, pdu.Capability{Sub: pdu.AreaLeader(0)}, zoneLink)})
		status := pdu.ZoneStatus{Token: unknown, Shown: true, Command: pdu.ZoneCommand{Counter: 99}}
		from.Send(state.Frame{PDU: forge(peer.LSP(1), 1, 1200, member(status))})
	case "strangers":
		for i := range s.number(w[4]) {
			from.Send(state.Frame{PDU: forge(madeUp(i), 1, 1200)})
		}
	default:
		s.fail("cannot forge %q", w[3])
	}
}

// renumber has A send B a copy of a fragment of NAME, with only so many sequence numbers left. NAME is a router,
// or V and a zone ID.
func (s forger) renumber(w []string) {
	var system pdu.SystemID
	if id, virtual := strings.CutPrefix(w[2], "V"); virtual {
		system = s.zone(id).ID.VirtualID()
	} else {
		system = s.router(w[2]).SystemID()
	}
	lsp := held(s.router(w[1]), system.Node().LSP(uint8(s.number(w[3]))))
	s.port(w[0], w[1]).Send(state.Frame{PDU: forge(lsp.ID, math.MaxUint32-uint32(s.number(w[4])), 1200, lsp.TLVs...)})
}

// deafen keeps a router from hearing of its own LSPs, and so from overriding one that is forged.
func deafen(n *sim.Network, r *sim.Router) {
	n.Tap = func(from *sim.Port, f state.Frame) bool {
		if from.Router == r || !slices.ContainsFunc(from.Wire.Ports, func(p *sim.Port) bool { return p.Router == r }) {
			return true
		}
		_, lsp, isLSP := pdu.PeekLSP(f.PDU)
		return pdu.TypeOf(f.PDU) == pdu.TypeP2PHello || isLSP && lsp.ID.System != r.SystemID()
	}
}
