package zone

import (
	"fmt"
	"slices"
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// The alarms about what routers outside have sent. They hold up no step, or any
// such router could stop the walk.
const (
	AlarmOutsider      state.AlarmName = "outsider-names-zone"
	AlarmForgedVirtual state.AlarmName = "forged-virtual-node"
	AlarmPurgedOutside state.AlarmName = "member-purged-outside"
)

// isWhole reports whether every zone link is up, and leads to members that are
// reached. Then the zone has no other half, whatever an LSP from outside says.
// No LAN proves that: each piece of one that is split elects a DIS, and looks whole.
func (s *survey) isWhole() bool {
	return len(s.beyond) == 0 && !slices.ContainsFunc(s.inside, pdu.NodeID.IsPseudonode) &&
		!slices.ContainsFunc(s.reachable, func(m *member) bool { return m.incomplete || m.overloaded() || !m.named })
}

// mayBeHalf reports whether a router that zone links do not lead to may be in
// another half of the zone. It is nil if nothing is known of it.
func (z *Zone) mayBeHalf(m *member) bool {
	return !z.home().survey.whole || m != nil && m.wasInside
}

// outsider reports whether a router names a hidden zone that it is no part of.
// While the zone is visible, that is more likely a member with a link missing.
func (p *Part) outsider(m *member) bool {
	return !m.wasInside && m.named && p.zone.order.Stage >= pdu.StagePurged && p.survey.whole && p.zone.home().survey.whole &&
		p.Table.Reaches(m.id.Node()) && (p.Area == nil || p.Area.Database.Get(m.id.Node().LSP(0)) == nil)
}

// incident is an alarm about an event, which lasts for incidentMemory after the last of its kind.
type incident struct {
	state.Alarm
	until time.Time
}

const incidentMemory = 5 * time.Minute

func (z *Zone) report(now time.Time, name state.AlarmName, text string) {
	i := slices.IndexFunc(z.incidents, func(in incident) bool { return in.Name == name })
	if i < 0 {
		i, z.incidents = len(z.incidents), append(z.incidents, incident{Alarm: state.Alarm{Name: name, Text: text}})
	}
	z.incidents[i].until = now.Add(incidentMemory)
}

func (z *Zone) recentIncidents(now time.Time) (recent []state.Alarm) {
	z.incidents = slices.DeleteFunc(z.incidents, func(in incident) bool { return z.due(now, in.until) })
	for _, in := range z.incidents {
		recent = append(recent, in.Alarm)
	}
	return recent
}

// lasted reports whether something has been so for long enough that no LSP from before is still on its way.
func (z *Zone) lasted(now, since time.Time) bool {
	return !since.IsZero() && now.Sub(since) >= 2*z.config.FloodTime
}

// watchSoleWriter notes since when no other member has had cause to write the virtual node.
func (z *Zone) watchSoleWriter(now time.Time) {
	if l := z.leading; !z.home().survey.whole || z.order.Stage < pdu.StageOffered {
		l.soleSince = time.Time{}
	} else if l.soleSince.IsZero() {
		l.soleSince = now
	}
}

// Overwritten takes an LSP of the virtual node, or its purge, that the leader
// did not send and is about to override.
func (p *Part) Overwritten(now time.Time, lsp *pdu.LSP) {
	z := p.zone
	if z.leading != nil && z.lasted(now, z.leading.soleSince) {
		z.report(now, AlarmForgedVirtual, "a router outside has written or purged the virtual node, and is overridden; look for a second zone with this ID, or authenticate LSPs")
	}
	if lsp.ID == z.virtual.Node().LSP(0) {
		p.Contest(now, lsp)
	}
}

// Refused takes a member's LSP that an edge has not let in. The purges that
// edges send come back too, but those name the virtual node or are old.
func (p *Part) Refused(now time.Time, lsp *pdu.LSP) {
	z, held := p.zone, p.Database.Get(lsp.ID.System.Node().LSP(0))
	if !lsp.Purge() || held == nil || held.ID != lsp.ID || lsp.Sequence < held.Sequence || !p.survey.reaches(lsp.ID.System) {
		return
	}
	origin, _ := pdu.Find[pdu.PurgeOriginator](lsp.TLVs)
	if origin.Originator != z.virtual && !z.Plain() && z.order.Stage == pdu.StageHidden && z.lasted(now, z.doneAt) {
		z.report(now, AlarmPurgedOutside, fmt.Sprintf("a router outside has purged member %s, and is ignored; authenticate LSPs", z.Describe(lsp.ID.System)))
	}
}
