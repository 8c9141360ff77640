package isis

import (
	"maps"
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// csnpPatience is how long a new point-to-point neighbour has to say what
// it holds, before it is sent everything as 7.3.17 would have it at once.
const csnpPatience = 2 * time.Second

// acknowledge sets an SSN flag. A summary older than the neighbour's is a request.
func (r *Router) acknowledge(cl *circuitLevel, s pdu.Summary) {
	if cl.acks == nil {
		cl.acks = map[pdu.LSPID]pdu.Summary{}
	}
	if cl.acks[s.ID] = s; len(cl.acks) < acksPerPSNP {
		r.hasten(&cl.psnpAt, ackDelay)
	} else {
		r.hasten(&cl.psnpAt, 0)
	}
}

func (r *Router) request(cl *circuitLevel, s pdu.Summary) {
	if cl.wanted == nil {
		cl.wanted = map[pdu.LSPID]bool{}
	}
	if len(cl.wanted) < MaxRequests {
		cl.wanted[s.ID] = true
	}
	r.acknowledge(cl, s)
	r.hasten(&cl.psnpAt, 0)
}

// receiveSNP is 7.3.15.2.
func (r *Router) receiveSNP(c *circuit, l *level, f state.Frame, snp *pdu.SNP) bool {
	cl := c.in(l)
	if !snp.Complete && !c.config.PointToPoint && !cl.dis {
		return false // on a LAN the DIS answers
	}
	if !r.authentic(c, l.authentication(snp.Type()), f, snp.Type(), &l.counters.AuthFails, &l.counters.AuthTypeFails) {
		return false
	}
	r.hearFlow(c, f.Source, snp.TLVs)
	describes := snp.Complete && c.describesDatabase(l, f.Source)
	if describes {
		// It says afresh what the neighbour has that we lack.
		maps.DeleteFunc(cl.wanted, func(id pdu.LSPID, _ bool) bool { return id.Compare(snp.Start) >= 0 && id.Compare(snp.End) <= 0 })
	}
	for _, t := range snp.TLVs {
		entries, _ := t.(pdu.LSPEntries)
		for _, s := range entries {
			r.receiveSummary(c, l, s)
		}
	}
	if !snp.Complete {
		return true
	}
	entries := pdu.Join[pdu.LSPEntries](snp.TLVs)
	slices.SortFunc(entries, func(a, b pdu.Summary) int { return a.ID.Compare(b.ID) })
	for e := range l.database.Range(snp.Start, snp.End) {
		_, listed := slices.BinarySearchFunc(entries, e.ID, func(s pdu.Summary, id pdu.LSPID) int { return s.ID.Compare(id) })
		if !listed && !e.Purge() {
			cl.outbox.Offer(e)
		}
	}
	cl.floodAllAt = time.Time{}
	if describes {
		c.noteDescription(l, snp)
		cl.heardCSNP = cl.heardCSNP || snp.End.Number() == math.MaxUint64
	}
	return true
}

func (r *Router) receiveSummary(c *circuit, l *level, s pdu.Summary) {
	cl, held := c.in(l), l.database.Get(s.ID)
	switch order := compare(s, held); {
	case r.refuseAtBoundary(c, l, s, nil), r.reclaim(l, s):
	case order == 0:
		cl.outbox.Clear(held)
	case order < 0:
		delete(cl.acks, s.ID)
		cl.outbox.Offer(held)
	case held != nil:
		cl.outbox.Clear(held)
		r.request(cl, held.At(r.now))
	case !s.Purge() && s.Sequence != 0 && s.Checksum != 0:
		s.Sequence = 0
		r.request(cl, s)
	}
}

func (r *Router) sendSNPs(c *circuit, l *level) {
	cl := c.in(l)
	if r.due(cl.psnpAt) {
		r.sendPSNPs(c, l)
		cl.psnpAt, cl.acks = time.Time{}, nil
	}
	if r.due(cl.describeAt) && !c.holdsCSNPs(cl) {
		r.sendCSNPs(c, l)
		// The next set keeps the same distance from the last part of this one.
		cl.flow.describedUnheard = true
		if next := r.now.Add(c.csnpPause(l)); !cl.csnpAt.IsZero() && cl.csnpAt.Before(next) {
			cl.csnpAt = next
		}
	}
	if cl.describeAt.IsZero() && r.due(cl.csnpAt) && !c.holdsCSNPs(cl) {
		r.describeDatabase(c, l)
		cl.csnpAt = r.after(r.jitter(c.config.CSNPInterval))
	}
}

// newSNP returns an empty SNP, its key, and how many entries it can take.
func (r *Router) newSNP(c *circuit, l *level, complete bool) (*pdu.SNP, *pdu.Key, int) {
	source, _, _ := r.source(c)
	snp := &pdu.SNP{Level: l.number, Complete: complete, Source: source.Node()}
	key := sendKey(l.authentication(snp.Type()), r.now)
	return snp, key, pdu.SNPCapacity(min(c.room(), r.config.LSPSize), key)
}

func (r *Router) sendPSNPs(c *circuit, l *level) {
	cl := c.in(l)
	snp, key, capacity := r.newSNP(c, l, false)
	entries := slices.AppendSeq(make([]pdu.Summary, 0, len(cl.acks)), maps.Values(cl.acks))
	slices.SortFunc(entries, func(a, b pdu.Summary) int { return a.ID.Compare(b.ID) })
	if r.leadsOut(c, l) {
		entries = slices.DeleteFunc(entries, func(s pdu.Summary) bool { return !l.zone.MayAcknowledge(s.ID) })
	}
	for chunk := range slices.Chunk(entries, capacity) {
		snp.TLVs = []pdu.TLV{pdu.LSPEntries(chunk)}
		r.send(c, l.number, snp.Encode(key))
		cl.packets.PSNP.Sent++
	}
}

// describeDatabase begins a complete set of CSNPs.
func (r *Router) describeDatabase(c *circuit, l *level) {
	c.in(l).describeFrom = pdu.LSPID{}
	r.sendCSNPs(c, l)
}

// sendCSNPs goes on with the set, in ranges that leave no gap (7.3.15.3).
func (r *Router) sendCSNPs(c *circuit, l *level) {
	cl, last := c.in(l), pdu.LSPIDOf(math.MaxUint64)
	snp, key, capacity := r.newSNP(c, l, true)
	entries, sent := make(pdu.LSPEntries, 0, capacity), 0
	flush := func(end pdu.LSPID) {
		snp.Start, snp.End, snp.TLVs = cl.describeFrom, end, []pdu.TLV{entries}
		r.send(c, l.number, snp.Encode(key))
		cl.packets.CSNP.Sent++
		cl.describeFrom, entries, sent = pdu.LSPIDOf(end.Number()+1), entries[:0], sent+1
	}
	for e := range l.database.Range(cl.describeFrom, last) {
		if r.filters(c, l, e.ID) {
			continue
		}
		if len(entries) == capacity {
			if flush(entries[capacity-1].ID); sent == csnpBurst {
				cl.describeAt, cl.flow.describedUnheard = r.after(c.csnpPause(l)), true
				return
			}
		}
		entries = append(entries, e.At(r.now))
	}
	if len(entries) > 0 || !r.leadsOut(c, l) { // one that the filter has emptied is not sent (RFC 9666 section 5.2)
		flush(last)
	}
	cl.describeAt, cl.supplying = time.Time{}, false
}
