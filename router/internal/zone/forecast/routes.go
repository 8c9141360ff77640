package forecast

import (
	"math"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
	"isis-ttz/router/internal/state"
)

// forwarding is each router's table.
type forwarding []forwardingTable

// forwardingTable has, for each target, one of the few sets of next hops that a router uses.
type forwardingTable struct {
	// sets begins with the empty one.
	sets [][]adjacency
	// chosen has an index into sets for each target.
	chosen []uint32
}

func (f forwarding) nextHops(router, target int) []adjacency {
	return f[router].sets[f[router].chosen[target]]
}

// compute gives a table the routes of a router. The link of each next hop is an index into adjacencies.
func (v Viewpoint) compute(t *spf.Table, root pdu.SystemID, adjacencies []adjacency, rule *spf.Rule) {
	in := spf.Input{Root: root, MultiTopology: v.MultiTopology, MaxPaths: math.MaxInt, Rule: rule}
	for i, a := range adjacencies {
		a.IPv4 = state.NextHop{Link: state.LinkIndex(i), Address: netip.IPv4Unspecified()}
		a.IPv6 = a.IPv4
		in.FirstHops = append(in.FirstHops, a.FirstHop)
	}
	t.Compute(in, func(*spf.Entry) {})
}

// route computes every router's table, with the zone visible and hidden.
func (n *network) route(abandoned func() error) error {
	if len(n.targets) == 0 {
		return nil
	}
	visible := n.targetsOnly(n.Visible).table(n.Level)
	inside := n.targetsOnly(n.Inside).table(n.Level)
	outside := n.targetsOnly(n.Outside).table(n.Level)
	for router, id := range n.routers {
		if err := abandoned(); err != nil {
			return err
		}
		adjacencies := n.adjacencies[router]
		n.before = append(n.before, n.forwardingTable(visible, id, adjacencies, nil))
		if n.isMember(id) {
			n.after = append(n.after, n.forwardingTable(inside, id, adjacencies, &n.Rule))
		} else {
			n.after = append(n.after, n.forwardingTable(outside, id, n.handedOver(adjacencies), nil))
		}
	}
	return nil
}

// targetsOnly returns a database with only the prefixes that are targets or stand for them.
func (n *network) targetsOnly(all Database) (thinned Database) {
	wanted := map[netip.Prefix]bool{}
	for _, t := range n.targets {
		wanted[t.prefix] = true
		if summary, ok := n.SummaryOf(t.prefix); ok {
			wanted[summary] = true
		}
	}
	for _, lsp := range all {
		thinned = append(thinned, WithPrefixes(lsp, func(p netip.Prefix) bool { return wanted[p] }))
	}
	return thinned
}

// handedOver returns an outside router's adjacencies once the edges speak as the
// virtual node, if there is one. On a LAN only the highest of them does.
func (n *network) handedOver(adjacencies []adjacency) (next []adjacency) {
	if !n.Rule.OutsideFirst {
		return adjacencies
	}
	for _, a := range adjacencies {
		higherEdge := func(o adjacency) bool { return o.LAN == a.LAN && o.to > a.to && n.isMember(o.Neighbor) }
		if n.isMember(a.Neighbor) {
			if a.LAN.IsPseudonode() && slices.ContainsFunc(adjacencies, higherEdge) {
				continue
			}
			a.Neighbor = n.Rule.Virtual.System
		}
		next = append(next, a)
	}
	return next
}

// forwardingTable computes a router's routes in t, and returns those to the targets.
func (n *network) forwardingTable(t *spf.Table, root pdu.SystemID, own []adjacency, rule *spf.Rule) forwardingTable {
	n.compute(t, root, own, rule)
	table := forwardingTable{sets: [][]adjacency{nil}, chosen: make([]uint32, len(n.targets))}
	known := map[*state.NextHop]uint32{} // Routes with the same next hops share a slice.
	for i, target := range n.targets {
		hops := t.Route(target.prefix).NextHops
		if summary, ok := n.SummaryOf(target.prefix); ok && len(hops) == 0 {
			hops = t.Route(summary).NextHops
		}
		if len(hops) == 0 {
			continue
		}
		if known[&hops[0]] == 0 {
			known[&hops[0]] = uint32(len(table.sets))
			table.sets = append(table.sets, adjacenciesOf(hops, own))
		}
		table.chosen[i] = known[&hops[0]]
	}
	return table
}

// adjacenciesOf returns those of a router's own that next hops stand for, in order of the routers that they lead to.
func adjacenciesOf(hops []state.NextHop, own []adjacency) (set []adjacency) {
	for _, hop := range hops {
		set = append(set, own[hop.Link])
	}
	slices.SortStableFunc(set, func(a, b adjacency) int { return a.to - b.to })
	return set
}
