package isis

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
)

// membership joins the router to its zone.
type membership struct {
	*zone.Zone
	order    pdu.ZoneOrder            // that the boundary follows
	duty     [2]zone.Duty             // by level
	discards [2]map[netip.Prefix]bool // by level: see [zone.Part.Discards]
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
	var levels []zone.Level
	for _, l := range r.levels {
		if cfg.Levels.Has(l.number) {
			levels = append(levels, zone.Level{
				Number: l.number, Database: l.database, Table: l.table,
				FragmentRoom: func() int { return r.fragmentRoom(l) }, Leaks: len(r.levels) > 1, Area: r.proxiedArea(),
				LSPLifetime: r.config.LSPLifetime,
				Interfaces: func(to pdu.NodeID, metric pdu.Metric) []config.InterfaceName {
					return r.interfacesTo(l, to, metric)
				},
			})
		}
	}
	if r.member == nil {
		z := zone.New(zone.Options{
			Self: r.config.SystemID, Token: pdu.ZoneToken(r.random.Uint64() | 1), Codes: r.config.ZoneCodes,
			Booting: booting, Stored: r.stored,
		}, cfg, levels)
		r.member = &membership{Zone: z, order: z.Order()}
	} else {
		r.member.Configure(cfg, levels)
	}
	for _, l := range r.levels {
		l.zone = r.member.In(l.number)
	}
}

// leaveZone forgets what a hidden zone's members must not pass on, and sends
// the router's own LSPs above any that were purged outside.
func (r *Router) leaveZone() {
	m := r.member
	hidden := m.order.Stage >= pdu.StageFiltered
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
		if l.zone != nil && l.full() {
			local.Alarms = append(local.Alarms, state.Alarm{Name: zone.AlarmDatabaseFull, Text: fmt.Sprintf(
				"the %s database is full, so routes may be missing; find the source of its LSPs", l.number)})
		}
		if l.crowdedByMesh {
			local.Alarms = append(local.Alarms, state.Alarm{Name: zone.AlarmTooLarge, Text: fmt.Sprintf(
				"this edge's own %s prefixes do not fit the %d fragments that a mesh leaves to them; "+
					"summarise, or use the node model",
				l.number, zone.FirstMeshFragment)})
		}
	}
	for _, c := range r.circuits {
		r.inspect(c, &local)
	}
	effects := m.Advance(r.now, local)
	r.followOrder()
	if m.Edge() {
		r.acceptAreaSIDs(m.AreaSIDs())
	} else {
		r.acceptAreaSIDs(nil)
	}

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
	r.wake(effects.Wake)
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
	if r.member.order.Stage >= pdu.StagePurged {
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
			if c.synchronised(r.memberLevels()) && !m.Alone() {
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

// inspect adds what only a circuit's hellos can show.
func (r *Router) inspect(c *circuit, local *zone.Local) {
	cfg, role := r.config.Zone, r.role(c)
	raise := func(name state.AlarmName, problem string) {
		local.Alarms = append(local.Alarms, state.Alarm{Name: name, Text: fmt.Sprintf("on %q, %s", c.config.Interface, problem)})
	}
	local.Edge = local.Edge || role == state.BoundaryLink
	if role == state.ZoneLink && !c.level[cfg.Levels.Lowest().Index()].flooding {
		local.Complete = false
	}
	if r.boundaryLAN(c) && len(c.adjacencies) > 0 && !slices.ContainsFunc(c.adjacencies, func(a *adjacency) bool { return a.priority > 0 }) {
		raise(zone.AlarmBoundaryDIS, "no router has a priority above 0, and the virtual node cannot be the DIS; give one to a router outside")
	}
	for _, a := range c.adjacencies {
		switch {
		case role == state.BoundaryLink && cfg.Model != pdu.MeshModel && a.levels&^cfg.Levels != 0 && (!c.config.PointToPoint || a.levels&cfg.Levels != 0):
			raise(zone.AlarmBoundaryLevel, fmt.Sprintf("%s is also adjacent in a level that the zone is not in, and a link has one identity; limit the link to %s, or put the zone in both levels", a.system, cfg.Levels))
		case role == state.ZoneLink && cfg.Model == pdu.ProxyModel && !r.sharesArea(a.areas):
			raise(zone.AlarmNonMember, fmt.Sprintf(
				"the link runs level 1, but %s is in area %s, and this router in %s; %s",
				r.member.Describe(a.system), a.areas, pdu.Areas(r.config.Areas), zone.WrongAreaRemedy))
		case role == state.ZoneLink && cfg.Model == pdu.ProxyModel && r.stranger(&a.greeting):
			raise(zone.AlarmNonMember, fmt.Sprintf(
				"the link runs level 1 here, but not at %s; run it at both ends, or limit the link to level 2",
				r.member.Describe(a.system)))
		case role != state.ZoneLink || a.zone == 0 || cfg.Proxy.Plain:
		case a.zone != cfg.ID:
			raise(zone.AlarmZoneMismatch, fmt.Sprintf("%s is in zone %d, and this router in zone %s; correct one",
				a.system, a.zone, cfg.NameAndID()))
		case a.zoneKind != cfg.Kind():
			raise(zone.AlarmKindMismatch, fmt.Sprintf("%s has %s, and this router %s; make them the same", a.system, a.zoneKind, cfg.Kind()))
		}
	}
}

// stranger reports whether the hellos on a zone link are of a router that is no member.
func (r *Router) stranger(g *greeting) bool {
	if r.config.Zone.Model == pdu.ProxyModel {
		return !g.offered.Has(pdu.Level1) || !r.sharesArea(g.areas)
	}
	return g.zone != r.config.Zone.ID
}

// checkZone is the check of draft-chen-isis-ttz-00. It returns why a hello is refused, or "".
// A hidden zone lets no stranger onto a LAN, where no filter can tell one neighbour from another.
func (r *Router) checkZone(c *circuit, g *greeting) string {
	if r.role(c) != state.ZoneLink {
		return ""
	}
	cfg, guarded := r.config.Zone, !c.config.PointToPoint && r.member.order.Stage >= pdu.StageFiltered && r.stranger(g)
	switch {
	case guarded && cfg.Model == pdu.ProxyModel && !r.sharesArea(g.areas):
		return r.areaMismatch(g)
	case guarded && cfg.Model == pdu.ProxyModel:
		return "level mismatch: it does not run level 1, and this LAN is inside an area proxy"
	case !guarded && (!cfg.HelloCheck || g.zone == cfg.ID):
		return ""
	case g.zone == 0:
		return "zone mismatch: its hellos name no zone, and this is a link of zone " + cfg.Name()
	}
	return fmt.Sprintf("zone mismatch: it is in zone %d, and this is a link of zone %s", g.zone, cfg.NameAndID())
}
