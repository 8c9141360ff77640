package membership

import (
	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// Area is level 1 as an area proxy reads it. Its routers are the members (RFC 9666 section 2). A nil Area has none.
type Area struct {
	Database *lsdb.Database
	// Admit is told of each router that is read whether it has an LSP in level 1, and whether it names the zone.
	// It answers whether the area makes that router a member.
	Admit func(id pdu.SystemID, inArea, named bool) bool
}

// Holds reports whether a router's fragment 0 is in level 1.
func (a *Area) Holds(id pdu.SystemID) bool {
	return a != nil && a.Database.Get(id.Node().LSP(0)) != nil
}

// read adds what a router says in level 1, and reports whether that makes it a member.
func (a *Area) read(m *Member) bool {
	if a == nil {
		return false
	}
	inArea := false
	for e := range a.Database.System(m.ID) {
		inArea = true
		if e.Purge() {
			continue
		}
		for _, t := range e.Decode().TLVs {
			if t, ok := t.(pdu.Capability); ok {
				m.readCapability(t, true)
			}
		}
	}
	return a.Admit(m.ID, inArea, m.Named)
}

// separates reports whether two members have no area in common. Each is then a stranger to the other, and is sent
// nothing of a hidden zone, so neither may lead the other.
func (a *Area) separates(one, other *Member) bool {
	return a != nil && one.Areas.Excludes(other.Areas)
}

// InArea reports whether a router is in the level-1 area that the zone is made of, if it is made of one.
func (r *Roster) InArea(id pdu.SystemID) bool { return r.settings.Area.Holds(id) }

// inferZoneLinks tells inside links from boundary links, for the members of an area that do not list them
// (RFC 9666 section 3.2).
func (r *Roster) inferZoneLinks(area *Area) {
	for _, m := range r.members {
		if m.Named {
			continue
		}
		m.Edge = false
		for i, l := range m.Links {
			first := l.To.LSP(0)
			inside := r.members[l.To.System] != nil && (r.marked[first] || area.Database.Get(first) != nil)
			m.Links[i].InZone = inside
			m.Edge = m.Edge || !inside
		}
	}
}
