package bgp_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

var (
	target = prefix("198.51.100.0/24")
	marker = prefix("203.0.113.0/24")
)

// twoExits is a router whose iBGP neighbours 2 and 3 both have the target.
func twoExits(t *testing.T) (n, two, three *node) {
	t.Helper()
	r := parallelRig(t)
	n = r.node(1, 65000)
	two = r.node(2, 65000)
	three = r.node(3, 65000)
	join(n, two)
	join(n, three)
	commit(n, two, three)
	two.announce(target)
	three.announce(target)
	n.awaitCounts(three, "{1 1 0 0}")
	n.awaitRoute(target, "exit 2, link 10, MED 0, distance 200")
	return n, two, three
}

func TestTheNearestExitFollowsTheInterior(t *testing.T) {
	n, two, three := twoExits(t)
	n.await("[[127.0.1.2/32 127.0.1.3/32]]", func() string { return fmt.Sprint(n.exits) })
	n.reach(two, 30)
	n.awaitRoute(target, "exit 3, link 10, MED 0, distance 200")
	n.reach(three, 20)
	n.awaitRoute(target, "exit 3, link 20, MED 0, distance 200")

	everywhere := way(three, 1)
	everywhere.Prefix = prefix("0.0.0.0/0")
	n.Follow([]state.Route{everywhere, {Prefix: way(three, 0).Prefix}})
	n.awaitRoute(target, "exit 2, link 30, MED 0, distance 200")
	n.await("[]", func() string { return fmt.Sprint(n.exits) })
	two.lose(target)
	n.awaitRoute(target, "none")
	n.reach(three, 5)
	n.awaitRoute(target, "exit 3, link 5, MED 0, distance 200")
	three.Stop()
	n.awaitRoute(target, "none")
}

func TestNoRouteMovesToAnExitThatIsPending(t *testing.T) {
	n, two, three := twoExits(t)
	pending := way(three, 5)
	pending.Detail.Pending = true
	n.Follow([]state.Route{pending})
	two.announce(marker)
	n.awaitRoute(marker, "exit 2, link 10, MED 0, distance 200")
	n.awaitRoute(target, "exit 2, link 10, MED 0, distance 200")
	n.reach(three, 5)
	n.awaitRoute(target, "exit 3, link 5, MED 0, distance 200")
}

func TestPolicyOutranksTheInteriorCost(t *testing.T) {
	n, two, _ := twoExits(t)
	two.neighbor(n).Export = acting(config.BGPActions{MED: config.Some(config.MED{Value: 7})})
	commit(two)
	n.awaitRoute(target, "exit 3, link 10, MED 0, distance 200")
	n.neighbor(two).Import = acting(config.BGPActions{LocalPref: config.Some[uint32](200)})
	commit(n)
	n.awaitRoute(target, "exit 2, link 10, MED 7, distance 200")
	n.neighbor(two).Import = config.Filter{}
	commit(n)
	n.awaitCounts(two, "{1 0 0 0}")
	n.await("1", func() string { return fmt.Sprint(n.session(two).Transitions) })
}

func TestTheMEDIsThePlainInteriorMetricAndGoesOneASOnly(t *testing.T) {
	r := parallelRig(t)
	origin := r.node(1, 65000)
	border := r.node(2, 65000)
	outside := r.node(3, 65001)
	beyond := r.node(4, 4200000000)
	join(origin, border)
	join(border, outside)
	join(outside, beyond)
	border.neighbor(outside).Export = acting(config.BGPActions{MED: config.Some(config.MED{FromIGP: true})})
	border.config.Originate = []config.Redistribution{{Source: config.FromISIS, Filter: accept}}
	commit(origin, border, outside, beyond)
	origin.announce(target)
	outside.awaitRoute(target, "exit 2, link 10, MED 10, distance 20")
	beyond.awaitRoute(target, "exit 3, link 10, MED 0, distance 20")

	hidden := way(origin, 3)
	hidden.Detail.PlainMetric = 45
	own := way(origin, 17)
	own.Prefix = marker
	border.Follow([]state.Route{hidden, own})
	outside.awaitRoute(target, "exit 2, link 10, MED 45, distance 20")
	outside.awaitRoute(marker, "exit 2, link 10, MED 17, distance 20")
}

func TestPrependingMovesTrafficAndALoopIsRefused(t *testing.T) {
	r := parallelRig(t)
	origin := r.node(1, 65001)
	relay := r.node(2, 65002)
	n := r.node(3, 65003)
	twin := r.node(4, 65001)
	join(origin, relay)
	join(origin, n)
	join(relay, n)
	join(n, twin)
	commit(origin, relay, n, twin)
	origin.announce(target)
	n.awaitCounts(relay, "{1 1 0 1}")
	n.awaitRoute(target, "exit 1, link 10, MED 0, distance 20")
	origin.neighbor(n).Export = acting(config.BGPActions{Prepend: 2})
	commit(origin)
	n.awaitRoute(target, "exit 2, link 10, MED 0, distance 20")
	relay.announce(marker)
	twin.awaitRoute(marker, "exit 3, link 10, MED 0, distance 20")
	twin.awaitCounts(n, "{1 1 1 0}")
}

