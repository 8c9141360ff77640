package member

import (
	"slices"
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/origin"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
	"isis-ttz/router/internal/zone/stage"
)

// FinishLeaving gives the circuits of a router that has left its zone their own identity back.
func (m *Member) FinishLeaving() {
	if m.zone != nil {
		return
	}
	for _, c := range m.parts.Circuits.All {
		if c.Active() && (c.Identity.HandingOver() || !c.Identity.Own()) {
			m.Circuit.Identify(c)
		}
	}
}

// Advance tells the zone how far the router is, and does what the zone says.
func (m *Member) Advance() {
	if m.zone == nil {
		return
	}
	m.zone.Read()
	if m.zone.Order() != m.followed {
		m.followOrder()
	}
	m.beginWaitForDatabase()
	local := m.local()
	m.done = local.Done
	effects := m.zone.Advance(m.is.Now, local)
	m.followOrder()
	m.apply(effects)
}

// Deadline is when [Member.Advance] or [Member.FinishLeaving] must next be called.
func (m *Member) Deadline() time.Time {
	var next time.Time
	for _, c := range m.parts.Circuits.All {
		if m.zone != nil || c.Active() {
			next = deadline.First(next, m.Circuit.deadline(c))
		}
	}
	switch {
	case m.zone == nil:
		return next
	case !m.done && m.followsOrder():
		return m.is.Now // for the zone to hear of that
	case !m.zone.Ready():
		next = deadline.First(next, m.is.Ahead(m.stopWaitingAt))
	}
	return deadline.First(next, m.zone.Deadline())
}

// followOrder brings the boundary to the stage that the zone is in.
func (m *Member) followOrder() {
	change := stage.Between(m.followed, m.zone.Order())
	m.followed = m.zone.Order()
	for _, c := range m.parts.Circuits.All {
		m.Circuit.Identify(c)
	}
	for _, l := range m.parts.Flooding.Levels {
		if m.in(l.Number) == nil {
			continue
		}
		m.Flood.follow(l, change)
		if change.EndsFiltering {
			m.parts.Origin.Level(l.Number).Refresh() // above the sequence numbers that were purged
		}
	}
}

// local is what only the router knows.
func (m *Member) local() zone.Local {
	local := zone.Local{
		Synchronised: m.zone.Ready() || m.holdsZoneDatabase(),
		Complete:     true,
		Done:         m.followsOrder(),
		Computed:     !m.parts.Routes.Pending(),
	}
	for _, l := range m.parts.Flooding.Levels {
		if l.Full() {
			local.Full |= l.Number.Set()
		}
	}
	for _, c := range m.parts.Circuits.All {
		switch m.Role(c) {
		case state.BoundaryLink:
			local.Edge = true
		case state.ZoneLink:
			local.Complete = local.Complete && c.AdjacentIn(m.is.Config.Zone.Levels.Lowest())
		}
		local.Alarms = append(local.Alarms, m.Circuit.alarms(c)...)
	}
	return local
}

// followsOrder reports whether the router's LSPs, routes and boundary are as the order has them.
func (m *Member) followsOrder() bool {
	if !m.parts.Settled() || slices.ContainsFunc(m.parts.Origin.Levels, (*origin.Level).RefreshDue) {
		return false
	}
	for _, l := range m.parts.Flooding.Levels {
		for _, x := range l.Exchanges {
			if x.Purges.Len() > 0 || !m.Circuit.identified(x.Circuit, l.Number) {
				return false
			}
		}
	}
	return true
}

// beginWaitForDatabase starts that wait once a router that has just started has a circuit to hear on.
func (m *Member) beginWaitForDatabase() {
	if m.zone.Ready() || !m.stopWaitingAt.IsZero() {
		return
	}
	if slices.ContainsFunc(m.parts.Circuits.All, func(c *circuit.Circuit) bool { return c.Up() && !c.Passive() }) {
		m.stopWaitingAt = m.is.Now.Add(2 * m.is.Config.Zone.FloodTime)
	}
}

// holdsZoneDatabase reports whether the router holds all that a zone link's CSNPs describe, or has waited long enough.
func (m *Member) holdsZoneDatabase() bool {
	hasZoneLink := false
	for _, c := range m.parts.Circuits.All {
		if m.Role(c) != state.ZoneLink {
			continue
		}
		hasZoneLink = true
		if synchronised(m.parts.Flooding, c, m.zone.SourceLevels()) && !m.zone.Alone() {
			return true
		}
	}
	return !hasZoneLink || m.is.Due(m.stopWaitingAt)
}

// synchronised asks for the lowest of some levels, and for any other in which the circuit is adjacent.
func synchronised(flooding *flood.Process, c *circuit.Circuit, levels pdu.Levels) bool {
	for level := range levels.All {
		if (level == levels.Lowest() || c.AdjacentIn(level)) && !flooding.Level(level).On(c).Synchronised() {
			return false
		}
	}
	return true
}

// apply has IS-IS look again at what the zone has changed.
func (m *Member) apply(effects zone.Effects) {
	m.parts.Routes.SetAreaSIDs(m.zone.AreaSIDs())
	if effects.Signal {
		m.parts.Origin.ScheduleAll()
	}
	for _, l := range m.parts.Flooding.Levels {
		if level := m.in(l.Number); level != nil {
			m.applyInLevel(l, level, effects)
		}
	}
	if effects.Status {
		m.is.Changed = true
		m.store(m.zone.Walk())
	}
	if effects.Plan != nil {
		m.out.Plan = effects.Plan
	}
	m.is.Events = append(m.is.Events, effects.Events...)
}

func (m *Member) applyInLevel(l *flood.Level, level *zone.Level, effects zone.Effects) {
	if effects.Virtual || effects.Status {
		duty := level.Duty()
		if duty != m.duties[l.Number.Index()] || effects.Virtual && duty != zone.Ignore {
			m.parts.Origin.Schedule(l.Number)
		}
		m.duties[l.Number.Index()] = duty
	}
	routes := m.parts.Routes.Level(l.Number)
	if effects.Virtual {
		routes.SetDiscards(level.Discards())
	}
	if effects.Routing {
		routes.Schedule()
	}
	if m.stage().Purged {
		for _, joined := range effects.Joined {
			m.Flood.purgeOutside(l, l.Database.System(joined))
		}
	}
}
