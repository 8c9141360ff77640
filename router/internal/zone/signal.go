package zone

import (
	"cmp"
	"fmt"
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Greeting is the Zone ID TLV for hellos on zone links.
func (z *Zone) Greeting() pdu.Zone {
	return pdu.Zone{Type: z.Codes.Zone, ID: z.config.ID, Edge: z.Edge(), Kind: z.config.Kind()}
}

// Signal is the Zone ID TLVs for this member's LSP, given its zone links and their subnets.
func (z *Zone) Signal(links []pdu.ZoneNeighbor, subnets []netip.Prefix) (status, lists pdu.Zone) {
	status = z.Greeting()
	status.Operation, status.Status = operation(z.advertised.Order), new(z.advertised)
	status.Draining = z.draining
	if z.Stands() {
		status.Candidate, status.Priority = true, z.config.Priority
	}
	if z.proxied() {
		status.ProxyID = z.config.VirtualID()
	}
	if status.Edge {
		status.Neighbors = links
	}
	return status, pdu.Zone{Type: status.Type, ID: status.ID, Edge: status.Edge, Operation: status.Operation, Subnets: subnets, Summaries: z.config.Summaries}
}

// operation is the draft's name for the part of the walk that an order is in.
func operation(o pdu.ZoneOrder) pdu.ZoneOperation {
	switch {
	case o.Stage == pdu.StageVisible:
		return pdu.NoOperation
	case o.Backward && o.Stage < pdu.StageHandedOver:
		return pdu.OperationR
	case o.Backward:
		return pdu.OperationN
	case o.Stage <= pdu.StageHandedOver:
		return pdu.OperationT
	}
	return pdu.OperationM
}

// advertise decides the status to send. A member that does not lead repeats
// an order only once it has carried it out, which halves the flooding.
func (z *Zone) advertise() {
	if z.Plain() {
		return
	}
	next := pdu.ZoneStatus{Token: z.Token, Command: z.command, Order: z.order, Confirmed: z.confirms(), Shown: z.shown}
	if z.leading != nil {
		next.Turn = z.turn
	} else if z.doneAt.IsZero() && z.ready && z.advertised.Token != 0 && z.advertised.Order.Seceded == z.order.Seceded {
		next.Order, next.Confirmed = z.advertised.Order, z.advertised.Confirmed && z.advertised.Order != z.order
	}
	if next != z.advertised && !z.merelyEchoes(next) {
		z.advertised, z.effects.Signal = next, true
	}
}

// merelyEchoes reports whether all that is new in a status is a command that
// another member repeats. That is not worth an LSP from each of them: it goes
// with their next, or once the other is out of reach.
func (z *Zone) merelyEchoes(next pdu.ZoneStatus) bool {
	next.Command = z.advertised.Command
	return next == z.advertised && z.leading == nil && z.heard == z.command
}

// reviewShown follows the order. A member that finds its zone hidden already
// stays shown until its own neighbours are handed over, and the news has spread.
func (z *Zone) reviewShown(now time.Time) {
	switch stage := z.order.Stage; {
	case !z.ready:
	case stage < pdu.StageHandedOver:
		z.shown = true
	case z.shown && !z.doneAt.IsZero():
		z.shown = stage > pdu.StageHandedOver && !z.due(now, z.doneAt.Add(z.config.FloodTime+z.config.OutsideSPFTime))
	}
}

// confirms lets a member with an alarm hold up the way in, and never the way out.
func (z *Zone) confirms() bool {
	o := z.order
	switch {
	case z.doneAt.IsZero() || !z.ready || z.shown && o.Stage >= pdu.StageHandedOver:
		return false
	case z.awaitsAutoMigration():
		return z.local.Complete && len(z.local.Alarms) == 0
	}
	inward := goalOf(z.command) > o.Stage && o.Stage < pdu.StagePurged && (!o.Backward || o.Stage == pdu.StageVisible)
	return !inward || len(z.local.Alarms) == 0
}

// confirmed reports whether a member has carried out the newest order.
func (z *Zone) confirmed(m *member) bool {
	switch {
	case z.Plain():
		return m.marked == z.command.Hide
	case m.id == z.Self:
		return z.confirms()
	}
	return m.status.Confirmed && m.status.Order == z.order
}

// learn adopts the newest command and order that a reachable member repeats.
// One that is overloaded may be repeating those of another half.
func (z *Zone) learn() {
	s, order := &z.home().survey, z.order
	z.heard = pdu.ZoneCommand{}
	for _, m := range s.reachable {
		if m.id == z.Self || !m.named {
			continue
		}
		if compareCommands(m.status.Command, z.heard) > 0 {
			z.heard = m.status.Command
		}
		if !m.overloaded() && compareOrders(m.status.Order, order) > 0 {
			order = m.status.Order
		}
	}
	if s.leader != nil && s.leader.id != z.Self {
		z.setTurn(s.leader.status.Turn)
	}
	if compareCommands(z.heard, z.command) > 0 {
		z.setCommand(z.heard)
	}
	z.setOrder(order)
}

// compareCommands is positive if a wins. Of two that were given at once, the
// one to go further in does; so a member that was given none follows the others.
func compareCommands(a, b pdu.ZoneCommand) int {
	return cmp.Or(cmp.Compare(a.Counter, b.Counter), cmp.Compare(goalOf(a), goalOf(b)))
}

// compareOrders is positive if a wins. Of two from different leaders, the one
// nearer to a visible zone does.
func compareOrders(a, b pdu.ZoneOrder) int {
	return cmp.Or(cmp.Compare(a.Counter, b.Counter), cmp.Compare(b.Stage, a.Stage), cmp.Compare(a.CrossingCost, b.CrossingCost),
		rank(a.Backward)-rank(b.Backward), cmp.Compare(a.RampSteps, b.RampSteps), rank(a.Seceded)-rank(b.Seceded))
}

func rank(b bool) int {
	if b {
		return 1
	}
	return 0
}

// takeCommand turns an intent given here into the zone's newest command, once
// this member knows which number that needs.
func (z *Zone) takeCommand() {
	if z.intent == config.NoIntent || !z.ready || len(z.home().survey.reachable) == 0 {
		return
	}
	if z.intent != intentOf(z.command) || z.awaitsAutoMigration() {
		z.setCommand(pdu.ZoneCommand{Counter: z.command.Counter + 1, Hide: z.intent == config.Hidden, Prepare: z.intent == config.Prepared})
	}
	z.intent = config.NoIntent
}

func (z *Zone) setCommand(c pdu.ZoneCommand) {
	if c == z.command {
		return
	}
	z.command, z.effects.Status = c, true
	z.log(config.LogInfo, fmt.Sprintf("command %d wants it %s", c.Counter, intentOf(c)))
}

func (z *Zone) setOrder(o pdu.ZoneOrder) {
	if o == z.order {
		return
	}
	z.order, z.doneAt = o, time.Time{}
	z.effects.Signal, z.effects.Virtual, z.effects.Routing, z.effects.Status = true, true, true, true
	message := "phase " + z.Phase().String()
	if o.CrossingCost > 0 || o.Stage == pdu.StageRamp {
		message += fmt.Sprintf(", crossing cost %d", o.CrossingCost)
	}
	z.log(config.LogInfo, message)
}

func intentOf(c pdu.ZoneCommand) config.Intent {
	switch {
	case c.Hide:
		return config.Hidden
	case c.Prepare:
		return config.Prepared
	}
	return config.Visible
}

func goalOf(c pdu.ZoneCommand) pdu.ZoneStage {
	return [...]pdu.ZoneStage{config.Visible: pdu.StageVisible, config.Prepared: pdu.StageHandedOver, config.Hidden: pdu.StageHidden}[intentOf(c)]
}
