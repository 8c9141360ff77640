package membership

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/lsdb"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// An edge of a mesh divides its fragments in three. Those below the mesh range are for everyone, the mesh range is
// for the outside, and the private range is for the members.
const (
	FirstMeshFragment    = 128
	FirstPrivateFragment = 192
)

// InMeshRange reports whether an LSP would hold the mesh, if its router were an edge of one.
func InMeshRange(id pdu.LSPID) bool {
	return !id.IsPseudonode() && id.Fragment >= FirstMeshFragment && id.Fragment < FirstPrivateFragment
}

// Member is what a router's LSPs say of its place in the zone.
type Member struct {
	ID     pdu.SystemID
	Status pdu.ZoneStatus
	// Live is set while the database holds the router's fragment 0. Of a member that is not, little else is known.
	Live bool
	// WasInside is set once some survey has reached the member over zone links.
	WasInside bool
	// Edge is set if the member may have boundary links, and MeshEdge if it also divides its fragments for a mesh.
	Edge, MeshEdge bool

	// Named is set if its LSPs have this zone's Zone ID TLV. Walks is set if that has a status and a kind, which
	// the draft lacks.
	Named, Walks bool
	Kind         pdu.ZoneKind
	Draining     bool
	Subnets      []netip.Prefix // These are of its zone links.
	Summaries    []netip.Prefix

	// Marked is set if its fragment 0 has the Area Proxy TLV.
	Marked   bool
	ProxyID  pdu.SystemID
	AreaSIDs []pdu.AreaSID

	Candidacy
	Flags    pdu.LSPFlags
	Attached bool // It sets the attached bit in some topology.
	Areas    pdu.Areas
	LSPSize  int // It is zero unless the member tells.
	Links    []Link
	Networks []netip.Prefix // These are the prefixes that it announces, single addresses aside.
	Segments pdu.SegmentCapabilities

	shape        uint64 // See [digest].
	foundBy      uint64 // This is the last of the roster's searches that reached the member.
	incomplete   bool   // One of its zone links has no adjacency.
	linkSubs     []pdu.SubTLVs
	lans         map[uint8][]pdu.SystemID // These are the routers on each LAN that it is the DIS of.
	capabilities pdu.SubTLVs              // These are of all its capability TLVs, joined.
}

// Link is one entry of a member's IS reachability. It has no pointer, as each member of a fabric holds tens of
// thousands.
type Link struct {
	To       pdu.NodeID
	Narrow   bool
	InZone   bool // The member has it as a zone link.
	Topology pdu.Topology
	Metric   pdu.Metric
	sub      int32 // This is its place among the member's linkSubs, from 1, or 0 if it has no sub-TLVs.
}

// TakesPart is false for a router that only its area makes a member. Such a router knows of no boundary, so its
// links to the outside are not the virtual node's.
func (m *Member) TakesPart() bool { return m.Named || m.Marked }

// Overloaded reports whether the member sets the overload bit.
func (m *Member) Overloaded() bool { return m.Flags.Has(pdu.FlagOverload) }

// CrossesTo reports whether the member has a link to a node that is no zone link.
func (m *Member) CrossesTo(id pdu.NodeID) bool {
	return slices.ContainsFunc(m.Links, func(l Link) bool { return l.To == id && !l.InZone })
}

func (m *Member) hasZoneLink(id pdu.NodeID) bool {
	return slices.ContainsFunc(m.Links, func(l Link) bool {
		return l.To == id && l.InZone && l.Metric != pdu.MaxLinkMetric
	})
}

// SubTLVs returns those of one of the member's links.
func (m *Member) SubTLVs(l Link) pdu.SubTLVs {
	if l.sub == 0 {
		return ""
	}
	return m.linkSubs[l.sub-1]
}

// Describes reports whether an LSP of the member tells of its real links and prefixes.
func (m *Member) Describes(e *lsdb.Entry) bool { return describes(m.MeshEdge, e) }

