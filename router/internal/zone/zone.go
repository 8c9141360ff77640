// Package zone owns a member's part in a Topology-Transparent Zone or an area proxy. It reads the router's databases
// and graphs, and answers its questions; it knows no circuit or packet. docs/zones.md has the method.
//
// A [Zone] joins the packages below this one, which each own one job, and leaves all that differs between the
// models to a [model]. Questions change nothing: state moves only by the commands, such as [Zone.Advance].
package zone

import (
	"cmp"
	"fmt"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/handover"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
	"isis-ttz/router/internal/zone/walk"
)

// Options are what a [Zone] starts from, beside its configuration.
type Options struct {
	Token pdu.ZoneToken
	// Booting is set for a zone of the startup configuration. Then Stored is where the walk stood, if it is of this
	// zone.
	Booting bool
	Stored  state.Walk
}

// Zone is one member's view of its zone.
type Zone struct {
	self     *self
	model    model
	levels   levels
	handOver *handover.Schedule
	alarms   *monitor
	effects  *Effects  // These have gathered since the last Advance.
	now      time.Time // This is the time of the last Advance.
}

// Local is what only the router knows.
type Local struct {
	// Synchronised is set once a router that has just started holds the zone's database, or has waited long enough.
	Synchronised bool
	// Complete is set while each of its zone links has an adjacency.
	Complete bool
	// Edge is set if it has a boundary link, up or not.
	Edge bool
	// Done is set while the router's LSPs, routes and boundary follow [Zone.Order].
	Done bool
	// Computed is set while the tables' routes are those of their graphs.
	Computed bool
	// Full are the levels whose database has no room for every LSP.
	Full pdu.Levels
	// Alarms are those of the router's links. While it has one it holds up the way in.
	Alarms []state.Alarm
}

// Effects say what the router must look at again.
type Effects struct {
	Signal  bool // It must ask [Zone.Originate] for its own LSPs.
	Virtual bool // It must ask [Level.VirtualNode].
	Routing bool // It must ask [Level.Routing] and [Level.Mutes].
	Status  bool // It must ask [Zone.Status] and [Zone.Walk].

	// Joined are members that were shown, and are no longer.
	Joined []pdu.SystemID
	// Plan is to be run elsewhere, and answered through [Zone.Planned].
	Plan   *Plan
	Events []state.Event
}

// Plan is the search for the next step of the ramp, which the router runs off its event loop.
type Plan = walk.Plan

// Step is the result of a [Plan].
type Step = walk.Step

// New joins the zone that a router's configuration names, and reads its databases. It is given all levels that the
// router runs, lowest first.
func New(o Options, router *config.ISIS, given []RouterLevel) *Zone {
	cfg := router.Zone
	z := &Zone{
		self:    &self{id: router.SystemID, token: o.Token, virtual: cfg.VirtualID(), router: router, config: cfg},
		effects: new(Effects),
	}
	if o.Booting {
		z.self.Follower = walk.Boot(cfg, o.Stored, z.listener())
	} else {
		z.self.Follower = walk.Join(cfg, z.listener())
	}
	if o.Booting && o.Stored.Zone == cfg.ID {
		z.self.token = cmp.Or(o.Stored.Token, o.Token)
	}
	z.model = newModel(z.self, z.effects)
	z.alarms = &monitor{self: z.self, model: z.model, effects: z.effects}
	z.handOver = &handover.Schedule{HoldDown: z.holdDown}
	z.Configure(router, given)
	z.model.advertise()
	*z.effects = Effects{Signal: true, Routing: true, Status: true}
	return z
}

// listener turns the changes of this member's place on the walk into effects.
func (z *Zone) listener() walk.Listener {
	s, effects := z.self, z.effects
	return walk.Listener{
		Command: func() {
			effects.Status = true
			s.log(effects, config.LogInfo, fmt.Sprintf("command %d wants it %s", s.Command().Counter, s.Goal()))
		},
		Order: func() {
			effects.Signal = true
			effects.Virtual = true
			effects.Routing = true
			effects.Status = true
			message := "phase " + z.Phase().String()
			if cost := s.Order().CrossingCost; cost > 0 || s.Stage().Cost == stage.PlannedCost {
				message += fmt.Sprintf(", crossing cost %d", cost)
			}
			s.log(effects, config.LogInfo, message)
		},
		Turn: func() {
			effects.Virtual = true
			effects.Signal = effects.Signal || z.model.exportsInOwnLSP()
		},
	}
}

