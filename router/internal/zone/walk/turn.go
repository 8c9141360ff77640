package walk

import (
	"iter"
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
)

// takeTurn keeps two zones of a level from walking at once: steps that are each safe alone can loop together.
func (l *Leader) takeTurn(now time.Time) {
	switch m := l.member; {
	case !l.wantsTurn() || l.stalled(now):
		m.SetTurn(pdu.TurnIdle)
	case m.turn == pdu.TurnIdle:
		l.claimedAt = now
		m.SetTurn(pdu.TurnClaimed)
	case l.yields():
		m.SetTurn(pdu.TurnClaimed)
	case deadline.Passed(now, l.claimedAt, l.claimTime()):
		m.SetTurn(pdu.TurnHeld)
	}
}

func (l *Leader) wantsTurn() bool { return l.member.Stage().Offered() && !l.atRest() && !l.heldUp() }

// claimTime is how long a claim must stand, so that a rival's claim and its answer to ours have both arrived.
func (l *Leader) claimTime() time.Duration { return 2 * l.member.config.FloodTime }

// stallTime is longer than any one router should hold up the walk.
func (l *Leader) stallTime() time.Duration {
	cfg := l.member.config
	return 3*cfg.HoldDown + 4*(cfg.FloodTime+cfg.OutsideSPFTime)
}

func (l *Leader) mayStall() bool { return l.progress.completedAt.IsZero() && l.waitingFor != "" }

// stalled reports whether one router has held up the walk for too long. Other zones need not wait for it too, as
// where this one stands is steady.
func (l *Leader) stalled(now time.Time) bool {
	return l.mayStall() && deadline.Passed(now, l.waitingSince, l.stallTime()) && l.waitingFor == l.zone.Outstanding()
}

// yields reports whether another zone comes first: a holder keeps the turn, and among equals the lowest zone ID has it.
func (l *Leader) yields() bool {
	turn := l.member.turn
	for other := range l.zone.Others() {
		if other.Turn > turn || other.Turn == turn && other.Zone < l.member.config.ID {
			return true
		}
	}
	return false
}

func (l *Leader) turnDeadline(now time.Time) time.Time {
	var claim, stall time.Time
	if l.member.turn == pdu.TurnClaimed {
		claim = deadline.After(now, l.claimedAt, l.claimTime())
	}
	if l.mayStall() && l.wantsTurn() {
		stall = deadline.After(now, l.waitingSince, l.stallTime())
	}
	return deadline.First(claim, stall)
}

// maxSettleMillis keeps another zone from stalling a step for more than ten minutes.
const maxSettleMillis = 600_000

// SettleMillis is how a zone tells others of the time that its members need to follow their steps.
func SettleMillis(d time.Duration) uint32 { return uint32(min(d.Milliseconds(), maxSettleMillis)) }

// LongestSettleTime is how long the members of some zones need to follow a step of ours.
func LongestSettleTime(zones iter.Seq[pdu.Virtual]) time.Duration {
	var millis uint32
	for other := range zones {
		millis = max(millis, min(other.SettleMillis, maxSettleMillis))
	}
	return time.Duration(millis) * time.Millisecond
}