func describes(meshEdge bool, e *lsdb.Entry) bool {
	return !e.Purge() && (!meshEdge || !InMeshRange(e.ID))
}

// signals reports whether an LSP may speak of the zone. Of a mesh's edge only the private fragments do, as the
// others also come from outside.
func signals(meshEdge bool, id pdu.LSPID) bool {
	return !meshEdge || !id.IsPseudonode() && id.Fragment >= FirstPrivateFragment
}

func (m *Member) readZone(t pdu.Zone) {
	m.Named = true
	m.Edge = t.Edge
	m.Subnets = append(m.Subnets, t.Subnets...)
	m.Summaries = append(m.Summaries, t.Summaries...)
	m.ProxyID = cmp.Or(m.ProxyID, t.ProxyID)
	if t.Status != nil {
		m.Walks = true
		m.Kind = t.Kind
		m.Draining = t.Draining
		m.incomplete = t.Incomplete
	}
	if t.Candidate {
		m.Candidacy = Candidacy{candidate: true, Priority: t.Priority}
	}
}

// readMark takes the Area Proxy TLV of a member's fragment 0.
func (m *Member) readMark(t pdu.AreaProxy) {
	m.Marked = true
	m.ProxyID = cmp.Or(t.ProxyID, m.ProxyID)
	m.AreaSIDs = append(m.AreaSIDs, t.SIDs...)
}

// readCapability keeps the first of each sub-TLV. A TLV that floods the domain may be another router's.
func (m *Member) readCapability(t pdu.Capability, mayStand bool) {
	if t.Flood {
		return
	}
	m.capabilities += t.Sub
	if !mayStand {
		return
	}
	if priority, ok := t.LeaderPriority(); ok && !m.candidate {
		m.candidate = true
		m.asAreaLeader = true
		m.Priority = priority
	}
	m.floodsDynamically = m.floodsDynamically || t.FloodsDynamically()
}

// readStandard takes a TLV that says nothing of zones.
func (m *Member) readStandard(pseudonode uint8, t pdu.TLV) {
	switch t := t.(type) {
	case pdu.BufferSize:
		m.LSPSize = int(t)
	case pdu.Areas:
		m.Areas = append(m.Areas, t...)
	case pdu.Topologies:
		m.Attached = m.Attached || slices.ContainsFunc(t, func(e pdu.TopologyEntry) bool { return e.Attached })
	case pdu.IPReach:
		for _, p := range t.Prefixes {
			if !p.Prefix.IsSingleIP() && spf.Routable(p) {
				m.Networks = append(m.Networks, p.Prefix)
			}
		}
	case pdu.ISReach:
		if pseudonode == 0 {
			m.readLinks(t)
		} else {
			m.readLAN(pseudonode, t)
		}
	}
}

func (m *Member) readLinks(t pdu.ISReach) {
	m.Links = slices.Grow(m.Links, len(t.Neighbors))
	for _, n := range t.Neighbors {
		l := Link{To: n.ID, Topology: t.Topology, Metric: n.Metric, Narrow: t.Type == pdu.CodeNarrowISReach}
		if n.Sub != "" {
			m.linkSubs = append(m.linkSubs, n.Sub)
			l.sub = int32(len(m.linkSubs))
		}
		m.Links = append(m.Links, l)
	}
}

func (m *Member) readLAN(pseudonode uint8, t pdu.ISReach) {
	if m.lans == nil {
		m.lans = map[uint8][]pdu.SystemID{}
	}
	for _, n := range t.Neighbors {
		m.lans[pseudonode] = append(m.lans[pseudonode], n.ID.System)
	}
}

// markZoneLinks takes the far ends that an edge lists in its Zone ID TLV. Every link of an internal router is one.
func (m *Member) markZoneLinks(listed []pdu.ZoneNeighbor) {
	for i, l := range m.Links {
		m.Links[i].InZone = !m.Edge || slices.ContainsFunc(listed, func(n pdu.ZoneNeighbor) bool {
			return n.ID == l.To
		})
	}
}
