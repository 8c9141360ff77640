// Package walk moves a zone from visible to hidden and back. The [Leader] gives one order at a time. Every member
// is a [Follower] that repeats the newest order, and what it does depends on that order alone, so any member can
// take over from the leader at any point. The package knows no model, and reads no LSP.
package walk

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
)

// Listener is told of each change in a [Follower], once it has been made.
type Listener struct{ Command, Order, Turn func() }

// Follower is one member's place on the walk.
type Follower struct {
	config   *config.Zone
	listener Listener

	intent  config.Intent // It was given here, and is not yet a command.
	command pdu.ZoneCommand
	heard   pdu.ZoneCommand // This is the newest command that another member repeats.
	order   pdu.ZoneOrder
	turn    pdu.Turn

	local      Local
	ready      bool
	doneAt     time.Time
	shown      bool
	advertised pdu.ZoneStatus
}

// Local is how far the member's own router is.
type Local struct {
	Synchronised bool // It holds the zone's database, or has waited long enough for it.
	Complete     bool // Each of its zone links has an adjacency.
	Done         bool // Its LSPs, routes and boundary follow the order.
	Alarmed      bool // It has an alarm of its own.
}

// Join returns the follower of a router that was running before it became a member.
func Join(cfg *config.Zone, l Listener) *Follower {
	return &Follower{config: cfg, listener: l, intent: cfg.Desired, ready: true, shown: true}
}

// Boot returns the follower of a router that starts as a member. Stored counts if it is of this zone.
func Boot(cfg *config.Zone, stored state.Walk, l Listener) *Follower {
	f := &Follower{config: cfg, listener: l}
	switch {
	case stored.Zone == cfg.ID:
		f.command = stored.Command
		f.order = stored.Order
		if cfg.Desired != stored.Configured {
			f.intent = cfg.Desired
		}
	case cfg.Desired == config.Hidden:
		f.command.Hide = true
		f.order.Stage = stage.Goal(config.Hidden)
	case cfg.Desired != config.Visible: // It is visible already, unless the zone says otherwise.
		f.intent = cfg.Desired
	}
	return f
}

// Configure takes new settings. A change of the desired state is a command.
func (f *Follower) Configure(cfg *config.Zone) {
	if cfg.Desired != f.config.Desired {
		f.Want(cfg.Desired)
	}
	f.config = cfg
}

// Want takes a desired state that is given on this member.
func (f *Follower) Want(intent config.Intent) {
	if intent != config.NoIntent {
		f.intent = intent
	}
}

// Desired is the state that was last asked for, here or on another member.
func (f *Follower) Desired() config.Intent {
	if f.intent != config.NoIntent {
		return f.intent
	}
	return f.Goal()
}

// Command is the newest that this member knows.
func (f *Follower) Command() pdu.ZoneCommand { return f.command }

// Goal is the state that the newest command asks for.
func (f *Follower) Goal() config.Intent { return stage.Intent(f.command) }

// Order is the newest that this member knows.
func (f *Follower) Order() pdu.ZoneOrder { return f.order }

// Stage is the meaning of that order.
func (f *Follower) Stage() stage.Meaning { return stage.Of(f.order) }

// Turn is the zone's claim to walk, as its leader has it.
func (f *Follower) Turn() pdu.Turn { return f.turn }

// Ready reports whether this member knows what its zone is doing.
func (f *Follower) Ready() bool { return f.ready }

// Shown reports whether this member's own LSPs belong outside.
func (f *Follower) Shown() bool { return f.shown }

// DoneAt is when this member had carried out the order, or zero if it has not.
func (f *Follower) DoneAt() time.Time { return f.doneAt }

// Advertised is the status for this member's LSP.
func (f *Follower) Advertised() pdu.ZoneStatus { return f.advertised }

// SetCommand replaces the command.
func (f *Follower) SetCommand(c pdu.ZoneCommand) {
	if c != f.command {
		f.command = c
		f.listener.Command()
	}
}

// SetOrder replaces the order, which then has yet to be carried out.
func (f *Follower) SetOrder(o pdu.ZoneOrder) {
	if o != f.order {
		f.order = o
		f.doneAt = time.Time{}
		f.listener.Order()
	}
}

// SetTurn replaces the turn.
func (f *Follower) SetTurn(turn pdu.Turn) {
	if turn != f.turn {
		f.turn = turn
		f.listener.Turn()
	}
}

// Restore takes up what this member said earlier, and tells no one.
func (f *Follower) Restore(shown bool, turn pdu.Turn) {
	f.shown = shown
	f.turn = turn
}

