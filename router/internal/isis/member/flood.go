package member

import (
	"iter"
	"slices"

	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
	"isis-ttz/router/internal/zone/stage"
)

// MaxStrayPurges is how many purges may wait on a boundary link, before
// no more are added for LSPs that no member has sent.
const MaxStrayPurges = 1024

// FloodSeam implements [flood.Seam]: it keeps the members' LSPs inside, and purges them outside.
type FloodSeam struct {
	*membership
	listings map[listingKey]*listings
}

// Guards is true of the circuits that lead out of the zone.
func (s FloodSeam) Guards(x *flood.Exchange) bool { return s.leadsOut(x) }

// leadsOut reports whether a circuit leaves the zone in a level: a boundary link
// does, and so does a zone link whose far end does not say that it is one.
func (m *membership) leadsOut(x *flood.Exchange) bool {
	if m.in(x.Level.Number) == nil {
		return false
	}
	c := x.Circuit
	switch m.Role(c) {
	case state.BoundaryLink:
		return true
	case state.ZoneLink:
		return c.Config.PointToPoint && c.Neighbor() != nil && m.zone.Stranger(neighborOf(&c.Neighbor().HelloFields))
	}
	return false
}

// MaySend is the one filter, for LSPs and CSNPs alike: nothing of a member goes out.
func (s FloodSeam) MaySend(x *flood.Exchange, id pdu.LSPID) bool {
	return !s.leadsOut(x) || !s.in(x.Level.Number).Filters(id)
}

// MayAcknowledge is false only where not even a PSNP may name a member.
func (s FloodSeam) MayAcknowledge(x *flood.Exchange, id pdu.LSPID) bool {
	return !s.leadsOut(x) || s.in(x.Level.Number).MayAcknowledge(id)
}

// MayPurge is true for as long as the LSP is hidden, and the circuit leads out.
func (s FloodSeam) MayPurge(x *flood.Exchange, id pdu.LSPID) bool {
	return s.leadsOut(x) && s.in(x.Level.Number).Hides(id)
}

// PurgeOriginator is the virtual node once the zone may be hidden, as the member's own ID would go outside.
func (s FloodSeam) PurgeOriginator() (pdu.SystemID, bool) {
	if s.zone == nil {
		return pdu.SystemID{}, false
	}
	return s.zone.VirtualID(), stage.Of(s.zone.Order()).Offered()
}

// Essential are the LSPs that the zone's walk depends on.
func (s FloodSeam) Essential(number pdu.Level, id pdu.LSPID) bool {
	level := s.in(number)
	return level != nil && level.DependsOn(id)
}

// Admit keeps a member's LSP that comes back from outside out of the database, and has it purged there.
func (s FloodSeam) Admit(x *flood.Exchange, listed pdu.LSPEntry, lsp *pdu.LSP) bool {
	if !s.leadsOut(x) {
		return true
	}
	level := s.in(x.Level.Number)
	switch level.Screen(s.followed, listed, lsp) {
	case zone.Accept:
		return true
	case zone.Refuse:
	case zone.ConfirmPurge:
		x.Purges.Acknowledge(listed)
	case zone.PurgeOutside:
		s.purgeStray(x, listed)
	}
	if lsp != nil {
		level.Refused(s.is.Now, lsp)
	}
	return false
}

func (s FloodSeam) purgeStray(x *flood.Exchange, listed pdu.LSPEntry) {
	held := x.Level.Database.Get(listed.ID)
	if held == nil && x.Purges.Len() >= MaxStrayPurges {
		return // the neighbour's next CSNP lists it again
	}
	if held != nil { // a member that has started again as a stranger must learn how high to go
		listed.Sequence = max(listed.Sequence, held.Sequence)
	}
	x.Purges.Add(s.is.Now, listed)
}

// AlarmsInstead reports whether a full database raises an alarm in place of the overload
// bit. All members would set that bit at once, and their zone fall apart.
func (s FloodSeam) AlarmsInstead(level pdu.Level) bool { return s.in(level) != nil }

// AffectsRoutes is false for a new version of an LSP in which only a member's status has changed.
func (s FloodSeam) AffectsRoutes(change flood.Change) bool {
	return change.Replaced == nil || !zone.DiffersOnlyInZoneTLV(s.is.Config.ZoneCodes, change.Replaced, change.LSP)
}

// Stored shows the zone a new version of an LSP.
func (s FloodSeam) Stored(change flood.Change) {
	if s.zone == nil {
		return
	}
	l, id := change.Level, change.LSP.ID
	s.zone.Observe(s.is.Now, l.Number, change.LSP)
	// Only fragment 0 tells whose a system's LSPs are, so the filter may have held the others back.
	identifies := change.Replaced == nil && id == id.System.Node().LSP(0)
	if identifies && s.followed != (pdu.ZoneOrder{}) {
		for x := range s.leadingOut(l) {
			if x != change.From {
				x.Offer(l.Database.System(id.System))
			}
		}
	}
}

// Forgotten tells the zone that an LSP has left the database.
func (s FloodSeam) Forgotten(level pdu.Level, id pdu.LSPID) {
	if s.zone != nil {
		s.zone.Forget(level, id)
	}
}

// AdjacenciesMayHaveChanged has the database described again, as what the filter lets through may have changed.
func (s FloodSeam) AdjacenciesMayHaveChanged(x *flood.Exchange) {
	if s.in(x.Level.Number) != nil && x.Circuit.Config.PointToPoint {
		x.HastenCSNPs()
	}
}

// leadingOut yields a level's exchanges with neighbours outside the zone.
func (s FloodSeam) leadingOut(l *flood.Level) iter.Seq[*flood.Exchange] {
	return func(yield func(*flood.Exchange) bool) {
		for _, x := range l.Exchanges {
			if x.Adjacent() && s.leadsOut(x) && !yield(x) {
				return
			}
		}
	}
}

// follow carries out on the boundary what a new order changes in one of the zone's levels.
func (s FloodSeam) follow(l *flood.Level, change stage.Change) {
	if change.BeginsPurging && !s.zone.Shown() {
		s.purgeOutside(l, slices.Values(l.Database.All()))
	}
	if change.EndsPurging {
		for _, x := range l.Exchanges {
			x.Purges.Clear()
		}
	}
	if change.EndsFiltering {
		for x := range s.leadingOut(l) {
			x.Offer(s.hidden(l, slices.Values(l.Database.All())))
		}
	}
}

// purgeOutside purges on the boundary those of some LSPs that the zone hides.
func (s FloodSeam) purgeOutside(l *flood.Level, entries iter.Seq[*lsdb.Entry]) {
	if !s.zone.PurgesOutside() {
		return
	}
	for x := range s.leadingOut(l) {
		for e := range s.hidden(l, entries) {
			x.Purges.Add(s.is.Now, e.LSPEntry)
		}
	}
}

func (s FloodSeam) hidden(l *flood.Level, entries iter.Seq[*lsdb.Entry]) iter.Seq[*lsdb.Entry] {
	level := s.in(l.Number)
	return func(yield func(*lsdb.Entry) bool) {
		for e := range entries {
			if level.Hides(e.ID) && !yield(e) {
				return
			}
		}
	}
}
