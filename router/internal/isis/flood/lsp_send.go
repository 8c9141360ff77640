package flood

import (
	"fmt"
	"time"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/lsdb"
)

// retransmitInterval is minimumLSPTransmissionInterval (7.3.15.5).
const retransmitInterval = 5 * time.Second

// sendLSPs sends those whose SRM flag is set, as fast as the neighbours take them in (7.3.15.5).
func (x *Exchange) sendLSPs() {
	is := x.Level.is
	if is.Due(x.floodAllAt) {
		x.floodAllAt = time.Time{}
		for _, e := range x.Level.Database.All() {
			x.srm.OfferOnce(e)
		}
	}
	x.srm.Retry(is.Now)
	x.pacer.resumeAt = time.Time{}
	if x.Circuit.Identity.HoldsLSPs() {
		return
	}
	x.sendQueued(lsdb.Changed)
	x.sendLocalPurges()
	x.sendQueued(lsdb.Overdue)
}

// sendQueued sends the LSPs that wait for a reason, or for a more pressing one.
func (x *Exchange) sendQueued(least lsdb.Reason) {
	if _, waiting := x.srm.Waiting(); !waiting {
		return
	}
	now, rate := x.Level.is.Now, x.rate()
	for {
		why, waiting := x.srm.Waiting()
		if !waiting || why > least || !x.openWindow(why) || !x.pacer.admit(now, rate) {
			return
		}
		if !x.sendLSP(x.srm.Next()) {
			continue
		}
		x.pacer.pay(now, rate)
		if why == lsdb.Overdue {
			x.packets().LSP.Retransmitted++
		}
	}
}

func (x *Exchange) sendLSP(e *lsdb.Entry) (sent bool) {
	c, l := x.Circuit, x.Level
	if !l.process.seam.MaySend(x, e.ID) {
		return false
	}
	if len(e.Raw) > c.MaxPDU() {
		c.Problems.Report(circuit.CauseMTU, fmt.Sprintf(
			"LSP %s has %d bytes, too many for this link's MTU of %d; lower its originator's LSP size",
			e.ID, len(e.Raw), c.Link.MTU))
		return false
	}
	c.Send(l.Number, l.process.aged(e))
	x.packets().LSP.Sent++
	if x.pointToPoint() {
		x.srm.Await(e, l.is.Now.Add(retransmitInterval))
		x.probe.sent(e)
	} else {
		x.srm.Clear(e)
	}
	return true
}
