package isis

import (
	"encoding/binary"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/stage"
)

// voices says who an edge is on a boundary LAN. The virtual node is a second
// router there, with its own MAC address, so its adjacencies come up beside the
// edge's before those go. Traffic never uses that address: it follows ARP and
// neighbour discovery to the edge's own.
//
// Of several edges one speaks for the virtual node. The others keep their
// adjacencies by listening to the hellos that name it, and so remain exits.
type voices struct {
	muted   bool // the edge no longer speaks as itself
	virtual bool // the virtual node is on the LAN
	speaker bool // and this edge speaks for it
}

// virtualMAC is the same on every edge, so one can take over from another. It
// is locally administered.
func virtualMAC(zone pdu.ZoneID) pdu.MAC {
	mac := pdu.MAC{0x02}
	binary.BigEndian.PutUint32(mac[2:], uint32(zone))
	return mac
}

// boundaryLAN reports whether the virtual node may come to be on a LAN.
func (r *Router) boundaryLAN(c *circuit) bool {
	return !c.config.PointToPoint && r.role(c) == state.BoundaryLink && r.member.HandsOver()
}

// priority is 0 on such a LAN from the moment that the zone is configured. The
// edge could not stay its DIS, and FRR drops routes when a DIS changes, so that
// is kept out of the walk.
func (r *Router) priority(c *circuit, l pdu.Level) uint8 {
	if r.boundaryLAN(c) {
		return 0
	}
	return c.settings(l).Priority
}

// source is the system ID and MAC address of a circuit's LSPs and SNPs; a zero
// address is the link's own. With ok false the circuit only listens.
func (r *Router) source(c *circuit) (_ pdu.SystemID, _ pdu.MAC, ok bool) {
	if !c.voices.muted {
		return c.identity, pdu.MAC{}, true
	}
	return r.member.VirtualID(), virtualMAC(r.config.Zone.ID), c.voices.speaker
}

// placeOnLAN brings a LAN's voices into line with the zone.
//
// On the way back the virtual node stays until it is withdrawn. The DIS may list
// it for a hold-down after it has gone, and FRR drops the routes whose best path
// leads to a node that it has no adjacency with.
func (r *Router) placeOnLAN(c *circuit) {
	var next voices
	if m := r.member; r.boundaryLAN(c) && (m.Identity() != r.config.SystemID || c.voices.virtual && stage.Of(m.order).Offered()) {
		next = voices{muted: stage.Of(m.order).Filtered && !m.Shown(), virtual: true, speaker: true}
		for _, l := range r.levels {
			next.speaker = next.speaker && (l.zone == nil || l.zone.SpeaksFor(c.in(l).lanID))
		}
	}
	was := c.voices
	if next == was {
		return
	}
	if c.active() && len(c.adjacencies) > 0 {
		leaving := voices{muted: !next.muted || was.muted, speaker: was.speaker && !next.virtual && r.member != nil}
		c.voices = leaving
		r.sayFarewell(c)
	}
	c.voices, r.out.Changed = next, true
	if c.config.BFD.Enabled {
		// FRR has one session for both voices. Made anew for the one that joins, it
		// ends the other's adjacency, which must be back before FRR's next SPF.
		c.insistUntil = r.after(handOverWindow)
	}
	r.excuseBFD(c)
	r.hastenHellos(c)
	r.adjacenciesChanged(c)
}

// sendAsEach sends a LAN hello in each voice that is speaking.
func (r *Router) sendAsEach(c *circuit, h *pdu.Hello) {
	if !c.voices.muted {
		r.sendHello(c, h, pdu.MAC{})
	}
	if c.voices.speaker {
		virtual := *h
		if virtual.Source = r.member.VirtualID(); virtual.LANID.System == h.Source && c.voices.muted {
			virtual.LANID.System = virtual.Source
		}
		r.sendHello(c, &virtual, virtualMAC(r.config.Zone.ID))
	}
}

// hearsUs reports whether a neighbour's LAN hello lists one of our voices.
func (r *Router) hearsUs(c *circuit, h *pdu.Hello) bool {
	for _, mac := range pdu.Join[pdu.LANNeighbors](h.TLVs) {
		if mac == c.link.MAC && !c.voices.muted || c.voices.virtual && mac == virtualMAC(r.config.Zone.ID) {
			return true
		}
	}
	return false
}

// admitFellowSpeaker returns the level of a virtual node's LSP that another edge
// sends in its name, on a LAN where this one speaks for it too. They are halves
// of a zone then, and this may be the only link on which to hear of that.
func (r *Router) admitFellowSpeaker(c *circuit, lsp *pdu.LSP, from pdu.MAC) *level {
	if !c.voices.speaker || from != virtualMAC(r.config.Zone.ID) || lsp.ID.System != r.member.VirtualID() || !c.level[lsp.Level.Index()].flooding {
		return nil
	}
	return r.level(lsp.Level)
}
