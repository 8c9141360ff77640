package isis

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// retransmitInterval is minimumLSPTransmissionInterval (7.3.15.5).
const retransmitInterval = 5 * time.Second

// compare is positive if s is newer than what is held. Between two live LSPs
// with one sequence number the higher checksum wins. That carries one of them
// to the originator, which replaces both, without the purge of 7.3.16.2 taking
// its routes away meanwhile.
func compare(s pdu.Summary, held *lsdb.Entry) int {
	if held == nil {
		return 1
	}
	if order := s.Compare(held.Summary); order != 0 || s.Purge() {
		return order
	}
	return cmp.Compare(s.Checksum, held.Checksum)
}

// receiveLSP is 7.3.15.1 and 7.3.16.4.
func (r *Router) receiveLSP(c *circuit, l *level, from pdu.MAC, lsp *pdu.LSP) bool {
	if !r.sound(c, l, from, lsp) {
		return false
	}
	cl, held := c.in(l), l.database.Get(lsp.ID)
	delete(cl.wanted, lsp.ID)
	switch order := compare(lsp.Summary, held); {
	case r.refuseAtBoundary(c, l, lsp.Summary, lsp):
		l.zone.Refused(r.now, lsp)
		if held != nil {
			cl.outbox.Clear(held)
		}
	case r.reclaim(l, lsp.Summary):
		if l.zone != nil && lsp.ID.System == r.member.VirtualID() {
			l.zone.Overwritten(r.now, lsp)
		}
		if held != nil {
			cl.outbox.Clear(held)
		}
	case order < 0:
		delete(cl.acks, lsp.ID)
		cl.outbox.Offer(held)
		return true
	case order == 0:
		cl.outbox.Clear(held)
		r.outbidPurge(l, held.Summary, lsp.Summary)
	case held == nil && lsp.Purge():
	case !r.fits(l, lsp, held):
		r.overflow(l, lsp.ID)
		return false
	default:
		if slices.ContainsFunc(lsp.TLVs, func(t pdu.TLV) bool { _, invalid := t.(pdu.Invalid); return invalid }) {
			l.counters.LSPErrors++
		}
		r.install(l, r.nameOrigin(c, l, from, lsp), c)
	}
	if c.config.PointToPoint {
		r.acknowledge(cl, lsp.Summary)
	}
	return true
}

// receiveCopy deals with an LSP that we hold byte for byte, as most are that a
// well-connected router receives, without decoding or checking it again.
func (r *Router) receiveCopy(c *circuit, f state.Frame) bool {
	level, s, ok := pdu.PeekLSP(f.PDU)
	if !ok {
		return false
	}
	l := r.admit(c, level, f.Source)
	if l == nil || r.leadsOut(c, l) {
		return false
	}
	held := l.database.Get(s.ID)
	if held == nil || !pdu.SameLSP(held.Raw, f.PDU) {
		return false
	}
	cl := c.in(l)
	delete(cl.wanted, s.ID)
	if cl.outbox.Clear(held); c.config.PointToPoint {
		r.acknowledge(cl, held.At(r.now))
	}
	count(&cl.packets.LSP, true)
	return true
}

// sound reports whether an LSP is whole and authentic.
func (r *Router) sound(c *circuit, l *level, from pdu.MAC, lsp *pdu.LSP) bool {
	if !lsp.Purge() && !lsp.ChecksumOK() { // a purge may have lost the content that its checksum is of (7.3.16.4)
		l.counters.CorruptedLSPs++
		r.complain(c, causeMalformed, fmt.Sprintf("LSP %s from %s has a wrong checksum", lsp.ID, from))
		return false
	}
	auth := l.authentication(lsp.Type())
	if !r.authentic(c, auth, state.Frame{Source: from, PDU: lsp.Raw}, lsp.Type(), &l.counters.AuthFails, &l.counters.AuthTypeFails) {
		return false
	}
	if lsp.Purge() && len(auth.Keys) > 0 && !auth.SendOnly && !fitForPurge(lsp.TLVs) {
		l.counters.AuthFails++
		r.complain(c, causeAuthentication, fmt.Sprintf("the purge of %s from %s still has the LSP's content", lsp.ID, from))
		return false
	}
	return lsp.Sequence != 0 || lsp.Purge()
}

