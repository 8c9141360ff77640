package zone

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/forecast"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/ramp"
	"isis-ttz/router/internal/zone/stage"
	"isis-ttz/router/internal/zone/walk"
)

// DryRun is a walk that is played on a copy of a member's databases. A zone of its own leads it, so what it predicts
// comes from the code that does the real walk. It holds a snapshot, and may run on any goroutine.
type DryRun struct {
	router   config.ISIS
	token    pdu.ZoneToken
	order    pdu.ZoneOrder
	virtual  pdu.SystemID
	now      time.Time
	levels   []levelSnapshot
	passesUp func(pdu.Prefix) (pdu.Prefix, bool)
}

type levelSnapshot struct {
	number  pdu.Level
	entries []lsdb.Entry // Their bytes never change.
	room    int
}

func snapshotOf(l RouterLevel) levelSnapshot {
	s := levelSnapshot{number: l.Number, room: l.FragmentRoom(), entries: make([]lsdb.Entry, 0, l.Database.Len())}
	for _, e := range l.Database.All() {
		if !e.Purge() {
			s.entries = append(s.entries, *e)
		}
	}
	return s
}

func (s levelSnapshot) restore() RouterLevel {
	l := RouterLevel{
		Number:       s.number,
		Database:     lsdb.New(),
		Table:        spf.NewTable(s.number),
		FragmentRoom: func() int { return s.room },
	}
	for _, e := range s.entries {
		lsp := e.Decode()
		l.Database.Put(e.Arrived, lsp, time.Hour)
		l.Table.Update(lsp)
	}
	return l
}

// DryRun takes the snapshot. PassesUp is a [RouterLevel.PassesUp] that any goroutine may call.
func (z *Zone) DryRun(now time.Time, passesUp func(pdu.Prefix) (pdu.Prefix, bool)) *DryRun {
	s := z.self
	d := &DryRun{router: *s.router, token: s.token, order: s.Order(), virtual: s.virtual, now: now, passesUp: passesUp}
	d.router.Zone = new(*s.config)
	d.router.Zone.Desired = config.NoIntent
	for _, l := range s.levels {
		if z.SourceLevels().Has(l.Number) {
			d.levels = append(d.levels, snapshotOf(l))
		}
	}
	return d
}

// Run returns the forecast. Now and then it calls abandoned, and fails if that does.
func (d *DryRun) Run(abandoned func() error) (*state.Forecast, error) {
	t := d.begin(abandoned)
	return t.zone.model.forecast(t)
}

// trial is a dry run under way.
type trial struct {
	run       *DryRun
	zone      *Zone // This is a zone on the snapshot, which this member leads.
	abandoned func() error
	// hasVirtualNode is set if an LSP under the virtual node's ID is the zone's even without our TLV.
	hasVirtualNode bool
}

func (d *DryRun) begin(abandoned func() error) *trial {
	var given []RouterLevel
	for _, snapshot := range d.levels {
		l := snapshot.restore()
		l.PassesUp = d.passesUp
		given = append(given, l)
	}
	z := New(Options{Token: d.token}, &d.router, given)
	z.Read()
	z.self.virtual = d.virtual
	z.self.leader = newLeadership(d.now, z)
	t := &trial{run: d, zone: z, abandoned: abandoned}
	t.assume(pdu.StageVisible)
	return t
}

// assume puts the zone at a stage, which every member has carried out.
func (t *trial) assume(at pdu.ZoneStage) {
	s := t.zone.self
	s.SetOrder(pdu.ZoneOrder{Stage: at})
	s.Restore(!s.Stage().HandedOver, s.Turn())
	for _, l := range t.zone.levels {
		clear(l.nodes)
		for m := range l.roster.All() {
			m.Status.Shown = s.Shown()
		}
	}
}

// forecastLevels returns the forecast of what hiding changes, with nothing of the walk.
func (t *trial) forecastLevels() (*state.Forecast, error) {
	f := &state.Forecast{Zone: t.zone.self.config.ID}
	for _, l := range t.zone.levels {
		level, err := t.forecastLevel(l)
		if err != nil {
			return nil, err
		}
		f.Levels = append(f.Levels, level)
	}
	return f, nil
}

