package spf

// queue is the tentative list of Dijkstra's algorithm: it gives up its vertices
// cheapest first. It is a binary heap of its own, as container/heap would
// allocate in the innermost loop.
type queue []queued

type queued struct {
	cost   Cost
	vertex Vertex
}

// push adds a vertex, even if it is queued already.
func (q *queue) push(v Vertex, cost Cost) {
	i := len(*q)
	*q = append(*q, queued{})
	heap := *q
	for ; i > 0 && cost.Less(heap[(i-1)/2].cost); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i] = queued{cost, v}
}

// pop removes the cheapest vertex.
func (q *queue) pop() (Vertex, Cost) {
	heap := *q
	n := len(heap) - 1
	top, last := heap[0], heap[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		child += heap[child+1].cost.lessBit(heap[child].cost) // At worst the sibling is last itself.
		if !heap[child].cost.Less(last.cost) {
			break
		}
		heap[i] = heap[child]
		i = child
	}
	heap[i] = last
	*q = heap[:n]
	return top.vertex, top.cost
}
