package zone

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
)

// extensions is the [signalling] of a zone whose members send the Zone ID TLV with our sub-TLVs, and walk by the
// orders of their leader.
type extensions struct {
	self     *self
	scope    scope
	effects  *Effects
	draining bool
}

func (*extensions) usesExtensions() bool                { return true }
func (*extensions) otherLevelTLVs(netip.Addr) []pdu.TLV { return nil }
func (e *extensions) stands() bool                      { return e.self.Ready() }
func (e *extensions) silent() bool                      { return !e.self.Ready() }
func (e *extensions) helloTLVs() []pdu.TLV              { return []pdu.TLV{e.zoneTLV()} }

func (e *extensions) zoneTLV() pdu.Zone {
	cfg := e.self.config
	return pdu.Zone{Type: e.self.router.ZoneCodes.Zone, ID: cfg.ID, Edge: e.scope.edge(), Kind: cfg.Kind()}
}

// signal is the Zone ID TLVs of this member's LSP. ProxyID is zero unless the zone is an area proxy.
func (e *extensions) signal(own Own, proxyID pdu.SystemID) Content {
	cfg, status := e.self.config, e.zoneTLV()
	status.Status = new(e.self.Advertised())
	status.Operation = stage.NameOf(status.Status.Order).Operation
	status.Draining = e.draining
	status.Incomplete = own.Incomplete
	status.ProxyID = proxyID
	if e.stands() {
		status.Candidate = true
		status.Priority = cfg.Priority
	}
	if status.Edge {
		status.Neighbors = own.ZoneLinks
	}
	c := Content{First: []pdu.TLV{status}}
	if len(own.Subnets)+len(cfg.Summaries) > 0 {
		c.Rest = []pdu.TLV{pdu.Zone{
			Type:      status.Type,
			ID:        status.ID,
			Edge:      status.Edge,
			Operation: status.Operation,
			Subnets:   own.Subnets,
			Summaries: cfg.Summaries,
		}}
	}
	return c
}

// signVirtualNode also keeps fragments spare for the links to the edges, which the node needs on its way back,
// however full it is.
func (e *extensions) signVirtualNode(l *Level, c *Content, cost pdu.Metric) {
	const bytesPerEdge = 3 * 12 // This is a link in each of the TLVs 2, 22 and 222.
	s := e.self
	c.Spare = len(l.edges()) * bytesPerEdge / l.source.FragmentRoom()
	c.First = append(c.First, pdu.Virtual{
		Type:         s.router.ZoneCodes.Virtual,
		Zone:         s.config.ID,
		CrossingCost: cost,
		Turn:         s.Turn(),
		SettleMillis: s.leader.settleMillis,
		Priority:     s.config.Priority,
		Token:        s.token,
	})
}

func (e *extensions) followOrders(now time.Time, home *Level) {
	if len(home.survey().Reachable) > 0 {
		e.self.IssueCommand()
	}
	e.self.ReviewShown(now)
}

func (e *extensions) advertise() {
	if e.self.Advertise(e.self.token, e.self.leader != nil) {
		e.effects.Signal = true
	}
}

func (e *extensions) drain() bool {
	e.draining = true
	e.effects.Signal = true
	return true
}

func (e *extensions) confirmed(m *membership.Member) bool {
	if m.ID == e.self.id {
		return e.self.Confirms()
	}
	return m.Status.Confirmed && m.Status.Order == e.self.Order()
}

func (e *extensions) waitingFor(leader string) string {
	switch s := e.self; {
	case s.leader != nil:
		return s.leader.walk.WaitingFor()
	case stage.Towards(s.Order(), s.Goal()) != stage.Arrived && !s.Order().Seceded:
		return "the leader, " + leader
	}
	return ""
}

func (e *extensions) lead(now time.Time, local Local) {
	if leader := e.self.leader; leader != nil {
		leader.advance(now, local.Computed)
	}
}

func (e *extensions) leaderDeadline(now time.Time) time.Time {
	if leader := e.self.leader; leader != nil {
		return leader.walk.Deadline(now)
	}
	return time.Time{}
}

func (e *extensions) overwritten(now time.Time, lsp *pdu.LSP) { e.self.leader.overwritten(now, lsp) }

// readmits is true if the member was cut off and now shows itself, or has left the zone. An SNP's entry has no lsp,
// and is news if that may be.
func (e *extensions) readmits(l *Level, s pdu.LSPEntry, lsp *pdu.LSP) bool {
	held := l.source.Database.Get(s.ID)
	if s.ID.System == e.self.id || l.survey().Reaches(s.ID.System) || held != nil && s.Sequence <= held.Sequence {
		return false
	}
	if lsp == nil {
		return true
	}
	t, named := membership.Find[pdu.Zone](e.self.router.ZoneCodes, lsp)
	if named && t.ID == e.self.config.ID {
		return t.Status != nil && t.Status.Shown
	}
	return lsp.ID == lsp.ID.System.Node().LSP(0)
}

func (e *extensions) kindAlarm(n Neighbor) state.Alarm {
	switch cfg := e.self.config; {
	case n.Zone == 0:
	case n.Zone != cfg.ID:
		return alarmf(alarm.ZoneMismatch, "%s is in zone %d, and this router in zone %s; correct one",
			n.System, n.Zone, cfg.NameAndID())
	case n.Kind != cfg.Kind():
		return alarmf(alarm.KindMismatch, "%s has %s, and this router %s; make them the same",
			n.System, n.Kind, cfg.Kind())
	}
	return state.Alarm{}
}

// inspectKinds looks for a member that cannot walk with this one.
func (e *extensions) inspectKinds(l *Level, found *alarm.List) {
	kind := e.self.config.Kind()
	for _, m := range l.survey().Reachable {
		switch {
		case !m.TakesPart():
		case !m.Named:
			found.Raisef(alarm.KindMismatch,
				"member %s runs Area Proxy without extensions, and this router with them; make them the same",
				e.scope.describe(m.ID))
		case !m.Walks:
			found.Raisef(alarm.KindMismatch, "member %s speaks only the draft, so it cannot follow the walk "+
				"and its operations are ignored; take it out of the zone", e.scope.describe(m.ID))
		case m.Kind != kind:
			found.Raisef(alarm.KindMismatch, "member %s has %s, and this router %s; make them the same",
				e.scope.describe(m.ID), m.Kind, kind)
		}
	}
}

func (e *extensions) forecast(t *trial) (*state.Forecast, error) {
	limits := e.self.leader.Limits()
	f, err := t.forecastLevels()
	if err != nil {
		return nil, err
	}
	f.Obstacle = limits.Problem
	f.Jumps = limits.Short
	f.Migration, f.Rollback, err = t.walkBothWays()
	if err != nil {
		return nil, err
	}
	return f, nil
}
