package plan

import "isis-ttz/controller/internal/spf"

// baseline is the costs to some routers with nothing hidden.
type baseline struct {
	*topology
	targets []int
	costs   [][]uint64
}

func (n *topology) newBaseline(targets []int) baseline {
	b := baseline{topology: n, targets: targets}
	nothing := n.enclose(nil)
	for _, to := range targets {
		b.costs = append(b.costs, n.CostsTo(to, nothing))
	}
	return b
}

// stretch returns by how many percent the paths get longer when the nodes inside are hidden.
func (b baseline) stretch(inside []bool) (worst, mean float64) {
	paths := 0
	for i, to := range b.targets {
		after := b.CostsTo(to, inside)
		for _, from := range b.routers {
			if before := b.costs[i][from]; from != to && before != spf.Unreachable {
				rise := 100 * float64(after[from]-before) / float64(max(1, before+b.loopbackMetrics[to]))
				worst = max(worst, rise)
				mean += rise
				paths++
			}
		}
	}
	return worst, mean / float64(max(1, paths))
}
