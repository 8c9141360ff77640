package zone

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/zone/membership"
)

// Routing is how the zone bears on this member's routes; nil is not at all.
func (l *Level) Routing() *spf.Rule {
	if !l.self.Stage().Offered() {
		return nil
	}
	return &spf.Rule{
		Inside:       l.survey().Inside,
		OutsideFirst: l.model.handsOver(),
		Virtual:      l.self.virtual.Node(),
		CrossingCost: l.self.Order().CrossingCost,
		PlainMetrics: len(l.self.levels) > 1, // The router passes routes to the other level.
	}
}

// BehindVirtualNode returns the members and LANs that the virtual node stands for, while there is one.
func (l *Level) BehindVirtualNode() (inside []pdu.NodeID, ok bool) {
	return l.survey().Inside, l.model.handsOver() && l.self.Stage().Offered()
}

// MayMute reports whether [Level.Mutes] can be true of any LSP.
func (l *Level) MayMute() bool { return l.model.scheme().PrivateFragments }

// Mutes reports whether an LSP is left out of this member's graph. Members route on the real topology, and not on a
// mesh. But an edge that is cut off from us is known only as the outside knows it, and what we hold of its private
// range is old.
func (l *Level) Mutes(id pdu.LSPID) bool {
	if id.IsPseudonode() || id.Fragment < membership.FirstMeshFragment {
		return false
	}
	switch m := l.roster.Member(id.System); {
	case m == nil || !m.MeshEdge:
		return false
	case l.survey().Reaches(m.ID):
		return membership.InMeshRange(id)
	default:
		return !membership.InMeshRange(id) && l.self.Stage().Filtered && !m.Status.Shown
	}
}

// DiffersOnlyInZoneTLV reports whether a new version of an LSP leaves every route as it is, because nothing but its
// Zone ID TLV has changed. Most of what a large zone floods is a member's word that it has carried out an order.
// Any router may ask, in a zone or not.
func DiffersOnlyInZoneTLV(codes pdu.ZoneCodes, old []byte, lsp *pdu.LSP) bool {
	return lsp.ID.Fragment < membership.FirstMeshFragment && pdu.SameContentBut(codes.Zone, old, lsp.Raw)
}

// Withholds reports whether a prefix of this level must not be passed to the other.
func (l *Level) Withholds(prefix netip.Prefix) bool {
	return l.self.Stage().Purged && l.omitted()[prefix]
}

// Discards are the summaries whose traffic a member must drop unless a longer prefix takes it. Sent on by a shorter
// one, it would come back to the zone.
func (l *Level) Discards() []netip.Prefix { return l.model.discards(l) }

// Pace says how the routes that the next computation changes are to be installed.
//
// Another zone's planner sees this one only from outside, and its step can move our best exit. If every member
// changes only after those that it will send to, no packet turns back inside (the idea of RFC 6976).
func (l *Level) Pace() Pace {
	if !l.self.Stage().HandedOver {
		return Pace{}
	}
	return l.model.pace(l)
}

// RoutesComputed tells the zone that a computation has taken the [Level.Pace] that was due.
func (l *Level) RoutesComputed() {
	l.otherZoneStepped = false
	l.memberShed = false
}

// Pace has a route of rank r installed after Lead + r * Step. The zero value is at once.
type Pace struct{ Lead, Step time.Duration }
