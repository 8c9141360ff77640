package member

import (
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/origin"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// Configure joins the zone of the instance's configuration, or gives it new settings.
// Booting is set for the startup configuration.
func (m *Member) Configure(booting bool) {
	cfg := m.is.Config
	if cfg.Zone == nil {
		m.store(state.Walk{})
		return
	}
	var levels []zone.RouterLevel
	for _, l := range m.parts.Origin.Levels {
		levels = append(levels, m.routerLevel(l))
	}
	if m.zone == nil {
		options := zone.Options{Token: pdu.ZoneToken(m.is.Random() | 1), Booting: booting, Stored: m.stored}
		m.zone = zone.New(options, cfg, levels)
		m.followed = m.zone.Order()
		m.internal = cfg.Zone.Internal
		return
	}
	m.zone.Configure(cfg, levels)
	m.Flood.dropListingsOfRemovedCircuits()
	if cfg.Zone.Internal != m.internal { // a member that becomes an edge may have LSPs that were purged outside
		m.internal = cfg.Zone.Internal
		for _, l := range m.parts.Origin.Levels {
			l.Refresh()
		}
	}
}

// routerLevel is a level as the zone reads it.
func (m *Member) routerLevel(l *origin.Level) zone.RouterLevel {
	return zone.RouterLevel{
		Number:       l.Number,
		Database:     m.parts.Flooding.Level(l.Number).Database,
		Table:        m.parts.Routes.Level(l.Number).Table,
		FragmentRoom: l.FragmentRoom,
		PassesUp:     passesUp(m.is.Config),
		InterfaceNames: func(to pdu.NodeID, metric pdu.Metric) []config.InterfaceName {
			return interfacesTo(m.parts.Circuits.All, l.Number, to, metric)
		},
	}
}

// passesUp returns what keeps the Proxy LSP from announcing a prefix that the router's own policy and
// summaries keep out of level 2. Any goroutine may call that, as a configuration is never changed.
func passesUp(cfg *config.ISIS) func(pdu.Prefix) (pdu.Prefix, bool) {
	return func(p pdu.Prefix) (pdu.Prefix, bool) {
		covers := func(s config.Summary) bool { return policy.Covers(s.Prefix, p.Prefix) }
		switch {
		case p.Down || slices.ContainsFunc(cfg.Level[pdu.Level2.Index()].Summaries, covers):
			return p, false
		case len(cfg.Level1To2.Statements) == 0:
			return p, cfg.Level1To2.AcceptByDefault
		}
		return reach.Leak(cfg, pdu.Level2, p)
	}
}

// interfacesTo returns those that lead to a node at a metric, in any topology.
func interfacesTo(all []*circuit.Circuit, level pdu.Level, to pdu.NodeID, metric pdu.Metric) []config.InterfaceName {
	var names []config.InterfaceName
	for _, c := range all {
		hasMetric := func(topology pdu.Topology) bool { return c.Metric(level, topology) == metric }
		if far, ok := c.FarEnd(level); ok && far == to && slices.ContainsFunc(c.Topologies(), hasMetric) {
			names = append(names, c.Config.Interface)
		}
	}
	return names
}

// LeaveUnless leaves the zone unless the next configuration continues it. The router then forgets what the
// members of a hidden zone must not pass on, and sends its own LSPs above any that were purged outside.
func (m *Member) LeaveUnless(next *config.ISIS) {
	if m.zone == nil || m.zone.Continues(next) {
		return
	}
	left, wasHidden := m.zone, m.stage().Filtered
	m.Close()
	m.store(state.Walk{})
	m.parts.Routes.SetAreaSIDs(nil)
	for _, l := range m.parts.Flooding.Levels {
		level := left.In(l.Number)
		if level == nil {
			continue
		}
		if wasHidden {
			l.Forget(func(id pdu.LSPID) bool { return id.System != m.is.Config.SystemID && level.Hides(id) })
			m.parts.Origin.Level(l.Number).Refresh()
		}
		routes := m.parts.Routes.Level(l.Number)
		routes.ReviewMuted(l.Database)
		routes.SetDiscards(nil)
	}
	for _, c := range m.parts.Circuits.All {
		if !c.Identity.Own() {
			c.Resumption.End() // not even a restart may go on speaking as the virtual node
		}
		m.Circuit.Identify(c)
	}
}

// Close forgets the zone without a word, as IS-IS stops.
func (m *Member) Close() {
	m.zone = nil
	m.followed = pdu.ZoneOrder{}
	m.duties = [2]zone.Duty{}
	m.stopWaitingAt = time.Time{}
	clear(m.Flood.listings)
}
