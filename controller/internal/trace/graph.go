package trace

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/spf"
)

// highestMetric is the highest metric of a prefix that takes part in routing (RFC 5305 section 4).
const highestMetric = 0xfe000000

// shortestPaths is the paths from a root in one level and topology of a database.
type shortestPaths struct {
	*spf.Graph
	*spf.Tree
}

// pathsFrom searches the topology that routes an address. It returns nil if the witness's database lacks the root.
func pathsFrom(witness *network.View, level network.Level, root network.SystemID, to netip.Addr) *shortestPaths {
	var topology uint16
	if to.Is6() && hasIPv6Topology(witness, level, root) {
		topology = network.IPv6Topology
	}
	g := spf.NewGraph(witness.Database, level, topology)
	start := g.FindRouter(root)
	if start < 0 {
		return nil
	}
	return &shortestPaths{g, g.From(start)}
}

// hasIPv6Topology reports whether a router has links in a topology that is for IPv6 alone.
func hasIPv6Topology(witness *network.View, level network.Level, router network.SystemID) bool {
	links, _, _ := witness.Announced(level, network.NodeID{System: router})
	return slices.ContainsFunc(links, func(l network.Link) bool { return l.Topology == network.IPv6Topology })
}

func (p *shortestPaths) reaches(system network.SystemID) bool {
	v := p.FindRouter(system)
	return v >= 0 && p.Costs[v] != spf.Unreachable
}

// hostname returns the host name that a router announces, or "".
func (p *shortestPaths) hostname(system network.SystemID) string {
	if v := p.FindRouter(system); v >= 0 {
		return p.Nodes[v].Hostname
	}
	return ""
}

// nearest returns the longest prefix with an address in it, and the nodes at which that prefix is cheapest.
func (p *shortestPaths) nearest(to netip.Addr) (best netip.Prefix, cost uint64, owners []int) {
	for v, node := range p.Nodes {
		for _, announced := range node.Prefixes {
			if p.Costs[v] == spf.Unreachable || !announced.Prefix.Contains(to) || announced.Metric > highestMetric {
				continue
			}
			total := p.Costs[v] + uint64(announced.Metric)
			switch order := cmp.Or(cmp.Compare(best.Bits(), announced.Prefix.Bits()), cmp.Compare(total, cost)); {
			case order < 0:
				best = announced.Prefix
				cost = total
				owners = []int{v}
			case order == 0:
				owners = append(owners, v)
			}
		}
	}
	return best, cost, owners
}

// nextRouters returns each router's next routers on the shortest paths to some nodes, in order of system ID.
func (p *shortestPaths) nextRouters(ends []int) map[network.SystemID][]network.SystemID {
	next := map[network.SystemID][]network.SystemID{}
	seen := map[int]bool{}
	for open := slices.Clone(ends); len(open) > 0; open = open[1:] {
		v := open[0]
		if seen[v] {
			continue
		}
		seen[v] = true
		for _, before := range p.routersBefore(v) {
			system := p.Nodes[before].ID.System
			next[system] = append(next[system], p.Nodes[v].ID.System)
			open = append(open, before)
		}
	}
	for system, routers := range next {
		slices.SortFunc(routers, network.SystemID.Compare)
		next[system] = slices.Compact(routers)
	}
	return next
}

// routersBefore returns the parents of a node, with the routers before a LAN in the place of that LAN.
func (p *shortestPaths) routersBefore(v int) (routers []int) {
	for _, parent := range p.Parents(v) {
		if p.IsLAN(parent) {
			routers = append(routers, p.Parents(parent)...)
		} else {
			routers = append(routers, parent)
		}
	}
	return routers
}