// Learn adopts the newest command and order that another reachable member repeats. One that is overloaded may be
// repeating the orders of another half.
func (f *Follower) Learn(self pdu.SystemID, s *membership.Survey) {
	order := f.order
	f.heard = pdu.ZoneCommand{}
	for _, m := range s.Reachable {
		if m.ID == self || !m.Named {
			continue
		}
		if stage.CompareCommands(m.Status.Command, f.heard) > 0 {
			f.heard = m.Status.Command
		}
		if !m.Overloaded() && stage.CompareOrders(m.Status.Order, order) > 0 {
			order = m.Status.Order
		}
	}
	if s.Leader != nil && s.Leader.ID != self {
		f.SetTurn(s.Leader.Status.Turn)
	}
	if stage.CompareCommands(f.heard, f.command) > 0 {
		f.SetCommand(f.heard)
	}
	f.SetOrder(order)
}

// Report takes the router's progress.
func (f *Follower) Report(now time.Time, local Local) {
	f.local = local
	f.ready = f.ready || local.Synchronised
	if f.doneAt.IsZero() && local.Done {
		f.doneAt = now
	}
}

// IssueCommand turns a desired state that was given here into the zone's newest command. It is to be called only
// once the members' commands have been learnt, as it goes above them.
func (f *Follower) IssueCommand() {
	if f.intent == config.NoIntent || !f.ready {
		return
	}
	if f.intent != f.Goal() || f.awaitsAutoMigration() {
		f.SetCommand(pdu.ZoneCommand{
			Counter: f.command.Counter + 1,
			Hide:    f.intent == config.Hidden,
			Prepare: f.intent == config.Prepared,
		})
	}
	f.intent = config.NoIntent
}

// Jump takes this member alone to the desired state at once, with no walk.
func (f *Follower) Jump() {
	if f.intent != config.NoIntent {
		f.SetCommand(pdu.ZoneCommand{Hide: f.intent == config.Hidden})
		f.intent = config.NoIntent
	}
	f.shown = !f.command.Hide
	f.SetOrder(pdu.ZoneOrder{Stage: stage.Goal(f.Goal())})
}

func (f *Follower) awaitsAutoMigration() bool {
	return f.config.AutoMigrate && f.command == pdu.ZoneCommand{}
}

// ReviewShown follows the order. A member that finds its zone hidden already stays shown until its own neighbours
// are handed over, and the news has spread.
func (f *Follower) ReviewShown(now time.Time) {
	switch {
	case !f.ready:
	case !f.Stage().HandedOver:
		f.shown = true
	case f.shown && !f.doneAt.IsZero():
		f.shown = f.Stage().Filtered && !deadline.Passed(now, f.doneAt, f.spreadTime())
	}
}

func (f *Follower) spreadTime() time.Duration { return f.config.FloodTime + f.config.OutsideSPFTime }

// Deadline is when a member that joins a hidden zone ceases to be shown.
func (f *Follower) Deadline(now time.Time) time.Time {
	if !f.ready || !f.shown || !f.Stage().Filtered {
		return time.Time{}
	}
	return deadline.After(now, f.doneAt, f.spreadTime())
}

// Confirms reports whether this member has carried out the order. An alarm of its own holds up the way in, and
// never the way out.
func (f *Follower) Confirms() bool {
	s := f.Stage()
	switch {
	case f.doneAt.IsZero() || !f.ready || f.shown && s.HandedOver:
		return false
	case f.awaitsAutoMigration():
		return f.local.Complete && !f.local.Alarmed
	}
	facesIn := !f.order.Backward || s.Visible()
	goesIn := facesIn && !s.Purged && stage.Towards(f.order, f.Goal()) == stage.ToHidden
	return !goesIn || !f.local.Alarmed
}

// Advertise decides the status to send, and reports whether it has changed. A member that does not lead repeats an
// order only once it has carried it out, which halves the flooding.
func (f *Follower) Advertise(token pdu.ZoneToken, leads bool) bool {
	last := f.advertised
	next := pdu.ZoneStatus{Token: token, Command: f.command, Order: f.order, Confirmed: f.Confirms(), Shown: f.shown}
	stillWorking := f.doneAt.IsZero() && f.ready && last.Token != 0 && last.Order.Seceded == f.order.Seceded
	if leads {
		next.Turn = f.turn
	} else if stillWorking {
		next.Order = last.Order
		next.Confirmed = last.Confirmed && last.Order != f.order
	}
	// A command that another member repeats is not worth an LSP from each of them. It goes with their next, or
	// once the other is out of reach.
	if !leads && f.heard == f.command {
		last.Command = next.Command
	}
	if next == last {
		return false
	}
	f.advertised = next
	return true
}
