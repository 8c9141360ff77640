package spf

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// model is a level's LSPs, one fragment a node. Node 0 computes; those from
// lans on are pseudonodes, and those below members are in a hidden zone.
type model struct {
	links    []map[int]pdu.Metric
	prefixes []map[int]pdu.Metric
	overload []bool
	dead     []bool
	// adjacent is node 0's adjacencies, which its own LSP need not show.
	adjacent map[adjacency]pdu.Metric
	lans     int
	members  int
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
	lsp := &pdu.LSP{Level: pdu.Level2, Summary: pdu.Summary{ID: m.id(n).LSP(0), Lifetime: 1}}
	if m.dead[n] {
		lsp.Lifetime = 0
	}
	if m.overload[n] {
		lsp.Flags = pdu.FlagOverload
	}
	links, prefixes := pdu.ISReach{Type: pdu.CodeISReach}, pdu.IPReach{Type: pdu.CodeIPv4Reach}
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
	m := &model{lans: lans, overload: make([]bool, nodes), dead: make([]bool, nodes), adjacent: map[adjacency]pdu.Metric{}}
	for range nodes {
		m.links, m.prefixes = append(m.links, map[int]pdu.Metric{}), append(m.prefixes, map[int]pdu.Metric{})
	}
	return m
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
	if m.members > 0 {
		in.Rule = &Rule{OutsideFirst: true, Virtual: pdu.ZoneID(1 << 30).VirtualID().Node()}
		for n := range m.members {
			in.Rule.Inside = append(in.Rule.Inside, m.id(n))
		}
	}
	return in
}

// naive finds the routes by relaxing every link until nothing changes, once for each first hop.
func (m *model) naive() map[netip.Prefix]string {
	lists := func(from, to int) bool {
		_, listed := m.links[from][to]
		return listed && !m.dead[from]
	}
	usable := func(from, to int) bool {
		return lists(from, to) && lists(to, from) && to != 0 && m.links[from][to] != pdu.MaxLinkMetric
	}
	add := func(c Cost, from, to int, metric pdu.Metric) Cost {
		if from < m.members && to < m.members {
			return Cost{c.Outside, c.Inside + uint64(metric)}
		}
		return Cost{c.Outside + uint64(metric), c.Inside}
	}
	best, hops := map[int]Cost{}, map[int][]int{}
	for _, first := range m.adjacencies() {
		agreed := first.lan == 0 && lists(first.to, 0) || first.lan != 0 && lists(first.lan, 0) && usable(first.lan, first.to)
		if !agreed || m.adjacent[first] == pdu.MaxLinkMetric {
			continue
		}
		costs := map[int]Cost{first.to: add(Cost{}, first.lan, first.to, m.adjacent[first])}
		for changed := true; changed; {
			changed = false
			for from, cost := range costs {
				for to, metric := range m.links[from] {
					if old, seen := costs[to]; usable(from, to) && !m.overload[from] && (!seen || add(cost, from, to, metric).Less(old)) {
						costs[to], changed = add(cost, from, to, metric), true
					}
				}
			}
		}
		for n, cost := range costs {
			for p, metric := range m.prefixes[n] {
				total := Cost{cost.Outside + uint64(metric), cost.Inside}
				if old, seen := best[p]; !seen || total.Less(old) {
					best[p], hops[p] = total, nil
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
		if m.links[a][b], m.links[b][a] = metric(), metric(); b >= m.lans {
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
		return nil // before any LSP tells of it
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

func TestIncrementalRoutesEqualTheNaiveOnes(t *testing.T) {
	var overLANs, spared int
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 0))
		m, table := newModel(11, 9), NewTable(pdu.Level2)
		m.members = int(seed % 2 * 4)
		got := map[netip.Prefix]string{} // built from the reported changes alone
		for step := range 200 {
			for range 1 + random.IntN(3) {
				for _, n := range m.mutate(random, int(seed%3*8)) {
					table.Update(m.lsp(n))
				}
			}
			relinked, runs := len(table.stale) > table.staleHarmless, table.Computations()
			table.Compute(m.input(), func(e *Entry) {
				p, route, hops := e.Prefix, e.Route, []int{}
				for _, h := range route.NextHops {
					hops, overLANs = append(hops, int(h.Link)), overLANs+min(1, int(h.Link)/100)
				}
				if got[p] = fmt.Sprint(route.Metric, hops); route.Class == 0 {
					delete(got, p)
				}
			})
			if want := m.naive(); !maps.Equal(want, got) {
				t.Fatalf("seed %d, step %d:\n got %v\nwant %v", seed, step, got, want)
			}
			if relinked && table.Computations() == runs {
				spared++
			}
		}
	}
	if overLANs < 100 || spared < 100 {
		t.Errorf("only %d next hops were on a LAN, and %d changes of links ran no Dijkstra", overLANs, spared)
	}
}

func TestAChangeOfPrefixesRunsNoDijkstra(t *testing.T) {
	m, table := newModel(2, 2), NewTable(pdu.Level2)
	m.adjacent[adjacency{to: 1}], m.links[1][0] = 10, 10
	table.Update(m.lsp(1))
	table.Compute(m.input(), func(*Entry) {})
	if table.Update(m.lsp(1)) {
		t.Error("a refresh counts as a change")
	}
	m.prefixes[1][7] = 5
	table.Update(m.lsp(1))
	table.Compute(m.input(), func(*Entry) {})
	if got := table.Route(prefixOf(7)).Metric; got != 15 || table.Computations() != 1 {
		t.Errorf("metric %d after %d runs, want 15 after 1", got, table.Computations())
	}
}

func TestTheGraphForgetsWhatIsPurged(t *testing.T) {
	m, table, random := newModel(11, 9), NewTable(pdu.Level2), rand.New(rand.NewPCG(1, 0))
	for range 200 {
		for _, n := range m.mutate(random, 0) {
			table.Update(m.lsp(n))
		}
	}
	for n := range m.dead {
		m.dead[n] = true
		table.Update(m.lsp(n))
	}
	table.Compute(m.input(), func(*Entry) {})
	if len(table.index) > 0 || len(table.byPrefix) > 0 || len(table.ordered) > 0 {
		t.Errorf("%d nodes and %d prefixes remain", len(table.index), len(table.byPrefix))
	}
}
