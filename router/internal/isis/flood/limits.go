package flood

import (
	"fmt"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// waitingTime is how long a database counts as full after an LSP found no room (7.3.19).
const waitingTime = time.Minute

// Full reports whether an LSP has lately found no room in the database.
func (l *Level) Full() bool { return !l.fullUntil.IsZero() }

// fits reports whether the database has room for an LSP in place of held, which may be nil.
// There always is for an LSP that does not make it grow.
func (l *Level) fits(lsp *pdu.LSP, held *lsdb.Entry) bool {
	limits := l.is.Config.Limits.OrDefaults()
	growth := int64(len(lsp.Raw))
	if held != nil {
		growth -= int64(len(held.Raw))
	}
	tooManyLSPs := held == nil && l.Database.Len() >= limits.LSPs
	tooManyBytes := growth > 0 && l.Database.Bytes()+growth > limits.Bytes
	if tooManyLSPs || tooManyBytes || l.exceedsEntries(lsp, limits.Entries) {
		return l.process.seam.Essential(l.Number, lsp.ID)
	}
	return true
}

// exceedsEntries reports whether an LSP would take the links and prefixes of the level above a limit.
func (l *Level) exceedsEntries(lsp *pdu.LSP, limit int) bool {
	room := limit - l.process.listener.CountEntries(l)
	if lsp.Purge() || len(lsp.Raw) <= room { // each takes more than a byte
		return false
	}
	return l.process.listener.CountGrowth(l, lsp) > max(room, 0)
}

// enterWaitingState is 7.3.19, for an LSP that does not fit. The LSP is not
// acknowledged, so it comes again and prolongs the wait for as long as it lives.
func (l *Level) enterWaitingState(id pdu.LSPID) {
	if !l.Full() {
		l.Counters.DatabaseOverloads++
		l.is.Log(config.LogError, fmt.Sprintf(
			"the %s database is full, with %d LSPs of %d bytes that list %d links and prefixes, "+
				"and %s is ignored; find their source",
			l.Number, l.Database.Len(), l.Database.Bytes(), l.process.listener.CountEntries(l), id))
		l.process.listener.FullChanged()
	}
	l.fullUntil = l.is.Now.Add(waitingTime)
}

func (l *Level) endWaitingState() {
	if l.is.Due(l.fullUntil) {
		l.fullUntil = time.Time{}
		l.is.Log(config.LogInfo, fmt.Sprintf("the %s database has room again", l.Number))
		l.process.listener.FullChanged()
	}
}
