package zone

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Content is a node's link state, ready to be packed into fragments.
type Content struct {
	Flags pdu.LSPFlags
	First []pdu.TLV // for fragment 0
	Rest  []pdu.TLV
	Spare int // see [pdu.Packer.Spare]
}

// Duty is what a member must do about the virtual node's LSPs.
type Duty uint8

// The duties.
const (
	Ignore    Duty = iota // they are another router's
	Originate             // keep them as [Part.VirtualNode] has them
	Purge                 // there should be none
)

// Duty is this member's.
func (p *Part) Duty() Duty {
	z := p.zone
	switch {
	case z.Plain():
		return z.plainDuty()
	case z.leading == nil || z.mesh():
		return Ignore
	case z.order.Stage >= pdu.StageOffered:
		return Originate
	case z.order.Stage == pdu.StageWithdrawn:
		return Purge
	}
	// What is left of an earlier life of the zone would attract traffic. But
	// the ID may be a real router's by mistake, or in use by the zone's other half.
	if v, ok := p.own[z.virtual]; ok && (v.Token != z.Token || !z.order.Seceded) {
		if writer := z.home().holder(v.Token); writer != nil && z.home().survey.reaches(writer.id) {
			return Purge
		}
	}
	return Ignore
}

// VirtualNode is what the leader originates for the zone. It depends on the
// boundary links and the prefixes alone, and on no cost inside the zone, so a
// link that flaps inside changes nothing outside.
func (p *Part) VirtualNode() Content {
	return p.virtualNode(p.exports(p.zone.order.Stage), p.zone.order.CrossingCost)
}

// exports is what the members offer the outside at a stage, each at its lowest metric.
// It decodes all their LSPs, so it is kept for as long as they say the same.
func (p *Part) exports(stage pdu.ZoneStage) *exports {
	stage = max(stage, pdu.StageRamp) // nothing changes until then
	if len(p.roster.unread) > 0 || p.roster.reshaped {
		return p.gatherExports(stage)
	}
	if p.survey.exports[stage] == nil {
		p.survey.exports[stage] = p.gatherExports(stage)
	}
	return p.survey.exports[stage]
}

// exportsByStage is a cache.
type exportsByStage [pdu.StageHidden + 1]*exports

func (p *Part) gatherExports(stage pdu.ZoneStage) *exports {
	z, x := p.zone, newExports(p.Number)
	x.stage = stage
	x.proxy, x.segments, x.sids = z.proxied(), p.survey.segments, p.survey.segments.Global != nil
	area, inArea := p.areaPrefixes()
	for _, m := range p.survey.reachable {
		p.exportLinks(x, m)
		p.read(m, func(lsp *pdu.LSP) {
			x.describe(lsp, m == p.survey.leader, x.proxy && !m.draining) // whose overload is not the proxy's
			if x.proxy {
				x.copyRiskGroups(lsp, m.crossesTo)
			}
			eachPrefix(lsp, func(f form, key prefixKey, prefix pdu.Prefix) {
				if x.proxy && !inArea[prefix.Prefix] && f.code != pdu.CodeLocators {
					key.variant = prefix.Sub // as for a boundary link (RFC 9666 section 4.4.7)
				}
				p.exportPrefix(x, f, key, prefix)
			})
		})
	}
	p.eachAreaLSP(func(m *member, lsp *pdu.LSP) { x.describeArea(lsp, m.draining) })
	for _, a := range area {
		if x.prefixes[a.form] != nil || a.form.code == pdu.CodeLocators { // level 2 may have another style of metric
			p.exportPrefix(x, a.form, a.key, a.Prefix)
		}
	}
	x.summarise(p.survey.summaries)
	// A leader that sends both styles itself does so for routers that know only one.
	if leader := p.survey.leader; x.proxy && leader != nil && !slices.ContainsFunc(leader.links, func(l link) bool { return l.narrow }) {
		x.dropNarrowCopies()
	}
	// Until the crossing cost is 0, the attached edges are reached through the node.
	if stage < pdu.StageHandedOver {
		x.withholdBits()
	}
	// Every edge has learnt the Area SID by this stage.
	if sid := z.config.Proxy.SID; sid.Set && x.sids && stage >= pdu.StagePurged {
		x.addAreaSID(sid.Value)
	}
	return x
}

func (p *Part) exportLinks(x *exports, m *member) {
	if m.overloaded() || m.draining || !m.takesPart() {
		return
	}
	for _, l := range m.links {
		if p.survey.crosses(l) && l.metric != pdu.MaxLinkMetric {
			x.addLink(l.form(), linkKey{l.to, x.linkSub(m.subOf(l))}, uint64(l.metric))
		}
		// Until an edge is purged outside, paths also run through it.
		if m.edge && (x.stage <= pdu.StageFiltered || m.status.Shown) {
			x.addLink(l.form(), linkKey{to: m.id.Node()}, 0)
		}
	}
}

func (p *Part) exportPrefix(x *exports, f form, key prefixKey, prefix pdu.Prefix) {
	// An external metric has no room for the crossing cost, so it waits for that to be 0.
	if !p.unexported()[prefix.Prefix] && (!prefix.ExternalMetric || x.stage >= pdu.StageHandedOver) {
		x.addPrefix(f, key, prefix, 0)
	}
}

type areaPrefix struct {
	pdu.Prefix
	form form
	key  prefixKey
}

// areaPrefixes reads level 1 for an area proxy, whose members need not pass its
// prefixes up themselves. It returns those that may go up, and all that are the
// area's own: a boundary link's may be there too, passed down.
func (p *Part) areaPrefixes() (passing []areaPrefix, own map[netip.Prefix]bool) {
	own = map[netip.Prefix]bool{}
	p.eachAreaLSP(func(_ *member, lsp *pdu.LSP) {
		eachPrefix(lsp, func(f form, key prefixKey, prefix pdu.Prefix) {
			own[prefix.Prefix] = own[prefix.Prefix] || !prefix.Down
			if prefix, ok := p.Area.Passes(prefix); ok {
				passing = append(passing, areaPrefix{prefix, f, key})
			}
		})
	})
	return passing, own
}

// eachAreaLSP gives the level-1 LSPs of an area proxy's reachable members.
func (p *Part) eachAreaLSP(each func(*member, *pdu.LSP)) {
	if p.Area == nil {
		return
	}
	for _, m := range p.survey.reachable {
		for e := range p.Area.Database.Node(m.id.Node()) {
			if !e.Purge() {
				each(m, e.Decode())
			}
		}
	}
}

func (p *Part) read(m *member, each func(*pdu.LSP)) {
	for e := range p.Database.Node(m.id.Node()) {
		if m.counts(e) {
			each(e.Decode())
		}
	}
}

func (p *Part) virtualNode(x *exports, cost pdu.Metric) Content {
	z := p.zone
	c := Content{Flags: x.flags, First: append(x.identity(), pdu.Hostname(z.config.Hostname)), Rest: append(x.reach(cost), x.copied()...)}
	if !z.Plain() {
		c.Spare = p.spareFragments()
		c.First = append(c.First, pdu.Virtual{
			Type: z.Codes.Virtual, Zone: z.config.ID, CrossingCost: cost, Turn: z.turn,
			SettleMillis: z.leading.settleMillis, Priority: z.config.Priority, Token: z.Token,
		})
	}
	return c
}
