package zone

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// The alarms about the zone itself. While one is raised the zone takes no step towards hidden; it can
// always walk back.
const (
	AlarmNonMember       state.AlarmName = "non-member-on-zone-link"
	AlarmZoneMismatch    state.AlarmName = "zone-mismatch"
	AlarmKindMismatch    state.AlarmName = "model-or-level-mismatch"
	AlarmUnmarkedLink    state.AlarmName = "unmarked-zone-link"
	AlarmZeroMetric      state.AlarmName = "zero-metric"
	AlarmDisconnected    state.AlarmName = "disconnected"
	AlarmPartitioned     state.AlarmName = "partitioned"
	AlarmVirtualID       state.AlarmName = "virtual-id-in-use"
	AlarmTooLarge        state.AlarmName = "too-large"
	AlarmOverloadedEdge  state.AlarmName = "overloaded-edge"
	AlarmBoundaryLevel   state.AlarmName = "boundary-in-another-level"
	AlarmBoundaryDIS     state.AlarmName = "edge-is-dis"
	AlarmAttached        state.AlarmName = "attached-inside"
	AlarmNotReady        state.AlarmName = "not-ready"
	AlarmProxyID         state.AlarmName = "proxy-id-conflict"
	AlarmSRGB            state.AlarmName = "srgb-mismatch"
	AlarmSequenceNumbers state.AlarmName = "sequence-numbers-used-up"
	AlarmDatabaseFull    state.AlarmName = "database-full"
)

// AlarmNearlyFull warns ahead of [AlarmTooLarge], and holds up no step.
const AlarmNearlyFull state.AlarmName = "nearly-full"

func blocks(a state.Alarm) bool {
	harmless := []state.AlarmName{AlarmNearlyFull, AlarmOutsider, AlarmForgedVirtual, AlarmPurgedOutside}
	return !slices.Contains(harmless, a.Name)
}

type alarms []state.Alarm

func (a *alarms) raise(name state.AlarmName, text string) {
	*a = append(*a, state.Alarm{Name: name, Text: text})
}

// has spares the text of an alarm that would not be shown: only the first of each name is.
func (a *alarms) has(name state.AlarmName) bool {
	return slices.ContainsFunc(*a, func(raised state.Alarm) bool { return raised.Name == name })
}

func (z *Zone) blocked() bool { return slices.ContainsFunc(z.alarms, blocks) }

func (z *Zone) raiseAlarms(now time.Time) {
	var computations uint32
	for _, p := range z.parts {
		computations += p.Table.Computations()
	}
	if z.effects.Status || z.effects.Virtual || z.computations != computations {
		z.found, z.computations = z.findAlarms(), computations
	}
	all := slices.Concat(z.local.Alarms, z.found, z.recentIncidents(now))
	slices.SortStableFunc(all, func(a, b state.Alarm) int { return cmp.Compare(a.Name, b.Name) })
	all = slices.CompactFunc(all, func(a, b state.Alarm) bool { return a.Name == b.Name })
	if !slices.Equal(all, z.alarms) {
		z.alarms, z.effects.Status = all, true
	}
	z.logAlarms(z.confirmedAlarms(now))
}

// suspicion is an alarm that may be nothing but an LSP which has yet to come.
type suspicion struct {
	state.Alarm
	since time.Time
}

// confirmedAlarms leaves out a link to a non-member until that has lasted for
// the flooding time. While a network comes up, each link looks like one for a moment.
func (z *Zone) confirmedAlarms(now time.Time) []state.Alarm {
	nonMember := func(a state.Alarm) bool { return a.Name == AlarmNonMember }
	i := slices.IndexFunc(z.alarms, nonMember)
	if i < 0 {
		z.unlogged = suspicion{}
		return z.alarms
	}
	if z.unlogged.Alarm != z.alarms[i] {
		z.unlogged = suspicion{z.alarms[i], now}
	}
	if slices.ContainsFunc(z.logged, nonMember) || z.due(now, z.unlogged.since.Add(z.config.FloodTime)) {
		return z.alarms
	}
	return slices.Delete(slices.Clone(z.alarms), i, i+1)
}

