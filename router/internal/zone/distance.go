package zone

import (
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// interior is the zone links of one topology, between the reachable members by
// their place in the survey.
type interior struct {
	members  []*member
	topology *spf.Topology
}

// span is a shortest path over zone links.
type span struct {
	metric uint64
	hops   int // the most of any path that short
}

func (p *Part) interior(topology pdu.Topology) interior {
	members := p.survey.reachable
	nodes := make([]spf.Node, len(members))
	index := make(map[*member]spf.Vertex, len(members))
	for i, m := range members {
		nodes[i] = spf.Node{Overload: m.overloaded(), Inside: true}
		index[m] = spf.Vertex(i)
	}
	links := make([][]spf.Link, len(members))
	for i, m := range members {
		for l, peer := range p.peers(m) {
			if to, ok := index[peer]; ok && l.topology == topology {
				links[i] = append(links[i], spf.Link{To: to, Metric: max(l.metric, 1)})
			}
		}
	}
	return interior{members, spf.NewTopology(nodes, links)}
}

// from yields the members that one member reaches, with the way there.
func (in interior) from(source int, yield func(*member, span)) {
	tree := in.topology.From(spf.Root{Vertex: spf.Vertex(source)})
	for v := range in.topology.Len() {
		if tree.Reaches(v) {
			yield(in.members[v], span{tree.Cost(v).Outside, tree.Rank(v)})
		}
	}
}

// diameter is the longest distance between two members, and the most hops, in any topology.
func (p *Part) diameter() (longest span) {
	for _, topology := range pdu.UnicastTopologies() {
		in := p.interior(topology)
		for source := range in.members {
			if len(in.topology.Links(spf.Vertex(source))) > 0 {
				in.from(source, func(_ *member, s span) { longest = span{max(longest.metric, s.metric), max(longest.hops, s.hops)} })
			}
		}
	}
	return longest
}
