package flood

import (
	"cmp"
	"fmt"
	"slices"

	"isis-ttz/router/internal/isis/auth"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// ReceiveDuplicate takes a frame if it is an LSP that the database holds byte for byte, as most
// are that a well-connected router receives. Such an LSP is neither decoded nor checked again.
func (p *Process) ReceiveDuplicate(c *circuit.Circuit, f state.Frame) (taken bool) {
	level, s, isLSP := pdu.PeekLSP(f.PDU)
	if !isLSP {
		return false
	}
	x := p.exchangeWith(c, f.Source, level)
	if x == nil || p.seam.Guards(x) {
		return false
	}
	held := x.Level.Database.Get(s.ID)
	if held == nil || !pdu.SameLSP(held.Raw, f.PDU) {
		return false
	}
	x.requests.answered(p.is.Now, s.ID)
	x.srm.Clear(held)
	if x.pointToPoint() {
		x.setSSN(held.At(p.is.Now))
	}
	circuit.Count(&x.packets().LSP, true)
	return true
}

// ReceiveLSP takes the LSP of a frame, and keeps its bytes.
func (p *Process) ReceiveLSP(c *circuit.Circuit, f state.Frame, lsp *pdu.LSP) {
	if len(lsp.Raw) < len(f.PDU) {
		lsp.Raw = slices.Clone(lsp.Raw) // or the database would keep the padding, and not count it
	}
	x := p.exchangeWith(c, f.Source, lsp.Level)
	if x == nil && c.AdjacentIn(lsp.Level) && c.Identity.SentAsOurAlias(f.Source, lsp.ID) {
		x = p.Level(lsp.Level).On(c)
	}
	processed := x != nil && x.check(f.Source, lsp) && x.receiveLSP(f.Source, lsp)
	circuit.Count(&c.Packets(lsp.Level).LSP, processed)
}

// check reports whether an LSP is whole and authentic.
func (x *Exchange) check(from pdu.MAC, lsp *pdu.LSP) bool {
	l, problems := x.Level, &x.Circuit.Problems
	if !lsp.Purge() && !lsp.ChecksumOK() { // a purge may have lost the content that its checksum is of (7.3.16.4)
		l.Counters.CorruptedLSPs++
		problems.Report(circuit.CauseMalformed, fmt.Sprintf("LSP %s from %s has a wrong checksum", lsp.ID, from))
		return false
	}
	if !x.authenticate(state.Frame{Source: from, PDU: lsp.Raw}, lsp.Type()) {
		return false
	}
	if lsp.Purge() && auth.Checks(l.authentication(lsp.Type())) && !fitForPurge(lsp.TLVs) {
		l.Counters.AuthFails++
		problems.Report(circuit.CauseAuthentication,
			fmt.Sprintf("the purge of %s from %s still has the LSP's content", lsp.ID, from))
		return false
	}
	return lsp.Sequence != 0 || lsp.Purge()
}

func (x *Exchange) authenticate(f state.Frame, kind pdu.Type) bool {
	l := x.Level
	failures := circuit.AuthFailures{WrongKey: &l.Counters.AuthFails, WrongType: &l.Counters.AuthTypeFails}
	return x.Circuit.Problems.Authenticate(l.authentication(kind), f, kind, failures)
}

// receiveLSP is 7.3.15.1 and 7.3.16.4.
func (x *Exchange) receiveLSP(from pdu.MAC, lsp *pdu.LSP) (processed bool) {
	l := x.Level
	held := l.Database.Get(lsp.ID)
	x.requests.answered(l.is.Now, lsp.ID)
	switch order := compare(lsp.LSPEntry, held); {
	case x.divert(lsp.LSPEntry, lsp):
		if held != nil {
			x.srm.Clear(held)
		}
	case order < 0: // older: the neighbour gets ours, and no acknowledgement
		delete(x.ssn, lsp.ID)
		x.srm.Offer(held)
		return true
	case order == 0:
		x.srm.Clear(held)
		l.process.originator.HeardAgain(l, held.LSPEntry, lsp.LSPEntry)
	case held == nil && lsp.Purge(): // there is nothing to purge
	case !l.fits(lsp, held):
		l.enterWaitingState(lsp.ID)
		return false
	default:
		x.storeNewer(from, lsp)
	}
	if x.pointToPoint() {
		x.setSSN(lsp.LSPEntry)
	}
	return true
}

// divert reports whether the seam refuses a version of an LSP, or the router's own origination deals with it.
// The LSP is nil if an SNP only lists it.
func (x *Exchange) divert(s pdu.LSPEntry, lsp *pdu.LSP) bool {
	p := x.Level.process
	return !p.seam.Admit(x, s, lsp) || p.originator.Reclaim(x.Level, s, lsp)
}

func (x *Exchange) storeNewer(from pdu.MAC, lsp *pdu.LSP) {
	if _, hasInvalidTLV := pdu.Find[pdu.Invalid](lsp.TLVs); hasInvalidTLV {
		x.Level.Counters.LSPErrors++
	}
	if lsp.Purge() {
		lsp = x.completePurge(from, lsp)
	}
	x.Level.store(lsp, x)
}

// compare is positive if s is newer than what is held. Between two live LSPs
// with one sequence number the higher checksum wins. That carries one of them
// to the originator, which replaces both, without the purge of 7.3.16.2 taking
// its routes away meanwhile.
func compare(s pdu.LSPEntry, held *lsdb.Entry) int {
	if held == nil {
		return 1
	}
	if order := s.Compare(held.LSPEntry); order != 0 || s.Purge() {
		return order
	}
	return cmp.Compare(s.Checksum, held.Checksum)
}
