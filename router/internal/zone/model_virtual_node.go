package zone

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"isis-ttz/router/internal/deadline"
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/alarm"
	"isis-ttz/router/internal/zone/export"
	"isis-ttz/router/internal/zone/forecast"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
	"isis-ttz/router/internal/zone/walk"
)

// virtualNode is the [appearance] of a zone that the outside sees as one node, which the leader originates.
type virtualNode struct {
	self    *self
	effects *Effects
	// spentUntil is when the node's sequence numbers may start again, if they have run out. Spent is set until then.
	spentUntil time.Time
	spent      bool
}

func (*virtualNode) handsOver() bool                      { return true }
func (*virtualNode) exportsInOwnLSP() bool                { return false }
func (*virtualNode) rangeStart(id pdu.LSPID) pdu.LSPID    { return id.LSP(0) }
func (*virtualNode) waitAfter(o pdu.ZoneOrder) stage.Wait { return stage.WaitAfter(o) }

func (v *virtualNode) hidesUnknown(_ *Level, id pdu.LSPID) bool {
	return id.System == v.self.id && !v.self.Shown()
}

// linkToVirtualNode adds an edge's link at metric 0 in each topology, while the node exists.
func (v *virtualNode) linkToVirtualNode(own *LinkState) {
	if !v.self.Stage().Offered() {
		return
	}
	for i, topology := range pdu.UnicastTopologies() {
		if topology == pdu.Standard || v.self.router.MultiTopology && v.self.router.IPv6 {
			own.Links[i] = append(own.Links[i], pdu.Neighbor{ID: v.self.virtual.Node()})
		}
	}
}

func (v *virtualNode) duty(l *Level) Duty {
	s := v.self
	switch origination := s.Stage().Origination; {
	case s.leader == nil:
		return Ignore
	case origination == stage.Originated:
		return Originate
	case origination == stage.Withdrawn:
		return Purge
	}
	// What is left of an earlier life of the zone would attract traffic. But the ID may be a real router's by
	// mistake, or in use by the zone's other half.
	left, ok := l.notices.own[s.virtual]
	seceded := left.Token == s.token && s.Order().Seceded
	if ok && !seceded && l.home.roster.ReachesHolder(left.Token) {
		return Purge
	}
	return Ignore
}

func (v *virtualNode) discards(l *Level) []netip.Prefix {
	if v.self.Stage().Visible() {
		return nil
	}
	return l.summaries.Unannounced
}

// pace has the members leave one that drains in rank order too, and faster: no rank reaches their number, so all
// are done before its next step.
func (v *virtualNode) pace(l *Level) Pace {
	cfg := v.self.config
	switch {
	case l.memberShed:
		return Pace{Step: min(cfg.RankDelay, cfg.OutsideSPFTime/time.Duration(max(len(l.survey().Reachable), 1)))}
	case l.otherZoneStepped:
		return Pace{Step: cfg.RankDelay}
	}
	return Pace{}
}

// sequenceReserve is more versions of the virtual node than any way back needs.
const sequenceReserve = 1 << 16

// sawVirtualNode looks for the end of the numbers. They may start again only once every copy has aged out
// (ISO 10589 section 7.3.16.1). The virtual node cannot be away for so long, so the zone shows itself.
func (v *virtualNode) sawVirtualNode(now time.Time, sequence uint32) {
	if sequence > math.MaxUint32-sequenceReserve {
		v.spentUntil = deadline.Later(v.spentUntil, now.Add(v.self.router.LSPLifetime+lsdb.ZeroAgeLifetime))
	}
}

func (v *virtualNode) watchSequenceNumbers(now time.Time) {
	spent := now.Before(v.spentUntil)
	v.effects.Status = v.effects.Status || spent != v.spent
	v.spent = spent
}

func (v *virtualNode) sequenceDeadline(now time.Time) time.Time {
	return deadline.After(now, v.spentUntil, 0)
}

// limits puts the idle cost above the longest distance between two members, and above what level 1 can save too.
func (v *virtualNode) limits(all levels) walk.Limits {
	var limits walk.Limits
	idle, room := int64(1), export.Room{Cost: int64(pdu.MaxLinkMetric)}
	for _, l := range all {
		longest := l.roster.Diameter()
		idle = max(idle, int64(longest.Metric+l.model.cheaperInLevel1(l).Most)+1)
		limits.Hops = max(limits.Hops, longest.Hops)
		if r := l.node(export.Form{}).RampRoom(); r.Cost < room.Cost {
			room = r
		}
		// The node is largest once it has the prefixes with external metrics, and still lists its edges.
		c := l.content(export.Form{Free: true}, 0)
		packer := pdu.Packer{Spare: c.Spare}
		_, dropped := packer.Pack(l.source.FragmentRoom(), c.First, c.Rest)
		if dropped > 0 {
			limits.Oversize = fmt.Sprintf("its virtual node would pass %d fragments, with no room for %d of its links "+
				"and prefixes; set summaries on the zone, so that it announces fewer prefixes",
				pdu.MaxFragments, dropped)
		}
	}
	limits.IdleCost = pdu.Metric(min(idle, room.Cost))
	limits.Short = idle > room.Cost
	limits.Problem = limits.Oversize
	if limits.Short && !v.self.config.AllowJump {
		limits.Problem = tooFar(room) + ", or set allow-jump and accept brief loops"
	}
	return limits
}

