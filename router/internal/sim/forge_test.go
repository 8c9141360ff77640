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
func (s *scenario) forge(w []string) {
	from, edge, z := s.port(w[0], w[1]), s.router(w[1]), s.zone(w[2])
	codes, virtual := edge.Config().ISIS.ZoneCodes, z.ID.VirtualID().Node().LSP(0)
	send := func(id pdu.LSPID, lifetime uint16, tlvs ...pdu.TLV) {
		from.Send(state.Frame{PDU: forge(id, held(edge, id).Sequence+1, lifetime, tlvs...)})
		s.Run(time.Second)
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
		s.deafen(from.Router)
		own := held(edge, from.Router.SystemID().Node().LSP(0))
		send(own.ID, 1200, append(slices.Clone(own.TLVs), pdu.Capability{Sub: pdu.AreaLeader(math.MaxUint8)}, pdu.Zone{
			Type: codes.Zone, ID: z.ID, Kind: edge.Config().ISIS.Zone.Kind(),
			Status: &pdu.ZoneStatus{
				Token: unknown, Command: pdu.ZoneCommand{Counter: 99}, Order: pdu.ZoneOrder{Counter: math.MaxUint32 - 1, Seceded: true},
			},
		})...)
	case "edge":
		far, peer := s.router(w[4]).SystemID().Node(), s.router(w[5]).SystemID().Node()
		from.Send(state.Frame{PDU: forge(far.LSP(1), 1, 1200,
			pdu.Capability{Sub: pdu.AreaLeader(0)}, pdu.Zone{Type: codes.Zone, ID: z.ID, Edge: true, Neighbors: []pdu.ZoneNeighbor{{ID: peer, Metric: 10}}})})
		from.Send(state.Frame{PDU: forge(peer.LSP(1), 1, 1200, pdu.Zone{
			Type: codes.Zone, ID: z.ID, Kind: edge.Config().ISIS.Zone.Kind(),
			Status: &pdu.ZoneStatus{Token: unknown, Shown: true, Command: pdu.ZoneCommand{Counter: 99}},
		})})
	case "strangers":
		for i := range s.number(w[4]) {
			from.Send(state.Frame{PDU: forge(ghost(i), 1, 1200)})
		}
	default:
		s.fail("cannot forge %q", w[3])
	}
}

// renumber has A send B a copy of a fragment of NAME, a router or V and a zone ID, with only so many sequence numbers left.
func (s *scenario) renumber(w []string) {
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
func (s *scenario) deafen(r *sim.Router) {
	s.Tap = func(from *sim.Port, f state.Frame) bool {
		if from.Router == r || !slices.ContainsFunc(from.Wire.Ports, func(p *sim.Port) bool { return p.Router == r }) {
			return true
		}
		_, lsp, isLSP := pdu.PeekLSP(f.PDU)
		return pdu.TypeOf(f.PDU) == pdu.TypeP2PHello || isLSP && lsp.ID.System != r.SystemID()
	}
}
