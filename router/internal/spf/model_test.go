package spf

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// model is a level's LSPs, one fragment a node. Node 0 computes; those from
// lans on are pseudonodes, and those below inside are among [Rule.Inside].
type model struct {
	links    []map[int]pdu.Metric
	prefixes []map[int]pdu.Metric
	overload []bool
	dead     []bool
	// adjacent is node 0's adjacencies, which its own LSP need not show.
	adjacent map[adjacency]pdu.Metric
	lans     int
	inside   int
}

// adjacency leads to a router, over a LAN unless that is 0.
type adjacency struct{ lan, to int }

// link is the index that names it in a next hop.
func (a adjacency) link() int { return 100*a.lan + a.to }

func (m *model) adjacencies() []adjacency {
	return slices.SortedFunc(maps.Keys(m.adjacent), func(a, b adjacency) int { return a.link() - b.link() })
}

func (m *model) id(n int) pdu.NodeID {
	id := pdu.NodeID{System: pdu.SystemID{3: byte(n >> 16), 4: byte(n >> 8), 5: byte(n)}}
	if n >= m.lans {
		id.Pseudonode = 1
	}
	return id
}

func prefixOf(n int) netip.Prefix {
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)}), 32)
}

func (m *model) lsp(n int) *pdu.LSP {
	lsp := &pdu.LSP{Level: pdu.Level2, LSPEntry: pdu.LSPEntry{ID: m.id(n).LSP(0), Lifetime: 1}}
	if m.dead[n] {
		lsp.Lifetime = 0
	}
	if m.overload[n] {
		lsp.Flags = pdu.FlagOverload
	}
	links := pdu.ISReach{Type: pdu.CodeISReach}
	prefixes := pdu.IPReach{Type: pdu.CodeIPv4Reach}
	for _, to := range slices.Sorted(maps.Keys(m.links[n])) {
		links.Neighbors = append(links.Neighbors, pdu.Neighbor{ID: m.id(to), Metric: m.links[n][to]})
	}
	for _, p := range slices.Sorted(maps.Keys(m.prefixes[n])) {
		prefixes.Prefixes = append(prefixes.Prefixes, pdu.Prefix{Prefix: prefixOf(p), Metric: m.prefixes[n][p]})
	}
	lsp.TLVs = []pdu.TLV{links, prefixes}
	return lsp
}

func newModel(nodes, lans int) *model {
	m := &model{
		lans:     lans,
		overload: make([]bool, nodes),
		dead:     make([]bool, nodes),
		adjacent: map[adjacency]pdu.Metric{},
	}
	for range nodes {
		m.links = append(m.links, map[int]pdu.Metric{})
		m.prefixes = append(m.prefixes, map[int]pdu.Metric{})
	}
	return m
}

// connect adds a link between two routers, and node 0's adjacency if it is the first of them.
func (m *model) connect(a, b int, metric pdu.Metric) {
	m.links[a][b] = metric
	m.links[b][a] = metric
	if a == 0 {
		m.adjacent[adjacency{to: b}] = metric
	}
}

// table returns one that has all the LSPs, and no routes yet.
func (m *model) table() *Table {
	t := NewTable(pdu.Level2)
	for n := range m.links {
		t.Update(m.lsp(n))
	}
	return t
}

func (m *model) input() Input {
	in := Input{Root: m.id(0).System, MaxPaths: 64}
	for _, a := range m.adjacencies() {
		hop := FirstHop{Neighbor: m.id(a.to).System, Metric: m.adjacent[a]}
		hop.IPv4 = state.NextHop{Link: state.LinkIndex(a.link()), Address: prefixOf(a.to).Addr()}
		if a.lan != 0 {
			hop.LAN = m.id(a.lan)
		}
		in.FirstHops = append(in.FirstHops, hop)
	}
	if m.inside > 0 {
		in.Rule = &Rule{OutsideFirst: true, Virtual: pdu.SystemID{0: 1}.Node()}
		for n := range m.inside {
			in.Rule.Inside = append(in.Rule.Inside, m.id(n))
		}
	}
	return in
}

func (m *model) lists(from, to int) bool {
	_, listed := m.links[from][to]
	return listed && !m.dead[from]
}

func (m *model) usable(from, to int) bool {
	return m.lists(from, to) && m.lists(to, from) && to != 0 && m.links[from][to] != pdu.MaxLinkMetric
}

