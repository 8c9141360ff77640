package isis

import (
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
	"isis-ttz/router/internal/zone/stage"
)

// membership joins the router to its zone.
type membership struct {
	*zone.Zone
	order    pdu.ZoneOrder            // that the boundary follows
	duty     [2]zone.Duty             // by level
	discards [2]map[netip.Prefix]bool // by level: see [zone.Level.Discards]
	// giveUpAt ends a starting router's wait for the zone's database.
	giveUpAt time.Time
}

// Command tells the router's whole zone what state to be in.
func (r *Router) Command(now time.Time, intent config.Intent) {
	if r.now = now; r.member != nil {
		r.member.Command(intent)
	}
}

// Planned takes the result of [Output.Plan].
func (r *Router) Planned(now time.Time, step zone.Step) {
	if r.now = now; r.member != nil {
		r.member.Planned(step)
	}
}

func (r *Router) configureZone(booting bool) {
	cfg := r.config.Zone
	if cfg == nil {
		r.remember(state.Walk{})
		return
	}
	var levels []zone.RouterLevel
	for _, l := range r.levels {
		levels = append(levels, zone.RouterLevel{
			Number: l.number, Database: l.database, Table: l.table,
			FragmentRoom: func() int { return r.fragmentRoom(l) }, PassesUp: r.passesUp,
			InterfaceNames: func(to pdu.NodeID, metric pdu.Metric) []config.InterfaceName {
				return r.interfacesTo(l, to, metric)
			},
		})
	}
	if r.member == nil {
		options := zone.Options{Token: pdu.ZoneToken(r.random.Uint64() | 1), Booting: booting, Stored: r.stored}
		z := zone.New(options, r.config, levels)
		r.member = &membership{Zone: z, order: z.Order()}
	} else {
		r.member.Configure(r.config, levels)
	}
	for _, l := range r.levels {
		l.zone = r.member.In(l.number)
	}
}

// leaveZone forgets what a hidden zone's members must not pass on, and sends
// the router's own LSPs above any that were purged outside.
func (r *Router) leaveZone() {
	m := r.member
	hidden := stage.Of(m.order).Filtered
	r.member = nil
	r.acceptAreaSIDs(nil)
	r.remember(state.Walk{})
	for _, l := range r.levels {
		part := l.zone
		if l.zone = nil; part == nil {
			continue
		}
		if hidden {
			r.forgetAll(l, func(id pdu.LSPID) bool { return id.System != r.config.SystemID && part.Hides(id) })
			l.refreshAt = r.now
		}
		r.reviewMuted(l)
	}
	r.reviewDiscards(m)
	for _, c := range r.circuits {
		if c.identity != r.config.SystemID || c.voices != (voices{}) {
			c.restart.resumed = nil // not even a restart may go on speaking as the virtual node
		}
		r.placeInZone(c)
	}
}

func (r *Router) remember(w state.Walk) {
	if w != r.stored {
		r.stored, r.out.Walk = w, &w
	}
}

func (r *Router) originatesVirtualNode(l *level, system pdu.SystemID) bool {
	return l.zone != nil && system == r.member.VirtualID() && l.zone.Duty() == zone.Originate
}

// advanceZone tells the zone how far this router is, and does what it says.
func (r *Router) advanceZone() {
	m := r.member
	if m == nil {
		return
	}
	if m.Read(); m.Order() != m.order {
		r.followOrder()
	}
	local := zone.Local{Synchronised: m.Ready() || r.synchronised(), Complete: true, Done: r.settled() && r.boundaryDone(), Computed: true}
	for _, l := range r.levels {
		local.Computed = local.Computed && !l.spf.pending()
		if l.full() {
			local.Full |= l.number.Set()
		}
	}
	for _, c := range r.circuits {
		r.inspect(c, &local)
	}
	effects := m.Advance(r.now, local)
	r.followOrder()
	r.acceptAreaSIDs(m.AreaSIDs())

	for _, l := range r.levels {
		if effects.Signal {
			r.scheduleGeneration(l)
		}
		if l.zone != nil {
			r.obey(l, effects)
		}
	}
	if effects.Virtual {
		r.reviewDiscards(m)
	}
	if effects.Status {
		r.out.Changed = true
		r.remember(m.Walk())
	}
	if effects.Plan != nil {
		r.out.Plan = effects.Plan
	}
	r.out.Events = append(r.out.Events, effects.Events...)
	r.wake(m.Deadline())
}

