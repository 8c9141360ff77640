package zone

import "isis-ttz/router/internal/pdu"

// Owns reports whether a system is a member or the virtual node.
func (p *Part) Owns(system pdu.SystemID) bool {
	return p.roster.members[system] != nil || system == p.zone.Self || system == p.zone.VirtualID()
}

// lanFragments hold the largest LAN in the smallest LSPs.
const lanFragments = 8

// DependsOn reports whether an LSP is of the virtual node, of a member that has
// been reached, or of a router that a zone link leads to. Their LANs count too.
func (p *Part) DependsOn(id pdu.LSPID) bool {
	m := p.roster.members[id.System]
	return (!id.IsPseudonode() || id.Fragment < lanFragments) &&
		(id.System == p.zone.virtual || m != nil && m.wasInside || p.survey.beyond[id.System])
}
