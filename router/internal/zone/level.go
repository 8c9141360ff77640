package zone

import (
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/export"
	"isis-ttz/router/internal/zone/handover"
	"isis-ttz/router/internal/zone/membership"
)

// RouterLevel is one level of the router, as a zone reads it.
type RouterLevel struct {
	Number   pdu.Level
	Database *lsdb.Database
	Table    *spf.Table
	// FragmentRoom returns the bytes that one LSP has for TLVs.
	FragmentRoom func() int
	// InterfaceNames returns those of the router that lead to a node at a metric, for the text of an alarm.
	// It may be nil.
	InterfaceNames func(to pdu.NodeID, metric pdu.Metric) []config.InterfaceName
	// PassesUp gives a prefix of level 1 as the router's policy and summaries would let it into level 2. It is
	// asked of level 1 alone.
	PassesUp func(pdu.Prefix) (pdu.Prefix, bool)
}

// Level is a zone in one level. A zone in both has one walk, as an adjacency has one identity, but each level has
// its own members, boundary and virtual node.
type Level struct {
	source RouterLevel
	self   *self
	model  model
	alarms *monitor
	home   *Level // This is the zone's lowest level, which may be this one.

	roster   *membership.Roster
	boundary *handover.Boundary
	notices  notices

	// These hold for the roster's last survey.
	summaries    export.Summaries
	surveyAlarms alarm.List
	nodes        map[export.Form]*export.Node // This is a cache.

	otherZoneStepped bool // Another zone may have changed its crossing cost since the last computation.
	memberShed       bool // A draining member has set its overload bit since then.
	fill             Fill // This is of what this member originates for the zone.
	crowded          bool // The router's own link state does not fit the fragments that the zone leaves to it.
}

// levels are those of a zone, lowest first.
type levels []*Level

// home is the level that carries the commands and orders.
func (all levels) home() *Level { return all[0] }

func (all levels) survey() *membership.Survey { return all.home().survey() }

func (all levels) in(number pdu.Level) *Level {
	for _, l := range all {
		if l.source.Number == number {
			return l
		}
	}
	return nil
}

func (all levels) fill() Fill {
	var most Fill
	for _, l := range all {
		most = max(most, l.fill)
	}
	return most
}

func newLevel(source RouterLevel, s *self, m model, alarms *monitor) *Level {
	roster := membership.NewRoster(membership.Settings{
		Self:     s.id,
		Zone:     s.config.ID,
		Levels:   s.config.Levels,
		Codes:    s.router.ZoneCodes,
		Database: source.Database,
		Scheme:   m.scheme(),
	}, s.virtual)
	l := &Level{
		source:   source,
		self:     s,
		model:    m,
		alarms:   alarms,
		roster:   roster,
		boundary: handover.NewBoundary(source.Database, source.Table, roster),
		notices:  newNotices(s.config.ID, s.router.ZoneCodes),
		nodes:    map[export.Form]*export.Node{},
	}
	for _, e := range source.Database.All() {
		l.observe(e.Arrived, e.Decode())
	}
	return l
}

func (l *Level) configure(source RouterLevel, home *Level) {
	l.source = source
	l.home = home
	l.roster.Resurvey()
}

// observe takes note of an LSP, and reports whether it changes the time that another zone needs to follow a step.
func (l *Level) observe(now time.Time, lsp *pdu.LSP) bool {
	system := lsp.ID.System
	was := l.notices.others[system]
	l.boundary.DatabaseChanged(now)
	l.roster.Observe(lsp)
	l.otherZoneStepped = l.otherZoneStepped || was.Turn == pdu.TurnHeld
	if lsp.ID != system.Node().LSP(0) {
		return false
	}
	if system == l.self.virtual {
		l.model.sawVirtualNode(now, lsp.Sequence)
	}
	if lsp.Purge() && ofVirtualNode(was) {
		l.boundary.Withdrawn(system.Node())
	}
	l.notices.read(lsp)
	return l.notices.others[system].SettleMillis != was.SettleMillis
}

func (l *Level) read() membership.Changes {
	c := l.roster.Read()
	l.memberShed = l.memberShed || c.Shed
	if c.Reshaped || c.Shown {
		clear(l.nodes)
	}
	if c.Reshaped {
		l.summaries = export.JoinSummaries(l.survey().Reachable)
		l.surveyAlarms = nil
		raiseFault(l, membership.ZeroMetric, alarm.ZeroMetric,
			"has metric 0, which can loop in a hidden zone; give it at least 1", &l.surveyAlarms)
		l.model.inspect(l, &l.surveyAlarms)
	}
	return c
}

func (l *Level) survey() *membership.Survey { return l.roster.Survey() }

// edges are the reachable ones.
func (l *Level) edges() []*membership.Member {
	return slices.DeleteFunc(slices.Clone(l.survey().Reachable), func(m *membership.Member) bool { return !m.Edge })
}

// Owns reports whether a system is a member or the virtual node.
func (l *Level) Owns(system pdu.SystemID) bool {
	return l.roster.Member(system) != nil || system == l.self.id || system == l.self.virtual
}

// lanFragments hold the largest LAN in the smallest LSPs.
const lanFragments = 8

// DependsOn reports whether an LSP is of the virtual node, of a member that has been reached, or of a router that a
// zone link leads to. Their LANs count too.
func (l *Level) DependsOn(id pdu.LSPID) bool {
	if id.IsPseudonode() && id.Fragment >= lanFragments {
		return false
	}
	m := l.roster.Member(id.System)
	return id.System == l.self.virtual || m != nil && m.WasInside || l.survey().Beyond[id.System]
}