func (t *trial) forecastLevel(l *Level) (state.LevelForecast, error) {
	all, visible := t.zone.levels, t.visibleLSPs(l)
	t.assume(pdu.StageHidden)
	defer t.assume(pdu.StageVisible)
	inside, outside := l.model.hiddenLSPs(all, l, withoutWithheld(all, l, visible))
	hiding := forecast.Hiding{
		Viewpoint: viewpoint(l),
		Visible:   visible,
		Inside:    inside,
		Outside:   outside,
		Rule:      *l.Routing(),
		SummaryOf: l.summaries.Over,
		Hostname:  l.source.Table.Hostname,
	}
	f, err := hiding.Forecast(t.abandoned)
	f.SinglePoints = forecast.SinglePoints(forecastMembers(l.roster))
	return f, err
}

func viewpoint(l *Level) forecast.Viewpoint {
	return forecast.Viewpoint{Self: l.self.id, Level: l.source.Number, MultiTopology: l.self.router.MultiTopology}
}

// forecastMembers returns the reachable members, with the zone links between them.
func forecastMembers(roster *membership.Roster) []forecast.Member {
	var all []forecast.Member
	for _, m := range roster.Survey().Reachable {
		member := forecast.Member{ID: m.ID, Edge: m.Edge}
		seen := map[membership.Link]bool{}
		for l := range roster.Peers(m) {
			// Parallel links may differ in their metrics and sub-TLVs.
			kind := membership.Link{To: l.To, Narrow: l.Narrow, Topology: l.Topology}
			parallel := seen[kind] && !l.To.IsPseudonode()
			member.Links = append(member.Links, forecast.ZoneLink{To: l.To, Parallel: parallel})
			seen[kind] = true
		}
		all = append(all, member)
	}
	return all
}

// walkBothWays walks in and out from where the real zone stands.
func (t *trial) walkBothWays() (migration, rollback state.WalkForecast, err error) {
	s, from, start := t.zone.self, t.run.order, t.run.now
	estimate := walk.Estimate{CarriedOut: t.carriedOut}
	if s.leader.HasRamp() {
		t.offer()
		top := max(s.leader.Limits().IdleCost, from.CrossingCost)
		estimate.Hazards, err = ramp.FindHazards(s.leader.Network(), 0, top, t.abandoned)
		if err != nil {
			return migration, rollback, err
		}
	}
	migration = s.leader.walk.Forecast(from, pdu.ZoneCommand{Hide: true}, start, estimate)
	if stage.Of(from).Visible() { // The way back is then taken some day, when every hold-down is over.
		from = s.Order()
		start = start.Add(s.config.HoldDown)
	}
	return migration, s.leader.walk.Forecast(from, pdu.ZoneCommand{}, start, estimate), nil
}

// offer gives the zone the graphs that it would have with its virtual node in them.
func (t *trial) offer() {
	t.assume(pdu.StageOffered)
	for _, l := range t.zone.levels {
		visible := t.visibleLSPs(l)
		l.source.Table = viewpoint(l).Table(visible, offeredLSPs(l, visible), l.Routing())
	}
}

// echoTime is a rough figure for an LSP to be made, acted on and answered with another.
const echoTime = 200 * time.Millisecond

// carriedOut is when every member will have confirmed an order that is given now.
func (t *trial) carriedOut(now time.Time, o pdu.ZoneOrder) time.Time {
	if stage.HandingOver(o) || stage.HandingBack(o) {
		for _, neighbor := range t.zone.handOver.Neighbors() {
			if !neighbor.IsPseudonode() {
				now = now.Add(t.zone.self.config.OutsideSPFTime)
			}
			now = deadline.Later(now, t.zone.handOver.HoldDownEnd(neighbor)).Add(echoTime)
		}
	}
	return now.Add(echoTime)
}
