package zone

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/export"
)

// Duty is what a member must do about the virtual node's LSPs.
type Duty uint8

// The duties.
const (
	Ignore    Duty = iota // They are another router's.
	Originate             // It keeps them as [Level.VirtualNode] has them.
	Purge                 // There should be none.
)

// Duty says whether this member originates, purges or ignores the virtual node's LSPs.
func (l *Level) Duty() Duty { return l.model.duty(l) }

// VirtualNode is what the leader originates for the zone.
func (l *Level) VirtualNode() Content {
	return l.content(export.FormIn(l.self.Stage()), l.self.Order().CrossingCost)
}

func (l *Level) content(form export.Form, cost pdu.Metric) Content {
	var c Content
	c.Flags, c.First, c.Rest = l.node(form).Content(cost)
	c.First = append(c.First, pdu.Hostname(l.self.config.Hostname))
	l.model.signVirtualNode(l, &c, cost)
	return c
}

// node decodes all LSPs of the members, so it is kept for as long as they say the same.
func (l *Level) node(form export.Form) *export.Node {
	if l.roster.Stale() {
		return l.model.gather(l.exportSource(), form)
	}
	if l.nodes[form] == nil {
		l.nodes[form] = l.model.gather(l.exportSource(), form)
	}
	return l.nodes[form]
}

func (l *Level) exportSource() export.Source {
	return export.Source{Level: l.source.Number, Roster: l.roster, Omitted: l.omitted(), Summaries: l.summaries}
}

// omitted is the subnets of zone links, which would show the inside and flap with it, unless they are exported.
// The virtual node, the mesh, the ramp's planner and the leak to the other level all leave out just these.
func (l *Level) omitted() map[netip.Prefix]bool {
	if l.self.config.ExportLinkSubnets {
		return nil
	}
	return l.survey().Subnets
}

// Published takes the fills of what this member has just originated.
func (l *Level) Published(fills Fills) {
	l.crowded = l.model.exportsInOwnLSP() && fills[Public] == Overflowing
	if fills[Exported] != l.fill {
		l.fill = fills[Exported]
		l.alarms.effects.Status = true
	}
}

// Overwritten takes an LSP of the virtual node, or its purge, that the leader did not send and is about to override.
func (l *Level) Overwritten(now time.Time, lsp *pdu.LSP) {
	if l.self.leader != nil {
		l.model.overwritten(now, lsp)
	}
}

// RangeStart returns the first fragment of the [Range] that one of the router's own LSPs is in.
func (l *Level) RangeStart(id pdu.LSPID) pdu.LSPID { return l.model.rangeStart(id) }

// PseudonodeTLVs go into fragment 0 of a zone link that is a LAN with this member as its DIS.
func (l *Level) PseudonodeTLVs() []pdu.TLV {
	if l.model.marks() {
		return []pdu.TLV{pdu.AreaProxy{}} // RFC 9666 section 3.1
	}
	return nil
}

// KeepsLastVersion reports whether an LSP that has the last sequence number is left as it is, and not retired. The
// virtual node's fragment 0 then carries the traffic until the zone has shown itself.
func (l *Level) KeepsLastVersion(id pdu.LSPID) bool {
	return id == l.self.virtualLSP() && l.model.usesExtensions()
}

// RetirementTime is how long an LSP that has used up its sequence numbers stays out of use, given the usual time. A
// zone that cannot show itself meanwhile waits only until the purge is forgotten, and a copy that has missed that
// costs another wait.
func (l *Level) RetirementTime(id pdu.LSPID, usual time.Duration) time.Duration {
	if id == l.self.virtualLSP() && !l.KeepsLastVersion(id) {
		return 2 * lsdb.ZeroAgeLifetime
	}
	return usual
}
