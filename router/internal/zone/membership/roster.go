// Package membership reads from one level's database who belongs to a zone: the roster of its members, the survey
// of the piece that this router is in, and the election of its leader. It knows no stage and no clock, and it
// words no alarm.
package membership

import (
	"hash/maphash"
	"iter"
	"maps"
	"slices"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// Settings say which zone a roster is of.
type Settings struct {
	Self     pdu.SystemID
	Zone     pdu.ZoneID
	Levels   pdu.Levels // These are all that the zone is in.
	Codes    pdu.ZoneCodes
	Database *lsdb.Database
	Scheme
}

// Scheme is how the members of a model make themselves known.
type Scheme struct {
	// ZoneTLV is set if they name the zone in a Zone ID TLV. Otherwise that TLV is not read.
	ZoneTLV bool
	// PrivateFragments is set if edges have that TLV in their private fragments.
	PrivateFragments bool
	// Area is set if the routers of a level-1 area are members, whether they say so or not.
	Area *Area
}

// Roster is the routers whose LSPs name the zone, or are of its area, reachable or not.
type Roster struct {
	settings Settings
	virtual  pdu.SystemID
	members  map[pdu.SystemID]*Member
	marked   map[pdu.LSPID]bool // These LSPs have the Area Proxy TLV.
	survey   *Survey

	unread   map[pdu.SystemID]bool // The LSPs of these routers have changed.
	reshaped bool                  // More than a status has changed since the last survey.
	seed     maphash.Seed          // It is that of every [digest].
	scratch  []byte
	searches uint64 // This counts the calls of explore.
}

// NewRoster returns one that has read nothing yet. Virtual is the system ID of the zone's virtual node.
func NewRoster(s Settings, virtual pdu.SystemID) *Roster {
	r := &Roster{
		settings: s,
		virtual:  virtual,
		members:  map[pdu.SystemID]*Member{},
		marked:   map[pdu.LSPID]bool{},
		survey:   new(Survey),
		unread:   map[pdu.SystemID]bool{},
		reshaped: true,
		seed:     maphash.MakeSeed(),
	}
	if s.Area != nil {
		for _, e := range s.Area.Database.All() {
			r.Reread(e.ID.System)
		}
	}
	return r
}

// Observe takes note of an LSP that has entered the database.
func (r *Roster) Observe(lsp *pdu.LSP) {
	system := lsp.ID.System
	concerns := r.members[system] != nil || r.survey.neighbors[system] || system == r.virtual
	delete(r.marked, lsp.ID)
	if r.settings.Area != nil && !lsp.Purge() && system != r.virtual {
		if _, ok := pdu.Find[pdu.AreaProxy](lsp.TLVs); ok {
			r.marked[lsp.ID] = true
			concerns = true
		}
	}
	if concerns || slices.ContainsFunc(lsp.TLVs, r.namesZone) {
		r.Reread(system)
	}
}

func (r *Roster) namesZone(t pdu.TLV) bool {
	if t.Code() != r.settings.Codes.Zone {
		return false
	}
	named, ok := r.settings.Codes.Interpret(t).(pdu.Zone)
	return ok && named.ID == r.settings.Zone
}

// Forget takes note of an LSP that has left the database.
func (r *Roster) Forget(id pdu.LSPID) {
	delete(r.marked, id)
	if r.members[id.System] != nil {
		r.Reread(id.System)
	}
}

// Reread has the next [Roster.Read] look at a router's LSPs again.
func (r *Roster) Reread(id pdu.SystemID) { r.unread[id] = true }

// Resurvey has the next [Roster.Read] take a new survey.
func (r *Roster) Resurvey() { r.reshaped = true }

// SetVirtualID follows a change of the virtual node's system ID, as links to that are not the members' own.
func (r *Roster) SetVirtualID(id pdu.SystemID) {
	r.virtual = id
	for member := range r.members {
		r.Reread(member)
	}
}

// Stale reports whether [Roster.Read] has anything to do.
func (r *Roster) Stale() bool { return len(r.unread) > 0 || r.reshaped }

// Changes is what a [Roster.Read] has found.
type Changes struct {
	// Reshaped is set if more than a status has changed, so that there is a new [Survey].
	Reshaped bool
	// Shown is set if a member has become shown, or is no longer. Joined are the live ones that are no longer.
	Shown  bool
	Joined []pdu.SystemID
	// Shed is set if a draining member has set its overload bit.
	Shed bool
}

// Read catches up with the LSPs that were observed. All answers are as of the last call.
func (r *Roster) Read() Changes {
	var c Changes
	for _, id := range slices.SortedFunc(maps.Keys(r.unread), pdu.SystemID.Compare) {
		r.update(id, &c)
	}
	clear(r.unread)
	c.Reshaped = c.Reshaped || r.reshaped
	r.reshaped = false
	if c.Reshaped {
		r.survey = r.takeSurvey()
	}
	return c
}

func (r *Roster) update(id pdu.SystemID, c *Changes) {
	old, d := r.members[id], r.digest(id)
	if old != nil && old.Named && old.shape == d.shape { // This is so for each order of the walk.
		c.setStatus(old, d.status)
		return
	}
	m := r.readMember(id, d)
	switch {
	case m == nil:
		delete(r.members, id)
		c.Reshaped = c.Reshaped || old != nil
		return
	case old != nil && old.shape == m.shape:
		c.setStatus(old, m.Status)
		return
	case old != nil:
		status := m.Status
		m.Status = old.Status
		m.WasInside = old.WasInside
		c.setStatus(m, status)
		c.Shed = c.Shed || m.Draining && m.Overloaded() && !old.Overloaded()
	}
	r.members[id] = m
	c.Reshaped = true
}

func (c *Changes) setStatus(m *Member, status pdu.ZoneStatus) {
	if m.Status.Shown != status.Shown {
		c.Shown = true
		if !status.Shown && m.Live {
			c.Joined = append(c.Joined, m.ID)
		}
	}
	m.Status = status
}

// Survey is the shape of the piece of the zone that this router is in.
func (r *Roster) Survey() *Survey { return r.survey }

// Member returns nil for a router that is none. A member that has died stays one until the last of its LSPs has
// left the database.
func (r *Roster) Member(id pdu.SystemID) *Member { return r.members[id] }

// Len is the number of members.
func (r *Roster) Len() int { return len(r.members) }

// All yields the members in no order.
func (r *Roster) All() iter.Seq[*Member] { return maps.Values(r.members) }

// Sorted returns the members in order of system ID.
func (r *Roster) Sorted() []*Member { return slices.SortedFunc(r.All(), byID) }

func byID(a, b *Member) int { return a.ID.Compare(b.ID) }

// Marked reports whether an LSP has the Area Proxy TLV.
func (r *Roster) Marked(id pdu.LSPID) bool { return r.marked[id] }

// Holder returns the member that has a token, or nil.
func (r *Roster) Holder(token pdu.ZoneToken) *Member {
	var claimant *Member
	for _, m := range r.members {
		switch {
		case !m.Live || m.Status.Token != token:
		case m.WasInside: // Anyone can repeat the token that the virtual node shows.
			return m
		default:
			claimant = m
		}
	}
	return claimant
}

// ReachesHolder reports whether zone links lead to the member that has a token.
func (r *Roster) ReachesHolder(token pdu.ZoneToken) bool {
	m := r.Holder(token)
	return m != nil && r.survey.Reaches(m.ID)
}

// LSPs yields those of a member that tell of its real links and prefixes, without its pseudonodes'.
func (r *Roster) LSPs(m *Member) iter.Seq[*pdu.LSP] {
	return func(yield func(*pdu.LSP) bool) {
		for e := range r.settings.Database.Node(m.ID.Node()) {
			if m.Describes(e) && !yield(e.Decode()) {
				return
			}
		}
	}
}

// AreasOf returns the area addresses in the LSP of any router, if that has come.
func (r *Roster) AreasOf(id pdu.SystemID) pdu.Areas {
	if m := r.members[id]; m != nil {
		return m.Areas
	}
	e := r.settings.Database.Get(id.Node().LSP(0))
	if e == nil {
		return nil
	}
	return pdu.Join[pdu.Areas](e.Decode().TLVs)
}

// Find is [pdu.Find] for the TLVs of zones, whose types are configuration.
func Find[T pdu.TLV](codes pdu.ZoneCodes, lsp *pdu.LSP) (T, bool) {
	for _, t := range lsp.TLVs {
		if found, ok := codes.Interpret(t).(T); ok {
			return found, true
		}
	}
	var none T
	return none, false
}
