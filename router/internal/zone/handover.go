package zone

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
)

// Identity is the system ID that this edge should speak under on its boundary.
func (z *Zone) Identity() pdu.SystemID {
	if z.order.Stage >= pdu.StageHandedOver && !z.mesh() {
		return z.virtual
	}
	return z.Self
}

// SpeaksFor reports whether this edge is the one to speak for the virtual node
// on a boundary LAN, which is zero while it has no DIS: the highest on it is,
// unless that is draining.
func (p *Part) SpeaksFor(lan pdu.NodeID) bool {
	staying := func(id pdu.SystemID) int { return rank(p.roster.members[id] == nil || !p.roster.members[id].draining) }
	for _, c := range p.survey.boundary {
		if c.neighbor == lan && cmp.Or(staying(c.edge)-staying(p.zone.Self), c.edge.Compare(p.zone.Self)) > 0 {
			return false
		}
	}
	return true
}

func (z *Zone) handingBack() bool {
	o := z.order
	return o.Stage == pdu.StageRamp && o.Backward && o.CrossingCost == 0
}

// nextNeighbor is the first neighbour whose LSP does not yet follow the order.
// Every edge works it out alike, so they need no messages to take turns.
func (z *Zone) nextNeighbor() (pdu.NodeID, bool) {
	if z.mesh() || z.order.Stage < pdu.StageHandedOver && !z.handingBack() {
		return pdu.NodeID{}, false
	}
	for _, p := range z.parts {
		for _, c := range p.survey.boundary {
			// An overloaded edge is silent on its boundary, or follows another half of the zone.
			if p.lags(c) && !p.roster.members[c.edge].overloaded() {
				return c.neighbor, true
			}
		}
	}
	return pdu.NodeID{}, false
}

// MayList is false for a LAN whose DIS is a member, as when the last router outside
// has left it. That never lists the virtual node, so the way back must not wait for it.
func (p *Part) MayList(neighbor pdu.NodeID) bool {
	return !neighbor.IsPseudonode() || !p.survey.reaches(neighbor.System)
}

// lags compares a neighbour's LSP with the order. A router lists the edge or
// the virtual node. A LAN lists both for one stage, so that one is always there,
// and on the way back until the virtual node is withdrawn.
func (p *Part) lags(c crossing) bool {
	z := p.zone
	edge, virtual := p.Table.Lists(c.neighbor, c.edge.Node()), p.Table.Lists(c.neighbor, z.virtual.Node())
	o := z.order
	switch {
	case !p.MayList(c.neighbor):
		return false
	case o.Stage < pdu.StageHandedOver:
		return virtual && !c.neighbor.IsPseudonode()
	case !c.neighbor.IsPseudonode():
		return edge
	case o.Stage == pdu.StageHandedOver:
		return edge != virtual
	}
	return edge && !virtual || edge && !o.Backward && !p.roster.members[c.edge].status.Shown
}

func (z *Zone) awaited(neighbor pdu.NodeID) string {
	name := z.Describe(neighbor.System)
	if neighbor.IsPseudonode() {
		return "DIS " + name + " to change the LSP of its LAN"
	}
	identity := "the virtual node"
	if z.handingBack() {
		identity = "the edges"
	}
	return fmt.Sprintf("neighbour %s to list %s (its LSP must first be %v old)", name, identity, z.holdDown(neighbor.System))
}

// SwitchTime is when an adjacency to neighbor can take on [Zone.Identity]
// without loss; ok is false while another neighbour comes first.
//
// FRR uses a first hop only while its own LSP agrees with the adjacency. That
// LSP follows 100 ms after the change, or at the end of its hold-down, and any
// SPF run before then drops the routes. So the hold-down must be over, and no
// LSP may have set off an SPF run that is still to come: not even that of the
// neighbour before, which is why they go one by one. A network that is never
// quiet is waited for no longer than a second hold-down.
func (z *Zone) SwitchTime(neighbor pdu.SystemID) (at time.Time, ok bool) {
	if stage := z.order.Stage; stage < pdu.StageHandedOver && !z.handingBack() || stage >= pdu.StageFiltered && !z.shown {
		return time.Time{}, true // the old identity has no LSP outside, so nothing is left to lose
	}
	if next, ok := z.nextNeighbor(); ok && next != neighbor.Node() || z.next.order != z.order {
		return time.Time{}, false
	}
	// The order itself is an LSP, though on the leader it may be yet to come.
	changed, quiet, owed := time.Time{}, z.next.since, false
	for _, p := range z.parts {
		quiet, owed = later(quiet, p.lastLSP), owed || slices.ContainsFunc(p.debts, p.owes)
		for e := range p.Database.Node(neighbor.Node()) {
			changed = later(changed, e.Arrived)
		}
	}
	rested, quiet := changed.Add(z.holdDown(neighbor)), quiet.Add(z.config.OutsideSPFTime)
	if patience := later(rested, z.next.since).Add(z.config.HoldDown + z.config.OutsideSPFTime); owed || patience.Before(quiet) {
		return patience, true
	}
	return later(rested, quiet), true
}

// debt is a LAN that listed another zone's virtual node when that was withdrawn.
// Its DIS will say so once its hold-down is over, which no hand-over may meet.
type debt struct{ lan, virtual pdu.NodeID }

func (p *Part) owes(d debt) bool {
	return p.Table.Lists(d.lan, d.virtual) && !p.Table.Reaches(d.virtual)
}

func (p *Part) noteDebts(virtual pdu.NodeID) {
	p.debts = slices.DeleteFunc(p.debts, func(d debt) bool { return d.virtual == virtual || !p.owes(d) })
	for _, e := range p.Database.All() {
		if e.ID.IsPseudonode() && p.Table.Lists(e.ID.NodeID, virtual) {
			p.debts = append(p.debts, debt{e.ID.NodeID, virtual})
		}
	}
}

// upNext is whose hand-over comes next, and since when.
type upNext struct {
	order    pdu.ZoneOrder
	neighbor pdu.NodeID
	since    time.Time
}

func (z *Zone) noteNextNeighbor(now time.Time) {
	if !z.effects.Status && z.order == z.next.order {
		return // no LSP that matters has changed
	}
	if neighbor, _ := z.nextNeighbor(); neighbor != z.next.neighbor || z.order != z.next.order {
		z.next = upNext{z.order, neighbor, now}
	}
}

// holdDown is none for a router that carries our TLV, which is ttzd for certain.
func (z *Zone) holdDown(neighbor pdu.SystemID) time.Duration {
	for _, p := range z.parts {
		if _, ours := p.others[neighbor]; ours {
			return 0
		}
	}
	return z.config.HoldDown
}
