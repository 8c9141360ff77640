package isis

import (
	"fmt"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// The limits that no configuration changes. Each is for one link.
const (
	// MaxHelloRate is the hellos in a second. Having a limit of their own, they
	// are not dropped for a flood of LSPs.
	MaxHelloRate = 10_000
	// MaxRequests is the LSPs of a level that are remembered as asked for. Any
	// more are asked for all the same.
	MaxRequests = 1 << 18
	// MaxStrayPurges is how many purges may wait at a boundary, before no more
	// are added for LSPs that no member has sent.
	MaxStrayPurges = 1024
)

// waitingTime is how long a database counts as full after an LSP found no room (7.3.19).
const waitingTime = time.Minute

// arrivals counts what a link has delivered in one second.
type arrivals struct {
	until          time.Time
	hellos, others int
}

// withinRate counts a PDU, and reports whether it may be read.
func (r *Router) withinRate(c *circuit, raw []byte) bool {
	a := &c.arrivals
	if !r.now.Before(a.until) {
		*a = arrivals{until: r.now.Add(time.Second)}
	}
	arrived, limit, what := &a.others, r.config.Limits.OrDefaults().PDURate, "LSPs and SNPs"
	if t := pdu.TypeOf(raw); t == pdu.TypeP2PHello || t == pdu.TypeL1Hello || t == pdu.TypeL2Hello {
		arrived, limit, what = &a.hellos, MaxHelloRate, "hellos"
	}
	if *arrived++; *arrived <= limit {
		return true
	}
	if c.counters.RateLimitedPDUs++; *arrived == limit+1 {
		r.complain(c, causeRate, fmt.Sprintf("more than %d %s came in a second, and the rest are dropped", limit, what))
	}
	return false
}

// fits reports whether the database has room for an LSP in place of held, which may be nil.
// There always is for what does not make it grow, and for what a zone's walk depends on.
func (r *Router) fits(l *level, lsp *pdu.LSP, held *lsdb.Entry) bool {
	limits, bytes := r.config.Limits.OrDefaults(), int64(len(lsp.Raw))
	if held != nil {
		bytes -= int64(len(held.Raw))
	}
	entries := 0
	if l.table.Entries()+len(lsp.Raw) > limits.Entries && !lsp.Purge() { // each takes more than a byte
		entries = l.table.Growth(lsp)
	}
	full := held == nil && l.database.Len() >= limits.LSPs ||
		bytes > 0 && l.database.Bytes()+bytes > limits.Bytes ||
		entries > 0 && l.table.Entries()+entries > limits.Entries
	return !full || l.zone != nil && l.zone.DependsOn(lsp.ID)
}

// overflow enters the waiting state of 7.3.19, or prolongs it. The LSP is not
// acknowledged, so it comes again for as long as it lives.
func (r *Router) overflow(l *level, id pdu.LSPID) {
	if !l.full() {
		l.counters.DatabaseOverloads++
		r.log(config.LogError, nil, fmt.Sprintf("the %s database is full, with %d LSPs of %d bytes that list %d links and prefixes, and %s is ignored; find their source",
			l.number, l.database.Len(), l.database.Bytes(), l.table.Entries(), id))
		r.overloadChanged()
	}
	l.fullUntil = r.after(waitingTime)
}

func (l *level) full() bool { return !l.fullUntil.IsZero() }

// watchRoom ends the waiting state.
func (r *Router) watchRoom(l *level) {
	if r.due(l.fullUntil) {
		l.fullUntil = time.Time{}
		r.log(config.LogInfo, nil, fmt.Sprintf("the %s database has room again", l.number))
		r.overloadChanged()
	}
}

// overflowing reports whether a full database sets the level's overload bit. A
// member has an alarm instead: all would set the bit at once, and their zone fall apart.
func (l *level) overflowing() bool { return l.full() && l.zone == nil }
