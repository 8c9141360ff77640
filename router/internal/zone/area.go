package zone

import (
	"maps"
	"slices"
	"time"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// Area is level 1 as an area proxy reads it. Its routers are the members,
// whether they say so or not (RFC 9666 section 2).
type Area struct {
	Database *lsdb.Database
	Table    *spf.Table
	// Passes gives a prefix of the area as the router's policy would let it into level 2.
	Passes func(pdu.Prefix) (pdu.Prefix, bool)
}

// absence is how long a router that does not name the zone has been reached
// in level 2 alone. Its level-1 LSP outlives its time in the area.
type absence struct {
	since    time.Time
	departed bool
}

// AreaChanged takes note of an LSP that has entered or left the level-1 database.
func (z *Zone) areaChanged(id pdu.LSPID) {
	if p := z.home(); p.Area != nil {
		p.roster.unread[id.System] = true
	}
}

// readArea adds what a router says in level 1, and reports whether that makes it a member.
func (p *Part) readArea(m *member) (inArea bool) {
	if p.Area == nil {
		return false
	}
	for e := range p.Area.Database.System(m.id) {
		if inArea = true; e.Purge() {
			continue
		}
		for _, t := range e.Decode().TLVs {
			if t, ok := t.(pdu.Capability); ok {
				m.readCapability(t, true)
			}
		}
	}
	if m.named || !inArea || p.zone.Plain() {
		delete(p.absences, m.id)
	} else if p.absences[m.id] == nil {
		p.absences[m.id] = new(absence)
	}
	return inArea && (p.absences[m.id] == nil || !p.absences[m.id].departed)
}

// reviewAbsences lets go of routers that have moved to another area, as edges
// would purge their LSPs outside.
func (p *Part) reviewAbsences(now time.Time) {
	z := p.zone
	for id, a := range p.absences {
		if p.Area.Table.Reaches(id.Node()) || !p.Table.Reaches(id.Node()) {
			a.since = time.Time{}
		} else if a.since.IsZero() {
			a.since = now
		}
		if departed := !a.since.IsZero() && z.due(now, a.since.Add(z.config.FloodTime)); departed != a.departed {
			a.departed, p.roster.unread[id] = departed, true
		}
	}
}

// sortLinks tells the inside links of members that do not list them from their
// boundary links (RFC 9666 section 3.2).
func (p *Part) sortLinks() {
	for _, m := range p.roster.members {
		if m.named {
			continue
		}
		m.edge = false
		for i, l := range m.links {
			first := l.to.LSP(0)
			m.links[i].configured = p.roster.members[l.to.System] != nil && (p.marked[first] || p.Area.Database.Get(first) != nil)
			m.edge = m.edge || !m.links[i].configured
		}
	}
}

// unready lists the routers of the area that do not take part, in order.
func (p *Part) unready() []pdu.SystemID {
	return slices.DeleteFunc(slices.SortedFunc(maps.Keys(p.roster.members), pdu.SystemID.Compare), func(id pdu.SystemID) bool {
		return p.roster.members[id].takesPart() || !p.Area.Table.Reaches(id.Node())
	})
}
