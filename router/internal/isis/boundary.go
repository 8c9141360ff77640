package isis

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
	"isis-ttz/router/internal/zone/stage"
)

// boundaryPurge is the purge of a member's LSP that goes outside only.
type boundaryPurge struct {
	sequence uint32
	sendAt   time.Time
}

// leadsOut reports whether a circuit leaves the zone in a level: a boundary link
// does, and so does a zone link whose far end does not say that it is one.
func (r *Router) leadsOut(c *circuit, l *level) bool {
	if l.zone == nil {
		return false
	}
	role := r.role(c)
	return role == state.BoundaryLink ||
		role == state.ZoneLink && c.config.PointToPoint && c.neighbor() != nil && r.member.Stranger(c.neighbor().zoneNeighbor())
}

// filters is the one filter, for LSPs and CSNPs alike: nothing of a member goes out.
func (r *Router) filters(c *circuit, l *level, id pdu.LSPID) bool {
	return r.leadsOut(c, l) && l.zone.Filters(id)
}

// refuseAtBoundary deals with a member's LSP that a neighbour sends or lists,
// and reports whether the database must take no notice of it. One that is only
// listed has no lsp.
func (r *Router) refuseAtBoundary(c *circuit, l *level, s pdu.Summary, lsp *pdu.LSP) bool {
	if !r.leadsOut(c, l) {
		return false
	}
	cl := c.in(l)
	switch l.zone.Screen(r.member.order, s, lsp) {
	case zone.Accept:
		return false
	case zone.Refuse:
	case zone.ConfirmPurge:
		if pending := cl.purges[s.ID]; pending != nil && s.Sequence >= pending.sequence {
			delete(cl.purges, s.ID)
		}
	case zone.PurgeOutside:
		// A member that has started again as a stranger must learn how high to go.
		if held := l.database.Get(s.ID); held != nil {
			s.Sequence = max(s.Sequence, held.Sequence)
		} else if len(cl.purges) >= MaxStrayPurges {
			break // the neighbour's next CSNP lists it again
		}
		r.purgeOutside(cl, s)
	}
	return true
}

// purgeOutside is an extension: RFC 9666 lets nothing out that names a member,
// and leaves what is outside to age.
func (r *Router) purgeOutside(cl *circuitLevel, s pdu.Summary) {
	if !r.member.PurgesOutside() {
		return
	}
	if cl.purges == nil {
		cl.purges = map[pdu.LSPID]*boundaryPurge{}
	}
	if p := cl.purges[s.ID]; p == nil || p.sequence < s.Sequence {
		cl.purges[s.ID] = &boundaryPurge{s.Sequence, r.after(0)}
	}
}

// sendBoundaryPurges repeats each until it is acknowledged. It names the
// virtual node as its originator, and is the same from every edge.
func (r *Router) sendBoundaryPurges(c *circuit, l *level) {
	cl := c.in(l)
	if len(cl.purges) == 0 || !r.leadsOut(c, l) {
		cl.purges = nil
		return
	}
	origin, at := []pdu.TLV{pdu.PurgeOriginator{Originator: r.member.VirtualID()}}, c.rate(l)
	longestDue := func(a, b pdu.LSPID) int {
		return cmp.Or(cl.purges[a].sendAt.Compare(cl.purges[b].sendAt), a.Compare(b))
	}
	for _, id := range slices.SortedFunc(maps.Keys(cl.purges), longestDue) {
		if p := cl.purges[id]; !l.zone.Hides(id) {
			delete(cl.purges, id)
		} else if r.due(p.sendAt) && !r.paced(&cl.flow, at) {
			cl.flow.pay(r.now, at)
			r.send(c, l.number, r.newPurge(l, id, p.sequence, origin).Raw)
			cl.packets.LSP.Sent++
			// A LAN acknowledges nothing; its CSNPs show what was lost.
			if p.sendAt = r.after(retransmitInterval); !c.config.PointToPoint {
				delete(cl.purges, id)
			}
		}
	}
}

func (r *Router) purgeAtBoundary(l *level, entries iter.Seq[*lsdb.Entry]) {
	for _, c := range r.circuits {
		if cl := c.in(l); cl.flooding && r.leadsOut(c, l) {
			for e := range entries {
				if l.zone.Hides(e.ID) {
					r.purgeOutside(cl, e.Summary)
				}
			}
		}
	}
}

// offerAtBoundary queues LSPs that the filter may have held back, on every circuit but one.
func (r *Router) offerAtBoundary(l *level, entries iter.Seq[*lsdb.Entry], except *circuit) {
	for _, c := range r.circuits {
		if cl := c.in(l); cl.flooding && c != except && r.leadsOut(c, l) {
			for e := range entries {
				cl.outbox.Offer(e)
			}
		}
	}
}

// followOrder brings the boundary to the stage that the zone is in.
func (r *Router) followOrder() {
	m := r.member
	change := stage.Between(m.order, m.Order())
	m.order = m.Order()
	for _, c := range r.circuits {
		r.placeInZone(c)
	}
	for _, l := range r.levels {
		switch {
		case l.zone == nil:
		case change.BeginsPurging && !m.Shown():
			r.purgeAtBoundary(l, slices.Values(l.database.All()))
		case change.EndsFiltering:
			l.refreshAt = r.after(0) // above the sequence numbers that were purged
			hidden := slices.DeleteFunc(slices.Clone(l.database.All()), func(e *lsdb.Entry) bool { return !l.zone.Hides(e.ID) })
			r.offerAtBoundary(l, slices.Values(hidden), nil)
		}
		if change.EndsPurging {
			for _, c := range r.circuits {
				c.in(l).purges = nil
			}
		}
	}
}

// boundaryDone reports whether every boundary link follows the zone's order.
func (r *Router) boundaryDone() bool {
	for _, l := range r.levels {
		if l.refreshAt.Equal(r.now) {
			return false
		}
		for _, c := range r.circuits {
			cl := c.in(l)
			unlisted := c.voices.virtual && l.zone != nil && cl.lanID.IsPseudonode() && l.zone.MayList(cl.lanID) &&
				!l.table.Lists(cl.lanID, r.member.VirtualID().Node())
			if c.identity != r.identityOn(c) || c.handOver != nil || len(cl.purges) > 0 || unlisted {
				return false
			}
		}
	}
	return true
}
