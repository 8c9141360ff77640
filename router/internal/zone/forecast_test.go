package zone

import (
	"net/netip"
	"slices"
	"testing"
)

func TestAPlanFollowsOnlySoManyPaths(t *testing.T) {
	var prefixes []netip.Prefix
	for i := range 4001 {
		prefixes = append(prefixes, netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(i >> 8), byte(i)}), 24))
	}
	for _, c := range []struct{ routers, prefixes, want int }{
		{1000, 4000, 4000}, {1000, 4001, 4000}, {4000, 4000, 1000}, {maxRouters, 10, 10}, {maxRouters + 1, 10, 0},
	} {
		sample := slices.Compact(evenSample(prefixes[:c.prefixes], c.routers))
		if len(sample) != c.want || c.want > 0 && slices.Index(prefixes, sample[c.want-1]) < c.prefixes*9/10 {
			t.Errorf("%d routers and %d prefixes: the sample has %d, want %d from all over", c.routers, c.prefixes, len(sample), c.want)
		}
	}
}

func TestAPlanListsOnlyTheWorstChanges(t *testing.T) {
	for _, count := range []int{maxChanges, maxChanges + 1} {
		all := map[[2]int]change{}
		for i := range count {
			all[[2]int{i}] = change{router: i, stretch: float64(i)}
		}
		if worst := worstOf(all); len(worst) != maxChanges || worst[0].router != count-1 || worst[maxChanges-1].router != count-maxChanges {
			t.Errorf("of %d changes %d are listed, from %+v", count, len(worst), worst[0])
		}
	}
}