func (z *Zone) logAlarms(all []state.Alarm) {
	// A zone that is still being configured is inconsistent by nature.
	severity := config.LogInfo
	if goalOf(z.command) != pdu.StageVisible {
		severity = config.LogWarning
	}
	for _, a := range all {
		switch {
		case slices.Contains(z.logged, a):
		case a.Name == AlarmSRGB: // RFC 9666 section 2.1
			z.log(config.LogError, fmt.Sprintf("alarm %s: %s", a.Name, a.Text))
		default:
			z.log(severity, fmt.Sprintf("alarm %s: %s", a.Name, a.Text))
		}
	}
	for _, a := range z.logged {
		if !slices.ContainsFunc(all, func(b state.Alarm) bool { return a.Name == b.Name }) {
			z.log(config.LogInfo, fmt.Sprintf("alarm %s has cleared", a.Name))
		}
	}
	z.logged = all
}

func (z *Zone) findAlarms() []state.Alarm {
	var found alarms
	unfit := z.readiness.lapsed
	if z.proxied() {
		z.findProxyAlarms(&found)
	}
	for _, p := range z.parts {
		found = append(found, p.survey.alarms...)
		unfit = p.findCutOff(&found) || unfit
		unfit = p.findCutTopology(&found) || unfit
		if _, ours := p.own[z.virtual]; !ours && !z.mesh() && (!z.Plain() || p.roster.members[z.virtual] != nil) && p.Table.Reaches(z.virtual.Node()) {
			found.raise(AlarmVirtualID, fmt.Sprintf("router %s has the system ID of the virtual node; choose another %s", z.Describe(z.virtual), z.either("zone ID", "proxy-system-id")))
		}
		if p.foreign() {
			found.raise(AlarmPartitioned, "the zone is cut in two, and the other half has the virtual node; this half shows itself until a zone link joins them")
		}
	}
	if z.spent {
		found.raise(AlarmSequenceNumbers, "the virtual node is running out of sequence numbers, "+
			"so the zone shows itself until its LSPs have aged out everywhere; "+
			"look for a router that writes them, and authenticate LSPs")
	}
	tooLarge := z.findSizeAlarms(&found)
	if l := z.leading; l != nil {
		l.unfit = unfit || tooLarge || z.spent
	}
	return found
}

// findCutOff looks for members that live, but not at the end of any zone link.
// A virtual node is unfit if they are cut off in level 2 alone: they would
// follow the leader, and drop the traffic that it draws to them.
func (p *Part) findCutOff(found *alarms) (unfit bool) {
	z := p.zone
	if len(p.survey.reachable) == 0 {
		return false
	}
	if p != z.home() {
		for _, m := range z.home().survey.reachable {
			if m.flags.Has(pdu.FlagLevel2System) && !m.overloaded() && !p.survey.reaches(m.id) && !z.mesh() {
				found.raise(AlarmDisconnected, fmt.Sprintf("member %s cannot be reached over zone links of level 2; run that level between all members that have it", z.Describe(m.id)))
				return true
			}
		}
	}
	if len(p.roster.members) == len(p.survey.reachable) {
		return false
	}
	for _, id := range slices.SortedFunc(maps.Keys(p.roster.members), pdu.SystemID.Compare) {
		// A member that cannot be reached at all is dead, and no obstacle.
		switch {
		case z.home().survey.reaches(id) || !p.Table.Reaches(id.Node()):
		case !p.outsider(p.roster.members[id]):
			found.raise(AlarmDisconnected, fmt.Sprintf("member %s cannot be reached over zone links; add or repair one", z.Describe(id)))
			return false
		case !found.has(AlarmOutsider):
			found.raise(AlarmOutsider, fmt.Sprintf("router %s names the zone, but no zone link leads to it, so it is ignored; add one, or correct its zone ID", z.Describe(id)))
		}
	}
	return false
}

