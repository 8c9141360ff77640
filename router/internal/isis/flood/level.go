package flood

import (
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/auth"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Level is one level's database, and its flooding on each circuit.
type Level struct {
	Number pdu.Level
	// Database is changed only through the methods of Level.
	Database *lsdb.Database
	// Exchanges has one for each circuit, in their order.
	Exchanges []*Exchange
	// Counters are also added to by the originator.
	Counters state.LevelCounters

	is        *instance.Instance
	process   *Process
	byCircuit map[*circuit.Circuit]*Exchange
	fullUntil time.Time // zero while every LSP finds room
}

func (l *Level) followCircuits() {
	old := l.byCircuit
	l.Exchanges = nil
	l.byCircuit = map[*circuit.Circuit]*Exchange{}
	for _, c := range l.process.circuits.All {
		x := old[c]
		if x == nil {
			x = &Exchange{Circuit: c, Level: l}
		}
		l.Exchanges = append(l.Exchanges, x)
		l.byCircuit[c] = x
	}
}

// On returns the level's flooding on a circuit.
func (l *Level) On(c *circuit.Circuit) *Exchange { return l.byCircuit[c] }

// Originate stores and floods a new version of an LSP that the router has made.
func (l *Level) Originate(lsp *pdu.LSP) { l.store(lsp, nil) }

// store puts a new version of an LSP in the database, and floods it on every circuit but the one that it came from.
func (l *Level) store(lsp *pdu.LSP, from *Exchange) {
	p := l.process
	change := Change{Level: l, LSP: lsp, From: from}
	if held := l.Database.Get(lsp.ID); held != nil {
		change.Replaced = held.Raw
	}
	// A short lifetime may be damage, which no checksum covers (RFC 7987 section 2).
	lifetime := max(time.Duration(lsp.Lifetime)*time.Second, l.is.Config.LSPLifetime)
	e := l.Database.Put(l.is.Now, lsp, lifetime)
	urgent := lsp.ID.System == l.is.Config.SystemID || p.seam.Essential(l.Number, lsp.ID)
	for _, x := range l.Exchanges {
		delete(x.ssn, e.ID)
		x.requests.answered(l.is.Now, e.ID)
		x.Circuit.Problems.LSPAuthenticated(lsp)
		// SRM is set on every other circuit. The cases only differ in how soon the LSP is sent: see [lsdb.Reason].
		switch {
		case x == from:
			x.srm.Clear(e)
		case !x.Adjacent():
		case urgent:
			x.srm.Urge(e)
		case change.Replaced == nil:
			x.srm.Introduce(e)
		default:
			x.srm.Flood(e)
		}
	}
	p.changes = append(p.changes, l.describe(e))
	p.listener.Stored(change)
}

func (l *Level) describe(e *lsdb.Entry) state.LSP {
	s := state.LSP{Level: l.Number, ID: e.ID, PDU: e.Raw}
	if !e.Purge() {
		s.Expires = e.Expires
	}
	return s
}

// LSPs returns the database in order of ID. The bytes of an LSP never change.
func (l *Level) LSPs() []state.LSP {
	lsps := make([]state.LSP, 0, l.Database.Len())
	for _, e := range l.Database.All() {
		lsps = append(lsps, l.describe(e))
	}
	return lsps
}

// ArrivedSince reports whether a node has sent a new LSP after some time.
func (l *Level) ArrivedSince(node pdu.NodeID, t time.Time) bool {
	for e := range l.Database.Node(node) {
		if e.Arrived.After(t) {
			return true
		}
	}
	return false
}

// maxExpiries bounds the LSPs that one call ages out.
const maxExpiries = 256

// Age purges the LSPs whose time is up, and later forgets them (7.3.16.4). It also ends the wait of a full database.
func (l *Level) Age() {
	for range maxExpiries {
		e := l.Database.Oldest()
		if e == nil || !l.is.Due(e.Expires) {
			break
		}
		if e.Purge() {
			l.forget(e)
		} else {
			l.is.Log(config.LogInfo, fmt.Sprintf("%s LSP %s has aged out", l.Number, e.ID))
			l.Purge(e.ID, e.Sequence)
		}
	}
	l.endWaitingState()
}

// Deadline is when [Level.Age] must next be called.
func (l *Level) Deadline() time.Time {
	if e := l.Database.Oldest(); e != nil {
		return deadline.First(e.Expires, l.fullUntil)
	}
	return l.fullUntil
}

// Forget takes LSPs out of the database, and tells no neighbour.
func (l *Level) Forget(matches func(pdu.LSPID) bool) {
	for _, e := range slices.Clone(l.Database.All()) {
		if matches(e.ID) {
			l.forget(e)
		}
	}
}

func (l *Level) forget(e *lsdb.Entry) {
	for _, x := range l.Exchanges {
		x.srm.Clear(e)
	}
	l.Database.Remove(e)
	l.process.changes = append(l.process.changes, state.LSP{Level: l.Number, ID: e.ID})
	l.process.listener.Forgotten(l, e.ID)
}

// LSPKey returns the key that signs the router's LSPs and purges now, or nil.
func (l *Level) LSPKey() *pdu.Key { return auth.SendKey(l.authentication(pdu.TypeL2LSP), l.is.Now) }

func (l *Level) authentication(t pdu.Type) config.Authentication {
	return auth.OfPDU(l.is.Level(l.Number), t)
}

// Status returns the level's counters.
func (l *Level) Status() state.LevelCounters {
	counters := l.Counters
	counters.LSPs = uint32(l.Database.Len())
	counters.DatabaseFull = l.Full()
	return counters
}
