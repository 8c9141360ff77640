package zone

import (
	"time"

	"isis-ttz/router/internal/pdu"
)

// rival is another writer of the virtual node.
type rival struct {
	since, last time.Time
	sequence    uint32 // of its first version
}

// maxRivals bounds those that a leader tells apart. A zone can fall into many parts.
const maxRivals = 1024

// Contest takes fragment 0 of the virtual node when the leader finds that
// another router has written over its own. Two halves of a zone that both spoke
// as that node would drop each other's traffic, so the one with the lesser
// leader leaves, and shows itself as plain IS-IS.
//
// One such LSP may be the last word of a leader that died, so it takes two. A
// writer that was never seen inside may just not have been reached yet, so it
// must also last for the flooding time. And a zone that is whole has no such half.
func (p *Part) Contest(now time.Time, lsp *pdu.LSP) {
	z, l := p.zone, p.zone.leading
	if l != nil && z.Plain() { // nothing tells the halves apart, so all that is left is an alarm
		if now.Sub(l.anyRival.last) > 2*z.config.FloodTime {
			l.anyRival.since = now
		}
		l.anyRival.last = now
		return
	}
	v, ok := find[pdu.Virtual](z.Codes, lsp)
	if !ok || l == nil {
		return
	}
	writer := z.home().holder(v.Token)
	if writer != nil && z.home().survey.reaches(writer.id) || !z.mayBeHalf(writer) {
		return
	}
	first, known := l.rivals[v.Token]
	if !known {
		if l.rivals == nil || len(l.rivals) == maxRivals {
			l.rivals = map[pdu.ZoneToken]rival{}
		}
		first = rival{since: now, sequence: lsp.Sequence}
		l.rivals[v.Token] = first
	}
	loses := v.Priority >= z.config.Priority && now.Sub(first.since) >= z.config.FloodTime
	if writer != nil {
		loses = v.Priority > z.config.Priority || v.Priority == z.config.Priority && writer.id.Compare(z.Self) > 0
	}
	if loses && lsp.Sequence != first.sequence {
		z.setOrder(pdu.ZoneOrder{Counter: z.order.Counter, Seceded: true})
	}
}

// maxSecederCounter is more orders than any zone has given. Going above a higher
// number could leave none for the way back.
const maxSecederCounter = 1 << 31

// outrankSeceders gives the order again, above that of a half that has left, so
// that the half follows us when the two are joined.
func (z *Zone) outrankSeceders() {
	o := z.order
	for _, m := range z.home().roster.members {
		if theirs := m.status.Order; theirs.Seceded && o.Stage >= pdu.StageOffered && z.mayBeHalf(m) && theirs.Counter < maxSecederCounter {
			o.Counter = max(o.Counter, theirs.Counter+1)
		}
	}
	z.setOrder(o)
}

// holder returns the member with a token, or nil.
func (p *Part) holder(token pdu.ZoneToken) *member {
	var claimant *member
	for _, m := range p.roster.members {
		switch {
		case !m.live || m.status.Token != token:
		case m.wasInside: // anyone can repeat the token that the virtual node shows
			return m
		default:
			claimant = m
		}
	}
	return claimant
}

// foreign reports whether the virtual node is in use, and written by a router
// that this one cannot reach over zone links.
func (p *Part) foreign() bool {
	z := p.zone
	if z.order.Stage >= pdu.StageWithdrawn || !p.Table.Reaches(z.virtual.Node()) {
		return false
	}
	v, ok := p.own[z.virtual]
	writer := z.home().holder(v.Token)
	return ok && (writer == nil || !z.home().survey.reaches(writer.id))
}

// Readmits reports whether a member's LSP from outside is news, and no leak: the
// member was cut off and now shows itself, or has left the zone. An SNP's entry
// has no lsp, and is news if that may be.
func (p *Part) Readmits(s pdu.Summary, lsp *pdu.LSP) bool {
	if s.Purge() {
		return lsp != nil && s.ID.Fragment >= FirstPrivateFragment && p.leftMesh(s.ID.System)
	}
	held := p.Database.Get(s.ID)
	if p.zone.Plain() || s.ID.System == p.zone.Self || p.survey.reaches(s.ID.System) || held != nil && s.Sequence <= held.Sequence {
		return false
	}
	if lsp == nil {
		return true
	}
	t, named := find[pdu.Zone](p.zone.Codes, lsp)
	if named && t.ID == p.zone.config.ID {
		return t.Status != nil && t.Status.Shown
	}
	return lsp.ID == lsp.ID.System.Node().LSP(0)
}

// leftMesh reports whether an edge no longer stands for the mesh. The purge of
// its private fragments may then come over a link that is a boundary by now, and
// until that is taken they keep it a member.
func (p *Part) leftMesh(id pdu.SystemID) bool {
	m := p.roster.members[id]
	_, notice := p.own[id]
	return m != nil && m.meshEdge && m.live && !notice && id != p.zone.Self
}
