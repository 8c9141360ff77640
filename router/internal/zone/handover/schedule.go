// Package handover says in which order, and when, a zone's neighbours are handed over between the edges and the
// virtual node. It reads their LSPs; the hellos that do it are the router's business.
package handover

import (
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/stage"
)

// Schedule is whose hand-over comes next, and since when. Every edge works that out alike, so they need no messages
// to take turns.
type Schedule struct {
	// Boundaries are those of the zone's levels, lowest first. A zone that hands nothing over has none.
	Boundaries []*Boundary
	// HoldDown returns a neighbour's least time between two of its LSPs.
	HoldDown func(neighbor pdu.SystemID) time.Duration

	order pdu.ZoneOrder
	next  pdu.NodeID
	since time.Time
}

// Lagging returns the first neighbour whose LSP does not yet follow an order.
func (s *Schedule) Lagging(o pdu.ZoneOrder, virtual pdu.SystemID) (pdu.NodeID, bool) {
	if !stage.Of(o).HandedOver && !stage.HandingBack(o) {
		return pdu.NodeID{}, false
	}
	for _, b := range s.Boundaries {
		for _, c := range b.roster.Survey().Boundary {
			// An overloaded edge is silent on its boundary, or follows another half of the zone.
			if b.lags(c, o, virtual) && !b.roster.Member(c.Edge).Overloaded() {
				return c.Neighbor, true
			}
		}
	}
	return pdu.NodeID{}, false
}

// Follows reports whether the last [Schedule.Update] was for an order.
func (s *Schedule) Follows(o pdu.ZoneOrder) bool { return s.order == o }

// Update takes note of who comes next.
func (s *Schedule) Update(now time.Time, o pdu.ZoneOrder, virtual pdu.SystemID) {
	next, _ := s.Lagging(o, virtual)
	if next != s.next || o != s.order {
		s.order = o
		s.next = next
		s.since = now
	}
}

// SwitchTime is when the adjacencies to a neighbour can change their identity without loss. It is not ok while
// another neighbour comes first.
//
// FRR uses a first hop only while its own LSP agrees with the adjacency. That LSP follows 100 ms after the change,
// or at the end of its hold-down, and any SPF run before then drops the routes. So the hold-down must be over, and
// no LSP may have set off an SPF run that is still to come: not even that of the neighbour before, which is why they
// go one by one. A network that is never quiet is waited for no longer than a second hold-down.
func (s *Schedule) SwitchTime(
	neighbor pdu.SystemID, o pdu.ZoneOrder, virtual pdu.SystemID, cfg *config.Zone,
) (at time.Time, ok bool) {
	next, anyLags := s.Lagging(o, virtual)
	if anyLags && next != neighbor.Node() || !s.Follows(o) {
		return time.Time{}, false
	}
	// The order itself is an LSP, though on the leader it may be yet to come.
	lastChange, updatePending := s.since, false
	for _, b := range s.Boundaries {
		lastChange = deadline.Later(lastChange, b.changed)
		updatePending = updatePending || slices.ContainsFunc(b.pending, b.awaits)
	}
	holdDownEnd := s.HoldDownEnd(neighbor.Node())
	quiet := lastChange.Add(cfg.OutsideSPFTime)
	latest := deadline.Later(holdDownEnd, s.since).Add(cfg.HoldDown + cfg.OutsideSPFTime)
	if updatePending || latest.Before(quiet) {
		return latest, true
	}
	return deadline.Later(holdDownEnd, quiet), true
}

// HoldDownEnd is when a neighbour can next build an LSP at once.
func (s *Schedule) HoldDownEnd(neighbor pdu.NodeID) time.Time {
	var end time.Time
	for _, b := range s.Boundaries {
		for e := range b.database.Node(neighbor) {
			end = deadline.Later(end, e.Arrived.Add(s.HoldDown(neighbor.System)))
		}
	}
	return end
}

// Neighbors returns all, in the order of their hand-over.
func (s *Schedule) Neighbors() []pdu.NodeID {
	var all []pdu.NodeID
	for _, b := range s.Boundaries {
		for _, c := range b.roster.Survey().Boundary {
			if !slices.Contains(all, c.Neighbor) {
				all = append(all, c.Neighbor)
			}
		}
	}
	return all
}
