package spf

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheQueueGivesUpTheCheapestVertex(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var q queue
	var want []queued
	for v := range Vertex(20_000) {
		if len(want) == 0 || random.IntN(2) == 0 {
			cost := Cost{random.Uint64N(4), random.Uint64N(3)}
			q.push(v, cost)
			want = append(want, queued{cost, v})
			continue
		}
		popped, cost := q.pop()
		i := slices.Index(want, queued{cost, popped})
		if i < 0 || slices.ContainsFunc(want, func(o queued) bool { return o.cost.Less(cost) }) {
			t.Fatalf("%d at %v is popped from %v", popped, cost, want)
		}
		want = slices.Delete(want, i, i+1)
	}
}
