package zone

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
)

// rfcProxyModel is an area proxy that sends nothing but what RFC 9666 has. It has no orders and no walk: a router
// that is turned on acts as a member of a hidden zone at once, and the proxy is active while the leader gives its ID.
type rfcProxyModel struct {
	*areaScope
	*virtualNode
	self    *self
	effects *Effects

	election rfcElection
	// resumes is set if this router has just ceased to stand aside, and must be advanced again to give the ID.
	resumes bool
	// Another router has written over this leader's Proxy LSP from rivalSince to rivalLast. Nothing tells such
	// writers apart, so all that can be done is an alarm.
	rivalSince, rivalLast time.Time
}

// rfcElection is the state of the proxy's system ID (RFC 9666 section 4.3.1).
type rfcElection struct {
	offering bool // This router gives the ID.
	offered  bool // The leader gives it.
	// active is set while the leader gives it, or did so at lastOffered, not long ago: the next leader may need a
	// moment to notice that it leads.
	active      bool
	lastOffered time.Time

	contested   bool // Another router keeps writing the Proxy LSP.
	standsAside bool // This router leaves the election to routers that run dynamic flooding.
}

func newRFCProxyModel(s *self, effects *Effects) *rfcProxyModel {
	return &rfcProxyModel{
		areaScope:   &areaScope{self: s, effects: effects},
		virtualNode: &virtualNode{self: s, effects: effects},
		self:        s,
		effects:     effects,
	}
}

func (m *rfcProxyModel) scheme() membership.Scheme {
	admit := func(_ pdu.SystemID, inArea, _ bool) bool { return inArea }
	return membership.Scheme{Area: &membership.Area{Database: m.level1().Database, Admit: admit}}
}

func (m *rfcProxyModel) turnedOn() bool { return m.self.Command().Hide }

// awaitsID reports whether an edge that is turned on must stay silent (RFC 9666 section 5.1).
func (m *rfcProxyModel) awaitsID() bool { return m.turnedOn() && !m.election.active }

func (m *rfcProxyModel) originate(_ *Level, own Own) []Range {
	m.addMark(&own.LinkState, m.stands() && m.election.offering)
	return oneRange(own.LinkState)
}

// otherLevelTLVs has the Area Leader sub-TLV of RFC 9667, by which RFC 9666 elects in level 1.
func (m *rfcProxyModel) otherLevelTLVs(routerID netip.Addr) []pdu.TLV {
	if !m.stands() {
		return nil
	}
	return []pdu.TLV{pdu.Capability{RouterID: routerID, Sub: pdu.AreaLeader(m.self.config.Priority)}}
}

func (m *rfcProxyModel) inspect(l *Level, found *alarm.List) {
	m.inspectLinks(l, found)
	m.inspectEdges(l, found)
}

func (m *rfcProxyModel) findAlarms(all levels, found *alarm.List) (unfit bool) {
	l := all.home()
	m.findAreaAlarms(l, found)
	if m.election.contested {
		found.Raise(alarm.Partitioned,
			"another router writes the Proxy LSP too: the area is cut in two, or a router has the proxy's system ID")
	}
	m.findCuts(l, found)
	if !l.notices.ofOurs(m.self.virtual) && l.roster.Member(m.self.virtual) != nil {
		m.findIDInUse(l, "proxy-system-id", found)
	}
	if all.fill() == Overflowing {
		found.Raise(alarm.TooLarge,
			"the Proxy LSP has no room for some prefixes, which the outside cannot reach; summarise them")
	}
	return false // There is no way back to walk.
}

// alarmDelay is how long routers may be not ready with no alarm, as they are turned on one by one.
func (m *rfcProxyModel) alarmDelay() time.Duration { return 2 * m.self.config.FloodTime }

func (m *rfcProxyModel) follow(now time.Time, home *Level, local Local) {
	m.self.Jump()
	m.reviewReadiness(now, home, m.turnedOn(), m.alarmDelay())
	was, next := m.election, m.nextElection(now, home.survey(), local)
	m.resumes = was.standsAside && !next.standsAside
	if next == was {
		return
	}
	m.election = next
	m.effects.Status = true
	m.effects.Virtual = true
	m.effects.Signal = m.effects.Signal || next.offering != was.offering || next.standsAside != was.standsAside
	if m.turnedOn() && next.active != was.active {
		m.self.log(m.effects, config.LogInfo, "phase "+m.phase().String())
	}
}

