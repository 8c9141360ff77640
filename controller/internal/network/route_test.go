package network

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
)

// Of routes with one prefix and one metric, the kernel uses the one that it lists first. And two looks at one table
// must be equal, wherever the other routes stand, or a wait for quiet does not end.
func TestRoutesThatTieKeepTheirOrder(t *testing.T) {
	linkLocal := netip.MustParsePrefix("fe80::/64")
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		var routes, want []Route
		for i := range 40 {
			if random.IntN(2) == 0 {
				routes = append(routes, Route{Prefix: netip.MustParsePrefix(fmt.Sprintf("10.0.%d.0/24", 40-i))})
				continue
			}
			tie := Route{Prefix: linkLocal, Metric: 256, NextHops: []NextHop{{Interface: fmt.Sprint("eth", 40-i)}}}
			routes = append(routes, tie)
			want = append(want, tie)
		}
		SortRoutes(routes)
		if got := routes[len(routes)-len(want):]; !slices.EqualFunc(got, want, Route.Equal) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}
