package zone

import (
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// plain is an area proxy with none of our extensions. It has no orders and no
// walk: a router that is turned on acts as a member of a hidden zone at once,
// and the proxy is active while the leader gives its ID.
type plain struct {
	offering bool // this router gives the ID
	offered  bool // the leader does
	active   bool // or did so lately: the next may need a moment to notice that it leads
	lastSeen time.Time

	contested   bool
	standsAside bool // it leaves the election to routers that run dynamic flooding
}

// Plain reports whether nothing but RFC 9666 may be sent.
func (z *Zone) Plain() bool { return z.config.Proxy.Plain }

func (z *Zone) followRFC(now time.Time) {
	if z.intent != config.NoIntent {
		z.setCommand(pdu.ZoneCommand{Hide: z.intent == config.Hidden})
		z.intent = config.NoIntent
	}
	on, was, next := z.command.Hide, z.plain, z.plain
	z.shown = !on
	z.setOrder(pdu.ZoneOrder{Stage: goalOf(z.command)})
	z.reviewReadiness(now)

	leader := z.home().survey.leader
	next.offered = leader != nil && leader.proxyID != pdu.SystemID{}
	allReady := len(z.readiness.unready) == 0 && z.local.Computed
	next.standsAside = z.home().survey.floodingHasCandidate()
	next.offering = z.Stands() && !next.standsAside &&
		(allReady || !z.readiness.lapsed && (was.offering || next.offered))
	if was.offered && !next.offered {
		next.lastSeen = now
	}
	next.active = next.offered || was.active && !z.due(now, next.lastSeen.Add(z.config.FloodTime))
	if l := z.leading; l != nil {
		next.contested = l.anyRival.last.Sub(l.anyRival.since) >= z.config.FloodTime && !z.due(now, l.anyRival.last.Add(2*z.config.FloodTime))
	} else {
		next.contested = false
	}
	if next == was {
		return
	}
	z.plain, z.effects.Status, z.effects.Virtual = next, true, true
	z.effects.Signal = z.effects.Signal || next.offering != was.offering || next.standsAside != was.standsAside
	if was.standsAside && !next.standsAside {
		z.deadline = now // to give the proxy's ID
	}
	if on && next.active != was.active {
		z.log(config.LogInfo, "phase "+z.Phase().String())
	}
}

// plainDuty has the Proxy LSP purged by the leader that withdraws it, or by
// everyone once no leader is left.
func (z *Zone) plainDuty() Duty {
	switch leads := z.leading != nil; {
	case leads && z.plain.offering:
		return Originate
	case z.plain.active && !z.plain.offered && (leads || z.home().survey.leader == nil):
		return Purge
	}
	return Ignore
}

// awaitsProxyID reports whether an edge that is turned on must stay silent (RFC 9666 section 5.1).
func (z *Zone) awaitsProxyID() bool { return z.Plain() && z.command.Hide && !z.plain.active }
