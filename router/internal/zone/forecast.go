package zone

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/forecast"
)

// DryRun is a walk that is played on a copy of a member's databases. A zone of
// its own leads it, so what it predicts comes from the code that does the real
// walk. It holds a snapshot, and may run on any goroutine.
type DryRun struct {
	options       Options
	router        config.ISIS
	config        config.Zone
	order         pdu.ZoneOrder
	virtual       pdu.SystemID
	multiTopology bool
	now           time.Time
	levels        []frozenLevel
	area          *frozenLevel // nil unless the zone is an area proxy
	passes        func(pdu.Prefix) (pdu.Prefix, bool)
	abandoned     func() error
}

type frozenLevel struct {
	number  pdu.Level
	entries []lsdb.Entry // whose bytes never change
	room    int
}

func freeze(number pdu.Level, database *lsdb.Database, room int) frozenLevel {
	level := frozenLevel{number: number, room: room, entries: make([]lsdb.Entry, 0, database.Len())}
	for _, e := range database.All() {
		if !e.Purge() {
			level.entries = append(level.entries, *e)
		}
	}
	return level
}

func (f frozenLevel) thaw() RouterLevel {
	l := RouterLevel{Number: f.number, Database: lsdb.New(), Table: spf.NewTable(f.number), FragmentRoom: func() int { return f.room }}
	for _, e := range f.entries {
		lsp := e.Decode()
		l.Database.Put(e.Arrived, lsp, time.Hour)
		l.Table.Update(lsp)
	}
	return l
}

// DryRun takes the snapshot. Passes is an [Area.Passes] that any goroutine may call.
func (z *Zone) DryRun(now time.Time, passes func(pdu.Prefix) (pdu.Prefix, bool)) *DryRun {
	d := &DryRun{
		options: Options{Token: z.Token}, router: *z.router, config: *z.config,
		order: z.order, virtual: z.virtual, multiTopology: z.router.MultiTopology, now: now, passes: passes,
	}
	d.config.Desired = config.NoIntent
	for _, p := range z.parts {
		d.levels = append(d.levels, freeze(p.Number, p.Database, p.FragmentRoom()))
	}
	if area := z.home().Area; area != nil {
		d.area = new(freeze(pdu.Level1, area.Database, 0))
	}
	return d
}

// Run returns the forecast. Now and then it calls abandoned, and fails if that does.
func (d *DryRun) Run(abandoned func() error) (*state.Forecast, error) {
	d.abandoned = abandoned
	z := d.understudy()
	f := &state.Forecast{Zone: d.config.ID}
	if !z.Plain() {
		f.Obstacle, f.Jumps = z.limits().problem, z.limits().short
	}
	for _, p := range z.parts {
		level, err := d.forecastLevel(p)
		if err != nil {
			return nil, err
		}
		f.Levels = append(f.Levels, level)
	}
	if z.Plain() { // no walk: every adjacency is made anew, and then its neighbour's LSP
		if f.Rollback.Duration = d.config.HoldDown + d.config.FloodTime + d.config.OutsideSPFTime; d.order.Stage != pdu.StageHidden {
			f.Migration = f.Rollback
		}
		return f, nil
	}
	rehearsal, err := d.rehearse(z)
	if err != nil {
		return nil, err
	}
	f.Migration, f.Rollback = rehearsal.bothWays(d.order)
	return f, nil
}

// understudy is a visible zone on the snapshot, which this member leads.
func (d *DryRun) understudy() *Zone {
	var levels []RouterLevel
	for _, frozen := range d.levels {
		levels = append(levels, frozen.thaw())
	}
	if d.area != nil {
		area := d.area.thaw()
		area.PassesUp = d.passes
		levels = append([]RouterLevel{area}, levels...)
	}
	d.router.Zone = &d.config
	z := New(d.options, &d.router, levels)
	z.Read()
	z.virtual, z.leading = d.virtual, new(leadership)
	z.pretend(pdu.StageVisible)
	return z
}

// pretend puts the understudy at a stage, which every member has carried out.
func (z *Zone) pretend(stage pdu.ZoneStage) {
	z.order, z.shown = pdu.ZoneOrder{Stage: stage}, stage < pdu.StageHandedOver
	for _, p := range z.parts {
		p.survey.exports = exportsByStage{}
		for _, m := range p.roster.members {
			m.status.Shown, m.marked = z.shown, z.Plain() || m.marked
		}
	}
}

func (d *DryRun) forecastLevel(p *Part) (state.LevelForecast, error) {
	visible := p.visibleLSPs()
	p.zone.pretend(pdu.StageHidden)
	defer p.zone.pretend(pdu.StageVisible)
	inside, outside := p.hiddenLSPs(visible)

	hiding := forecast.Hiding{
		Viewpoint: d.viewpoint(p),
		Visible:   visible,
		Inside:    inside,
		Outside:   outside,
		Rule:      *p.Routing(),
		SummaryOf: p.survey.summaries.over,
		Hostname:  p.Table.Hostname,
	}
	f, err := hiding.Forecast(d.abandoned)
	f.SinglePoints = forecast.SinglePoints(p.forecastMembers())
	return f, err
}

func (d *DryRun) viewpoint(p *Part) forecast.Viewpoint {
	return forecast.Viewpoint{Self: d.router.SystemID, Level: p.Number, MultiTopology: d.multiTopology}
}

// forecastMembers returns the reachable members, with the zone links between them.
func (p *Part) forecastMembers() (all []forecast.Member) {
	for _, m := range p.survey.reachable {
		member := forecast.Member{ID: m.id, Edge: m.edge}
		seen := map[link]bool{}
		for l := range p.peers(m) {
			l.metric = 0
			member.Links = append(member.Links, forecast.ZoneLink{To: l.to, Parallel: seen[l] && !l.to.IsPseudonode()})
			seen[l] = true
		}
		all = append(all, member)
	}
	return all
}
