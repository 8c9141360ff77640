package spf

import (
	"fmt"
	"testing"

	"isis-ttz/controller/internal/network"
	"isis-ttz/controller/internal/network/networktest"
)

// square is the database of r1, r2, r4 and r3 in a ring, with metric 10 on each link. Router rN is node N-1.
func square() []network.LSP {
	lsp := func(router, left, right int) network.LSP {
		neighbors := []network.SystemID{networktest.System(left), networktest.System(right)}
		return networktest.LSP(networktest.System(router), neighbors)
	}
	return []network.LSP{lsp(1, 2, 3), lsp(2, 1, 4), lsp(3, 1, 4), lsp(4, 2, 3)}
}

func TestThePathsAcrossASquare(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(r2 *network.LSP)
		want  string
	}{
		"as it is":            {func(*network.LSP) {}, "[0 10 10 20] [1 2]"},
		"overloaded":          {func(r2 *network.LSP) { r2.Overloaded = true }, "[0 10 10 20] [2]"},
		"with a one-way link": {func(r2 *network.LSP) { r2.Neighbors = r2.Neighbors[1:] }, "[0 30 10 20] [2]"},
		"with an unusable link": {
			func(r2 *network.LSP) { r2.Neighbors[1].Metric = unusableMetric }, "[0 10 10 20] [2]",
		},
	} {
		database := square()
		c.spoil(&database[1])
		tree := NewGraph(database, 2, 0).From(0)
		if got := fmt.Sprint(tree.Costs, tree.Parents(3)); got != c.want {
			t.Errorf("r2 %s: the costs and r4's parents are %s, want %s", name, got, c.want)
		}
	}
}

func TestAHiddenZoneDrawsPathsThatAreReallyLonger(t *testing.T) {
	database := square()
	database[1].Neighbors[1].Metric = 50 // This is the link from r2 to r4.
	g := NewGraph(database, 2, 0)
	networktest.Expect(t, g.CostsTo(3, []bool{false, false, false, false}), "[20 30 10 0]")
	networktest.Expect(t, g.CostsTo(3, []bool{false, true, false, true}), "[60 50 10 0]")
}