// holdDown is a neighbour's least time between two of its LSPs. It is none for a router that carries our TLV, which
// is ttzd for certain.
func (z *Zone) holdDown(neighbor pdu.SystemID) time.Duration {
	for _, l := range z.levels {
		if _, ours := l.notices.others[neighbor]; ours {
			return 0
		}
	}
	return z.self.config.HoldDown
}

// Continues reports whether a new configuration is of the same zone, so that [Zone.Configure] can take it.
func (z *Zone) Continues(next *config.ISIS) bool {
	s := z.self
	if next == nil || next.Zone == nil || next.SystemID != s.id || next.ZoneCodes != s.router.ZoneCodes {
		return false
	}
	return next.Zone.ID == s.config.ID && sameModel(next.Zone, s.config)
}

// Check refuses a configuration that would end or change the zone while it is not visible.
func (z *Zone) Check(next *config.ISIS) error {
	s, phase := z.self, z.Phase()
	keepsID := func(id pdu.SystemID) bool { return id == s.config.VirtualID() || id == s.virtual }
	stays := z.Continues(next) && keepsID(next.Zone.VirtualID())
	othersCarryOn := next != nil && next.LeavesZone && next.SystemID == s.id && phase == state.Hidden && !z.Alone()
	if phase == state.Visible || stays || othersCarryOn {
		return nil
	}
	return fmt.Errorf("zone %s is in phase %s: roll it back before you remove it, "+
		"or change its ID, model, levels, extensions, proxy ID or TLV types, or the system ID", s.config.Name(), phase)
}

// Configure takes a configuration that [Zone.Continues] the zone, and all levels that the router now runs.
func (z *Zone) Configure(router *config.ISIS, given []RouterLevel) {
	z.self.configure(router, given)
	old := z.levels
	z.levels = nil
	z.handOver.Boundaries = nil
	for _, source := range given {
		if !router.Zone.Levels.Has(source.Number) {
			continue
		}
		l := old.in(source.Number)
		if l == nil || l.source.Table != source.Table {
			l = newLevel(source, z.self, z.model, z.alarms)
		}
		z.levels = append(z.levels, l)
		l.configure(source, z.levels.home())
		if z.model.handsOver() {
			z.handOver.Boundaries = append(z.handOver.Boundaries, l.boundary)
		}
	}
	if leader := z.self.leader; leader != nil {
		leader.levels = z.levels
	}
	z.effects.Signal = true
	z.effects.Status = true
}

// In returns the zone in a level, or nil if it is not in that one.
func (z *Zone) In(level pdu.Level) *Level { return z.levels.in(level) }

// Command tells the whole zone what state to be in.
func (z *Zone) Command(intent config.Intent) {
	z.self.Want(intent)
	z.effects.Status = z.effects.Status || intent != config.NoIntent
}

// Observe takes note of an LSP that has entered the database of any level of the router.
func (z *Zone) Observe(now time.Time, level pdu.Level, lsp *pdu.LSP) {
	l := z.In(level)
	if l == nil {
		z.model.otherLevelChanged(z.levels.home(), lsp.ID)
		return
	}
	othersChanged := l.observe(now, lsp)
	if othersChanged && z.model.exportsInOwnLSP() && z.self.Stage().Offered() {
		z.effects.Signal = true // Its notice counts the time of the others.
	}
}

// Forget takes note of an LSP that has left the database of any level of the router.
func (z *Zone) Forget(level pdu.Level, id pdu.LSPID) {
	if l := z.In(level); l != nil {
		l.roster.Forget(id)
	} else {
		z.model.otherLevelChanged(z.levels.home(), id)
	}
}

// Read catches up with the LSPs that were observed. The answers of [Level.Hides] and [Zone.Order] are as of the
// last call, which Advance makes too.
func (z *Zone) Read() {
	read := false
	for _, l := range z.levels {
		if l.roster.Stale() {
			read = true
			z.apply(l.read())
		}
	}
	if !read {
		return
	}
	z.self.Learn(z.self.id, z.levels.survey())
	z.effects.Status = true
	if id := z.model.virtualID(z.levels.survey()); id != z.self.virtual {
		z.self.virtual = id
		z.levels.home().roster.SetVirtualID(id)
		z.effects.Signal = true
		z.effects.Routing = true
		z.Read()
	}
}

