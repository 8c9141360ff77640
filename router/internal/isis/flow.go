package isis

import (
	"time"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// What this router takes in. The window fills a small part of a link's socket buffer.
const (
	receiveWindow   = 1024
	receiveInterval = 10 * time.Microsecond
	acksPerPSNP     = 90 // as many as fit
	ackDelay        = 20 * time.Millisecond
)

// What it sends.
const (
	// cautiousBurst is for a neighbour that does not say what it takes in. So
	// many LSPs of full size fit in Linux's default socket buffer, which FRR has.
	cautiousBurst    = 64
	cautiousInterval = 100 * time.Microsecond
	// probeBurst is how many LSPs a timeout lets go to such a neighbour.
	probeBurst = 8

	// CSNPs are not acknowledged. Those of a large database must leave room
	// for LSPs and hellos, in a queue that may not be read for seconds.
	csnpBurst      = 16
	shortCSNPPause = 10 * time.Millisecond
	longCSNPPause  = 500 * time.Millisecond

	maxBurst    = 256 // bounds the work of one Advance
	maxInterval = time.Second
)

// flow keeps one level's LSPs on a circuit to what the neighbours take in (RFC 9681).
type flow struct {
	paidUntil time.Time // when the LSPs sent so far would have gone at an even rate

	// For a neighbour that names no window: the LSPs that may still be in its
	// queue, and the last of them.
	run    int
	last   *lsdb.Entry
	asked  bool // for that one
	listed bool // the overdue ones, since that one went

	describedUnheard bool // part of a long set of CSNPs has gone since the neighbour last spoke
}

// rate is a burst of LSPs, and then one in every interval.
type rate struct {
	burst    int
	interval time.Duration
}

// advertiseFlow has a hello tell the neighbours what this router takes in.
func (r *Router) advertiseFlow(h *pdu.Hello) {
	if codes := r.config.ZoneCodes; codes.Zone != pdu.CodeFlooding && codes.Virtual != pdu.CodeFlooding {
		h.TLVs = append(h.TLVs, pdu.Flooding{
			Burst: receiveWindow, Interval: receiveInterval, PerPSNP: acksPerPSNP, PSNPInterval: ackDelay, Window: receiveWindow,
		})
	}
}

// hearFlow takes a hello or SNP as a sign of life, and takes its parameters. Each holds until it is said again.
func (r *Router) hearFlow(c *circuit, from pdu.MAC, tlvs []pdu.TLV) {
	for i := range c.level {
		c.level[i].flow.describedUnheard = false
	}
	for _, t := range tlvs {
		if t.Code() != pdu.CodeFlooding {
			continue
		}
		said, _ := r.config.ZoneCodes.Interpret(t).(pdu.Flooding)
		for _, a := range c.adjacencies {
			if a.mac == from {
				a.intake = said.Or(a.intake)
			}
		}
	}
}

// rate is the configured one, or that of the slowest neighbour if it is slower.
func (c *circuit) rate(l *level) rate {
	slowest := rate{maxBurst, c.config.LSPPacing}
	if c.config.LSPPacing > 0 {
		slowest.burst = 1
	}
	for _, a := range c.adjacencies {
		if a.upIn(l.number) {
			intake := a.intake.Or(pdu.Flooding{Burst: cautiousBurst, Interval: cautiousInterval})
			slowest.burst = int(min(uint32(slowest.burst), intake.Burst))
			slowest.interval = max(slowest.interval, min(intake.Interval, maxInterval))
		}
	}
	return slowest
}

// csnpPause is the time until the next burst of CSNPs, which gives way to LSPs.
func (c *circuit) csnpPause(l *level) time.Duration {
	if _, waiting := c.in(l).outbox.Waiting(); waiting || c.rate(l).burst <= cautiousBurst {
		return longCSNPPause
	}
	return shortCSNPPause
}

// holdsCSNPs reports whether the next burst of them must wait for a sign of life.
// A neighbour that names no window may not be reading, and CSNPs would leave LSPs
// no room in its queue. The exception is one that restarts, and needs the whole set.
func (c *circuit) holdsCSNPs(cl *circuitLevel) bool {
	a := c.neighbor()
	return c.config.PointToPoint && a != nil && a.intake.Window == 0 && cl.flow.describedUnheard && !cl.supplying
}

// paced reports whether the next LSP must wait, and if so asks to be woken when a few may go.
func (r *Router) paced(f *flow, at rate) bool {
	next := f.paidUntil.Add(-time.Duration(at.burst-1) * at.interval)
	if !next.After(r.now) {
		return false
	}
	r.wake(next.Add(min(time.Duration(at.burst/2)*at.interval, time.Millisecond)))
	return true
}

// pay accounts for an LSP that has been sent.
func (f *flow) pay(now time.Time, at rate) {
	if f.paidUntil.Before(now) {
		f.paidUntil = now
	}
	f.paidUntil = f.paidUntil.Add(at.interval)
}

// windowFull reports whether the next LSP must wait for acknowledgements, which a LAN does not have.
func (r *Router) windowFull(c *circuit, l *level, why lsdb.Reason) bool {
	switch a := c.neighbor(); {
	case !c.config.PointToPoint || a == nil:
		return false
	case a.intake.Window > 0:
		return c.in(l).outbox.Unacknowledged() >= share(int(a.intake.Window), why)
	default:
		return r.runFull(c, l, why)
	}
}

// share is how much of a window LSPs may fill. The last quarter is kept for changes.
func share(window int, why lsdb.Reason) int {
	if why == lsdb.Changed {
		return window
	}
	return window - window/4
}

// runFull is windowFull for a neighbour that names no window.
//
// FRR acknowledges every two seconds, and reads nothing while it computes. So
// after a burst it is asked for the last LSP of that burst. It answers at once
// when it gets that far (7.3.15.2 b), which shows its queue empty. A timeout
// shows no such thing, and lets only a few more go.
//
// Overdue acknowledgements are most likely just late, so few LSPs are repeated at
// a time. Others are listed, for the neighbour to request those that it did lose.
func (r *Router) runFull(c *circuit, l *level, why lsdb.Reason) bool {
	cl, window := c.in(l), share(cautiousBurst, why)
	if why == lsdb.Overdue {
		window = probeBurst
	}
	f := &cl.flow
	switch {
	case f.run == 0 || cl.outbox.Awaits(f.last):
	case cl.outbox.Late(f.last):
		f.run = min(f.run, window-probeBurst)
	default:
		f.run = 0
	}
	if f.run = min(f.run, cl.outbox.Outstanding()); f.run < window {
		return false
	}
	switch {
	case why == lsdb.Overdue && !f.listed:
		f.listed = true
		for _, e := range cl.outbox.FirstLate(cautiousBurst) {
			if !r.filters(c, l, e.ID) {
				r.acknowledge(cl, e.At(r.now))
			}
		}
	case why != lsdb.Overdue && !f.asked:
		older := f.last.At(r.now)
		older.Sequence, f.asked = 0, true
		r.acknowledge(cl, older)
		r.hasten(&cl.psnpAt, 0)
	}
	return true
}

// await notes an LSP that is on its way to a point-to-point neighbour.
func (r *Router) await(cl *circuitLevel, e *lsdb.Entry) {
	cl.outbox.Await(e, r.after(retransmitInterval))
	f := &cl.flow
	f.run, f.last, f.asked, f.listed = f.run+1, e, false, false
}
