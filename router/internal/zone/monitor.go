package zone

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/membership"
)

// monitor looks for this member's alarms whenever they may have changed, and keeps them on its board.
type monitor struct {
	self    *self
	model   model
	effects *Effects

	board        alarm.Board
	local        alarm.List // Only this router can know of these.
	found        alarm.List // These were found in the databases.
	computations uint32     // This is the count of the tables when they were.
}

func (m *monitor) setLocal(all levels, local Local) {
	m.local = nil
	for _, l := range all {
		if local.Full.Has(l.source.Number) {
			m.local.Raisef(alarm.DatabaseFull,
				"the %s database is full, so routes may be missing; find the source of its LSPs", l.source.Number)
		}
		if l.crowded {
			m.local.Raisef(alarm.TooLarge, "this edge's own %s prefixes do not fit the %d fragments that a mesh "+
				"leaves to them; summarise, or use the node model", l.source.Number, membership.FirstMeshFragment)
		}
	}
	m.local.Add(local.Alarms)
}

func (m *monitor) review(now time.Time, all levels) {
	var computations uint32
	for _, l := range all {
		computations += l.source.Table.Computations()
	}
	if m.effects.Status || m.effects.Virtual || m.computations != computations {
		m.computations = computations
		m.search(all)
	}
	if m.board.Update(now, m.local, m.found) {
		m.effects.Status = true
	}
	// A zone that is still being configured is inconsistent by nature.
	severity := config.LogWarning
	if m.self.Goal() == config.Visible {
		severity = config.LogInfo
	}
	for _, event := range m.board.Log(now, severity, m.self.config.FloodTime) {
		m.self.log(m.effects, event.Severity, event.Message)
	}
}

// search also tells the leader whether the zone is fit to stay hidden.
func (m *monitor) search(all levels) {
	m.found = nil
	unfit := m.model.findAlarms(all, &m.found)
	if leader := m.self.leader; leader != nil {
		leader.unfit = unfit
	}
	for _, l := range all {
		m.found.Add(l.surveyAlarms)
		if m.otherHalfHasVirtualNode(l) {
			m.found.Raise(alarm.Partitioned, "the zone is cut in two, and the other half has the virtual node; "+
				"this half shows itself until a zone link joins them")
		}
	}
	if all.fill() == NearlyFull {
		m.found.Raise(alarm.NearlyFull, "the zone's prefixes fill four fifths of the fragments that it has outside, "+
			"and it will show itself if they outgrow those; announce fewer, or summarise them")
	}
}

func (m *monitor) otherHalfHasVirtualNode(l *Level) bool {
	notice, ours := l.notices.own[m.self.virtual]
	return ours && m.self.Stage().Visible() && l.source.Table.Reaches(m.self.virtual.Node()) &&
		!l.home.roster.ReachesHolder(notice.Token)
}

// findCutOff looks for members that live, but not at the end of any zone link. A member that cannot be reached at
// all is dead, and no obstacle.
func findCutOff(l *Level, found *alarm.List) {
	if reached := len(l.survey().Reachable); reached == 0 || reached == l.roster.Len() {
		return
	}
	for _, m := range l.roster.Sorted() {
		switch {
		case l.home.survey().Reaches(m.ID) || !l.source.Table.Reaches(m.ID.Node()):
		case !l.outsider(m):
			found.Raisef(alarm.Disconnected,
				"member %s cannot be reached over zone links; add or repair one", l.model.describe(m.ID))
			return
		case !found.Has(alarm.Outsider):
			found.Raisef(alarm.Outsider, "router %s names the zone, but no zone link leads to it, so it is ignored; "+
				"add one, or correct its zone ID", l.model.describe(m.ID))
		}
	}
}

// raiseFault raises an alarm if the survey has found a link with a fault.
func raiseFault(l *Level, fault membership.Fault, name state.AlarmName, problem string, found *alarm.List) {
	for _, f := range l.survey().Faults {
		if f.Fault == fault {
			found.Raise(name, describeLink(l, f)+" "+problem)
		}
	}
}

// describeLink names a member's link. Only that member knows the interface, and puts it in front.
func describeLink(l *Level, f membership.FaultyLink) string {
	far := l.model.describe(f.Link.To.System)
	if f.Link.To.IsPseudonode() {
		far = "the LAN of " + far
	}
	text := fmt.Sprintf("the link from %s to %s", l.model.describe(f.Member.ID), far)
	if f.Member.ID != l.self.id || l.source.InterfaceNames == nil {
		return text
	}
	var quoted []string
	for _, name := range l.source.InterfaceNames(f.Link.To, f.Link.Metric) {
		quoted = append(quoted, strconv.Quote(string(name)))
	}
	if len(quoted) == 0 {
		return text
	}
	return "on " + strings.Join(quoted, " and ") + ", " + text
}

func alarmf(name state.AlarmName, format string, args ...any) state.Alarm {
	return state.Alarm{Name: name, Text: fmt.Sprintf(format, args...)}
}
