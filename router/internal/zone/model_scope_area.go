package zone

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/export"
	"isis-ttz/router/internal/zone/membership"
)

// areaScope is the [scope] of a zone that is a whole level-1 area. Its links are those that run level 1.
type areaScope struct {
	self      *self
	effects   *Effects
	isEdge    bool
	readiness readiness

	// cheaper is a cache, which holds for the survey cheaperOf.
	cheaper   export.Cheaper
	cheaperOf *membership.Survey
}

// readiness is how long routers of the area have not taken part.
type readiness struct {
	unready      []pdu.SystemID
	computations uint32 // This is the count of level 1 when they were found.
	since        time.Time
	alarming     bool
	lapsed       bool // They have been unready for the withdrawal delay.
}

// wrongAreaRemedy ends an alarm about a link that runs level 1 between two areas.
const wrongAreaRemedy = "correct the area, or limit the link to level 2"

func (a *areaScope) level1() RouterLevel    { return a.self.levels[0] }
func (a *areaScope) edge() bool             { return a.isEdge }
func (*areaScope) sourceLevels() pdu.Levels { return pdu.BothLevels }

func (a *areaScope) describe(id pdu.SystemID) string {
	return quoteName(id, cmp.Or(a.self.hostname(id, pdu.Level2Only), a.self.hostname(id, pdu.Level1Only)))
}

// virtualID follows the leader. A router that has that ID itself must not speak as the proxy too.
func (a *areaScope) virtualID(s *membership.Survey) pdu.SystemID {
	id := a.self.virtual
	if s.Leader != nil && s.Leader.ProxyID != (pdu.SystemID{}) {
		id = s.Leader.ProxyID
	} else if a.self.Stage().Visible() {
		id = a.self.config.VirtualID()
	}
	if id == a.self.id {
		return a.self.virtual
	}
	return id
}

func (a *areaScope) prepare(_ time.Time, _ *Level, local Local) {
	a.effects.Signal = a.effects.Signal || local.Edge != a.isEdge
	a.isEdge = local.Edge
}

func (*areaScope) otherLevelChanged(home *Level, id pdu.LSPID) { home.roster.Reread(id.System) }

func (a *areaScope) areas() pdu.Areas { return a.self.router.Areas }

func (a *areaScope) stranger(n Neighbor) bool {
	return !n.Offered.Has(pdu.Level1) || !n.Areas.Shares(a.areas())
}

func (a *areaScope) whyStranger(n Neighbor) string {
	if !n.Areas.Shares(a.areas()) {
		return fmt.Sprintf("area mismatch: it is in %s, and this router in %s", n.Areas, a.areas())
	}
	return "level mismatch: it does not run level 1, and this LAN is inside an area proxy"
}

func (a *areaScope) zoneLinkAlarm(n Neighbor) state.Alarm {
	switch {
	case !n.Areas.Shares(a.areas()):
		return alarmf(alarm.NonMember, "the link runs level 1, but %s is in area %s, and this router in %s; %s",
			a.describe(n.System), n.Areas, a.areas(), wrongAreaRemedy)
	case a.stranger(n):
		return alarmf(alarm.NonMember,
			"the link runs level 1 here, but not at %s; run it at both ends, or limit the link to level 2",
			a.describe(n.System))
	}
	return state.Alarm{}
}

// marks is true only once the members are filtered, as no edge may let out an LSP that has the TLV (RFC 9666
// section 5.2).
func (a *areaScope) marks() bool { return a.self.Stage().Filtered && !a.self.Shown() }

// addMark puts the Area Proxy TLV before whatever else fragment 0 may have no room for. Every candidate gives the
// proxy's ID, so that it outlives the leader (RFC 9666 section 4.3.1).
func (a *areaScope) addMark(own *LinkState, givesID bool) {
	if !a.marks() {
		return
	}
	var mark pdu.AreaProxy
	if givesID {
		mark.ProxyID = a.self.config.VirtualID()
	}
	if sid := a.self.config.Proxy.SID; givesID && sid.Set {
		mark.SIDs = []pdu.AreaSID{sid.Value}
	}
	own.First = slices.Insert(own.First, 0, pdu.TLV(mark))
}

func (a *areaScope) gather(source export.Source, form export.Form) *export.Node {
	area := export.Area{Database: a.level1().Database, PassesUp: a.level1().PassesUp, SID: a.self.config.Proxy.SID}
	return export.Proxy(source, area, form)
}

