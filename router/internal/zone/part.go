package zone

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// RouterLevel is one level of the router, as a zone reads it.
type RouterLevel struct {
	Number   pdu.Level
	Database *lsdb.Database
	Table    *spf.Table
	// FragmentRoom returns the bytes that one LSP has for TLVs.
	FragmentRoom func() int
	// InterfaceNames returns those of the router that lead to a node at a metric, for the text of an alarm.
	// It may be nil.
	InterfaceNames func(to pdu.NodeID, metric pdu.Metric) []config.InterfaceName
	// PassesUp gives a prefix of level 1 as the router's policy and summaries would let it into level 2. It is
	// asked of level 1 alone.
	PassesUp func(pdu.Prefix) (pdu.Prefix, bool)
}

type partLevel struct {
	RouterLevel
	LSPLifetime time.Duration
	Leaks       bool
	Area        *Area
}

// Part is a zone in one level. A zone in both has one walk, as an adjacency
// has one identity, but each level has its own members, boundary and virtual node.
type Part struct {
	partLevel
	crowded bool
	zone    *Zone
	roster  roster
	survey  survey
	others  map[pdu.SystemID]pdu.Virtual // what other zones say of themselves
	own     map[pdu.SystemID]pdu.Virtual // and this one: its virtual node, or the edges of its mesh
	lastLSP time.Time                    // when the database last changed
	stepped bool                         // another zone may have changed its crossing cost
	shed    bool                         // a draining member has just set its overload bit
	fill    Fill                         // of what this member originates for the zone

	marked   map[pdu.LSPID]bool // they have the Area Proxy TLV
	absences map[pdu.SystemID]*absence
	debts    []debt
}

func newPart(z *Zone, l partLevel) *Part {
	p := &Part{
		partLevel: l, zone: z, roster: newRoster(), others: map[pdu.SystemID]pdu.Virtual{}, own: map[pdu.SystemID]pdu.Virtual{},
		marked: map[pdu.LSPID]bool{}, absences: map[pdu.SystemID]*absence{},
	}
	for _, e := range l.Database.All() {
		p.observe(e.Arrived, e.Decode())
	}
	if l.Area != nil {
		for _, e := range l.Area.Database.All() {
			p.roster.unread[e.ID.System] = true
		}
	}
	return p
}

// Observe takes note of an LSP that has entered the database.
func (p *Part) observe(now time.Time, lsp *pdu.LSP) {
	z, system := p.zone, lsp.ID.System
	p.lastLSP = later(p.lastLSP, now)
	was, first := p.others[system], lsp.ID == system.Node().LSP(0)
	if first {
		delete(p.others, system)
		delete(p.own, system)
	}
	if first && system == z.virtual {
		p.noteSequence(now, lsp.Sequence)
	}
	if first && lsp.Purge() && was.Token != 0 {
		p.noteDebts(system.Node())
	}
	concerns := p.roster.members[system] != nil || p.survey.watches[system] || system == z.virtual
	delete(p.marked, lsp.ID)
	for _, t := range lsp.TLVs {
		if concerns && t.Code() == z.Codes.Zone {
			continue // the roster will read it
		}
		switch t := z.Codes.Interpret(t).(type) {
		case pdu.AreaProxy:
			if z.proxied() && !lsp.Purge() && system != z.virtual {
				p.marked[lsp.ID], concerns = true, true
			}
		case pdu.Zone:
			concerns = concerns || t.ID == z.config.ID
		case pdu.Virtual:
			if first && !lsp.Purge() && t.Zone == z.config.ID {
				p.own[system] = t
			} else if first && !lsp.Purge() {
				p.others[system] = t
			}
		}
	}
	if p.others[system].SettleMillis != was.SettleMillis && z.MeshEdge() && z.order.Stage >= pdu.StageOffered {
		z.effects.Signal = true // its notice counts the time of the others
	}
	if was.Turn == pdu.TurnHeld {
		p.stepped = true
	}
	if concerns {
		p.roster.unread[system] = true
	}
}

// Forget takes note of an LSP that has left the database.
func (p *Part) forget(id pdu.LSPID) {
	delete(p.marked, id)
	if p.roster.members[id.System] != nil {
		p.roster.unread[id.System] = true
	}
}

// Hides reports whether an LSP belongs to the inside of the zone. A member that
// has died stays one until the last of its LSPs has left the database.
func (p *Part) Hides(id pdu.LSPID) bool {
	m := p.roster.members[id.System]
	if m == nil && p.zone.mesh() && id.Fragment >= FirstPrivateFragment {
		_, ours := p.own[id.System] // an edge that was cut off long ago
		return ours
	}
	if m == nil {
		// A restarting edge of a mesh gets its public fragments back from outside.
		public := p.zone.MeshEdge() && !id.IsPseudonode()
		return id.System == p.zone.Self && !p.zone.shown && !public
	}
	shown := m.status.Shown
	if m.id == p.zone.Self {
		shown = p.zone.shown
	}
	switch {
	case shown || p.outsider(m):
		return false
	case !m.meshEdge:
		return true
	case id.IsPseudonode():
		return !m.crossesTo(id.NodeID)
	}
	return id.Fragment >= FirstPrivateFragment
}

// Filters reports whether an LSP must be kept from the outside: the zone is
// hidden, the LSP is of another half that is, or it has the Area Proxy TLV. Only
// fragment 0 tells whose an LSP is, so the others wait for it.
func (p *Part) Filters(id pdu.LSPID) bool {
	if p.marked[id] {
		return true
	}
	if o := p.zone.order; o.Stage >= pdu.StageFiltered || o.Seceded {
		return p.Hides(id) || p.Database.Get(id.System.Node().LSP(0)) == nil
	}
	m := p.roster.members[id.System]
	return m != nil && m.status.Order.Stage >= pdu.StageFiltered && !p.survey.reaches(m.id) && p.Hides(id)
}

// Withholds reports whether a prefix of this level must not be passed to the other.
func (p *Part) Withholds(prefix netip.Prefix) bool {
	return p.zone.order.Stage >= pdu.StagePurged && p.unexported()[prefix]
}

// Routing is how the zone bears on this member's routes; nil is not at all.
func (p *Part) Routing() *spf.Rule {
	z := p.zone
	if z.order.Stage < pdu.StageOffered {
		return nil
	}
	return &spf.Rule{
		Inside:       p.survey.inside,
		OutsideFirst: !z.mesh(),
		Virtual:      z.virtual.Node(),
		CrossingCost: z.order.CrossingCost,
		PlainMetrics: p.Leaks,
	}
}

// find is [pdu.Find] for the zone TLVs.
func find[T pdu.TLV](codes pdu.ZoneCodes, lsp *pdu.LSP) (found T, ok bool) {
	for _, t := range lsp.TLVs {
		if found, ok = codes.Interpret(t).(T); ok {
			break
		}
	}
	return found, ok
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
