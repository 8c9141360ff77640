package zone

import (
	"fmt"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
)

// Hides reports whether an LSP belongs to the inside of the zone.
func (l *Level) Hides(id pdu.LSPID) bool {
	m := l.roster.Member(id.System)
	if m == nil {
		return l.model.hidesUnknown(l, id)
	}
	shown := m.Status.Shown
	if m.ID == l.self.id {
		shown = l.self.Shown()
	}
	switch {
	case shown || l.outsider(m):
		return false
	case !m.MeshEdge:
		return true
	case id.IsPseudonode():
		return !m.CrossesTo(id.NodeID)
	}
	return id.Fragment >= membership.FirstPrivateFragment
}

// outsider reports whether a router names a hidden zone that it is no part of. While the zone is visible, that is
// more likely a member with a link missing.
func (l *Level) outsider(m *membership.Member) bool {
	if m.WasInside || !m.Named || !l.self.Stage().Purged {
		return false
	}
	whole := l.survey().Whole && l.home.survey().Whole
	return whole && l.source.Table.Reaches(m.ID.Node()) && !l.roster.InArea(m.ID)
}

// Filters reports whether an LSP must be kept from the outside: the zone is hidden, the LSP is of another half that
// is, or it has the Area Proxy TLV. Only fragment 0 tells whose an LSP is, so the others wait for it.
func (l *Level) Filters(id pdu.LSPID) bool {
	if l.roster.Marked(id) {
		return true
	}
	if l.self.Stage().Filtered || l.self.Order().Seceded {
		return l.Hides(id) || l.source.Database.Get(id.System.Node().LSP(0)) == nil
	}
	m := l.roster.Member(id.System)
	return m != nil && stage.Of(m.Status.Order).Filtered && !l.survey().Reaches(m.ID) && l.Hides(id)
}

// MayAcknowledge reports whether a PSNP on a link that leads outside may name an LSP (RFC 9666 section 5.2).
func (l *Level) MayAcknowledge(id pdu.LSPID) bool {
	return l.model.usesExtensions() || !l.model.marks() || !l.Hides(id)
}

// Verdict is what an edge does with an LSP, or an SNP's entry, that comes from outside.
type Verdict uint8

// The verdicts. The database takes no notice of any but the first.
const (
	Accept       Verdict = iota // It is treated as on any link.
	Refuse                      // It is a member's.
	ConfirmPurge                // It purges a member's, and so acknowledges our own purge up to its sequence number.
	PurgeOutside                // It is a member's and alive, so the edge answers it with a purge.
)

// Screen judges an LSP from outside. One that an SNP only lists has no lsp. Followed is the order that the router's
// links follow.
func (l *Level) Screen(followed pdu.ZoneOrder, s pdu.LSPEntry, lsp *pdu.LSP) Verdict {
	switch now := stage.Of(followed); {
	case !now.HandedOver || !l.Hides(s.ID) || l.isNews(s, lsp):
		return Accept
	case now.SideBySide():
		// On the way back, our own purges are still out there.
		held := l.source.Database.Get(s.ID)
		if s.Purge() && held != nil && s.Sequence == held.Sequence {
			return Refuse
		}
		return Accept
	case s.Purge():
		return ConfirmPurge
	case s.Sequence != 0 && now.Purged && l.model.usesExtensions():
		return PurgeOutside
	}
	return Refuse
}

// isNews reports whether a member's LSP from outside is no leak. When an edge no longer stands for its mesh, the
// purge of its private fragments may come over a link that is a boundary by now, and until that is taken they keep
// it a member.
func (l *Level) isNews(s pdu.LSPEntry, lsp *pdu.LSP) bool {
	if !s.Purge() {
		return l.model.readmits(l, s, lsp)
	}
	m := l.roster.Member(s.ID.System)
	leftMesh := m != nil && m.MeshEdge && m.Live && !l.notices.ofOurs(m.ID) && m.ID != l.self.id
	return leftMesh && lsp != nil && s.ID.Fragment >= membership.FirstPrivateFragment
}

// Refused takes a member's LSP that an edge has not let in. The purges that edges send come back too, but those name
// the virtual node or are old.
func (l *Level) Refused(now time.Time, lsp *pdu.LSP) {
	s, held := l.self, l.source.Database.Get(lsp.ID.System.Node().LSP(0))
	purgesCurrent := lsp.Purge() && held != nil && held.ID == lsp.ID && lsp.Sequence >= held.Sequence
	if !purgesCurrent || !l.survey().Reaches(lsp.ID.System) {
		return
	}
	origin, _ := pdu.Find[pdu.PurgeOriginator](lsp.TLVs)
	longHidden := l.model.usesExtensions() && s.Stage().Hidden() && s.lasted(now, s.DoneAt())
	if origin.Originator != s.virtual && longHidden {
		l.alarms.board.Report(now, alarm.PurgedOutside, fmt.Sprintf(
			"a router outside has purged member %s, and is ignored; authenticate LSPs",
			l.model.describe(held.ID.System)))
	}
}
