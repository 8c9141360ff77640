package member

import (
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Identify silences a circuit, or changes who the router is on it, as the zone needs.
func (s CircuitSeam) Identify(c *circuit.Circuit) {
	if c.Resumption.Active() {
		return // it stays as it was until the restart is over
	}
	id := &c.Identity
	id.SetSilent(s.mustBeSilent(c), "the edge cannot speak for its zone")
	id.SetAlias(s.wantedAlias(c))
	switch {
	case id.HandingOver():
		if s.handOverIsOver(c) {
			id.EndHandOver()
		}
	case !s.is.Due(s.renameAt(c)):
	case hasLiveNeighbor(c):
		id.HandOver(s.wantedSystem(c))
	default:
		id.SetSystem(s.wantedSystem(c))
	}
}

// deadline is when a circuit must next be identified.
func (s CircuitSeam) deadline(c *circuit.Circuit) time.Time {
	switch {
	case c.Resumption.Active():
		return time.Time{}
	case c.Identity.HandingOver():
		return deadline.First(c.Identity.WindowEnd(), s.handOverLimit(c))
	}
	return s.renameAt(c)
}

// identified reports whether a circuit has the identity that the order wants, and its neighbours in a level know that.
func (s CircuitSeam) identified(c *circuit.Circuit, level pdu.Level) bool {
	if c.Identity.System != s.wantedSystem(c) || c.Identity.HandingOver() {
		return false
	}
	lan := c.Election.LANID(level)
	if !c.Identity.Alias.Present || !lan.IsPseudonode() || s.in(level) == nil || !s.in(level).MayList(lan) {
		return true
	}
	return s.parts.Routes.Level(level).Table.Lists(lan, s.zone.VirtualID().Node())
}

// mustBeSilent is true on the boundary of an edge that does not know who it is there. It is also
// true of one that refuses transit traffic, as the virtual node cannot be overloaded on one link.
func (s CircuitSeam) mustBeSilent(c *circuit.Circuit) bool {
	if s.Role(c) != state.BoundaryLink {
		return false
	}
	return s.zone.Silent() || s.parts.RefusesTransit() && s.zone.Identity() != s.is.Config.SystemID
}

// wantedAlias says whether the virtual node is on a boundary LAN, and who speaks for it.
//
// On the way back it stays until it is withdrawn. The DIS may list it for a hold-down after it
// has gone, and a router may drop the routes that lead to a node which it has no adjacency with.
func (s CircuitSeam) wantedAlias(c *circuit.Circuit) circuit.Alias {
	if !s.boundaryLAN(c) {
		return circuit.Alias{}
	}
	stays := c.Identity.Alias.Present && s.stage().Offered()
	if s.zone.Identity() == s.is.Config.SystemID && !stays {
		return circuit.Alias{}
	}
	alias := circuit.Alias{Present: true, Speaks: true, Only: s.stage().Filtered && !s.zone.Shown()}
	for number := range s.is.Config.Levels.All {
		if level := s.in(number); level != nil && !level.SpeaksFor(c.Election.LANID(number)) {
			alias.Speaks = false
		}
	}
	return alias
}

// handsOver reports whether a circuit is a point-to-point boundary link that takes on the zone's
// identity. To a neighbour in no level of the zone, the edge remains itself.
func (s CircuitSeam) handsOver(c *circuit.Circuit) bool {
	if !c.Config.PointToPoint || s.Role(c) != state.BoundaryLink {
		return false
	}
	return c.Neighbor() == nil || c.Neighbor().Levels&s.is.Config.Zone.Levels != 0
}

func (s CircuitSeam) wantedSystem(c *circuit.Circuit) pdu.SystemID {
	if s.handsOver(c) {
		return s.zone.Identity()
	}
	return s.is.Config.SystemID
}

func hasLiveNeighbor(c *circuit.Circuit) bool {
	return c.Config.PointToPoint && c.Neighbor() != nil && c.Neighbor().State == pdu.Up
}

// renameAt is when a circuit can take on the wanted system ID without loss.
// It is zero if the circuit has that ID, or if another neighbour comes first.
func (s CircuitSeam) renameAt(c *circuit.Circuit) time.Time {
	if c.Identity.System == s.wantedSystem(c) {
		return time.Time{}
	}
	if !hasLiveNeighbor(c) || !s.handsOver(c) {
		return s.is.Now
	}
	at, isNext := s.zone.SwitchTime(c.Neighbor().System)
	switch {
	case !isNext:
		return time.Time{}
	case at.IsZero():
		return s.is.Now
	}
	return at
}

// handOverLimit is when a hand-over ends even though the neighbour has not followed it.
func (s CircuitSeam) handOverLimit(c *circuit.Circuit) time.Time {
	limit := c.Identity.HandOverBegan.Add(circuit.HandOverWindow)
	if s.zone != nil {
		limit = limit.Add(s.is.Config.Zone.HoldDown)
	}
	return limit
}

// handOverIsOver reports whether the neighbour has answered, and lists the new identity in a new LSP of each level.
func (s CircuitSeam) handOverIsOver(c *circuit.Circuit) bool {
	if s.is.Due(s.handOverLimit(c)) {
		return true
	}
	a := c.Neighbor()
	for level := range a.Levels.All {
		rebuilt := s.parts.Flooding.Level(level).ArrivedSince(a.System.Node(), c.Identity.HandOverBegan)
		if !rebuilt || !s.parts.Routes.Level(level).Table.Lists(a.System.Node(), c.Identity.System.Node()) {
			return false
		}
	}
	return !c.Identity.AwaitsAnswer()
}