func (r *Router) obey(l *level, effects zone.Effects) {
	if last := &r.member.duty[l.number.Index()]; effects.Virtual || effects.Status {
		duty := l.zone.Duty()
		if duty != *last || effects.Virtual && duty != zone.Ignore {
			r.scheduleGeneration(l)
		}
		*last = duty
	}
	if effects.Routing {
		r.scheduleSPF(l)
	}
	if stage.Of(r.member.order).Purged {
		for _, id := range effects.Joined {
			r.purgeAtBoundary(l, l.database.System(id))
		}
	}
}

// synchronised reports whether a router that has just started holds its zone's
// database, as a zone link's CSNPs describe it.
func (r *Router) synchronised() bool {
	m, zoneLinks := r.member, false
	for _, c := range r.circuits {
		if c.up && !c.passive() && m.giveUpAt.IsZero() {
			m.giveUpAt = r.now.Add(2 * r.config.Zone.FloodTime)
		}
		if r.role(c) == state.ZoneLink {
			if c.synchronised(m.SourceLevels()) && !m.Alone() {
				return true
			}
			zoneLinks = true
		}
	}
	return !zoneLinks || r.due(m.giveUpAt)
}

func (c *circuit) synchronised(levels pdu.Levels) bool {
	for level := range levels.All {
		if cl := &c.level[level.Index()]; (cl.flooding || level == levels.Lowest()) && (!cl.heardCSNP || len(cl.wanted) > 0) {
			return false
		}
	}
	return true
}

func (r *Router) role(c *circuit) state.LinkRole {
	switch {
	case r.member == nil || c.passive() || c.levels&r.config.Zone.Levels == 0:
		return state.PlainLink
	case r.config.ZoneLink(&c.config):
		return state.ZoneLink
	}
	return state.BoundaryLink
}

// interfacesTo returns those that lead to a node at a metric, in any topology.
func (r *Router) interfacesTo(l *level, to pdu.NodeID, metric pdu.Metric) []config.InterfaceName {
	var names []config.InterfaceName
	for _, c := range r.circuits {
		hasMetric := func(p pdu.Topology) bool { return r.circuitMetric(c, l, p) == metric }
		if far, ok := c.farEnd(l); ok && far == to && slices.ContainsFunc(r.planes(c), hasMetric) {
			names = append(names, c.config.Interface)
		}
	}
	return names
}

// link is a circuit as the zone judges it.
func (r *Router) link(c *circuit) zone.Link {
	return zone.Link{Name: c.config.Interface, Role: r.role(c), LAN: !c.config.PointToPoint}
}

func (g *greeting) zoneNeighbor() zone.Neighbor {
	return zone.Neighbor{Offered: g.offered, Areas: g.areas, Zone: g.zone, Kind: g.zoneKind}
}

// inspect adds what only a circuit's hellos can show.
func (r *Router) inspect(c *circuit, local *zone.Local) {
	link := r.link(c)
	local.Edge = local.Edge || link.Role == state.BoundaryLink
	if link.Role == state.ZoneLink && !c.level[r.config.Zone.Levels.Lowest().Index()].flooding {
		local.Complete = false
	}
	var highestPriority uint8
	for _, a := range c.adjacencies {
		highestPriority = max(highestPriority, a.priority)
		n := a.zoneNeighbor()
		n.System, n.Adjacent = a.system, a.levels
		local.Alarms = append(local.Alarms, r.member.NeighborAlarms(link, n)...)
	}
	if len(c.adjacencies) > 0 {
		local.Alarms = append(local.Alarms, r.member.LANAlarms(link, highestPriority)...)
	}
}

// checkZone returns why the zone refuses a hello, or "".
func (r *Router) checkZone(c *circuit, g *greeting) string {
	if r.member == nil {
		return ""
	}
	return r.member.CheckHello(r.member.order, r.link(c), g.zoneNeighbor())
}