func TestReflection(t *testing.T) {
	r := parallelRig(t)
	reflector := r.node(1, 65000)
	client := r.node(2, 65000)
	plain := r.node(3, 65000)
	other := r.node(4, 65000)
	twin := r.node(5, 65000)
	for _, far := range []*node{client, plain, other, twin} {
		join(reflector, far)
	}
	join(twin, client)
	reflector.neighbor(client).Cluster = reflector.config.RouterID
	twin.neighbor(client).Cluster = reflector.config.RouterID
	client.reach(plain, 20)
	other.reach(client, 30)
	commit(reflector, twin, client, plain, other)
	plain.announce(marker)
	client.awaitRoute(marker, "exit 3, link 20, MED 0, distance 200")
	reflector.reach(plain, 10)
	client.announce(target)
	other.awaitRoute(target, "exit 2, link 30, MED 0, distance 200")
	other.awaitCounts(reflector, "{1 1 1 0}") // nothing of a neighbour that is no client either
	// The cluster list reaches a neighbour that is no client, which drops what it is sent.
	twin.await("true", func() string { return fmt.Sprint(twin.session(reflector).Received.Updates > 0) })
	twin.awaitCounts(reflector, "{0 0 0 1}")
}

func TestTheLimitKeepsATableOutOfISIS(t *testing.T) {
	r := parallelRig(t)
	n := r.node(1, 65000)
	outside := r.node(2, 65001)
	inside := r.node(3, 65000)
	join(n, outside)
	join(n, inside)
	n.config.PrefixLimit = 10
	commit(n, outside, inside)
	outside.announce(target)
	inside.announce(marker)
	n.awaitCounts(outside, "{1 1 1 1}")
	inISIS := func() string {
		return fmt.Sprintf("%d given, %d in, %d refused",
			len(n.redistributed), n.status.Redistributed, n.status.Refused)
	}
	n.await("0 given, 0 in, 0 refused", inISIS)

	n.config.IntoISIS[config.IPv4] = config.Filter{
		Statements: []config.Statement{{SetMetric: config.Some[pdu.Metric](9), Result: config.Accept}},
	}
	commit(n)
	n.await("1 given, 1 in, 0 refused", inISIS)
	table := series(2000)
	outside.announce(table...)
	n.await("10 given, 10 in, 1991 refused", inISIS)
	n.awaitLog("more than 10 prefixes for IS-IS")
	n.await("198.51.100.0/24 9", func() string {
		return fmt.Sprint(n.redistributed[9].Prefix, n.redistributed[9].Metric)
	})
	for _, p := range table[3:] {
		outside.lose(p)
	}
	n.await("4 given, 4 in, 0 refused", inISIS)
}

// Another exit has put the prefix into IS-IS. It must not come back as ours.
func TestRedistributionBothWaysPrefersTheExternalPath(t *testing.T) {
	n, outside := parallelRig(t).twoASes()
	n.config.Originate = []config.Redistribution{{Source: config.FromISIS, Filter: accept}}
	echo := way(outside, 30)
	echo.Prefix = target
	commit(n, outside)
	n.Follow([]state.Route{echo})
	outside.awaitRoute(target, "exit 1, link 10, MED 0, distance 20")
	outside.announce(target)
	n.awaitRoute(target, "exit 2, link 10, MED 0, distance 20")
	outside.awaitRoute(target, "none")
}

func TestNothingGoesOverTheManagementLink(t *testing.T) {
	n, two, three := twoExits(t)
	n.SetLinks([]state.Link{{Index: 5, Name: "eth0"}}, "eth0")
	n.Follow([]state.Route{way(two, 5), way(three, 20)})
	n.awaitRoute(target, "exit 3, link 20, MED 0, distance 200")
}

func TestTheSpeakerSettlesOnceEveryNeighbourHasSpoken(t *testing.T) {
	r := parallelRig(t)
	n := r.node(1, 65000)
	early := r.node(2, 65001)
	late := r.node(3, 65002)
	join(n, early)
	join(n, late)
	commit(n, early)
	early.announce(marker)
	late.announce(target)
	n.awaitCounts(early, "{1 1 1 0}")
	// Two quiet times pass, as two other speakers settle one after the other.
	early.await("true", func() string { return fmt.Sprint(early.settled) })
	witness, its := r.node(4, 65003), r.node(5, 65004)
	join(witness, its)
	commit(witness, its)
	witness.await("true", func() string { return fmt.Sprint(witness.settled) })
	n.await("false", func() string { return fmt.Sprint(n.settled) })
	commit(late)
	var routes int
	n.await("true", func() string {
		routes = len(n.routes)
		return fmt.Sprint(n.settled)
	})
	if routes != 2 {
		t.Errorf("it settled with %d routes, want 2", routes)
	}
}

// BenchmarkTable is the time for a table to pass from one speaker to another, and then to change its next hop.
func BenchmarkTable(b *testing.B) {
	n, far := newRig(b).twoASes()
	commit(n, far)
	n.awaitCounts(far, "{0 0 0 0}")
	table := series(20_000)
	start := time.Now()
	far.announce(table...)
	n.await(fmt.Sprint(len(table)), func() string { return fmt.Sprint(len(n.routes)) })
	received := time.Since(start)
	cost := uint64(10)
	for b.Loop() {
		cost++
		n.reach(far, cost)
		n.await("false", func() string {
			return fmt.Sprint(slices.ContainsFunc(table, func(p netip.Prefix) bool {
				return n.routes[p].NextHops[0].Link != state.LinkIndex(cost)
			}))
		})
	}
	b.ReportMetric(received.Seconds(), "s/table")
}