// inspectLink returns what is wrong with a member's link, if anything. Far is the member at its end, or nil.
func (p *Part) inspectLink(m *member, l link, far *member) (_ state.AlarmName, problem string) {
	switch z := p.zone; {
	case !m.takesPart():
	case l.metric == 0:
		return AlarmZeroMetric, "has metric 0, which can loop in a hidden zone; give it at least 1"
	case l.configured && z.proxied() && m.areas.Excludes(p.areasOf(l.to.System)):
		return AlarmNonMember, fmt.Sprintf("runs level 1, but leads from area %s to area %s; %s",
			m.areas, p.areasOf(l.to.System), WrongAreaRemedy)
	case l.configured && !p.allMembers(far, l.to):
		return AlarmNonMember, z.either(
			"is a zone link, but leads to a router that is not in the zone; configure that router, or make this a boundary link",
			"runs level 1, but leads to a router that is not in the area; limit it to level 2")
	case l.configured || far == nil:
	case p.allMembers(far, l.to):
		return AlarmUnmarkedLink, "joins members only, but is no zone link; " + z.either("set its zone ID", "run level 1 on it")
	case !z.mesh():
		return AlarmBoundaryDIS, "is a LAN whose DIS is a member; give a router outside a priority above 0"
	}
	return "", ""
}

// WrongAreaRemedy ends an alarm about a link that runs level 1 between two areas.
const WrongAreaRemedy = "correct the area, or limit the link to level 2"

// areasOf returns the area addresses in a router's LSP, if that has come.
func (p *Part) areasOf(id pdu.SystemID) pdu.Areas {
	if m := p.roster.members[id]; m != nil {
		return m.areas
	}
	e := p.Database.Get(id.Node().LSP(0))
	if e == nil {
		return nil
	}
	return pdu.Join[pdu.Areas](e.Decode().TLVs)
}

// describeLink names a member's link. Only that member knows the interface, and puts it in front.
func (p *Part) describeLink(m *member, l link) string {
	z := p.zone
	far := z.Describe(l.to.System)
	if l.to.IsPseudonode() {
		far = "the LAN of " + far
	}
	text := fmt.Sprintf("the link from %s to %s", z.Describe(m.id), far)
	if m.id != z.Self || p.InterfaceNames == nil {
		return text
	}
	var quoted []string
	for _, name := range p.InterfaceNames(l.to, l.metric) {
		quoted = append(quoted, strconv.Quote(string(name)))
	}
	if len(quoted) == 0 {
		return text
	}
	return "on " + strings.Join(quoted, " and ") + ", " + text
}

// inspect returns what is wrong with a member, its links aside.
func (p *Part) inspect(s *survey, m *member) (found alarms) {
	z := p.zone
	if !m.takesPart() {
		return nil
	}
	name := func() string { return z.Describe(m.id) }
	switch {
	case !m.named && !z.Plain():
		found.raise(AlarmKindMismatch, fmt.Sprintf("member %s runs Area Proxy without extensions, and this router with them; make them the same", name()))
	case m.named && !m.walks:
		found.raise(AlarmKindMismatch, fmt.Sprintf(
			"member %s speaks only the draft, so it cannot follow the walk "+
				"and its operations are ignored; take it out of the zone", name()))
	case m.named && m.kind != z.config.Kind():
		found.raise(AlarmKindMismatch, fmt.Sprintf("member %s has %s, and this router %s; make them the same", name(), m.kind, z.config.Kind()))
	}
	if m.edge && m.overloaded() && !m.draining && !z.mesh() {
		found.raise(AlarmOverloadedEdge, fmt.Sprintf("edge %s is overloaded, so the virtual node does without its boundary links", name()))
	}
	if m.attached && !m.edge && !z.proxied() && !p.edgesStandIn(s) {
		found.raise(AlarmAttached, fmt.Sprintf("internal router %s sets the attached bit, which the edges cannot stand in for; suppress it there", name()))
	}
	return found
}

// either chooses the words for a zone, or for an area proxy.
func (z *Zone) either(zone, proxy string) string {
	if z.proxied() {
		return proxy
	}
	return zone
}

// edgesStandIn reports whether hiding an attached router leaves all distances
// as they are. The bit has no metric, so it can stand only where it is: every
// way into a mesh must be attached itself, and a virtual node needs one attached edge.
func (p *Part) edgesStandIn(s *survey) bool {
	all, one := true, false
	for _, m := range s.reachable {
		all = all && (m.attached || !slices.ContainsFunc(m.links, s.crosses))
		one = one || m.edge && m.attached
	}
	return all || one && !p.zone.mesh()
}

// allMembers reports whether a link leads only to members, given the member that owns its far end.
func (p *Part) allMembers(far *member, to pdu.NodeID) bool {
	return far != nil && !slices.ContainsFunc(far.lans[to.Pseudonode], func(id pdu.SystemID) bool { return p.roster.members[id] == nil })
}
