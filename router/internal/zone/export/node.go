// Package export works out what stands for a zone outside, from its members' LSPs: a virtual node, the Proxy LSP
// of RFC 9666, or an edge's share of a mesh. It keeps no state, and knows nothing of leaders, fragments or time.
package export

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/zone/membership"
	"isis-ttz/router/internal/zone/stage"
)

// Source is one level of a zone, as of its roster's last survey.
type Source struct {
	Level  pdu.Level
	Roster *membership.Roster
	// Omitted are the prefixes that stay inside.
	Omitted   map[netip.Prefix]bool
	Summaries Summaries
}

// Form is all that a stage decides of a virtual node's content.
type Form struct {
	// Free is set once crossing the node costs nothing. Until then it lacks what has no room for a crossing cost:
	// the attached and overload bits, and prefixes with external metrics. Those are reached through its edges.
	Free bool
	// Alone is set once the members are purged outside. Until then paths also run through the edges, so the node
	// lists them.
	Alone bool
}

// FormIn returns the form of a stage.
func FormIn(s stage.Meaning) Form { return Form{Free: s.HandedOver, Alone: s.Purged} }

// Node is what a virtual node says. It depends on the boundary links and the prefixes alone, and on no cost inside
// the zone, so a link that flaps inside changes nothing outside.
type Node struct {
	*Reach
	description
	source Source
	form   Form
}

// VirtualNode merges the boundary links and the prefixes of the reachable members, for the node model.
func VirtualNode(source Source, form Form) *Node {
	n := newNode(source, form)
	survey := source.Roster.Survey()
	for _, m := range survey.Reachable {
		lsps := slices.Collect(source.Roster.LSPs(m))
		n.addLinksOf(m)
		for _, lsp := range lsps {
			n.describe(lsp, m == survey.Leader)
		}
		for a := range announcements(slices.Values(lsps)) {
			n.announce(a)
		}
	}
	n.finish()
	return n
}

func newNode(source Source, form Form) *Node {
	segments := commonSegments(source.Roster.Survey().Reachable)
	return &Node{
		Reach:       newReach(source.Level, subTLVFilter{sids: segments.Global != nil}),
		description: newDescription(segments),
		source:      source,
		form:        form,
	}
}

func (n *Node) addLinksOf(m *membership.Member) {
	if m.Overloaded() || m.Draining || !m.TakesPart() {
		return
	}
	survey := n.source.Roster.Survey()
	listsEdge := m.Edge && (!n.form.Alone || m.Status.Shown)
	for _, l := range m.Links {
		if survey.Crosses(l) && l.Metric != pdu.MaxLinkMetric {
			n.addLink(formatOf(l), linkKey{l.To, n.subTLVs.ofLink(m.SubTLVs(l))}, uint64(l.Metric))
		}
		if listsEdge {
			n.addLink(formatOf(l), linkKey{to: m.ID.Node()}, 0)
		}
	}
}

func (n *Node) announce(a announcement) {
	if !n.source.Omitted[a.prefix.Prefix] && (!a.prefix.ExternalMetric || n.form.Free) {
		n.addPrefix(a, 0)
	}
}

func (n *Node) finish() {
	n.summarise(n.source.Summaries)
	if !n.form.Free {
		n.clearBits()
	}
}

// Content returns the node's LSP at a crossing cost: its flags, the TLVs of fragment 0, and all others.
func (n *Node) Content(cost pdu.Metric) (flags pdu.LSPFlags, first, rest []pdu.TLV) {
	return n.flags, n.identity(), append(n.TLVs(cost), n.copied()...)
}
