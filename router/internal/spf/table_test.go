package spf

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"testing"

	"isis-ttz/router/internal/pdu"
)

// reportedRoutes is a table's routes as text, built from the changes that it reports alone.
type reportedRoutes struct {
	routes map[netip.Prefix]string
	// overLANs counts the next hops that were on a LAN.
	overLANs int
}

func (r *reportedRoutes) note(e *Entry) {
	if e.Route.Class == 0 {
		delete(r.routes, e.Prefix)
		return
	}
	var hops []int
	for _, h := range e.Route.NextHops {
		hops = append(hops, int(h.Link))
		r.overLANs += min(1, int(h.Link)/100)
	}
	r.routes[e.Prefix] = fmt.Sprint(e.Route.Metric, hops)
}

func TestIncrementalRoutesEqualTheNaiveOnes(t *testing.T) {
	var got reportedRoutes
	spared := 0
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := newModel(11, 9)
		m.inside = int(seed % 2 * 4)
		table := NewTable(pdu.Level2)
		got.routes = map[netip.Prefix]string{}
		for step := range 200 {
			for range 1 + random.IntN(3) {
				m.change(table, random, int(seed%3*8))
			}
			relinked := len(table.stale) > table.staleHarmless
			runs := table.Computations()
			table.Compute(m.input(), got.note)
			if want := m.naiveRoutes(); !maps.Equal(want, got.routes) {
				t.Fatalf("seed %d, step %d:\n got %v\nwant %v", seed, step, got.routes, want)
			}
			if relinked && table.Computations() == runs {
				spared++
			}
		}
	}
	if got.overLANs < 100 || spared < 100 {
		t.Errorf("only %d next hops were on a LAN, and %d changes of links ran no Dijkstra", got.overLANs, spared)
	}
}

func TestASnapshotOutlastsLaterComputations(t *testing.T) {
	m := newModel(3, 3)
	m.connect(0, 1, 1)
	m.connect(1, 2, 2)
	m.prefixes[2][7] = 4
	table := m.table()
	table.Compute(m.input(), func(*Entry) {})
	snapshot := table.Snapshots()[0]

	m.connect(1, 2, 20)
	m.prefixes[2][7] = 40
	table.Update(m.lsp(1))
	table.Update(m.lsp(2))
	table.Compute(m.input(), func(*Entry) {})
	if got := snapshot.Towards(snapshot.Prefixes[0].By...).Cost(table.root); got.Outside != 7 {
		t.Errorf("in the snapshot the prefix is at %v, want 7", got)
	}
}

func TestAChangeOfPrefixesRunsNoDijkstra(t *testing.T) {
	m := newModel(2, 2)
	m.connect(0, 1, 10)
	table := NewTable(pdu.Level2)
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
	m := newModel(11, 9)
	table := NewTable(pdu.Level2)
	random := rand.New(rand.NewPCG(1, 0))
	for range 200 {
		m.change(table, random, 0)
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
