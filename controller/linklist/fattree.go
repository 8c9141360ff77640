package linklist

import "fmt"

// MaxFatTree is the largest K whose fat tree has no more than MaxLinks links.
const MaxFatTree = 50

// FatTree returns the three-tier fat tree of routers with K ports. Its K²/4 core
// routers come first, from r1. K pods follow, each with K/2 aggregation routers
// and then K/2 top-of-rack routers.
func FatTree(k int) (*Network, error) {
	if k < 2 || k > MaxFatTree || k%2 != 0 {
		return nil, fmt.Errorf("a fat tree of K=%d: want an even number from 2 to %d", k, MaxFatTree)
	}
	n := new(Network)
	half := k / 2
	tier := func(size int) []*Router {
		routers := make([]*Router, size)
		for i := range routers {
			number := len(n.Routers) + 1
			routers[i] = n.add(&Router{Name: fmt.Sprint("r", number), Number: number})
		}
		return routers
	}
	core := tier(half * half)
	for range k {
		aggregation := tier(half)
		racks := tier(half)
		for i, middle := range aggregation {
			for j, rack := range racks {
				n.Links = append(n.Links,
					Link{core[i*half+j], middle, DefaultMetric, DefaultMetric},
					Link{middle, rack, DefaultMetric, DefaultMetric})
			}
		}
	}
	return n, nil
}
