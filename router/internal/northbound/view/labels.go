package view

import (
	"fmt"

	"isis-ttz/router/internal/northbound/tree"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// wantsLabels reports whether q can match a label's entry, group or next hop.
func (p Paths) wantsLabels(q *tree.Query) bool {
	return q.Overlaps(p.AFTs.To("mpls")) || q.Overlaps(p.AFTs.To("next-hop-groups")) ||
		q.Overlaps(p.AFTs.To("next-hops"))
}

func (p Paths) segments(root *tree.Node, q *tree.Query, s *state.Segments) {
	if s == nil {
		return
	}
	n := root.Reach(p.ISIS).At("global/segment-routing/state")
	n.Set("labels-installed", boolean(s.NotInstalled == ""))
	n.Set("not-installed-reason", text(s.NotInstalled)...)
	n.Set("problems", s.Problems...)
	if p.wantsLabels(q) {
		afts := root.Reach(p.AFTs)
		for _, route := range s.Labels {
			labelEntry(afts, route)
		}
	}
}

func labelEntry(afts *tree.Node, r state.LabelRoute) {
	s := entry(afts, "mpls/label-entry", number(r.Label)).At("state")
	s.Set("popped-mpls-label-stack", number(r.Label))
	s.Set("segment-type", r.Kind.String())
	s.Set("prefix", when(r.Prefix.IsValid(), r.Prefix.String())...)
	if r.Local {
		return
	}
	group := number(labelledID(r.NextHops...))
	s.Set("next-hop-group", group)
	members := entry(afts, "next-hop-groups/next-hop-group", group)
	for _, hop := range r.NextHops {
		index := number(labelledID(hop))
		entry(members, "next-hops/next-hop", index)
		n := entry(afts, "next-hops/next-hop", index)
		nextHop(n, hop.NextHop, hop.Interface)
		n.Set("state/pushed-mpls-label-stack", when(hop.Out != pdu.ImplicitNull, number(hop.Out))...)
	}
}

func labelledID(hops ...state.LabelHop) contentID {
	var content []byte
	for _, hop := range hops {
		content = fmt.Appendf(content, "%d %s %t %d;", hop.Link, hop.Address, hop.OnLink, hop.Out)
	}
	return digest(content)
}
