package flood

import (
	"time"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/neighbor"
	"isis-ttz/router/internal/pdu"
)

// This file keeps a circuit's LSPs to what the neighbours take in (RFC 9681).

const (
	maxBurst    = 256 // bounds the work of one call
	maxInterval = time.Second
	// timeoutBurst is how many LSPs a timeout lets go to a neighbour that names no window.
	timeoutBurst = 8
)

// rate is a burst of LSPs, and then one in every interval.
type rate struct {
	burst    int
	interval time.Duration
}

// rate is the configured one, or that of the slowest neighbour if it is slower.
func (x *Exchange) rate() rate {
	slowest := rate{maxBurst, x.Circuit.Config.LSPPacing}
	if slowest.interval > 0 {
		slowest.burst = 1
	}
	for _, a := range x.Circuit.Adjacencies {
		if a.UpIn(x.Level.Number) {
			theirs := a.Flooding.Or(pdu.Flooding{Burst: neighbor.AssumedBurst, Interval: neighbor.AssumedInterval})
			slowest.burst = int(min(uint32(slowest.burst), theirs.Burst))
			slowest.interval = max(slowest.interval, min(theirs.Interval, maxInterval))
		}
	}
	return slowest
}

// pacer holds LSPs to a rate.
type pacer struct {
	// paidUntil is when the LSPs sent so far would have gone at an even rate.
	paidUntil time.Time
	// resumeAt is when a few more may go, if one has had to wait.
	resumeAt time.Time
}

// admit lets the next LSP go now, or sets the time to resume.
func (p *pacer) admit(now time.Time, r rate) bool {
	earliest := p.paidUntil.Add(-time.Duration(r.burst-1) * r.interval)
	if !earliest.After(now) {
		return true
	}
	p.resumeAt = earliest.Add(min(time.Duration(r.burst/2)*r.interval, time.Millisecond))
	return false
}

// pay accounts for an LSP that has been sent.
func (p *pacer) pay(now time.Time, r rate) {
	if p.paidUntil.Before(now) {
		p.paidUntil = now
	}
	p.paidUntil = p.paidUntil.Add(r.interval)
}

// openWindow reports whether the next LSP need not wait for acknowledgements, which
// a LAN does not have. If it must, the neighbour may be asked for them.
func (x *Exchange) openWindow(why lsdb.Reason) bool {
	if !x.pointToPoint() {
		return true
	}
	if window := x.Circuit.Neighbor().Flooding.Window; window > 0 {
		return x.srm.Unacknowledged() < share(int(window), why)
	}
	window := share(neighbor.AssumedBurst, why)
	if why == lsdb.Overdue {
		window = timeoutBurst
	}
	x.probe.update(&x.srm, window)
	if x.probe.queued < window {
		return true
	}
	x.sendProbe(why)
	return false
}

// share is how much of a window LSPs may fill. The last quarter is kept for changes.
func share(window int, why lsdb.Reason) int {
	if why == lsdb.Changed {
		return window
	}
	return window - window/4
}

// probe estimates the queue of a point-to-point neighbour that names no window.
//
// Such a neighbour may acknowledge late, and read nothing while it computes. So
// after a burst it is asked for the last LSP of that burst. It answers at once
// when it gets that far (7.3.15.2 b), which shows its queue empty. A timeout
// shows no such thing, and lets only a few more go.
type probe struct {
	queued int         // how many LSPs may still be in the neighbour's queue
	last   *lsdb.Entry // the last of them
	asked  bool        // the neighbour has been asked for that one
	listed bool        // the overdue LSPs have been listed since that one went
}

func (p *probe) sent(e *lsdb.Entry) { *p = probe{queued: p.queued + 1, last: e} }

func (p *probe) update(srm *lsdb.SRM, window int) {
	switch {
	case p.queued == 0 || srm.Awaits(p.last):
	case srm.Late(p.last):
		p.queued = min(p.queued, window-timeoutBurst)
	default:
		p.queued = 0
	}
	p.queued = min(p.queued, srm.Outstanding())
}

// sendProbe asks for the last LSP that was sent. Overdue acknowledgements are most likely just
// late, so their LSPs are listed instead, for the neighbour to request those that it did lose.
func (x *Exchange) sendProbe(why lsdb.Reason) {
	is := x.Level.is
	switch {
	case why == lsdb.Overdue && !x.probe.listed:
		x.probe.listed = true
		for _, e := range x.srm.FirstLate(neighbor.AssumedBurst) {
			if x.Level.process.seam.MaySend(x, e.ID) {
				x.setSSN(e.At(is.Now))
			}
		}
	case why != lsdb.Overdue && !x.probe.asked:
		x.probe.asked = true
		older := x.probe.last.At(is.Now)
		older.Sequence = 0
		x.setSSN(older)
		is.Hasten(&x.psnpAt, 0)
	}
}
