package isis

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
	"isis-ttz/router/internal/zone/stage"
)

// level is one level's database, the routes over it, and what the router adds to it.
type level struct {
	number    pdu.Level
	config    *config.Level
	database  *lsdb.Database
	table     *spf.Table
	counters  state.LevelCounters
	zone      *zone.Level        // nil unless the router is a member in this level
	fullUntil time.Time          // zero while every LSP finds room
	muted     map[pdu.LSPID]bool // in the database, and left out of the table
	firstHops []spf.FirstHop     // of the last computation

	key        *pdu.Key // that signs the router's LSPs
	spf        spfDelay
	generation generationDelay
	origin

	leaked       map[netip.Prefix]pdu.Prefix // into this level, from the other
	capabilities []pdu.Capability            // likewise
	summaries    map[netip.Prefix]bool       // those being announced
}

// maxExpiries bounds the LSPs that one Advance ages out.
const maxExpiries = 256

func newLevel(number pdu.Level, pool *lsdb.Pool) *level {
	return &level{
		number: number, database: pool.NewDatabase(), table: spf.NewTable(number),
		origin: newOrigin(), leaked: map[netip.Prefix]pdu.Prefix{}, muted: map[pdu.LSPID]bool{},
	}
}

// install stores a new version of an LSP, and floods it on every circuit but
// the one that it came from, if any.
func (r *Router) install(l *level, lsp *pdu.LSP, from *circuit) {
	// A short lifetime may be damage, which no checksum covers (RFC 7987 section 2).
	lifetime := max(time.Duration(lsp.Lifetime)*time.Second, r.config.LSPLifetime)
	old := l.database.Get(lsp.ID)
	placed := old == nil && lsp.ID == lsp.ID.System.Node().LSP(0)
	// Most of what a large zone floods is a member's word that it has carried out an order.
	routesAlike := old != nil && zone.DiffersOnlyInZoneTLV(r.config.ZoneCodes, old.Raw, lsp)
	e := l.database.Put(r.now, lsp, lifetime)
	r.wake(e.Expires)
	urgent := lsp.ID.System == r.config.SystemID || l.zone != nil && l.zone.DependsOn(lsp.ID)
	for _, c := range r.circuits {
		cl := c.in(l)
		delete(cl.acks, e.ID)
		delete(cl.wanted, e.ID)
		r.authenticated(c, pduName{kind: lsp.Type(), lsp: e.ID}) // it may have come by another link
		if !routesAlike && cl.lanID.IsPseudonode() && !r.filters(c, l, e.ID) {
			r.stopWaitingForDIS(c, l.number)
		}
		switch {
		case c == from:
			cl.outbox.Clear(e)
		case !cl.flooding:
		case urgent:
			cl.outbox.Urge(e)
		case old == nil:
			cl.outbox.Introduce(e)
		default:
			cl.outbox.Flood(e)
		}
	}
	if !routesAlike {
		name := l.table.Hostname(e.ID.System)
		if r.feed(l, lsp) {
			r.scheduleSPF(l)
		}
		r.out.Changed = r.out.Changed || name != l.table.Hostname(e.ID.System)
	}
	if r.member != nil {
		r.member.Observe(r.now, l.number, lsp)
	}
	if l.zone != nil && placed && r.member.order != (pdu.ZoneOrder{}) { // the filter may have held its other LSPs back
		r.offerAtBoundary(l, l.database.System(e.ID.System), from)
	}
	r.out.LSPs = append(r.out.LSPs, describe(l, e))
}

// feed gives the table an LSP, unless the zone mutes it, and reports whether routes may have changed.
func (r *Router) feed(l *level, lsp *pdu.LSP) bool {
	delete(l.muted, lsp.ID)
	if l.zone != nil && !lsp.Purge() && l.zone.Mutes(lsp.ID) {
		l.muted[lsp.ID] = true
		lsp = &pdu.LSP{Summary: pdu.Summary{ID: lsp.ID}}
	}
	return l.table.Update(lsp)
}

// reviewMuted follows a change in what the zone mutes.
func (r *Router) reviewMuted(l *level) {
	if len(l.muted) == 0 && (l.zone == nil || !l.zone.MayMute()) {
		return
	}
	for _, e := range l.database.All() {
		if !e.Purge() && l.muted[e.ID] != (l.zone != nil && l.zone.Mutes(e.ID)) {
			r.feed(l, e.Decode())
		}
	}
}

func describe(l *level, e *lsdb.Entry) state.LSP {
	s := state.LSP{Level: l.number, ID: e.ID, PDU: e.Raw}
	if !e.Purge() {
		s.Expires = e.Expires
	}
	return s
}

// age purges the LSPs whose time is up, and later forgets them (7.3.16.4).
func (r *Router) age(l *level) {
	for range maxExpiries {
		e := l.database.Oldest()
		if e == nil || !r.due(e.Expires) {
			return
		}
		if !e.Purge() {
			r.log(config.LogInfo, nil, fmt.Sprintf("%s LSP %s has aged out", l.number, e.ID))
			r.purge(l, e.ID, e.Sequence)
			continue
		}
		r.forget(l, e)
	}
	r.wake(r.now)
}

func (r *Router) forget(l *level, e *lsdb.Entry) {
	for _, c := range r.circuits {
		c.in(l).outbox.Clear(e)
	}
	l.database.Remove(e)
	if r.feed(l, &pdu.LSP{Summary: pdu.Summary{ID: e.ID}}) {
		r.scheduleSPF(l)
	}
	if r.member != nil {
		r.member.Forget(l.number, e.ID)
	}
	r.out.LSPs = append(r.out.LSPs, state.LSP{Level: l.number, ID: e.ID})
}

// forgetAll takes LSPs out of the database, and tells no one.
func (r *Router) forgetAll(l *level, matches func(pdu.LSPID) bool) {
	for _, e := range slices.Clone(l.database.All()) {
		if matches(e.ID) {
			r.forget(l, e)
		}
	}
}

func (r *Router) purge(l *level, id pdu.LSPID, sequence uint32) {
	r.install(l, r.newPurge(l, id, sequence, r.purgeOrigin(nil)), nil)
}

func (r *Router) newPurge(l *level, id pdu.LSPID, sequence uint32, tlvs []pdu.TLV) *pdu.LSP {
	return pdu.NewLSP(l.number, pdu.Summary{ID: id, Sequence: sequence}, systemType(l.number.Set()), pdu.EncodeTLVs(tlvs...), r.lspKey(l))
}

// purgeOrigin is the TLVs of RFC 6232, if they are wanted. A member of a zone
// that may be hidden signs with the zone's ID, as its own would go outside.
func (r *Router) purgeOrigin(receivedFrom *pdu.SystemID) []pdu.TLV {
	switch m := r.member; {
	case !r.config.PurgeOrigin:
		return nil
	case m != nil && stage.Of(m.Order()).Offered():
		return []pdu.TLV{pdu.PurgeOriginator{Originator: m.VirtualID()}}
	}
	return []pdu.TLV{pdu.PurgeOriginator{Originator: r.config.SystemID, ReceivedFrom: receivedFrom}, pdu.Hostname(r.host.Hostname)}
}

func systemType(levels pdu.Levels) pdu.LSPFlags {
	if levels.Has(pdu.Level2) {
		return pdu.FlagLevel2System
	}
	return pdu.FlagLevel1System
}

// topologyChanged follows a change of the router's own links.
func (r *Router) topologyChanged(l *level) {
	r.scheduleGeneration(l)
	r.scheduleSPF(l)
}
