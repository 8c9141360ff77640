package isis

import (
	"fmt"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// adjacencyName is what an adjacency SID stands for. Both levels share it.
type adjacencyName struct {
	circuit  *circuit
	neighbor pdu.SystemID
	ipv6     bool
}

// adjacencySegment is a SID of one of the router's adjacencies.
type adjacencySegment struct {
	pdu.AdjacencySID
	to  *adjacency
	hop state.NextHop
}

// claimOwnAdjacencies gives each adjacency that is up its configured SIDs for
// each family, or else a label of the local block (RFC 8667 section 2.2).
func (r *Router) claimOwnAdjacencies() {
	s := &r.segments
	pool := r.newLabelPool()
	s.adjacencies = map[*circuit][]adjacencySegment{}
	hops := map[pdu.SID][]state.LabelHop{}
	var sids []pdu.SID
	for _, c := range r.circuits {
		for _, a := range c.adjacencies {
			s.adjacencies[c] = append(s.adjacencies[c], r.segmentsOf(c, a, pool)...)
		}
		for _, segment := range s.adjacencies[c] {
			if hops[segment.SID] == nil {
				sids = append(sids, segment.SID)
			}
			hops[segment.SID] = append(hops[segment.SID], state.LabelHop{NextHop: segment.hop, Interface: c.link.Name, Out: pdu.ImplicitNull})
		}
	}
	s.dynamic = pool.given
	for _, sid := range sids {
		by := claimant{kind: state.AdjacencySegment, sid: sid}
		slices.SortFunc(hops[sid], func(a, b state.LabelHop) int { return a.Compare(b.NextHop) })
		s.own = append(s.own, by)
		r.claimSID(by, sid, state.LabelRoute{NextHops: slices.Compact(hops[sid])})
	}
	if pool.exhausted {
		by := claimant{kind: state.AdjacencySegment, sid: pdu.SID{Local: true}}
		s.own = append(s.own, by)
		r.setProblem(by, config.LogWarning, fmt.Sprintf("some adjacencies have no SID: all %d labels of the SRLB are in use", pool.block.Size))
	}
}

func (r *Router) segmentsOf(c *circuit, a *adjacency, pool *labelPool) (list []adjacencySegment) {
	ipv4, ipv6 := a.nextHops(c.link)
	for _, hop := range []state.NextHop{ipv4, ipv6} {
		routed := hop.Address.Is4() && c.config.IPv4 && r.config.IPv4 || hop.Address.Is6() && c.config.IPv6 && r.config.IPv6
		if a.state != pdu.Up || !routed {
			continue
		}
		segment, configured := adjacencySegment{to: a, hop: hop}, false
		if segment.IPv6 = hop.Address.Is6(); !c.config.PointToPoint {
			segment.Neighbor = &a.system
		}
		for _, fixed := range c.config.AdjacencySIDs {
			if fixed.Neighbor.Is6() == segment.IPv6 && slices.Contains(a.addresses, fixed.Neighbor) {
				segment.SID, segment.Set, segment.Persistent, configured = fixed.SID, fixed.Group, true, true
				list = append(list, segment)
			}
		}
		if configured {
			continue
		}
		if label, ok := pool.take(adjacencyName{c, a.system, segment.IPv6}); ok {
			segment.SID = pdu.SID{Value: uint32(label), Local: true}
			list = append(list, segment)
		}
	}
	return list
}

// labelPool deals out the local block. An adjacency keeps its label while it is
// up, and a label that was given back is the last to be used again, as packets
// and LSPs that name it may still be on their way.
type labelPool struct {
	block       pdu.LabelRange
	cursor      *uint32
	kept, given map[adjacencyName]pdu.Label
	used        map[pdu.Label]bool
	exhausted   bool
}

func (r *Router) newLabelPool() *labelPool {
	p := &labelPool{
		block: r.config.Segments.Local, cursor: &r.segments.cursor,
		kept: map[adjacencyName]pdu.Label{}, given: map[adjacencyName]pdu.Label{}, used: map[pdu.Label]bool{},
	}
	for _, c := range r.circuits {
		for _, fixed := range c.config.AdjacencySIDs {
			if fixed.SID.Local {
				p.used[pdu.Label(fixed.SID.Value)] = true
			}
		}
	}
	for name, label := range r.segments.dynamic {
		up := slices.ContainsFunc(name.circuit.adjacencies, func(a *adjacency) bool { return a.system == name.neighbor && a.state == pdu.Up })
		if up && p.block.Contains(label) && !p.used[label] {
			p.kept[name], p.used[label] = label, true
		}
	}
	return p
}

func (p *labelPool) take(name adjacencyName) (pdu.Label, bool) {
	label, ok := p.kept[name]
	for tries := uint32(0); !ok && !p.exhausted; tries++ {
		label = p.block.First + pdu.Label(*p.cursor%p.block.Size)
		*p.cursor = (*p.cursor + 1) % p.block.Size
		ok = !p.used[label]
		p.exhausted = !ok && tries >= p.block.Size
	}
	if ok {
		p.kept[name], p.given[name], p.used[label] = label, label, true
	}
	return label, ok
}

// withAdjacencySIDs adds a circuit's SIDs to its link. The link is listed again
// for those that one TLV cannot hold (RFC 8667 section 2.2.2).
func (r *Router) withAdjacencySIDs(c *circuit, l *level, p pdu.Topology, link pdu.Neighbor) []pdu.Neighbor {
	links := []pdu.Neighbor{link}
	for _, s := range r.segments.adjacencies[c] {
		if !s.to.upIn(l.number) || (p == pdu.IPv6Unicast) != (s.IPv6 && r.config.MultiTopology) {
			continue
		}
		sub := s.Encode()
		if len(links[len(links)-1].Sub)+len(sub) > pdu.MaxLinkSub {
			links = append(links, pdu.Neighbor{ID: link.ID, Metric: link.Metric})
		}
		links[len(links)-1].Sub += sub
	}
	return links
}
