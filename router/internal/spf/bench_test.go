package spf

import (
	"math/rand/v2"
	"testing"

	"isis-ttz/router/internal/pdu"
)

// BenchmarkCompute changes the metric of one far link among 10,000 routers. That
// takes a run of Dijkstra's algorithm, and moves few routes.
func BenchmarkCompute(b *testing.B) {
	const routers = 10_000
	for name, inside := range map[string]int{"plain": 0, "outside-first": 1000} {
		b.Run(name, func(b *testing.B) {
			m := newModel(routers, routers)
			m.inside = inside
			random := rand.New(rand.NewPCG(1, 1))
			for n := range routers {
				m.prefixes[n][n] = 1
				for _, to := range []int{(n + 1) % routers, random.IntN(routers), random.IntN(routers)} {
					if to != n {
						m.connect(n, to, pdu.Metric(1+random.IntN(20)))
					}
				}
			}
			table, in := m.table(), m.input()
			table.Compute(in, func(*Entry) {})
			b.ReportAllocs()
			for b.Loop() {
				m.links[routers/2][routers/2+1] ^= 64
				table.Update(m.lsp(routers / 2))
				table.Compute(in, func(*Entry) {})
			}
		})
	}
}
