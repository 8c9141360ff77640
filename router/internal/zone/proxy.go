package zone

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// readiness is how long routers of a proxied area have not taken part.
type readiness struct {
	unready      []pdu.SystemID
	computations uint32 // of level 1, when they were found
	since        time.Time
	alarming     bool
	lapsed       bool // for the withdrawal delay
}

func (z *Zone) proxied() bool { return z.config.Model == pdu.ProxyModel }

// Marks reports whether this member's level-2 LSPs carry the Area Proxy TLV. No
// edge may let out an LSP that does (RFC 9666 section 5.2), so on the walk they
// get it only once they are filtered.
func (z *Zone) Marks() bool { return z.proxied() && z.order.Stage >= pdu.StageFiltered && !z.shown }

// Mark is that TLV for fragment 0. Every candidate gives the proxy's ID, so
// that it outlives the leader (RFC 9666 section 4.3.1).
func (z *Zone) Mark() (t pdu.AreaProxy) {
	if !z.Stands() || z.Plain() && !z.plain.offering {
		return t
	}
	t.ProxyID = z.config.VirtualID()
	if sid := z.config.Proxy.SID; sid.Set {
		t.SIDs = []pdu.AreaSID{sid.Value}
	}
	return t
}

// AreaSIDs are those of the leader, which every edge must accept.
func (z *Zone) AreaSIDs() []pdu.AreaSID {
	if leader := z.home().survey.leader; leader != nil && z.Marks() && z.Edge() {
		return leader.areaSIDs
	}
	return nil
}

// adoptProxyID follows the leader, and reports whether the ID has changed.
func (z *Zone) adoptProxyID() bool {
	p, id := z.home(), z.virtual
	if leader := p.survey.leader; leader != nil && leader.proxyID != (pdu.SystemID{}) {
		id = leader.proxyID
	} else if z.order.Stage == pdu.StageVisible {
		id = z.config.VirtualID()
	}
	// A router that has that ID must not speak as the proxy too.
	if id == z.virtual || id == z.Self {
		return false
	}
	z.virtual = id
	for id := range p.roster.members {
		p.roster.unread[id] = true
	}
	z.effects.Signal, z.effects.Routing = true, true
	return true
}

// reviewReadiness times the delayed withdrawal (RFC 9666 section 4.3.1).
func (z *Zone) reviewReadiness(now time.Time) {
	p, r := z.home(), &z.readiness
	if computations := p.Area.Table.Computations(); z.effects.Status || computations != r.computations {
		unready := p.unready()
		z.effects.Status = z.effects.Status || !slices.Equal(unready, r.unready)
		r.unready, r.computations = unready, computations
	}
	if len(r.unready) == 0 || z.Plain() && !z.command.Hide {
		r.since = time.Time{}
	} else if r.since.IsZero() {
		r.since = now
	}
	lasts := func(d time.Duration) bool { return !r.since.IsZero() && z.due(now, r.since.Add(d)) }
	var patience time.Duration
	if z.Plain() {
		patience = 2 * z.config.FloodTime // they are turned on one by one
	}
	lapsed := lasts(z.config.Proxy.WithdrawalDelay)
	if alarming := lasts(patience) || lapsed; alarming != r.alarming || lapsed != r.lapsed {
		if lapsed && !r.lapsed && z.leading != nil && z.order.Stage != pdu.StageVisible {
			z.log(config.LogWarning, fmt.Sprintf("router %s has not been ready for %v, so the proxy is withdrawn", z.Describe(r.unready[0]), z.config.Proxy.WithdrawalDelay))
		}
		r.alarming, r.lapsed, z.effects.Status = alarming, lapsed, true
	}
}

func (z *Zone) findProxyAlarms(found *alarms) {
	if r := z.readiness; r.alarming {
		found.raise(AlarmNotReady, fmt.Sprintf("%s of the area, but not ready for the proxy; configure it there, with both levels", z.describeAll(r.unready)))
	}
	if z.plain.contested {
		found.raise(AlarmPartitioned, "another router writes the Proxy LSP too: the area is cut in two, or a router has the proxy's system ID")
	}
	var authors []*member // the first to give each ID
	for _, m := range z.home().survey.reachable {
		if m.proxyID != (pdu.SystemID{}) && !slices.ContainsFunc(authors, func(a *member) bool { return a.proxyID == m.proxyID }) {
			authors = append(authors, m)
		}
	}
	if len(authors) > 1 {
		var claims []string
		for _, m := range authors {
			claims = append(claims, fmt.Sprintf("%s from %s", m.proxyID, z.Describe(m.id)))
		}
		found.raise(AlarmProxyID, fmt.Sprintf("the proxy is given several system IDs, %s; the leader's is used; make them the same", strings.Join(claims, " and ")))
	}
}

// describeAll names the first of some routers, as the subject of a sentence.
func (z *Zone) describeAll(ids []pdu.SystemID) string {
	first := z.Describe(ids[0])
	if len(ids) == 1 {
		return first + " is a router"
	}
	return fmt.Sprintf("%s and %d more are routers", first, len(ids)-1)
}

// readMark takes the Area Proxy TLV of a member's fragment 0.
func (m *member) readMark(t pdu.AreaProxy) {
	m.marked, m.proxyID, m.areaSIDs = true, cmp.Or(t.ProxyID, m.proxyID), append(m.areaSIDs, t.SIDs...)
}