func (a *areaScope) cheaperInLevel1(l *Level) export.Cheaper {
	if a.cheaperOf != l.survey() {
		a.cheaper = l.node(export.Form{}).CheaperInLevel1()
		a.cheaperOf = l.survey()
	}
	return a.cheaper
}

// exitCost lets an exit in the area win over all others, as the area's own prefixes do: the outside counts no cost
// inside it.
func (*areaScope) exitCost(route *spf.Route) spf.Cost {
	if route.Class == spf.Level1Route {
		return spf.Cost{Inside: route.Exit.Outside}
	}
	return route.Exit
}

// reviewReadiness times the delayed withdrawal (RFC 9666 section 4.3.1), while the proxy is wanted.
func (a *areaScope) reviewReadiness(now time.Time, home *Level, wanted bool, alarmDelay time.Duration) {
	r, s := &a.readiness, a.self
	if computations := a.level1().Table.Computations(); a.effects.Status || computations != r.computations {
		unready := a.unready(home)
		a.effects.Status = a.effects.Status || !slices.Equal(unready, r.unready)
		r.unready = unready
		r.computations = computations
	}
	r.since = deadline.Since(now, r.since, wanted && len(r.unready) > 0)
	lapsed := deadline.Passed(now, r.since, s.config.Proxy.WithdrawalDelay)
	alarming := lapsed || deadline.Passed(now, r.since, alarmDelay)
	if lapsed && !r.lapsed && s.leader != nil && !s.Stage().Visible() {
		s.log(a.effects, config.LogWarning, fmt.Sprintf(
			"router %s has not been ready for %v, so the proxy is withdrawn",
			a.describe(r.unready[0]), s.config.Proxy.WithdrawalDelay))
	}
	a.effects.Status = a.effects.Status || alarming != r.alarming || lapsed != r.lapsed
	r.alarming = alarming
	r.lapsed = lapsed
}

// unready lists the routers of the area that do not take part, in order.
func (a *areaScope) unready(home *Level) []pdu.SystemID {
	var ids []pdu.SystemID
	for m := range home.roster.All() {
		if !m.TakesPart() && a.level1().Table.Reaches(m.ID.Node()) {
			ids = append(ids, m.ID)
		}
	}
	slices.SortFunc(ids, pdu.SystemID.Compare)
	return ids
}

func (a *areaScope) readinessDeadline(now time.Time, alarmDelay time.Duration) time.Time {
	since, withdrawalDelay := a.readiness.since, a.self.config.Proxy.WithdrawalDelay
	return deadline.First(deadline.After(now, since, alarmDelay), deadline.After(now, since, withdrawalDelay))
}

func (*areaScope) inspectLinks(l *Level, found *alarm.List) {
	for _, f := range l.survey().Faults { // Two faults share an alarm, and the first that was found counts.
		switch f.Fault {
		case membership.ToOtherArea:
			found.Raisef(alarm.NonMember, "%s runs level 1, but leads from area %s to area %s; %s",
				describeLink(l, f), f.Member.Areas, l.roster.AreasOf(f.Link.To.System), wrongAreaRemedy)
		case membership.ToNonMember:
			found.Raise(alarm.NonMember,
				describeLink(l, f)+" runs level 1, but leads to a router that is not in the area; limit it to level 2")
		default:
		}
	}
	raiseFault(l, membership.NotInZone, alarm.UnmarkedLink,
		"joins members only, but is no zone link; run level 1 on it", found)
}

func (a *areaScope) findAreaAlarms(l *Level, found *alarm.List) {
	if r := a.readiness; r.alarming {
		subject := a.describe(r.unready[0]) + " is a router"
		if more := len(r.unready) - 1; more > 0 {
			subject = fmt.Sprintf("%s and %d more are routers", a.describe(r.unready[0]), more)
		}
		found.Raisef(alarm.NotReady,
			"%s of the area, but not ready for the proxy; configure it there, with both levels", subject)
	}
	var claims []string
	given := map[pdu.SystemID]bool{{}: true}
	for _, m := range l.survey().Reachable {
		if !given[m.ProxyID] {
			given[m.ProxyID] = true
			claims = append(claims, fmt.Sprintf("%s from %s", m.ProxyID, a.describe(m.ID)))
		}
	}
	if len(claims) > 1 {
		found.Raisef(alarm.ProxyID,
			"the proxy is given several system IDs, %s; the leader's is used; make them the same",
			strings.Join(claims, " and "))
	}
}
