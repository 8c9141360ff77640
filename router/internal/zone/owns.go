package zone

import "isis-ttz/router/internal/pdu"

// Owns reports whether a system is a member or the virtual node.
func (p *Part) Owns(system pdu.SystemID) bool {
	return p.roster.members[system] != nil || system == p.zone.Self || system == p.zone.VirtualID()
}

// DependsOn reports whether an LSP is one of a reachable member's own, or of the virtual node's.
func (p *Part) DependsOn(id pdu.LSPID) bool {
	return !id.IsPseudonode() && (id.System == p.zone.virtual || p.survey.reaches(id.System))
}
