package zone

import (
	"slices"
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
)

// nodeModel shows a configured set of routers as one virtual node.
type nodeModel struct {
	configuredScope
	*virtualNode
	*extensions
	self *self
}

func newNodeModel(s *self, effects *Effects) *nodeModel {
	scope := configuredScope{s}
	return &nodeModel{
		configuredScope: scope,
		virtualNode:     &virtualNode{self: s, effects: effects},
		extensions:      &extensions{self: s, scope: scope, effects: effects},
		self:            s,
	}
}

func (*nodeModel) scheme() membership.Scheme { return membership.Scheme{ZoneTLV: true} }

func (m *nodeModel) originate(_ *Level, own Own) []Range {
	own.add(m.signal(own, pdu.SystemID{}))
	if m.edge() {
		m.linkToVirtualNode(&own.LinkState)
	}
	return oneRange(own.LinkState)
}

func (m *nodeModel) inspect(l *Level, found *alarm.List) {
	m.inspectLinks(l, found)
	m.inspectKinds(l, found)
	m.inspectEdges(l, found)
	// The attached bit has no metric, so a virtual node can stand in for it with one attached edge.
	attachedEdge := func(m *membership.Member) bool { return m.Edge && m.Attached }
	if !slices.ContainsFunc(l.survey().Reachable, attachedEdge) {
		m.inspectAttached(l, found)
	}
}

func (m *nodeModel) findAlarms(all levels, found *alarm.List) (unfit bool) {
	for _, l := range all {
		unfit = m.findCuts(l, found) || unfit
		if !l.notices.ofOurs(m.self.virtual) {
			m.findIDInUse(l, "zone ID", found)
		}
	}
	return m.findCapacityAlarms(found) || unfit
}

func (m *nodeModel) follow(now time.Time, home *Level, _ Local) {
	m.followOrders(now, home)
	m.watchSequenceNumbers(now)
}

func (m *nodeModel) deadline(now time.Time) time.Time {
	return deadline.First(m.leaderDeadline(now), m.sequenceDeadline(now))
}

func (m *nodeModel) phase() state.Phase { return stage.NameOf(m.self.Order()).Phase }
