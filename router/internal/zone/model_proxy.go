package zone

import (
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
)

// proxyModel shows a whole level-1 area as one virtual node (RFC 9666), and gets there by the walk.
type proxyModel struct {
	*areaScope
	*virtualNode
	*extensions
	self     *self
	absences map[pdu.SystemID]*absence
}

// absence is how long a router that does not name the zone has been reached in level 2 alone. Its level-1 LSP
// outlives its time in the area.
type absence struct {
	since    time.Time
	departed bool
}

func newProxyModel(s *self, effects *Effects) *proxyModel {
	scope := &areaScope{self: s, effects: effects}
	return &proxyModel{
		areaScope:   scope,
		virtualNode: &virtualNode{self: s, effects: effects},
		extensions:  &extensions{self: s, scope: scope, effects: effects},
		self:        s,
		absences:    map[pdu.SystemID]*absence{},
	}
}

func (m *proxyModel) scheme() membership.Scheme {
	return membership.Scheme{ZoneTLV: true, Area: &membership.Area{Database: m.level1().Database, Admit: m.admit}}
}

// admit starts and ends the watch on a router, and admits every router of the area that has not departed.
func (m *proxyModel) admit(id pdu.SystemID, inArea, named bool) bool {
	if named || !inArea {
		delete(m.absences, id)
		return inArea
	}
	if m.absences[id] == nil {
		m.absences[id] = new(absence)
	}
	return !m.absences[id].departed
}

// prepare lets go of routers that have moved to another area, as edges would purge their LSPs outside.
func (m *proxyModel) prepare(now time.Time, home *Level, local Local) {
	for id, a := range m.absences {
		absent := !m.level1().Table.Reaches(id.Node()) && home.source.Table.Reaches(id.Node())
		a.since = deadline.Since(now, a.since, absent)
		if departed := deadline.Passed(now, a.since, m.self.config.FloodTime); departed != a.departed {
			a.departed = departed
			home.roster.Reread(id)
		}
	}
	m.areaScope.prepare(now, home, local)
}

func (m *proxyModel) originate(_ *Level, own Own) []Range {
	m.addMark(&own.LinkState, m.stands())
	own.add(m.signal(own, m.self.config.VirtualID()))
	if m.edge() {
		m.linkToVirtualNode(&own.LinkState)
	}
	return oneRange(own.LinkState)
}

func (m *proxyModel) inspect(l *Level, found *alarm.List) {
	m.inspectLinks(l, found)
	m.inspectKinds(l, found)
	m.inspectEdges(l, found)
}

func (m *proxyModel) findAlarms(all levels, found *alarm.List) (unfit bool) {
	l := all.home()
	m.findAreaAlarms(l, found)
	cut := m.findCuts(l, found)
	if !l.notices.ofOurs(m.self.virtual) {
		m.findIDInUse(l, "proxy-system-id", found)
	}
	return m.findCapacityAlarms(found) || cut || m.readiness.lapsed
}

func (m *proxyModel) follow(now time.Time, home *Level, _ Local) {
	m.followOrders(now, home)
	m.reviewReadiness(now, home, true, 0)
	m.watchSequenceNumbers(now)
}

func (m *proxyModel) deadline(now time.Time) time.Time {
	next := deadline.First(m.leaderDeadline(now), m.sequenceDeadline(now), m.readinessDeadline(now, 0))
	for _, a := range m.absences {
		next = deadline.First(next, deadline.After(now, a.since, m.self.config.FloodTime))
	}
	return next
}

func (m *proxyModel) phase() state.Phase { return stage.NameOf(m.self.Order()).Phase }