func (m *rfcProxyModel) nextElection(now time.Time, s *membership.Survey, local Local) rfcElection {
	was, floodTime := m.election, m.self.config.FloodTime
	next := rfcElection{
		offered:     s.Leader != nil && s.Leader.ProxyID != pdu.SystemID{},
		lastOffered: was.lastOffered,
		standsAside: s.FloodingHasCandidate(),
	}
	allReady := len(m.readiness.unready) == 0 && local.Computed
	carriesOn := !m.readiness.lapsed && (was.offering || next.offered)
	next.offering = m.stands() && !next.standsAside && (allReady || carriesOn)
	if was.offered && !next.offered {
		next.lastOffered = now
	}
	next.active = next.offered || was.active && now.Before(next.lastOffered.Add(floodTime))
	next.contested = m.rivalLast.Sub(m.rivalSince) >= floodTime && now.Before(m.rivalLast.Add(2*floodTime))
	return next
}

func (m *rfcProxyModel) deadline(now time.Time) time.Time {
	if m.resumes {
		return now
	}
	next, floodTime := m.readinessDeadline(now, m.alarmDelay()), m.self.config.FloodTime
	if m.election.active && !m.election.offered {
		next = deadline.First(next, deadline.After(now, m.election.lastOffered, floodTime))
	}
	if m.election.contested {
		next = deadline.First(next, deadline.After(now, m.rivalLast, 2*floodTime))
	}
	return next
}

func (m *rfcProxyModel) phase() state.Phase {
	if m.awaitsID() {
		return state.Hide
	}
	return stage.NameOf(m.self.Order()).Phase
}

// duty has the Proxy LSP purged by the leader that withdraws it, or by everyone once no leader is left.
func (m *rfcProxyModel) duty(l *Level) Duty {
	switch leads := m.self.leader != nil; {
	case leads && m.election.offering:
		return Originate
	case m.election.active && !m.election.offered && (leads || l.survey().Leader == nil):
		return Purge
	}
	return Ignore
}

func (m *rfcProxyModel) stands() bool {
	return m.self.Ready() && m.turnedOn() && !m.election.standsAside
}

func (m *rfcProxyModel) silent() bool { return !m.self.Ready() && m.turnedOn() || m.awaitsID() }

func (m *rfcProxyModel) confirmed(member *membership.Member) bool {
	return member.Marked == m.turnedOn()
}

func (m *rfcProxyModel) waitingFor(string) string {
	if m.awaitsID() {
		return "every router of the area to be turned on"
	}
	return ""
}

func (m *rfcProxyModel) overwritten(now time.Time, lsp *pdu.LSP) {
	if lsp.ID != m.self.virtualLSP() {
		return
	}
	if now.Sub(m.rivalLast) > 2*m.self.config.FloodTime {
		m.rivalSince = now
	}
	m.rivalLast = now
}

// lead only forgets the rival of a leadership that has ended.
func (m *rfcProxyModel) lead(time.Time, Local) {
	if m.self.leader == nil {
		m.rivalSince, m.rivalLast = time.Time{}, time.Time{}
	}
}

// forecast has no walk to play: every adjacency is made anew, and then its neighbour's LSP.
func (m *rfcProxyModel) forecast(t *trial) (*state.Forecast, error) {
	for member := range t.zone.levels.home().roster.All() {
		member.Marked = true
	}
	t.hasVirtualNode = true
	f, err := t.forecastLevels()
	if err != nil {
		return nil, err
	}
	cfg := m.self.config
	f.Rollback.Duration = cfg.HoldDown + cfg.FloodTime + cfg.OutsideSPFTime
	if !stage.Of(t.run.order).Hidden() {
		f.Migration = f.Rollback
	}
	return f, nil
}

// The RFC has nothing for the rest.

func (*rfcProxyModel) usesExtensions() bool                         { return false }
func (*rfcProxyModel) helloTLVs() []pdu.TLV                         { return nil }
func (*rfcProxyModel) kindAlarm(Neighbor) state.Alarm               { return state.Alarm{} }
func (*rfcProxyModel) signVirtualNode(*Level, *Content, pdu.Metric) {}
func (*rfcProxyModel) readmits(*Level, pdu.LSPEntry, *pdu.LSP) bool { return false }
func (*rfcProxyModel) advertise()                                   {}
func (*rfcProxyModel) drain() bool                                  { return false }