// fitForPurge is RFC 6233 section 3. No digest covers the lifetime, so anyone
// could turn a signed LSP into a purge, were its content allowed in one.
func fitForPurge(tlvs []pdu.TLV) bool {
	_, named := pdu.Find[pdu.PurgeOriginator](tlvs)
	for _, t := range tlvs {
		switch t.(type) {
		case pdu.Authentication, pdu.PurgeOriginator, pdu.Instance:
		case pdu.Hostname, pdu.Unknown:
			if !named {
				return false
			}
		default:
			return false
		}
	}
	return true
}

// nameOrigin adds to a purge that names no originator whom it came from (RFC 6232
// section 3). One with a wrong checksum is made anew, as FRR would not take it from us.
func (r *Router) nameOrigin(c *circuit, l *level, from pdu.MAC, lsp *pdu.LSP) *pdu.LSP {
	if lsp.Purge() && !lsp.ChecksumOK() {
		return r.newPurge(l, lsp.ID, lsp.Sequence, r.purgeOrigin(nil))
	}
	if !lsp.Purge() || !r.config.PurgeOrigin {
		return lsp
	}
	i := slices.IndexFunc(c.adjacencies, func(a *adjacency) bool { return a.mac == from })
	if _, named := pdu.Find[pdu.PurgeOriginator](lsp.TLVs); named || i < 0 {
		return lsp
	}
	return r.newPurge(l, lsp.ID, lsp.Sequence, r.purgeOrigin(&c.adjacencies[i].system))
}

// sendLSPs empties the circuit's outbox as fast as the neighbours take it in (7.3.15.5).
func (r *Router) sendLSPs(c *circuit, l *level) {
	cl := c.in(l)
	if r.due(cl.floodAllAt) {
		cl.floodAllAt = time.Time{}
		for _, e := range l.database.All() {
			cl.outbox.OfferOnce(e)
		}
	}
	r.wake(cl.outbox.Retry(r.now))
	if r.holdsLSPs(c) {
		return
	}
	r.sendQueued(c, l, lsdb.Changed)
	r.sendBoundaryPurges(c, l)
	r.sendQueued(c, l, lsdb.Overdue)
}

// sendQueued sends the LSPs that wait for a reason, or for a more pressing one.
func (r *Router) sendQueued(c *circuit, l *level, least lsdb.Reason) {
	cl := c.in(l)
	why, waiting := cl.outbox.Waiting()
	if !waiting {
		return
	}
	for at := c.rate(l); waiting && why <= least && !r.windowFull(c, l, why) && !r.paced(&cl.flow, at); why, waiting = cl.outbox.Waiting() {
		if r.sendLSP(c, l, cl.outbox.Next()) {
			if cl.flow.pay(r.now, at); why == lsdb.Overdue {
				cl.packets.LSP.Retransmitted++
			}
		}
	}
}

func (r *Router) sendLSP(c *circuit, l *level, e *lsdb.Entry) bool {
	if r.filters(c, l, e.ID) {
		return false
	}
	if len(e.Raw) > c.room() {
		r.complain(c, causeMTU, fmt.Sprintf("LSP %s has %d bytes, too many for this link's MTU of %d; lower its originator's LSP size",
			e.ID, len(e.Raw), c.link.MTU))
		return false
	}
	cl := c.in(l)
	r.send(c, l.number, r.aged(e))
	cl.packets.LSP.Sent++
	if c.config.PointToPoint {
		r.await(cl, e)
	} else {
		cl.outbox.Clear(e)
	}
	return true
}

// copiesRoom holds a burst of LSPs of a usual size.
const copiesRoom = 128 << 10

// aged returns an LSP with the lifetime that it has left.
func (r *Router) aged(e *lsdb.Entry) []byte {
	start, lifetime := len(r.copies), e.At(r.now).Lifetime
	if start+len(e.Raw) > cap(r.copies) {
		return pdu.WithLifetime(e.Raw, lifetime)
	}
	r.copies = append(r.copies, e.Raw...)
	pdu.SetLifetime(r.copies[start:], lifetime)
	return r.copies[start:]
}
