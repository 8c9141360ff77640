package flood

import (
	"maps"
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/isis/auth"
	"isis-ttz/router/internal/neighbor"
	"isis-ttz/router/internal/pdu"
)

// CSNPs are not acknowledged. Those of a large database go in bursts, to leave
// room for LSPs and hellos in a queue that may not be read for seconds.
const (
	csnpBurst      = 16
	shortCSNPPause = 10 * time.Millisecond
	longCSNPPause  = 500 * time.Millisecond
)

// csnpSchedule says when a circuit sends its CSNPs.
type csnpSchedule struct {
	// nextSetAt is when the next complete set begins. It is zero on a LAN with another DIS.
	nextSetAt time.Time
	// nextBurstAt is when the set that is under way goes on, with the LSP ID nextID. It is zero between sets.
	nextBurstAt time.Time
	nextID      pdu.LSPID
	// forRestart is set while the set that is under way is for a neighbour that restarts.
	forRestart bool

	// burstSent is set once a burst of a long set has gone, and signsOfLife is the circuit's count at the last one.
	burstSent   bool
	signsOfLife uint64
}

func (s *csnpSchedule) cancel() {
	s.nextSetAt, s.nextBurstAt = time.Time{}, time.Time{}
	s.forRestart = false
}

// setSSN has an entry listed in the next PSNP. An LSP entry older than the neighbour's is a request.
func (x *Exchange) setSSN(s pdu.LSPEntry) {
	if x.ssn == nil {
		x.ssn = map[pdu.LSPID]pdu.LSPEntry{}
	}
	x.ssn[s.ID] = s
	promised := neighbor.OwnFlooding()
	if len(x.ssn) < int(promised.PerPSNP) {
		x.Level.is.Hasten(&x.psnpAt, promised.PSNPInterval)
	} else {
		x.Level.is.Hasten(&x.psnpAt, 0)
	}
}

// newSNP returns an empty SNP, its key, and how many entries it can take.
func (x *Exchange) newSNP(complete bool) (_ *pdu.SNP, _ *pdu.Key, capacity int) {
	l := x.Level
	source, _ := x.Circuit.Identity.Source()
	snp := &pdu.SNP{Level: l.Number, Complete: complete, Source: source.Node()}
	key := auth.SendKey(l.authentication(snp.Type()), l.is.Now)
	return snp, key, pdu.SNPCapacity(min(x.Circuit.MaxPDU(), l.is.Config.LSPSize), key)
}

// sendPSNPs is 7.3.15.4.
func (x *Exchange) sendPSNPs() {
	l := x.Level
	if !l.is.Due(x.psnpAt) {
		return
	}
	entries := slices.AppendSeq(make([]pdu.LSPEntry, 0, len(x.ssn)), maps.Values(x.ssn))
	x.ssn = nil
	x.psnpAt = time.Time{}
	if seam := l.process.seam; seam.Guards(x) {
		entries = slices.DeleteFunc(entries, func(s pdu.LSPEntry) bool { return !seam.MayAcknowledge(x, s.ID) })
	}
	slices.SortFunc(entries, compareIDs)
	snp, key, capacity := x.newSNP(false)
	for chunk := range slices.Chunk(entries, capacity) {
		snp.TLVs = []pdu.TLV{pdu.LSPEntries(chunk)}
		x.Circuit.Send(l.Number, snp.Encode(key))
		x.packets().PSNP.Sent++
	}
}

// sendCSNPs is 7.3.15.3.
func (x *Exchange) sendCSNPs() {
	is, s := x.Level.is, &x.csnps
	if !is.Due(x.csnpDeadline()) {
		return
	}
	if s.nextBurstAt.IsZero() {
		x.beginCSNPs()
		s.nextSetAt = is.Now.Add(is.Jitter(x.Circuit.Config.CSNPInterval))
		return
	}
	x.sendCSNPBurst()
	// The next set keeps the same distance from the last burst of this one.
	if earliest := x.pauseCSNPs(); !s.nextSetAt.IsZero() && s.nextSetAt.Before(earliest) {
		s.nextSetAt = earliest
	}
}

// csnpDeadline is when the next CSNPs are due. After a burst they wait for a sign of life from a neighbour
// that names no window: it may not be reading, and CSNPs would leave LSPs no room in its queue. The
// exception is a neighbour that restarts, and needs the whole set.
func (x *Exchange) csnpDeadline() time.Time {
	s := &x.csnps
	unheard := s.burstSent && s.signsOfLife == x.Circuit.SignsOfLife()
	switch {
	case unheard && x.pointToPoint() && x.Circuit.Neighbor().Flooding.Window == 0 && !s.forRestart:
		return time.Time{}
	case !s.nextBurstAt.IsZero():
		return s.nextBurstAt
	}
	return s.nextSetAt
}

// pauseCSNPs notes a burst of a long set, and returns when the next may follow. It gives way to LSPs.
func (x *Exchange) pauseCSNPs() time.Time {
	x.csnps.burstSent = true
	x.csnps.signsOfLife = x.Circuit.SignsOfLife()
	if _, waiting := x.srm.Waiting(); waiting || x.rate().burst <= neighbor.AssumedBurst {
		return x.Level.is.Now.Add(longCSNPPause)
	}
	return x.Level.is.Now.Add(shortCSNPPause)
}

func (x *Exchange) beginCSNPs() {
	x.csnps.nextID = pdu.LSPID{}
	x.sendCSNPBurst()
}

// sendCSNPBurst goes on with the set, in ranges that leave no gap.
func (x *Exchange) sendCSNPBurst() {
	l, s := x.Level, &x.csnps
	last := pdu.LSPIDOf(math.MaxUint64)
	snp, key, capacity := x.newSNP(true)
	entries := make(pdu.LSPEntries, 0, capacity)
	sent := 0
	sendUpTo := func(end pdu.LSPID) {
		snp.Start, snp.End = s.nextID, end
		snp.TLVs = []pdu.TLV{entries}
		x.Circuit.Send(l.Number, snp.Encode(key))
		x.packets().CSNP.Sent++
		s.nextID = pdu.LSPIDOf(end.Number() + 1)
		entries = entries[:0]
		sent++
	}
	guarded := l.process.seam.Guards(x)
	for e := range l.Database.Range(s.nextID, last) {
		if guarded && !l.process.seam.MaySend(x, e.ID) {
			continue
		}
		if len(entries) == capacity {
			sendUpTo(entries[capacity-1].ID)
		}
		if sent == csnpBurst {
			s.nextBurstAt = x.pauseCSNPs()
			return
		}
		entries = append(entries, e.At(l.is.Now))
	}
	if len(entries) > 0 || !guarded { // a CSNP that the seam has emptied is not sent (RFC 9666 section 5.2)
		sendUpTo(last)
	}
	s.nextBurstAt = time.Time{}
	s.forRestart = false
}
