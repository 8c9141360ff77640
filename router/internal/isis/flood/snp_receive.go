package flood

import (
	"math"
	"slices"
	"time"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// ReceiveSNP takes the CSNP or PSNP of a frame.
func (p *Process) ReceiveSNP(c *circuit.Circuit, f state.Frame, snp *pdu.SNP) {
	counters := &c.Packets(snp.Level).PSNP
	if snp.Complete {
		counters = &c.Packets(snp.Level).CSNP
	}
	x := p.exchangeWith(c, f.Source, snp.Level)
	circuit.Count(counters, x != nil && x.receiveSNP(f, snp))
}

// receiveSNP is 7.3.15.2.
func (x *Exchange) receiveSNP(f state.Frame, snp *pdu.SNP) (processed bool) {
	if !snp.Complete && !x.pointToPoint() && !x.Circuit.Election.IsDIS(x.Level.Number) {
		return false // on a LAN the DIS answers
	}
	if !x.authenticate(f, snp.Type()) {
		return false
	}
	x.Circuit.HearFlooding(f.Source, snp.TLVs)
	if snp.Complete {
		x.receiveCSNP(f.Source, snp)
	} else {
		x.receiveEntries(snp)
	}
	return true
}

func (x *Exchange) receiveCSNP(from pdu.MAC, csnp *pdu.SNP) {
	p := x.Level.process
	trusted := x.trustsCSNPsOf(from)
	if trusted { // it says afresh what the neighbour has that we lack
		x.requests.dropRange(csnp.Start, csnp.End)
	}
	x.receiveEntries(csnp)
	x.offerUnlisted(csnp)
	x.floodAllAt = time.Time{}
	if trusted {
		x.heardCSNP = x.heardCSNP || csnp.End.Number() == math.MaxUint64
		p.listener.Described(x, csnp)
	}
	p.seam.HeardCSNP(x, csnp)
}

// trustsCSNPsOf is false for a LAN's neighbour that restarts (RFC 8706 section 3.4). On a point-to-point
// link no other CSNPs will come. They describe little, but that neighbour's own LSP is waited for.
func (x *Exchange) trustsCSNPsOf(from pdu.MAC) bool {
	restarts := func(a *circuit.Adjacency) bool {
		return a.MAC == from && a.Levels.Has(x.Level.Number) && a.Restart.Requesting
	}
	return x.pointToPoint() || !slices.ContainsFunc(x.Circuit.Adjacencies, restarts)
}

func (x *Exchange) receiveEntries(snp *pdu.SNP) {
	for _, t := range snp.TLVs {
		entries, _ := t.(pdu.LSPEntries)
		for _, s := range entries {
			x.receiveEntry(s)
		}
	}
}

// receiveEntry is 7.3.15.2 b.
func (x *Exchange) receiveEntry(s pdu.LSPEntry) {
	held := x.Level.Database.Get(s.ID)
	switch order := compare(s, held); {
	case x.divert(s, nil):
	case order == 0:
		x.srm.Clear(held)
	case order < 0:
		delete(x.ssn, s.ID)
		x.srm.Offer(held)
	case held != nil:
		x.srm.Clear(held)
		x.request(held.At(x.Level.is.Now))
	case !s.Purge() && s.Sequence != 0 && s.Checksum != 0:
		s.Sequence = 0
		x.request(s)
	}
}

// offerUnlisted is 7.3.15.2 c.
func (x *Exchange) offerUnlisted(csnp *pdu.SNP) {
	entries := pdu.Join[pdu.LSPEntries](csnp.TLVs)
	slices.SortFunc(entries, compareIDs)
	for e := range x.Level.Database.Range(csnp.Start, csnp.End) {
		if _, listed := slices.BinarySearchFunc(entries, e.LSPEntry, compareIDs); !listed && !e.Purge() {
			x.srm.Offer(e)
		}
	}
}

func compareIDs(a, b pdu.LSPEntry) int { return a.ID.Compare(b.ID) }

// request asks at once for a newer version than the LSP entry's.
func (x *Exchange) request(s pdu.LSPEntry) {
	x.requests.add(x.Level.is.Now, s.ID)
	x.setSSN(s)
	x.Level.is.Hasten(&x.psnpAt, 0)
}
