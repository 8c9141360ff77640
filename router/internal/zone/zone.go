// Package zone owns a member's part in a Topology-Transparent Zone or an area
// proxy: who is hidden, what the virtual node or the mesh says, and the walk from
// visible to hidden and back, with its planner. It reads the database and the graph,
// and answers questions; circuits, packets and flooding are package isis's.
//
// The leader moves the zone one order at a time. Every member repeats the
// newest order, and what a member does depends on that order alone, so any
// member can take over from the leader at any point. docs/zones.md has the method.
package zone

import (
	"cmp"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Options are what does not change in the life of a [Zone].
type Options struct {
	Token pdu.ZoneToken
	// Booting is set for a zone of the startup configuration. Then Stored is
	// where the walk stood, if it is of this zone.
	Booting bool
	Stored  state.Walk
}

// Zone is one member's view of its zone.
type Zone struct {
	Options
	Self     pdu.SystemID
	Codes    pdu.ZoneCodes
	router   *config.ISIS
	deadline time.Time
	config   *config.Zone
	virtual  pdu.SystemID
	parts    []*Part // lowest level first; that one carries the commands and orders

	command pdu.ZoneCommand
	heard   pdu.ZoneCommand // the newest that another member repeats
	order   pdu.ZoneOrder
	turn    pdu.Turn
	intent  config.Intent // given here, and not yet made a command

	local      Local
	ready      bool      // this member knows what its zone is doing
	doneAt     time.Time // when it had carried out the order; zero if it has not
	shown      bool
	draining   bool
	advertised pdu.ZoneStatus
	next       upNext

	alarms       []state.Alarm // local and found, one of each name
	found        []state.Alarm
	incidents    []incident
	logged       []state.Alarm
	unlogged     suspicion
	computations uint32 // of the tables, when the alarms were last looked for

	spentUntil time.Time // when the virtual node's sequence numbers may start again, if they have run out
	spent      bool      // that time has not come

	readiness readiness
	plain     plain

	leading *leadership // nil unless this member leads
	effects Effects
}

// Local is what only the router knows.
type Local struct {
	// Synchronised is set once a router that has just started holds the zone's
	// database, or has waited long enough for it.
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
	// Alarms are the router's own. While it has one it holds up the way in.
	Alarms []state.Alarm
}

// Effects say what the router must look at again.
type Effects struct {
	Signal  bool // its own LSPs
	Virtual bool // [Part.VirtualNode]
	Routing bool // [Part.Routing] and [Part.Mutes]
	Status  bool // [Zone.Status] and [Zone.Walk]

	// Joined are members that were shown, and are no longer.
	Joined []pdu.SystemID
	Plan   *Plan
	Events []state.Event
}

// New joins a zone in those of its levels that the router runs, and reads their databases.
func New(o Options, router *config.ISIS, levels []RouterLevel) *Zone {
	cfg := router.Zone
	z := &Zone{Options: o, Self: router.SystemID, Codes: router.ZoneCodes, config: cfg, virtual: cfg.VirtualID()}
	switch {
	case !o.Booting:
		z.intent, z.ready, z.shown = cfg.Desired, true, true
	case o.Stored.Zone == cfg.ID:
		z.command, z.order, z.Token = o.Stored.Command, o.Stored.Order, cmp.Or(o.Stored.Token, o.Token)
		if cfg.Desired != o.Stored.Configured {
			z.intent = cfg.Desired
		}
	case cfg.Desired == config.Hidden:
		z.command.Hide, z.order.Stage = true, pdu.StageHidden
	default:
		z.intent = cfg.Desired
		if cfg.Desired == config.Visible {
			z.intent = config.NoIntent // which it is, unless the zone says otherwise
		}
	}
	z.Configure(router, levels)
	z.advertise()
	z.effects = Effects{Signal: true, Routing: true, Status: true}
	return z
}

// Configure changes the zone's settings, though not its ID or kind.
func (z *Zone) Configure(router *config.ISIS, levels []RouterLevel) {
	cfg := router.Zone
	z.router = router
	if cfg.Desired != z.config.Desired {
		z.Command(cfg.Desired)
	}
	z.config = cfg
	old := z.parts
	z.parts = nil
	for _, given := range levels {
		if !cfg.Levels.Has(given.Number) {
			continue
		}
		l := partLevel{RouterLevel: given, LSPLifetime: router.LSPLifetime, Leaks: len(levels) > 1}
		if z.proxied() {
			l.Area = &Area{Database: levels[0].Database, Table: levels[0].Table, Passes: levels[0].PassesUp}
		}
		if i := slices.IndexFunc(old, func(p *Part) bool { return p.Table == l.Table }); i >= 0 {
			z.parts = append(z.parts, old[i])
			old[i].partLevel, old[i].roster.reshaped = l, true
		} else {
			z.parts = append(z.parts, newPart(z, l))
		}
	}
	z.effects.Signal, z.effects.Status = true, true
}

// In returns the zone's part in a level, or nil if it has none.
func (z *Zone) In(level pdu.Level) *Part {
	for _, p := range z.parts {
		if p.Number == level {
			return p
		}
	}
	return nil
}

func (z *Zone) home() *Part { return z.parts[0] }

func (z *Zone) mesh() bool { return z.config.Model == pdu.MeshModel }

// Command tells the whole zone what state to be in.
func (z *Zone) Command(intent config.Intent) {
	if intent != config.NoIntent {
		z.intent, z.effects.Status = intent, true
	}
}

// Advance does all that is due.
func (z *Zone) Advance(now time.Time, local Local) Effects {
	z.deadline = time.Time{}
	local.Alarms = z.ownAlarms(local)
	if z.proxied() {
		z.home().reviewAbsences(now)
		z.effects.Signal = z.effects.Signal || local.Edge != z.local.Edge
	}
	z.Read()
	z.local = local
	if local.Synchronised && !z.ready {
		z.ready, z.effects.Signal = true, true
	}
	if z.doneAt.IsZero() && local.Done && !z.effects.Routing && !z.effects.Signal {
		z.doneAt = now
	}
	if z.Plain() {
		z.followRFC(now)
	} else {
		z.takeCommand()
		z.reviewShown(now)
		if z.proxied() {
			z.reviewReadiness(now)
		}
	}
	z.watchSequenceNumbers(now)
	z.raiseAlarms(now)
	z.lead(now)
	z.noteNextNeighbor(now)
	z.advertise()

	effects := z.effects
	z.effects = Effects{}
	return effects
}

// Read catches up with the LSPs that were observed. The answers of
// [Part.Hides] and [Zone.Order] are as of the last call, which Advance makes too.
func (z *Zone) Read() {
	read := false
	for _, p := range z.parts {
		if len(p.roster.unread) == 0 && !p.roster.reshaped {
			continue
		}
		read = true
		if p.readRoster(); p.roster.reshaped {
			p.roster.reshaped = false
			p.survey = p.takeSurvey()
			z.reshaped()
		}
	}
	if read {
		z.learn()
		z.effects.Status = true
		if z.proxied() && z.adoptProxyID() {
			z.Read() // links to the virtual node are not the members' own
		}
	}
}

func (z *Zone) reshaped() {
	if l := z.leading; l != nil {
		l.limits, l.completeSince = limits{}, time.Time{}
	}
	offered := z.order.Stage >= pdu.StageOffered
	z.effects.Virtual = true
	z.effects.Routing = z.effects.Routing || offered
	z.effects.Signal = z.effects.Signal || offered && z.MeshEdge()
}

// VirtualID is the system ID of the virtual node.
func (z *Zone) VirtualID() pdu.SystemID { return z.virtual }

// Order is the newest order that this member knows.
func (z *Zone) Order() pdu.ZoneOrder { return z.order }

// Ready reports whether this member knows what its zone is doing.
func (z *Zone) Ready() bool { return z.ready }

// Silent reports whether an edge does not know who it is on its boundary.
func (z *Zone) Silent() bool { return !z.ready && (!z.Plain() || z.command.Hide) || z.awaitsProxyID() }

// Edge reports whether this member may have boundary links.
func (z *Zone) Edge() bool {
	if z.proxied() {
		return z.local.Edge
	}
	return !z.config.Internal
}

// Shown reports whether this member's own LSPs belong outside.
func (z *Zone) Shown() bool { return z.shown }

// Alone reports whether no other member can be reached over zone links.
func (z *Zone) Alone() bool { return len(z.home().survey.reachable) <= 1 }

// Walk is what to store.
func (z *Zone) Walk() state.Walk {
	return state.Walk{Zone: z.config.ID, Command: z.command, Order: z.order, Token: z.Token, Configured: z.config.Desired}
}

// due reports whether t has come, and if not asks to be woken then.
func (z *Zone) due(now, t time.Time) bool {
	if now.Before(t) && (z.deadline.IsZero() || t.Before(z.deadline)) {
		z.deadline = t
	}
	return !now.Before(t)
}

func (z *Zone) log(severity config.LogLevel, message string) {
	event := state.Event{Severity: severity, Message: "zone " + z.config.Name() + ": " + message}
	z.effects.Events = append(z.effects.Events, event)
}
