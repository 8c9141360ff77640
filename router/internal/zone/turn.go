package zone

import (
	"time"

	"isis-ttz/router/internal/pdu"
)

// takeTurn keeps two zones of a level from walking at once: steps that are each
// safe alone can loop together. A claim must stand for twice the flooding time,
// so that a rival's claim, and its answer to ours, have both arrived.
func (z *Zone) takeTurn(now time.Time) {
	l := z.leading
	switch {
	case z.atRest() || z.order.Stage < pdu.StageOffered || z.heldUp() || z.stalled(now):
		z.setTurn(pdu.TurnIdle)
	case z.turn == pdu.TurnIdle:
		l.claimedAt = now
		z.setTurn(pdu.TurnClaimed)
	case z.yields():
		z.setTurn(pdu.TurnClaimed)
	case z.turn == pdu.TurnClaimed && z.due(now, l.claimedAt.Add(2*z.config.FloodTime)):
		z.setTurn(pdu.TurnHeld)
	}
	// The figure depends on the inside, so it is brought up to date only when
	// another zone is about to need it.
	if !z.mesh() && z.order.Stage >= pdu.StageOffered && z.anyOther(func(v pdu.Virtual) bool { return v.Turn != pdu.TurnIdle }) {
		if millis := milliseconds(time.Duration(z.limits().hops) * z.config.RankDelay); millis != l.settleMillis {
			l.settleMillis, z.effects.Virtual = millis, true
		}
	}
}

// stalled reports whether one router has held up the walk for longer than any
// should. Other zones need not wait for it too: where this one stands is steady.
func (z *Zone) stalled(now time.Time) bool {
	l, c := z.leading, z.config
	patience := 3*c.HoldDown + 4*(c.FloodTime+c.OutsideSPFTime)
	return l.completedAt.IsZero() && l.waitingFor != "" && z.due(now, l.waitingSince.Add(patience)) && l.waitingFor == z.outstanding()
}

func (z *Zone) setTurn(turn pdu.Turn) {
	if turn != z.turn {
		z.turn, z.effects.Virtual = turn, true
		z.effects.Signal = z.effects.Signal || z.MeshEdge()
	}
}

// yields reports whether another zone comes first: a holder keeps the turn, and
// among equals the lowest zone ID has it.
func (z *Zone) yields() bool {
	return z.anyOther(func(v pdu.Virtual) bool { return v.Turn > z.turn || v.Turn == z.turn && v.Zone < z.config.ID })
}

// anyOther looks among the other zones that can be reached. One that cannot has lost its turn.
func (z *Zone) anyOther(matches func(pdu.Virtual) bool) bool {
	for _, p := range z.parts {
		for id, other := range p.others {
			if matches(other) && p.Table.Reaches(id.Node()) {
				return true
			}
		}
	}
	return false
}

// othersSettleTime is how long the members of other zones need to follow a step of ours.
func (z *Zone) othersSettleTime() time.Duration {
	var millis uint32
	z.anyOther(func(v pdu.Virtual) bool {
		millis = max(millis, min(v.SettleMillis, maxSettleMillis))
		return false
	})
	return time.Duration(millis) * time.Millisecond
}

// maxSettleMillis keeps another zone from stalling a step for more than ten minutes.
const maxSettleMillis = 600_000

func milliseconds(d time.Duration) uint32 { return uint32(min(d.Milliseconds(), maxSettleMillis)) }

// Pace says how the routes that the next computation changes are to be
// installed: one of rank r after lead + r * step. Zeros are at once.
//
// Another zone's planner sees this one only from outside, and its step can move
// our best exit. If every member changes only after those that it will send to,
// no packet turns back inside (the idea of RFC 6976). A mesh also lets the
// outside go first, as its internal routers could otherwise send a packet out
// by an edge that no planner has foreseen.
//
// The members of a virtual node leave one that drains in the same order, and
// faster: no rank reaches their number, so all are done before its next step.
func (p *Part) Pace() (lead, step time.Duration) {
	z, stepped, shed := p.zone, p.stepped, p.shed
	switch {
	case z.order.Stage < pdu.StageHandedOver:
		return 0, 0
	case shed && !z.mesh():
		return 0, min(z.config.RankDelay, z.config.OutsideSPFTime/time.Duration(max(len(p.survey.reachable), 1)))
	case !stepped:
		return 0, 0
	case z.mesh():
		return p.meshLead(), z.config.RankDelay
	}
	return 0, z.config.RankDelay
}

// meshLead is how long a mesh waits for all others: outside routers, virtual
// nodes, and the meshes with a lower zone ID.
func (p *Part) meshLead() time.Duration {
	var millis uint32
	for _, other := range p.others {
		if virtualNode := other.Token != 0; virtualNode || other.Zone < p.zone.config.ID {
			millis = max(millis, min(other.SettleMillis, maxSettleMillis))
		}
	}
	return p.zone.config.OutsideSPFTime + time.Duration(millis)*time.Millisecond
}
