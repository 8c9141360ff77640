package flood

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
)

// LocalPurges are purges that go out on one circuit only, while the database keeps
// the LSPs alive. Only the seam asks for them. The zero value has none.
type LocalPurges struct {
	pending map[pdu.LSPID]*localPurge
}

type localPurge struct {
	sequence uint32
	sendAt   time.Time
}

// Add has an LSP purged at once, unless a purge as new is on its way.
func (p *LocalPurges) Add(now time.Time, s pdu.LSPEntry) {
	if p.pending == nil {
		p.pending = map[pdu.LSPID]*localPurge{}
	}
	if old := p.pending[s.ID]; old == nil || old.sequence < s.Sequence {
		p.pending[s.ID] = &localPurge{sequence: s.Sequence, sendAt: now}
	}
}

// Acknowledge ends a purge that the neighbour has.
func (p *LocalPurges) Acknowledge(s pdu.LSPEntry) {
	if sent := p.pending[s.ID]; sent != nil && s.Sequence >= sent.sequence {
		delete(p.pending, s.ID)
	}
}

// Len counts the purges that are not acknowledged.
func (p *LocalPurges) Len() int { return len(p.pending) }

// Clear gives all of them up.
func (p *LocalPurges) Clear() { p.pending = nil }

// deadline leaves out the purges that are due, and wait for the pace of the circuit.
func (p *LocalPurges) deadline(is *instance.Instance) time.Time {
	var next time.Time
	for _, purge := range p.pending {
		next = deadline.First(next, is.Ahead(purge.sendAt))
	}
	return next
}

// sendLocalPurges repeats each until it is acknowledged, the longest due first.
func (x *Exchange) sendLocalPurges() {
	pending, l := x.Purges.pending, x.Level
	if len(pending) == 0 {
		return
	}
	longestDue := func(a, b pdu.LSPID) int { return cmp.Or(pending[a].sendAt.Compare(pending[b].sendAt), a.Compare(b)) }
	originator, _ := l.process.seam.PurgeOriginator()
	tlvs := []pdu.TLV{pdu.PurgeOriginator{Originator: originator}}
	rate := x.rate()
	for _, id := range slices.SortedFunc(maps.Keys(pending), longestDue) {
		if !l.process.seam.MayPurge(x, id) {
			delete(pending, id)
			continue
		}
		purge := pending[id]
		if !l.is.Due(purge.sendAt) || !x.pacer.admit(l.is.Now, rate) {
			continue
		}
		x.pacer.pay(l.is.Now, rate)
		x.Circuit.Send(l.Number, l.newPurge(id, purge.sequence, tlvs).Raw)
		x.packets().LSP.Sent++
		purge.sendAt = l.is.Now.Add(retransmitInterval)
		if !x.pointToPoint() {
			delete(pending, id) // a LAN acknowledges nothing, and its CSNPs show what was lost
		}
	}
}