// inspectEdges finds what keeps the members from acting as one node.
func (*virtualNode) inspectEdges(l *Level, found *alarm.List) {
	raiseFault(l, membership.MemberIsDIS, alarm.BoundaryDIS,
		"is a LAN whose DIS is a member; give a router outside a priority above 0", found)
	for _, m := range l.edges() {
		if m.TakesPart() && m.Overloaded() && !m.Draining {
			found.Raisef(alarm.OverloadedEdge,
				"edge %s is overloaded, so the virtual node does without its boundary links", l.model.describe(m.ID))
		}
	}
	inspectSRGBs(l, found)
}

// inspectSRGBs says why a zone whose members have SRGBs has none. A neighbour sends one label to whichever edge, so
// all must read it alike.
func inspectSRGBs(l *Level, found *alarm.List) {
	members := l.survey().Reachable
	i := slices.IndexFunc(members, func(m *membership.Member) bool { return m.Segments.Global != nil })
	if i < 0 {
		return
	}
	first := members[i].Segments.Global[0].First
	j := slices.IndexFunc(members, func(m *membership.Member) bool {
		return m.Segments.Global == nil || m.Segments.Global[0].First != first
	})
	if j < 0 {
		return
	}
	theirs := "has none"
	if block := members[j].Segments.Global; block != nil {
		theirs = fmt.Sprintf("has one from %d", block[0].First)
	}
	found.Raisef(alarm.SRGB,
		"%s has an SRGB from label %d, and %s %s, so the virtual node has no SRGB and no SIDs; make all start alike",
		l.model.describe(members[i].ID), first, l.model.describe(members[j].ID), theirs)
}

// findCuts looks for members that are cut off. The node is unfit if they are in level 2 alone, or in one topology:
// the outside would send it traffic that the members can only drop, or send back out.
func (v *virtualNode) findCuts(l *Level, found *alarm.List) (unfit bool) {
	if m := cutOffInLevel2(l); m != nil {
		unfit = true
		found.Raisef(alarm.Disconnected,
			"member %s cannot be reached over zone links of level 2; run that level between all members that have it",
			l.model.describe(m.ID))
	} else {
		findCutOff(l, found)
	}
	if v.self.leader == nil {
		return unfit
	}
	cut := l.roster.TopologyCut()
	if cut != nil {
		found.Raisef(alarm.Disconnected, "no zone links of topology %d join the edges %s and %s; add or repair one",
			cut.Topology, l.model.describe(cut.A), l.model.describe(cut.B))
	}
	return unfit || cut != nil
}

func cutOffInLevel2(l *Level) *membership.Member {
	if l == l.home || len(l.survey().Reachable) == 0 {
		return nil
	}
	for _, m := range l.home.survey().Reachable {
		if m.Flags.Has(pdu.FlagLevel2System) && !m.Overloaded() && !l.survey().Reaches(m.ID) {
			return m
		}
	}
	return nil
}

// findIDInUse is for a level in which no LSP under the node's ID is this zone's. Setting names what gives that ID.
func (v *virtualNode) findIDInUse(l *Level, setting string, found *alarm.List) {
	if l.source.Table.Reaches(v.self.virtual.Node()) {
		found.Raisef(alarm.VirtualID, "router %s has the system ID of the virtual node; choose another %s",
			l.model.describe(v.self.virtual), setting)
	}
}

// findCapacityAlarms reports whether the node has run out of room or of sequence numbers, so that the zone must
// walk back. Its limits are slow to work out, so they are tried before the ramp, and later only once it overflows.
func (v *virtualNode) findCapacityAlarms(found *alarm.List) (unfit bool) {
	if v.spent {
		found.Raise(alarm.SequenceNumbers, "the virtual node is running out of sequence numbers, "+
			"so the zone shows itself until its LSPs have aged out everywhere; "+
			"look for a router that writes them, and authenticate LSPs")
	}
	leader := v.self.leader
	if leader == nil {
		return v.spent
	}
	outgrown, _ := leader.checkLimits(!v.self.Stage().InUse, found)
	rampsUp := v.self.Stage().Cost == stage.PlannedCost && v.self.Order().Backward &&
		leader.walk.Direction() != stage.ToHidden
	if rampsUp && leader.Limits().Short {
		found.Raise(alarm.TooLarge, "the metrics have no room for the whole ramp, so it jumps, and may loop briefly")
	}
	return outgrown || v.spent
}

func (v *virtualNode) hiddenLSPs(all levels, l *Level, visible forecast.Database) (inside, outside forecast.Database) {
	for _, lsp := range visible {
		if l.roster.Member(lsp.ID.System) == nil {
			lsp = forecast.WithLinks(lsp, func(_ pdu.ISReach, n pdu.Neighbor) []pdu.Neighbor {
				if !n.ID.IsPseudonode() && l.survey().Reaches(n.ID.System) {
					n.ID = v.self.virtual.Node()
				}
				return []pdu.Neighbor{n}
			})
		}
		inside = append(inside, lsp)
		if !l.Hides(lsp.ID) {
			outside = append(outside, lsp)
		}
	}
	var earlier []Content
	if l.model.usesExtensions() { // The walk first offers the node with its edges, which can take one more fragment.
		earlier = append(earlier, l.content(export.Form{}, 0))
	}
	node := pack(l, v.self.virtualLSP(), l.VirtualNode(), earlier...)
	return append(inside, node...), append(outside, withoutWithheld(all, l, node)...)
}
