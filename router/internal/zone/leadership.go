package zone

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/export"
	"isis-ttz/router/internal/zone/handover"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/ramp"
	"isis-ttz/router/internal/zone/stage"
	"isis-ttz/router/internal/zone/walk"
)

// leadership is what only the leader keeps, and answers the questions of its walk as a [walk.Zone]. A new leader
// starts with none of it.
type leadership struct {
	self     *self
	model    model
	levels   levels
	handOver *handover.Schedule
	alarms   *monitor
	effects  *Effects

	walk         *walk.Leader
	rivals       rivals
	limits       *walk.Limits // This is a cache.
	settleMillis uint32       // This is how long the members need to follow another zone's step.
	unfit        bool         // The zone cannot stay hidden as it is.
	outgrown     bool         // Its prefixes do not fit.
	// soleSince is since when no other member has had cause to write the virtual node.
	soleSince time.Time
}

func newLeadership(now time.Time, z *Zone) *leadership {
	l := &leadership{
		self:     z.self,
		model:    z.model,
		levels:   z.levels,
		handOver: z.handOver,
		alarms:   z.alarms,
		effects:  z.effects,
	}
	l.walk = walk.NewLeader(now, z.self.Follower, l)
	// A leader that has restarted goes on with the figure that it wrote before.
	if last := z.levels.home().notices.own[z.self.virtual]; last.Token == z.self.token {
		l.settleMillis = last.SettleMillis
	}
	return l
}

func (l *leadership) reshaped() {
	l.limits = nil
	l.walk.Reshaped()
}

// advance takes the walk's next step, if the last is safely over.
func (l *leadership) advance(now time.Time, computed bool) {
	l.soleSince = deadline.Since(now, l.soleSince, l.levels.survey().Whole && l.self.Stage().Offered())
	if l.effects.Status {
		l.self.SetOrder(aboveSeceders(l.self.Order(), l.levels.home().roster))
	}
	if l.walk.MigrateAutomatically(now) {
		l.alarms.review(now, l.levels)
	}
	l.walk.Prepare(now)
	l.reviewSettleMillis()
	waitedFor := l.walk.WaitingFor()
	l.effects.Plan = l.walk.Advance(now, computed && !l.effects.Routing)
	l.effects.Status = l.effects.Status || l.walk.WaitingFor() != waitedFor
}

// reviewSettleMillis brings the virtual node's figure up to date only when another zone is about to need it, as it
// depends on the inside.
func (l *leadership) reviewSettleMillis() {
	if !l.HasRamp() || !l.self.Stage().Offered() {
		return
	}
	for other := range l.Others() {
		if other.Turn != pdu.TurnIdle {
			millis := walk.SettleMillis(time.Duration(l.Limits().Hops) * l.self.config.RankDelay)
			l.effects.Virtual = l.effects.Virtual || millis != l.settleMillis
			l.settleMillis = millis
			return
		}
	}
}

// overwritten takes an LSP of the virtual node, or its purge, that this leader did not send.
func (l *leadership) overwritten(now time.Time, lsp *pdu.LSP) {
	s := l.self
	if s.lasted(now, l.soleSince) {
		l.alarms.board.Report(now, alarm.ForgedVirtual, "a router outside has written or purged the virtual node, "+
			"and is overridden; look for a second zone with this ID, or authenticate LSPs")
	}
	notice, ok := membership.Find[pdu.Virtual](s.router.ZoneCodes, lsp)
	if ok && lsp.ID == s.virtualLSP() && l.rivals.contest(now, s, l.levels.home().roster, notice, lsp.Sequence) {
		s.SetOrder(pdu.ZoneOrder{Counter: s.Order().Counter, Seceded: true})
	}
}

