package membership

import (
	"iter"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// Interior is the zone links of one topology, between the reachable members.
type Interior struct {
	members  []*Member // The index of each is its vertex.
	topology *spf.Topology
}

// Distance is the length of a shortest path over zone links.
type Distance struct {
	Metric uint64
	Hops   int // This is the most of any path that short.
}

// Interior returns that of a topology, as of the last survey.
func (r *Roster) Interior(topology pdu.Topology) Interior {
	members := r.survey.Reachable
	nodes := make([]spf.Node, len(members))
	index := make(map[*Member]spf.Vertex, len(members))
	for i, m := range members {
		nodes[i] = spf.Node{Overload: m.Overloaded(), Inside: true}
		index[m] = spf.Vertex(i)
	}
	links := make([][]spf.Link, len(members))
	for i, m := range members {
		for l, peer := range r.Peers(m) {
			if to, ok := index[peer]; ok && l.Topology == topology {
				links[i] = append(links[i], spf.Link{To: to, Metric: max(l.Metric, 1)})
			}
		}
	}
	return Interior{members, spf.NewTopology(nodes, links)}
}

// From yields the members that a reachable member has a path to, itself included, with their distances.
func (in Interior) From(source *Member) iter.Seq2[*Member, Distance] {
	return func(yield func(*Member, Distance) bool) {
		root, _ := slices.BinarySearchFunc(in.members, source, byID)
		tree := in.topology.From(spf.Root{Vertex: spf.Vertex(root)})
		for v := range in.topology.Len() {
			if tree.Reaches(v) && !yield(in.members[v], Distance{tree.Cost(v).Outside, tree.Rank(v)}) {
				return
			}
		}
	}
}

// Diameter is the longest distance between two members, and the most hops, in any topology.
func (r *Roster) Diameter() Distance {
	var longest Distance
	for _, topology := range pdu.UnicastTopologies() {
		in := r.Interior(topology)
		for i, source := range in.members {
			if len(in.topology.Links(spf.Vertex(i))) == 0 {
				continue
			}
			for _, d := range in.From(source) {
				longest.Metric = max(longest.Metric, d.Metric)
				longest.Hops = max(longest.Hops, d.Hops)
			}
		}
	}
	return longest
}

// Cut is two edges that have boundary links in a topology (RFC 5120), and no zone links between them in it.
type Cut struct {
	Topology pdu.Topology
	A, B     pdu.SystemID
}

// TopologyCut returns the first cut, or nil. It searches once for each survey.
func (r *Roster) TopologyCut() *Cut {
	s := r.survey
	if !s.cutKnown {
		s.cut = r.findCut()
		s.cutKnown = true
	}
	return s.cut
}

func (r *Roster) findCut() *Cut {
	s := r.survey
	hasSeveral := func(m *Member) bool {
		return slices.ContainsFunc(m.Links, func(l Link) bool { return l.Topology != pdu.Standard })
	}
	if !slices.ContainsFunc(s.Reachable, hasSeveral) {
		return nil
	}
	for _, topology := range pdu.UnicastTopologies() {
		crosses := func(l Link) bool { return l.Topology == topology && s.Crosses(l) }
		edges := slices.DeleteFunc(slices.Clone(s.Reachable), func(m *Member) bool {
			return m.Overloaded() || !slices.ContainsFunc(m.Links, crosses)
		})
		if len(edges) == 0 {
			continue
		}
		joined := map[*Member]bool{}
		for m := range r.Interior(topology).From(edges[0]) {
			joined[m] = true
		}
		if i := slices.IndexFunc(edges, func(m *Member) bool { return !joined[m] }); i >= 0 {
			return &Cut{topology, edges[0].ID, edges[i].ID}
		}
	}
	return nil
}
