package isis

import (
	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// Topology returns the nodes that the last computation reached (RFC 9552 section
// 5.9). It changes only with [Output.LSPs] or [Output.Changed].
func (r *Router) Topology(view config.TopologyView) (t state.Topology) {
	for _, l := range r.levels {
		shows, inside := r.exports(l), map[pdu.NodeID]bool{}
		if view == config.RealView {
			shows = r.hasReally(l)
			if l.zone != nil {
				if nodes, ok := l.zone.BehindVirtualNode(); ok {
					t.Virtual = r.member.VirtualID().Node()
					for _, id := range nodes {
						inside[id] = true
					}
				}
			}
		}
		for _, e := range l.database.All() {
			last := len(t.Nodes) - 1
			switch id := e.ID.NodeID; {
			case e.Purge() || !shows(e.ID):
			case e.ID.Fragment == 0:
				t.Nodes = append(t.Nodes, state.TopologyNode{Level: l.number, ID: id, Inside: inside[id], Fragments: [][]byte{e.Raw}})
			case last >= 0 && t.Nodes[last].ID == id && t.Nodes[last].Level == l.number:
				t.Nodes[last].Fragments = append(t.Nodes[last].Fragments, e.Raw)
			}
		}
	}
	return t
}

// TopologyChanged reports whether [Router.Topology] may have. A computation can
// follow its LSPs and change no route, and yet change which nodes are reached.
func (o *Output) TopologyChanged() bool { return o.Changed || len(o.LSPs) > 0 || o.Computed }

// exports is the boundary's own filter. A member that does not know yet how far
// its zone is hidden shows nothing, and level 1 is the inside of an area proxy.
func (r *Router) exports(l *level) func(pdu.LSPID) bool {
	if r.member != nil && r.member.Conceals(l.number) {
		return func(pdu.LSPID) bool { return false }
	}
	return func(id pdu.LSPID) bool {
		if l.zone == nil {
			return l.table.Reaches(id.NodeID)
		}
		return (id.System == r.member.VirtualID() || l.table.Reaches(id.NodeID)) && !l.zone.Filters(id)
	}
}

// hasReally leaves out what stands in for the zone: its virtual node, or its mesh.
func (r *Router) hasReally(l *level) func(pdu.LSPID) bool {
	return func(id pdu.LSPID) bool {
		return l.table.Reaches(id.NodeID) && (l.zone == nil || id.NodeID != r.member.VirtualID().Node() && !l.zone.Mutes(id))
	}
}
