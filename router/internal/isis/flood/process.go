// Package flood is the update process: it owns each level's link-state database,
// and floods and synchronises it over the circuits. It does not know what an LSP
// means, and tells a [Listener] of each that it stores. Section numbers are those
// of ISO 10589 unless they name an RFC.
package flood

import (
	"slices"
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Process floods in all levels of a router.
type Process struct {
	// Levels are those in use, level 1 first. Other packages only read it.
	Levels []*Level

	is         *instance.Instance
	circuits   *circuit.Set
	pool       *lsdb.Pool
	listener   Listener
	originator Originator
	seam       Seam

	changes []state.LSP // not yet given out
	copies  []byte      // room for the LSPs that are sent, if the caller recycles
}

// New returns a process with no level. The pool may be nil. It must be connected before it is used.
func New(is *instance.Instance, circuits *circuit.Set, pool *lsdb.Pool) *Process {
	return &Process{is: is, circuits: circuits, pool: pool}
}

// Connect gives the process the parts that it calls.
func (p *Process) Connect(listener Listener, originator Originator, seam Seam) {
	p.listener = listener
	p.originator = originator
	p.seam = seam
}

// SetLevels gives each new level an empty database, and drops those of the levels that are left out.
func (p *Process) SetLevels(levels pdu.Levels) {
	for _, l := range p.Levels {
		if !levels.Has(l.Number) {
			for _, e := range l.Database.All() {
				p.changes = append(p.changes, state.LSP{Level: l.Number, ID: e.ID})
			}
		}
	}
	var all []*Level
	for number := range levels.All {
		l := p.Level(number)
		if l == nil {
			l = &Level{Number: number, Database: p.pool.NewDatabase(), process: p, is: p.is}
			l.followCircuits()
		}
		all = append(all, l)
	}
	p.Levels = all
}

// Level returns a level, or nil if it is not in use.
func (p *Process) Level(number pdu.Level) *Level {
	for _, l := range p.Levels {
		if l.Number == number {
			return l
		}
	}
	return nil
}

// FollowCircuits follows a change in which circuits there are.
func (p *Process) FollowCircuits() {
	for _, l := range p.Levels {
		l.followCircuits()
	}
}

// Decode reads a PDU of any kind.
func (p *Process) Decode(raw []byte) (pdu.PDU, error) { return p.pool.Decode(raw) }

// exchangeWith returns the exchange that an LSP or SNP belongs to, or nil if its sender is not adjacent.
func (p *Process) exchangeWith(c *circuit.Circuit, from pdu.MAC, level pdu.Level) *Exchange {
	if !c.AdjacentTo(from, level) {
		return nil
	}
	return p.Level(level).On(c)
}

// Send sends the LSPs and SNPs that are due on every circuit.
func (p *Process) Send() {
	for i := range p.circuits.All {
		for _, l := range p.Levels {
			l.Exchanges[i].send()
		}
	}
}

// Deadline is when [Process.Send] must next be called.
func (p *Process) Deadline() time.Time {
	var next time.Time
	for _, l := range p.Levels {
		for _, x := range l.Exchanges {
			next = deadline.First(next, x.deadline())
		}
	}
	return next
}

// Idle reports whether no LSP waits to be sent, acknowledged or received.
func (p *Process) Idle() bool {
	for _, l := range p.Levels {
		for _, x := range l.Exchanges {
			if !x.srm.Idle() || x.AwaitsLSPs() || !x.floodAllAt.IsZero() {
				return false
			}
		}
	}
	return true
}

// TakeChanges gives out the LSPs that have changed or gone.
func (p *Process) TakeChanges() []state.LSP {
	changes := p.changes
	p.changes = nil
	return changes
}

// copiesRoom holds a burst of LSPs of a usual size.
const copiesRoom = 128 << 10

// Recycle says that no LSP which has been sent is still in use, so that their room can be used again.
func (p *Process) Recycle() { p.copies = slices.Grow(p.copies[:0], copiesRoom) }

// aged returns an LSP with the lifetime that it has left.
func (p *Process) aged(e *lsdb.Entry) []byte {
	start, lifetime := len(p.copies), e.At(p.is.Now).Lifetime
	if start+len(e.Raw) > cap(p.copies) {
		return pdu.WithLifetime(e.Raw, lifetime)
	}
	p.copies = append(p.copies, e.Raw...)
	pdu.SetLifetime(p.copies[start:], lifetime)
	return p.copies[start:]
}