func (z *Zone) apply(c membership.Changes) {
	now, effects := z.self.Stage(), z.effects
	effects.Joined = append(effects.Joined, c.Joined...)
	// The virtual node lists a member that is yet to join.
	effects.Virtual = effects.Virtual || c.Reshaped || c.Shown && now.Purged
	if !c.Reshaped {
		return
	}
	if leader := z.self.leader; leader != nil {
		leader.reshaped()
	}
	effects.Routing = effects.Routing || now.Offered()
	effects.Signal = effects.Signal || now.Offered() && z.model.exportsInOwnLSP()
}

// Advance does all that is due.
func (z *Zone) Advance(now time.Time, local Local) Effects {
	s, effects := z.self, z.effects
	z.now = now
	z.alarms.setLocal(z.levels, local)
	z.model.prepare(now, z.levels.home(), local)
	z.Read()
	effects.Signal = effects.Signal || local.Synchronised && !s.Ready()
	s.Report(now, walk.Local{
		Synchronised: local.Synchronised,
		Complete:     local.Complete,
		Done:         local.Done && !effects.Routing && !effects.Signal,
		Alarmed:      len(z.alarms.local) > 0,
	})
	z.model.follow(now, z.levels.home(), local)
	z.alarms.review(now, z.levels)
	z.elect(now)
	z.model.lead(now, local)
	if effects.Status || !z.handOver.Follows(s.Order()) { // Otherwise no LSP that matters has changed.
		z.handOver.Update(now, s.Order(), s.virtual)
	}
	z.model.advertise()

	gathered := *effects
	*effects = Effects{}
	return gathered
}

// elect begins or ends this member's leadership.
func (z *Zone) elect(now time.Time) {
	s, winner := z.self, z.levels.survey().Leader
	leads := z.model.stands() && winner != nil && winner.ID == s.id
	if leads == (s.leader != nil) {
		return
	}
	s.leader = nil
	z.effects.Virtual = true
	z.effects.Status = true
	if leads {
		s.leader = newLeadership(now, z)
		s.log(z.effects, config.LogInfo, "this router leads")
		z.alarms.review(now, z.levels) // Only a leader can see some of them.
	}
}

// Deadline is when [Zone.Advance] is next needed, if nothing happens before. Zero is never.
func (z *Zone) Deadline() time.Time {
	return deadline.First(z.self.Deadline(z.now), z.alarms.board.Deadline(z.now), z.model.deadline(z.now))
}

// Planned takes the result of [Effects.Plan].
func (z *Zone) Planned(step Step) {
	if leader := z.self.leader; leader != nil {
		leader.walk.Planned(step)
	}
}

// Resume takes up what this member said in its last life, from its own LSPs as the network holds them, so that it
// says the same again.
func (z *Zone) Resume() {
	z.Read()
	last := z.levels.home().roster.Member(z.self.id)
	if last == nil || !last.Live || !last.Named {
		return
	}
	turn := z.self.Turn()
	if z.levels.survey().Leader == last {
		turn = last.Status.Turn
	}
	z.self.Restore(last.Status.Shown, turn)
}

// Draining is how the zone bears on the drain of this member.
type Draining struct {
	// Announced is set if the other members are told. Each step of the drain then waits the zone's OutsideSPFTime.
	Announced bool
	// DivertsFirst is set if the outside must stop sending through the virtual node what would leave it by this
	// edge, before the edge sets its overload bit.
	DivertsFirst bool
}

// Drain tells the other members that this one is about to stop. Another leads, another speaks on its boundary LANs,
// and the virtual node does without its boundary links, while they all still carry traffic.
func (z *Zone) Drain() Draining {
	if !z.model.drain() {
		return Draining{}
	}
	return Draining{Announced: true, DivertsFirst: z.Edge() && z.HandsOver() && z.self.Stage().Offered()}
}

// Originate returns the router's own LSP in any of its levels, in the order in which the ranges are to be sent.
func (z *Zone) Originate(level pdu.Level, own Own) []Range {
	if l := z.In(level); l != nil {
		return z.model.originate(l, own)
	}
	own.First = append(own.First, z.model.otherLevelTLVs(own.RouterID)...)
	return oneRange(own.LinkState)
}

// ExitCost is the cost by which BGP compares the exit that a route leads to with others.
func (z *Zone) ExitCost(route *spf.Route) spf.Cost { return z.model.exitCost(route) }
