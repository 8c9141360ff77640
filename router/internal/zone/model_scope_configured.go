package zone

import (
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/export"
	"isis-ttz/router/internal/zone/membership"
)

// configuredScope is the [scope] of a zone whose members and zone links are each configured with its ID.
type configuredScope struct{ self *self }

func (c configuredScope) edge() bool               { return !c.self.config.Internal }
func (c configuredScope) sourceLevels() pdu.Levels { return c.self.config.Levels }

func (c configuredScope) describe(id pdu.SystemID) string {
	return quoteName(id, c.self.hostname(id, c.self.config.Levels))
}

func (c configuredScope) virtualID(*membership.Survey) pdu.SystemID { return c.self.virtual }
func (c configuredScope) stranger(n Neighbor) bool                  { return n.Zone != c.self.config.ID }
func (c configuredScope) whyStranger(n Neighbor) string             { return zoneMismatch(c.self.config, n) }

func (configuredScope) gather(source export.Source, form export.Form) *export.Node {
	return export.VirtualNode(source, form)
}

func (configuredScope) inspectLinks(l *Level, found *alarm.List) {
	raiseFault(l, membership.ToNonMember, alarm.NonMember, "is a zone link, but leads to a router that is not in "+
		"the zone; configure that router, or make this a boundary link", found)
	raiseFault(l, membership.NotInZone, alarm.UnmarkedLink,
		"joins members only, but is no zone link; set its zone ID", found)
}

// inspectAttached looks for an internal router whose attached bit the edges cannot stand in for. They can if every
// way into the zone is attached itself, as then no distance changes.
func (c configuredScope) inspectAttached(l *Level, found *alarm.List) {
	s := l.survey()
	attachedInside := func(m *membership.Member) bool { return m.TakesPart() && m.Attached && !m.Edge }
	i := slices.IndexFunc(s.Reachable, attachedInside)
	unattachedWayIn := func(m *membership.Member) bool { return !m.Attached && slices.ContainsFunc(m.Links, s.Crosses) }
	if i >= 0 && slices.ContainsFunc(s.Reachable, unattachedWayIn) {
		found.Raisef(alarm.Attached,
			"internal router %s sets the attached bit, which the edges cannot stand in for; suppress it there",
			c.describe(s.Reachable[i].ID))
	}
}

// Such a zone takes nothing from a level that it is not in.

func (configuredScope) prepare(time.Time, *Level, Local)      {}
func (configuredScope) otherLevelChanged(*Level, pdu.LSPID)   {}
func (configuredScope) zoneLinkAlarm(Neighbor) state.Alarm    { return state.Alarm{} }
func (configuredScope) marks() bool                           { return false }
func (configuredScope) cheaperInLevel1(*Level) export.Cheaper { return export.Cheaper{} }
func (configuredScope) exitCost(route *spf.Route) spf.Cost    { return route.Exit }