func (m *model) extend(c Cost, from, to int, metric pdu.Metric) Cost {
	if from < m.inside && to < m.inside {
		return Cost{c.Outside, c.Inside + uint64(metric)}
	}
	return Cost{c.Outside + uint64(metric), c.Inside}
}

// naiveCosts finds the costs by way of one first hop, by relaxing every link until nothing changes.
func (m *model) naiveCosts(first adjacency) map[int]Cost {
	agreed := m.lists(first.to, 0)
	if first.lan != 0 {
		agreed = m.lists(first.lan, 0) && m.usable(first.lan, first.to)
	}
	if !agreed || m.adjacent[first] == pdu.MaxLinkMetric {
		return nil
	}
	costs := map[int]Cost{first.to: m.extend(Cost{}, first.lan, first.to, m.adjacent[first])}
	for changed := true; changed; {
		changed = false
		for from, cost := range costs {
			for to, metric := range m.links[from] {
				old, seen := costs[to]
				next := m.extend(cost, from, to, metric)
				if m.usable(from, to) && !m.overload[from] && (!seen || next.Less(old)) {
					costs[to] = next
					changed = true
				}
			}
		}
	}
	return costs
}

// naiveRoutes returns the metric and the next hops of each route, as text.
func (m *model) naiveRoutes() map[netip.Prefix]string {
	best := map[int]Cost{}
	hops := map[int][]int{}
	for _, first := range m.adjacencies() {
		for n, cost := range m.naiveCosts(first) {
			for p, metric := range m.prefixes[n] {
				total := Cost{cost.Outside + uint64(metric), cost.Inside}
				if old, seen := best[p]; !seen || total.Less(old) {
					best[p] = total
					hops[p] = nil
				}
				if total == best[p] {
					hops[p] = slices.Compact(append(hops[p], first.link()))
				}
			}
		}
	}
	routes := map[netip.Prefix]string{}
	for p, cost := range best {
		routes[prefixOf(p)] = fmt.Sprint(cost.Outside, hops[p])
	}
	return routes
}

// mutate changes one thing, and returns the nodes whose LSPs it may have changed.
// The more cuts, the more often the network is in several parts.
func (m *model) mutate(random *rand.Rand, cuts int) []int {
	a, b := max(0, random.IntN(m.lans+1)-1), 1+random.IntN(len(m.links)-1)
	metric := func() pdu.Metric {
		return []pdu.Metric{1, 1, 2, 3, pdu.MaxLinkMetric - 1, pdu.MaxLinkMetric}[random.IntN(6)]
	}
	switch choice := random.IntN(14 + cuts); {
	case a == b:
	case choice < 5:
		m.links[a][b], m.links[b][a] = metric(), metric()
		if b >= m.lans {
			m.links[b][a] = 0
		}
		if a == 0 {
			m.meet(b, m.links[a][b], random)
		}
	case choice == 5:
		delete(m.links[a], b)
	case choice == 6:
		m.overload[a] = random.IntN(3) == 0
	case choice == 7:
		m.dead[a], m.dead[b] = random.IntN(4) == 0, random.IntN(4) == 0
	case choice == 8:
		delete(m.prefixes[a], random.IntN(12))
	case choice < 12:
		m.prefixes[a][random.IntN(12)] = pdu.Metric(random.IntN(3))
	case choice == 12:
		m.meet(b, metric(), random)
		return nil // No LSP tells of it yet.
	case choice == 13:
		maps.DeleteFunc(m.adjacent, func(h adjacency, _ pdu.Metric) bool { return h.to == b || h.lan == b })
		return nil
	default:
		delete(m.links[a], b)
		delete(m.links[b], a)
	}
	return []int{a, b}
}

// meet makes node 0 adjacent to a router, or to some routers over a LAN.
func (m *model) meet(n int, metric pdu.Metric, random *rand.Rand) {
	if n < m.lans {
		m.adjacent[adjacency{to: n}] = metric
		return
	}
	for to := 1; to < m.lans; to++ {
		if random.IntN(2) == 0 {
			m.adjacent[adjacency{n, to}] = metric
		}
	}
}

// change mutates the model, and gives a table the new LSPs.
func (m *model) change(table *Table, random *rand.Rand, cuts int) {
	for _, n := range m.mutate(random, cuts) {
		table.Update(m.lsp(n))
	}
}
