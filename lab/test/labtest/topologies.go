package labtest

import "testing"

// Pair returns the smallest network with both kinds of router: the ttzd r1 and the FRR router r2.
func Pair() (n *Network, ttzd, frr *Router) {
	n = new(Network)
	ttzd, frr = n.TTZD(1), n.FRR(2)
	n.Link(ttzd, frr, 10)
	return n, ttzd, frr
}

// Chain returns a network of the ttzd routers r1 to rN in a row.
func Chain(size int) (*Network, []*Router) {
	n := new(Network)
	routers := []*Router{n.TTZD(1)}
	for number := 2; number <= size; number++ {
		routers = append(routers, n.TTZD(number))
		n.Link(routers[number-2], routers[number-1], 10)
	}
	return n, routers
}

// Triangle returns three ttzd routers between two FRR routers, on short timers:
//
//	r4 -- r1 -- r2 -- r5
//	        \  /
//	         r3
func Triangle() (n *Network, members []*Router) {
	n = new(Network)
	r1, r2, r3 := n.TTZD(1), n.TTZD(2), n.TTZD(3)
	n.Link(r1, r2, 10)
	n.Link(r1, r3, 10)
	n.Link(r2, r3, 10)
	n.Link(r1, n.FRR(4), 10)
	n.Link(r2, n.FRR(5), 10)
	return n, []*Router{r1, r2, r3}
}

// ZonedTriangle starts [Triangle] with its ttzd routers as zone 7, which is still visible.
func ZonedTriangle(t testing.TB) *Lab {
	t.Helper()
	n, members := Triangle()
	n.Zone(7, members...)
	return n.Up(t)
}

// ProxiedLine is a network of FRR, r1, and behind it a line of ttzd from r2 on,
// which is one area. Its proxy, "pod", has the Area SID 10.254.0.1/32 with index
// 500, and starts visible as zone 600.
func ProxiedLine(inside int) (n *Network, routers []*Router) {
	n = new(Network)
	routers = append(routers, n.FRR(1))
	routers[0].Area = "49.0002"
	for i := range inside {
		r := n.TTZD(2 + i)
		r.Levels = L1L2
		r.ISIS = `zones: {zone: [{zone-id: 600,
			 config: {model: area-proxy, virtual-hostname: pod, flood-time: 1000, neighbor-hold-down: 2000},
			 area-proxy: {config: {area-sid-prefix: 10.254.0.1/32, area-sid-index: 500}}}]}`
		if port := n.Link(routers[i], r, 10).Port(r); i == 0 {
			port.Config = "levels: {level: [{level-number: 1, config: {enabled: false}}]}"
		}
		routers = append(routers, r)
	}
	return n, routers
}