// checkLimits raises the alarm of a zone that is to be hidden, and is too large for that. It reports whether the zone
// has outgrown its fragments, or else is refused by a trial, which is made only if asked for.
func (l *leadership) checkLimits(trial bool, found *alarm.List) (outgrown, refused bool) {
	if l.self.Goal() == config.Visible {
		l.outgrown = false
		return false, false
	}
	// The way back leaves some prefixes out, so only a trial of all can show that they fit again.
	l.outgrown = l.levels.fill() == Overflowing || (trial || l.outgrown) && l.Limits().Oversize != ""
	switch {
	case l.outgrown:
		problem := cmp.Or(l.Limits().Oversize, "its fragments are full; announce fewer prefixes")
		found.Raise(alarm.TooLarge, "the zone cannot be hidden: "+problem)
	case trial && l.Limits().Problem != "":
		refused = true
		found.Raise(alarm.TooLarge, "the zone cannot be hidden: "+l.Limits().Problem)
	}
	return l.outgrown, refused
}

func tooFar(room export.Room) string {
	if room.Narrow {
		return "the distances inside it do not fit narrow metrics; use wide ones"
	}
	return "the distances inside it do not fit a metric; lower the metrics of its links"
}

func (l *leadership) Blocking() state.AlarmName            { return l.alarms.board.Blocking() }
func (l *leadership) Unfit() bool                          { return l.unfit }
func (l *leadership) HasRamp() bool                        { return l.model.handsOver() }
func (l *leadership) WaitAfter(o pdu.ZoneOrder) stage.Wait { return l.model.waitAfter(o) }

// Limits are worked out when they are first needed after a change.
func (l *leadership) Limits() walk.Limits {
	if l.limits == nil {
		l.limits = new(l.model.limits(l.levels))
	}
	return *l.limits
}

// MayRise is false also once the virtual node's fragment 0 can have no further version.
func (l *leadership) MayRise(from pdu.Metric) bool {
	return from < l.Limits().IdleCost && !slices.ContainsFunc(l.levels, func(level *Level) bool {
		e := level.source.Database.Get(l.self.virtualLSP())
		return e != nil && e.Sequence == math.MaxUint32
	})
}

func (l *leadership) Outstanding() string {
	if neighbor, ok := l.handOver.Lagging(l.self.Order(), l.self.virtual); ok {
		return l.awaitedNeighbor(neighbor)
	}
	for _, m := range l.levels.survey().Reachable {
		counts := m.Named && !m.Overloaded() || m.ID == l.self.id // What carries no transit is on no loop.
		if counts && !l.model.confirmed(m) {
			return "member " + l.model.describe(m.ID) + " to confirm"
		}
	}
	return ""
}

func (l *leadership) awaitedNeighbor(neighbor pdu.NodeID) string {
	name := l.model.describe(neighbor.System)
	if neighbor.IsPseudonode() {
		return "DIS " + name + " to change the LSP of its LAN"
	}
	identity := "the virtual node"
	if stage.HandingBack(l.self.Order()) {
		identity = "the edges"
	}
	holdDown := l.handOver.HoldDown(neighbor.System)
	return fmt.Sprintf("neighbour %s to list %s (its LSP must first be %v old)", name, identity, holdDown)
}

// Others leaves out a zone that cannot be reached, which has lost its turn.
func (l *leadership) Others() iter.Seq[pdu.Virtual] {
	return func(yield func(pdu.Virtual) bool) {
		for _, level := range l.levels {
			for id, other := range level.notices.others {
				if level.source.Table.Reaches(id.Node()) && !yield(other) {
					return
				}
			}
		}
	}
}

func (l *leadership) Network() ramp.Network {
	var network ramp.Network
	for _, level := range l.levels {
		omitted, summaries := level.omitted(), level.summaries
		omits := func(prefix netip.Prefix) bool {
			_, summarised := summaries.Over(prefix)
			return summarised || omitted[prefix]
		}
		cheaper := l.model.cheaperInLevel1(level).Metrics
		for _, snapshot := range level.source.Table.Snapshots() {
			topology := ramp.Topology{Snapshot: snapshot, Omits: omits, CheaperInLevel1: cheaper}
			network.Topologies = append(network.Topologies, topology)
		}
	}
	return network
}

func (l *leadership) Version() uint64 {
	var sum uint64
	for _, level := range l.self.levels {
		if l.model.sourceLevels().Has(level.Number) {
			sum += level.Table.Version()
		}
	}
	return sum
}
