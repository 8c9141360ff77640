package segment

import (
	"slices"

	"isis-ttz/router/internal/isis/circuit"
	"isis-ttz/router/internal/isis/instance"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// AdjacencySIDs gives each adjacency that is up its configured SIDs for each
// family, or else a label of the SRLB (RFC 8667 section 2.2).
type AdjacencySIDs struct {
	is        *instance.Instance
	byCircuit map[*circuit.Circuit][]adjacencySID
	dynamic   map[adjacencyKey]pdu.Label
	// cursor is the place in the SRLB after the label that was last given out.
	cursor uint32
}

// adjacencyKey is what a dynamic SID stands for. Both levels share it.
type adjacencyKey struct {
	circuit  *circuit.Circuit
	neighbor pdu.SystemID
	ipv6     bool
}

type adjacencySID struct {
	pdu.AdjacencySID
	to  *circuit.Adjacency
	hop state.NextHop
}

// assign reports whether the SRLB had enough labels.
func (s *AdjacencySIDs) assign(circuits []*circuit.Circuit) (enough bool) {
	pool := s.newPool(circuits)
	s.byCircuit = map[*circuit.Circuit][]adjacencySID{}
	for _, c := range circuits {
		runsIPv4, runsIPv6 := c.Families()
		for _, a := range c.Adjacencies {
			if a.State != pdu.Up {
				continue
			}
			ipv4, ipv6 := a.NextHops(c.Link)
			if runsIPv4 && ipv4.Address.IsValid() {
				s.byCircuit[c] = append(s.byCircuit[c], sidsOf(c, a, ipv4, pool)...)
			}
			if runsIPv6 && ipv6.Address.IsValid() {
				s.byCircuit[c] = append(s.byCircuit[c], sidsOf(c, a, ipv6, pool)...)
			}
		}
	}
	s.dynamic = pool.given
	s.cursor = pool.cursor
	return !pool.exhausted
}

// sidsOf returns an adjacency's SIDs in the family of one next hop.
func sidsOf(c *circuit.Circuit, a *circuit.Adjacency, hop state.NextHop, pool *labelPool) (sids []adjacencySID) {
	sid := adjacencySID{to: a, hop: hop}
	sid.IPv6 = hop.Address.Is6()
	if !c.Config.PointToPoint {
		sid.Neighbor = &a.System
	}
	for _, fixed := range c.Config.AdjacencySIDs {
		if fixed.Neighbor.Is6() == sid.IPv6 && slices.Contains(a.Addresses, fixed.Neighbor) {
			sid.SID = fixed.SID
			sid.Set = fixed.Group
			sid.Persistent = true
			sids = append(sids, sid)
		}
	}
	if len(sids) > 0 {
		return sids
	}
	label, ok := pool.take(adjacencyKey{c, a.System, sid.IPv6})
	if !ok {
		return nil
	}
	sid.SID = pdu.SID{Value: uint32(label), Local: true}
	return []adjacencySID{sid}
}

// AddTo adds a circuit's SIDs to its link. The link is listed again for
// those that one TLV cannot hold (RFC 8667 section 2.2.2).
func (s *AdjacencySIDs) AddTo(link pdu.Neighbor, c *circuit.Circuit, level pdu.Level, in pdu.Topology) []pdu.Neighbor {
	links := []pdu.Neighbor{link}
	for _, sid := range s.byCircuit[c] {
		ofIPv6Topology := sid.IPv6 && s.is.Config.MultiTopology
		if !sid.to.UpIn(level) || ofIPv6Topology != (in == pdu.IPv6Unicast) {
			continue
		}
		sub := sid.Encode()
		if len(links[len(links)-1].Sub)+len(sub) > pdu.MaxLinkSub {
			links = append(links, pdu.Neighbor{ID: link.ID, Metric: link.Metric})
		}
		links[len(links)-1].Sub += sub
	}
	return links
}

// Remember writes a neighbour's dynamic labels into what survives a restart.
func (s *AdjacencySIDs) Remember(c *circuit.Circuit, n *state.NeighborMemory) {
	n.IPv4Label = s.dynamic[adjacencyKey{c, n.System, false}]
	n.IPv6Label = s.dynamic[adjacencyKey{c, n.System, true}]
}

// Recall has the adjacencies of resumed circuits get the labels that they had before the restart.
func (s *AdjacencySIDs) Recall(circuits []*circuit.Circuit) {
	s.dynamic = map[adjacencyKey]pdu.Label{}
	for _, c := range circuits {
		if !c.Resumption.Active() {
			continue
		}
		for _, n := range c.Resumption.Memory.Neighbors {
			if n.IPv4Label != 0 {
				s.dynamic[adjacencyKey{c, n.System, false}] = n.IPv4Label
			}
			if n.IPv6Label != 0 {
				s.dynamic[adjacencyKey{c, n.System, true}] = n.IPv6Label
			}
		}
	}
}

// labelPool deals out the SRLB. An adjacency keeps its label while it is up,
// and a label that was given back is the last to be used again, as packets
// and LSPs that name it may still be on their way.
type labelPool struct {
	srlb      pdu.LabelRange
	cursor    uint32
	used      map[pdu.Label]bool
	reserved  map[adjacencyKey]pdu.Label // what each adjacency gets if it asks
	given     map[adjacencyKey]pdu.Label
	exhausted bool
}

func (s *AdjacencySIDs) newPool(circuits []*circuit.Circuit) *labelPool {
	p := &labelPool{
		srlb:     s.is.Config.Segments.Local,
		cursor:   s.cursor,
		used:     map[pdu.Label]bool{},
		reserved: map[adjacencyKey]pdu.Label{},
		given:    map[adjacencyKey]pdu.Label{},
	}
	for _, c := range circuits {
		for _, fixed := range c.Config.AdjacencySIDs {
			if fixed.SID.Local {
				p.used[pdu.Label(fixed.SID.Value)] = true
			}
		}
	}
	for key, label := range s.dynamic {
		up := slices.ContainsFunc(key.circuit.Adjacencies, func(a *circuit.Adjacency) bool {
			return a.System == key.neighbor && a.State == pdu.Up
		})
		if up && p.srlb.Contains(label) && !p.used[label] {
			p.reserved[key] = label
			p.used[label] = true
		}
	}
	return p
}

func (p *labelPool) take(key adjacencyKey) (pdu.Label, bool) {
	label, ok := p.reserved[key]
	for tries := uint32(0); !ok && !p.exhausted; tries++ {
		label = p.srlb.First + pdu.Label(p.cursor%p.srlb.Size)
		p.cursor = (p.cursor + 1) % p.srlb.Size
		ok = !p.used[label]
		p.exhausted = !ok && tries >= p.srlb.Size
	}
	if ok {
		p.reserved[key] = label
		p.given[key] = label
		p.used[label] = true
	}
	return label, ok
}
