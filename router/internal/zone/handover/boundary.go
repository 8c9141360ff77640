package handover

import (
	"slices"
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
)

// Boundary watches the neighbours of a zone in one level.
type Boundary struct {
	database *lsdb.Database
	table    *spf.Table
	roster   *membership.Roster

	changed time.Time // This is when the database last changed.
	pending []pendingUpdate
}

// pendingUpdate is a LAN that listed another zone's virtual node when that was withdrawn. Its DIS will update the
// pseudonode once its hold-down is over, which no hand-over may meet.
type pendingUpdate struct{ lan, virtual pdu.NodeID }

// NewBoundary returns that of a level.
func NewBoundary(database *lsdb.Database, table *spf.Table, roster *membership.Roster) *Boundary {
	return &Boundary{database: database, table: table, roster: roster}
}

// DatabaseChanged takes note of the arrival of any LSP.
func (b *Boundary) DatabaseChanged(now time.Time) { b.changed = deadline.Later(b.changed, now) }

// Withdrawn takes note that another zone's virtual node has been purged.
func (b *Boundary) Withdrawn(virtual pdu.NodeID) {
	b.pending = slices.DeleteFunc(b.pending, func(u pendingUpdate) bool {
		return u.virtual == virtual || !b.awaits(u)
	})
	for _, e := range b.database.All() {
		if e.ID.IsPseudonode() && b.table.Lists(e.ID.NodeID, virtual) {
			b.pending = append(b.pending, pendingUpdate{e.ID.NodeID, virtual})
		}
	}
}

func (b *Boundary) awaits(u pendingUpdate) bool {
	return b.table.Lists(u.lan, u.virtual) && !b.table.Reaches(u.virtual)
}

// SpeaksFor reports whether an edge is the one to speak for the virtual node on a boundary LAN, which is zero while
// it has no DIS. The edge with the highest system ID is, unless that is draining.
func (b *Boundary) SpeaksFor(edge pdu.SystemID, lan pdu.NodeID) bool {
	draining := func(id pdu.SystemID) bool {
		m := b.roster.Member(id)
		return m != nil && m.Draining
	}
	comesFirst := func(c membership.Crossing) bool {
		switch {
		case c.Neighbor != lan:
			return false
		case draining(c.Edge) != draining(edge):
			return draining(edge)
		}
		return c.Edge.Compare(edge) > 0
	}
	return !slices.ContainsFunc(b.roster.Survey().Boundary, comesFirst)
}

// MayList is false for a LAN whose DIS is a member, as when the last router outside has left it. That never lists
// the virtual node, so the way back must not wait for it.
func (b *Boundary) MayList(neighbor pdu.NodeID) bool {
	return !neighbor.IsPseudonode() || !b.roster.Survey().Reaches(neighbor.System)
}

// lags compares a neighbour's LSP with an order. A router lists the edge or the virtual node. A LAN lists both for
// one stage, so that one is always there, and on the way back until the virtual node is withdrawn.
func (b *Boundary) lags(c membership.Crossing, o pdu.ZoneOrder, virtual pdu.SystemID) bool {
	listsEdge := b.table.Lists(c.Neighbor, c.Edge.Node())
	listsVirtual := b.table.Lists(c.Neighbor, virtual.Node())
	switch now := stage.Of(o); {
	case !b.MayList(c.Neighbor):
		return false
	case !now.HandedOver:
		return listsVirtual && !c.Neighbor.IsPseudonode()
	case !c.Neighbor.IsPseudonode():
		return listsEdge
	case now.SideBySide():
		return listsEdge != listsVirtual
	}
	return listsEdge && (!listsVirtual || !o.Backward && !b.roster.Member(c.Edge).Status.Shown)
}
