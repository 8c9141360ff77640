package spf

import (
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Segment is the way of a global SID: that of a route, less the next hops that
// have no label for it (RFC 8660 section 2.10.1).
type Segment struct {
	Index    uint32
	NextHops []state.LabelHop // These lack their interfaces' names.
}

func (s *Segment) equal(o *Segment) bool {
	if s == nil || o == nil {
		return s == o
	}
	return s.Index == o.Index && slices.Equal(s.NextHops, o.NextHops)
}

// listedSID is an adjacency SID that is an index, which all routers forward.
type listedSID struct {
	index    uint32
	topology pdu.Topology
	ipv6     bool
}

func (f *fragment) readSIDs(n pdu.Neighbor, id pdu.Topology) {
	for sid := range n.Sub.AdjacencySIDs {
		if !sid.Local {
			f.sids = append(f.sids, listedSID{sid.Value, id, sid.IPv6})
		}
	}
}

// labelPeer is a neighbour, and the labels that it takes on one next hop.
type labelPeer struct {
	vertex Vertex
	block  pdu.Block
}

func (p labelPeer) equal(o labelPeer) bool {
	return p.vertex == o.vertex && slices.Equal(p.block, o.block)
}

// findPeers reads the neighbours' global blocks, and reports whether any has changed.
func (t *Table) findPeers() (changed bool) {
	if !t.input.Segments {
		t.peers = nil
		return false
	}
	old := t.peers
	t.peers = map[state.NextHop]labelPeer{}
	for _, hop := range t.input.FirstHops {
		if v, known := t.index[hop.Neighbor.Node()]; known {
			ipv4, ipv6 := t.nodes[v].globalBlocks()
			t.addPeer(hop.IPv4, labelPeer{v, ipv4})
			t.addPeer(hop.IPv6, labelPeer{v, ipv6})
		}
	}
	return !maps.EqualFunc(old, t.peers, labelPeer.equal)
}

// globalBlocks returns the labels that a router takes for each family. Of several
// blocks, the one in the lowest fragment counts (RFC 8667 section 3.1).
func (n *node) globalBlocks() (ipv4, ipv6 pdu.Block) {
	var sub pdu.SubTLVs
	for _, f := range n.fragments {
		sub += f.globalBlock
	}
	c := sub.SegmentCapabilities()
	if c.IPv4 && c.Global.Usable() {
		ipv4 = c.Global
	}
	if c.IPv6 && c.Global.Usable() {
		ipv6 = c.Global
	}
	return ipv4, ipv6
}

// addPeer keeps the lower of two neighbours with one address, as a router and its
// virtual node are on a LAN, so that the order of their adjacencies decides nothing.
func (t *Table) addPeer(hop state.NextHop, peer labelPeer) {
	old, known := t.peers[hop]
	if !known || t.nodes[peer.vertex].id.Compare(t.nodes[old.vertex].id) < 0 {
		t.peers[hop] = peer
	}
}

// prefixSegment is the segment of a route, if the announcement that won has a SID.
func (t *Table) prefixSegment(d *destination, r *Route) *Segment {
	sid, ok := r.Sub.GlobalSID()
	if !ok {
		return nil
	}
	return t.segment(d, sid.Value, r.NextHops)
}

func (t *Table) segment(d *destination, index uint32, hops []state.NextHop) *Segment {
	s := &Segment{Index: index}
	for _, hop := range hops {
		if out, ok := t.outLabel(d, index, t.peers[hop]); ok {
			s.NextHops = append(s.NextHops, state.LabelHop{NextHop: hop, Out: out})
		}
	}
	return s
}

// outLabel is the label that a neighbour wants for an index. One that announces
// the prefix itself may want none, or a null (RFC 8667 section 2.1.1.3).
func (t *Table) outLabel(d *destination, index uint32, to labelPeer) (pdu.Label, bool) {
	for i := range d.announcements {
		a := &d.announcements[i]
		if a.vertex != to.vertex || !d.counts(a, t.TopologyOf(d.Prefix)) {
			continue
		}
		sid, ok := a.sub.GlobalSID()
		switch {
		case !ok || sid.Value != index:
		case !sid.NoPHP:
			return pdu.ImplicitNull, true
		case sid.ExplicitNull && d.Prefix.Addr().Is4():
			return pdu.IPv4ExplicitNull, true
		case sid.ExplicitNull:
			return pdu.IPv6ExplicitNull, true
		}
	}
	return to.block.Label(index)
}

// AdjacencySegments returns the ways to the routers that give an adjacency a
// global SID, as the last computation found them. Each is routed as a prefix of
// that router would be, and its label is kept to the end. No update may have
// come since.
func (t *Table) AdjacencySegments() []*Segment {
	if !t.input.Segments {
		return nil
	}
	targets := t.adjacencySIDs()
	var segments []*Segment
	for _, index := range slices.Sorted(maps.Keys(targets)) {
		d := targets[index]
		t.chooseRoute(d)
		if d.Route.Class != 0 {
			segments = append(segments, t.segment(d, index, d.Route.NextHops))
		}
	}
	return segments
}

// adjacencySIDs makes up a destination for the index of each global adjacency SID.
// Its prefix only tells the family.
func (g *Graph) adjacencySIDs() map[uint32]*destination {
	targets := map[uint32]*destination{}
	for v := range Vertex(len(g.nodes)) {
		for _, f := range g.nodes[v].fragments {
			for _, sid := range f.sids {
				d := targets[sid.index]
				if d == nil {
					d = &destination{Entry: Entry{Prefix: defaultPrefix(sid.ipv6)}}
					targets[sid.index] = d
				}
				a := announcement{vertex: v, topology: sid.topology, class: Level1Route}
				d.announcements = append(d.announcements, a)
			}
		}
	}
	return targets
}

func defaultPrefix(ipv6 bool) netip.Prefix {
	if ipv6 {
		return netip.PrefixFrom(netip.IPv6Unspecified(), 0)
	}
	return netip.PrefixFrom(netip.IPv4Unspecified(), 0)
}
