// Package member is the seam between IS-IS and the zone, and the only code that knows both.
//
// Each part of IS-IS declares in its seam.go what a zone may have a say in, and
// this package has a file of the same name as the part with the answers. It
// puts each question to package zone in terms that have no circuit or packet in
// them, and carries out what the zone wants. For a router in no zone every answer
// is that of plain IS-IS.
package member

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/flood"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/isis/origin"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/isis/route"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone"
	"isis-ttz/router/internal/zone/stage"
)

// Parts are those of IS-IS that a member reads and directs.
type Parts struct {
	Circuits *circuit.Set
	Flooding *flood.Process
	Reach    *reach.Table
	Routes   *route.Process
	Origin   *origin.Process
	// Settled reports whether the router's own LSPs and routes are up to date.
	Settled func() bool
	// RefusesTransit reports whether the router must end the adjacencies that its overload bit does not cover.
	RefusesTransit func() bool
}

// Output is what a member gives out beside the effects of IS-IS.
type Output struct {
	// Walk is to be stored, unless it is nil.
	Walk *state.Walk
	// Plan is to be run off the event loop, unless it is nil. Its result comes back through [Member.Planned].
	Plan *zone.Plan
}

// Member is a router's place in its zone, if it is in one.
type Member struct {
	Circuit CircuitSeam
	Flood   FloodSeam
	Origin  OriginSeam
	Route   RouteSeam
	Restart RestartSeam

	*membership
	stored state.Walk
	out    Output

	// internal is what the configuration last said of this member.
	internal bool
	// done is what the zone was last told of [zone.Local.Done].
	done bool
	// duties are those for the virtual node, by level, as they were last looked at.
	duties [2]zone.Duty
	// stopWaitingAt ends a starting router's wait for the zone's database.
	stopWaitingAt time.Time
}

// membership is what all of the seam reads. Only [Member] changes it.
type membership struct {
	is    *instance.Instance
	parts Parts
	// zone is nil while the router is in none.
	zone *zone.Zone
	// followed is the order that the boundary follows. The zone may have learnt a newer one since.
	followed pdu.ZoneOrder
}

// New returns the seam of a router that is in no zone yet. Stored is where its last run's walk stood.
func New(is *instance.Instance, stored state.Walk) *Member {
	shared := &membership{is: is}
	return &Member{
		Circuit:    CircuitSeam{shared},
		Flood:      FloodSeam{shared, map[listingKey]*listings{}},
		Origin:     OriginSeam{shared},
		Route:      RouteSeam{shared},
		Restart:    RestartSeam{shared},
		membership: shared,
		stored:     stored,
	}
}

// Connect gives the member the parts that it calls.
func (m *Member) Connect(parts Parts) { m.parts = parts }

// in returns the zone in a level, or nil if the router is no member there.
func (m *membership) in(level pdu.Level) *zone.Level {
	if m.zone == nil {
		return nil
	}
	return m.zone.In(level)
}

// stage is the meaning of the order that the boundary follows.
func (m *membership) stage() stage.Meaning { return stage.Of(m.followed) }

// Role says whether a circuit is a zone link, a boundary link or neither.
func (m *membership) Role(c *circuit.Circuit) state.LinkRole {
	switch cfg := m.is.Config; {
	case m.zone == nil || c.Passive() || c.Levels&cfg.Zone.Levels == 0:
		return state.PlainLink
	case cfg.ZoneLink(&c.Config):
		return state.ZoneLink
	}
	return state.BoundaryLink
}

// Check refuses a valid configuration that the zone cannot take as it stands.
func (m *Member) Check(next *config.ISIS) error {
	if m.zone == nil {
		return nil
	}
	return m.zone.Check(next)
}

// Command tells the whole zone what state to be in.
func (m *Member) Command(intent config.Intent) {
	if m.zone != nil {
		m.zone.Command(intent)
	}
}

// Planned takes the result of [Output.Plan].
func (m *Member) Planned(step zone.Step) {
	if m.zone != nil {
		m.zone.Planned(step)
	}
}

// DryRun returns the job that forecasts the zone's walk, or nil if the router is in none.
func (m *Member) DryRun(now time.Time) *zone.DryRun {
	if m.zone == nil {
		return nil
	}
	return m.zone.DryRun(now, passesUp(m.is.Config))
}

// Describe adds the zone to the router's status.
func (m *Member) Describe(s *state.ISIS) {
	for i, c := range m.parts.Circuits.All {
		s.Circuits[i].Role = m.Role(c)
	}
	if m.zone != nil {
		s.Zone = m.zone.Status()
		s.Listings = m.Flood.currentListings()
	}
}

// TakeOutput gives out what has come up since the last call.
func (m *Member) TakeOutput() Output {
	out := m.out
	m.out = Output{}
	return out
}

func (m *Member) store(w state.Walk) {
	if w != m.stored {
		m.stored = w
		m.out.Walk = &w
	}
}
