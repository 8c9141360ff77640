package membership

import (
	"hash/maphash"
	"slices"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
)

// digest is what a router's LSPs tell without being decoded. Every member repeats every order, so nearly all LSPs
// of a large zone differ from their last versions in the status alone.
type digest struct {
	status   pdu.ZoneStatus
	shape    uint64 // This is a hash of all but the status.
	meshEdge bool
}

func (r *Roster) digest(id pdu.SystemID) digest {
	d := digest{meshEdge: r.settings.PrivateFragments && r.hasPrivateFragments(id)}
	shape := r.scratch[:0]
	shape = append(shape, r.virtual[:]...)
	var ignored pdu.ZoneStatus
	for e := range r.settings.Database.System(id) {
		switch {
		case !describes(d.meshEdge, e):
		case signals(d.meshEdge, e.ID):
			shape = r.appendShape(shape, e, &d.status)
		default:
			shape = r.appendShape(shape, e, &ignored)
		}
	}
	if area := r.settings.Area; area != nil {
		for e := range area.Database.System(id) {
			if !e.Purge() {
				shape = r.appendShape(shape, e, &ignored)
			}
		}
	}
	d.shape = maphash.Bytes(r.seed, shape)
	r.scratch = shape
	return d
}

func (r *Roster) hasPrivateFragments(id pdu.SystemID) bool {
	private := r.settings.Database.Get(id.Node().LSP(FirstPrivateFragment))
	if private == nil || private.Purge() {
		return false
	}
	t, ok := Find[pdu.Zone](r.settings.Codes, private.Decode())
	return ok && t.ID == r.settings.Zone
}

// appendShape adds an LSP, less what changes along the walk. It sets the status if the LSP has one.
func (r *Roster) appendShape(shape []byte, e *lsdb.Entry, status *pdu.ZoneStatus) []byte {
	codes := r.settings.Codes
	shape = append(shape, e.ID.Pseudonode, e.ID.Fragment, byte(e.Flags))
	for raw := range pdu.RawTLVs(e.Raw) {
		switch value := raw[2:]; pdu.Code(raw[0]) {
		case pdu.CodeAuthentication, codes.Virtual:
		case codes.Zone:
			t, ok := codes.ReadZone(value)
			if !ok || t.ID != r.settings.Zone || !r.settings.ZoneTLV {
				continue
			}
			shape = pdu.AppendSteadyZone(shape, value)
			if t.Status != nil {
				*status = *t.Status
			}
		default:
			shape = append(shape, raw...)
		}
	}
	return shape
}

// readMember decodes a router's LSPs. It returns nil for a router that is not, or no longer, a member.
func (r *Roster) readMember(id pdu.SystemID, d digest) *Member {
	m := &Member{ID: id, Status: d.status, MeshEdge: d.meshEdge, shape: d.shape}
	var zoneLinks []pdu.ZoneNeighbor
	held := false
	for e := range r.settings.Database.System(id) {
		held = true
		if m.Describes(e) {
			zoneLinks = append(zoneLinks, r.readLSP(m, e)...)
		}
	}
	belongs := r.settings.Area.read(m) || m.TakesPart()
	old, dead := r.members[id], held && !m.Live
	switch {
	case dead && old != nil:
		return &Member{ID: id, MeshEdge: old.MeshEdge, Status: pdu.ZoneStatus{Shown: old.Status.Shown}}
	case !belongs:
		return nil
	case dead:
		return &Member{ID: id, MeshEdge: m.MeshEdge, Status: m.Status}
	}
	m.Segments = m.capabilities.SegmentCapabilities()
	if !m.Segments.Global.Usable() {
		m.Segments.Global = nil
	}
	couldLead := m.Walks || m.Marked && !r.settings.ZoneTLV
	m.candidate = m.candidate && couldLead
	m.markZoneLinks(zoneLinks)
	m.Links = slices.DeleteFunc(m.Links, func(l Link) bool { return l.To.System == r.virtual })
	return m
}

// readLSP adds one LSP to a member, and returns the zone links that it lists.
func (r *Roster) readLSP(m *Member, e *lsdb.Entry) []pdu.ZoneNeighbor {
	first := e.ID == m.ID.Node().LSP(0)
	if first {
		m.Live = true
		m.Flags = e.Flags
		m.Attached = e.Flags.Has(pdu.FlagAttached)
	}
	speaksOfZone := r.settings.ZoneTLV && signals(m.MeshEdge, e.ID)
	var zoneLinks []pdu.ZoneNeighbor
	for _, t := range e.Decode().TLVs {
		switch t := r.settings.Codes.Interpret(t).(type) {
		case pdu.Zone:
			if speaksOfZone && t.ID == r.settings.Zone {
				zoneLinks = append(zoneLinks, t.Neighbors...)
				m.readZone(t)
			}
		case pdu.AreaProxy:
			if first && r.marked[e.ID] {
				m.readMark(t)
			}
		case pdu.Capability:
			m.readCapability(t, speaksOfZone)
		default:
			m.readStandard(e.ID.Pseudonode, t)
		}
	}
	return zoneLinks
}
