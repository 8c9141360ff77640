package route_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/parttest"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/isis/route"
	"isis-ttz/router/internal/isis/segment"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

const east, west, lan = parttest.East, parttest.West, parttest.LAN

// ordering is a seam that gives the routes of the next computation a turn.
type ordering struct {
	route.Seam
	lead time.Duration
}

func (o *ordering) BeginComputation(*route.Level) route.Computation {
	lead := o.lead
	o.lead = 0
	return route.Computation{Lead: lead}
}

// bench has router 2 to the east and router 3 to the west, which both announce one prefix.
type bench struct {
	*parttest.Rig
	process *route.Process
	level   *route.Level
	seam    *ordering
	prefix  netip.Prefix
	// installed is the route to the prefix that was last given out.
	installed state.Route
}

func newBench(t *testing.T) *bench {
	b := &bench{Rig: parttest.New(nil).Start(), prefix: netip.MustParsePrefix("192.0.2.0/24")}
	table := reach.New(b.Instance, b.Circuits, parttest.Quiet{})
	b.seam = &ordering{Seam: b.Seam.Route}
	b.process = route.New(b.Instance, b.Circuits, table, segment.New(b.Instance, b.Circuits, table))
	b.process.Connect(parttest.Quiet{}, b.seam)
	b.process.SetLevels(pdu.Level2Only)
	b.level = b.process.Level(pdu.Level2)
	b.Greet(east, parttest.Hello(east, 2))
	b.Greet(west, parttest.Hello(west, 3))
	b.announce(2, 10)
	b.announce(3, 20)
	b.expect(t, east)
	return b
}

// announce computes with a new LSP of a neighbour. It lists the prefix unless the metric is 0.
func (b *bench) announce(router byte, metric pdu.Metric) {
	back := pdu.Neighbor{ID: parttest.System(parttest.Self).Node(), Metric: 10}
	prefixes := pdu.IPReach{Type: pdu.CodeIPv4Reach}
	if metric > 0 {
		prefixes.Prefixes = []pdu.Prefix{{Prefix: b.prefix, Metric: metric}}
	}
	links := pdu.ISReach{Type: pdu.CodeISReach, Neighbors: []pdu.Neighbor{back}}
	b.level.Learn(parttest.LSP(router, 1, links, prefixes))
	b.level.Compute()
}

// expect checks the links of the installed route.
func (b *bench) expect(t *testing.T, want ...state.LinkIndex) {
	t.Helper()
	for _, r := range b.process.Queue.Take() {
		if r.Prefix == b.prefix && !r.Details().Pending {
			b.installed = r
		}
	}
	var links []state.LinkIndex
	for _, hop := range b.installed.NextHops {
		links = append(links, hop.Link)
	}
	if !slices.Equal(links, want) {
		t.Fatalf("the route leaves by the links %v, want %v", links, want)
	}
}

// moveWestInASecond has the route wait for its turn.
func (b *bench) moveWestInASecond(t *testing.T) {
	t.Helper()
	b.seam.lead = time.Second
	b.announce(2, 30)
	b.expect(t, east)
}

func TestEqualPathsAreAllUsed(t *testing.T) {
	b := newBench(t)
	b.announce(3, 10)
	b.expect(t, east, west)
}

func TestNothingInstallsARouteAheadOfItsTurn(t *testing.T) {
	for name, disturb := range map[string]func(*bench){
		"a new configuration":         func(b *bench) { b.process.ReselectAll() },
		"a change of the prefix":      func(b *bench) { b.process.Reselect(b.prefix) },
		"a computation with no order": func(b *bench) { b.announce(3, 15) },
		"a computation with an earlier turn": func(b *bench) {
			b.seam.lead = time.Millisecond
			b.announce(3, 15)
		},
		"BGP being turned on": func(b *bench) {
			b.Instance.RouterConfig.BGP = new(config.BGP)
			b.level.Compute()
		},
		"the loss of another next hop": func(b *bench) {
			b.Greet(lan, parttest.Hello(lan, 4))
			b.level.Compute()
			b.Circuits.RemoveLink(lan)
			b.level.Compute()
		},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t)
			b.moveWestInASecond(t)
			b.Wait(400 * time.Millisecond)
			disturb(b)
			b.process.ReleaseDue()
			b.expect(t, east)
			if left := b.Until(b.process.Queue.Deadline()); left != 600*time.Millisecond || b.process.Queue.Empty() {
				t.Fatalf("its turn is in %v, want 600ms", left)
			}
			b.Wait(600 * time.Millisecond)
			b.process.ReleaseDue()
			b.expect(t, west)
		})
	}
}

func TestTheNewestChoiceIsInstalledAtTheTurn(t *testing.T) {
	b := newBench(t)
	b.moveWestInASecond(t)
	b.announce(3, 30)
	b.Wait(time.Second)
	b.process.ReleaseDue()
	b.expect(t, east, west)
}

func TestARouteThatLosesItsNextHopWaitsNoLonger(t *testing.T) {
	b := newBench(t)
	b.moveWestInASecond(t)
	b.Circuits.RemoveLink(east)
	b.level.Compute()
	b.expect(t, west)
}

func TestARouteThatAFailureChangesWaitsNoLonger(t *testing.T) {
	b := newBench(t)
	b.seam.lead = time.Second
	b.announce(3, 10)
	b.expect(t, east)
	b.announce(2, 0)
	b.expect(t, west)
}

// Another router may have gone round the failure, and now send to this one.
func TestARouteThatAFailureLeavesAsItIsWaitsNoLonger(t *testing.T) {
	linkTo := func(router byte) pdu.TLV {
		return pdu.ISReach{Type: pdu.CodeISReach, Neighbors: []pdu.Neighbor{{ID: parttest.System(router).Node()}}}
	}
	announcement := func(prefix string) pdu.TLV {
		return pdu.IPReach{Type: pdu.CodeIPv4Reach, Prefixes: []pdu.Prefix{{Prefix: netip.MustParsePrefix(prefix)}}}
	}
	for name, c := range map[string]struct {
		lost pdu.TLV
		want state.LinkIndex
	}{
		"a link":                            {linkTo(8), west},
		"an announcement of the prefix":     {announcement("192.0.2.0/24"), west},
		"but not a link that was one-way":   {linkTo(9), east},
		"nor the announcement of any other": {announcement("198.51.100.0/24"), east},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t)
			b.level.Learn(parttest.LSP(7, 1, c.lost))
			b.level.Learn(parttest.LSP(8, 1, linkTo(7)))
			b.Greet(lan, parttest.Hello(lan, 8)) // so that the next computation looks at all links
			b.moveWestInASecond(t)
			b.level.Learn(parttest.LSP(7, 2))
			b.level.Compute()
			b.expect(t, c.want)
		})
	}
}

// An attached router that drains withdraws the default route in effect.
func TestAPlannedStepThatWithdrawsAPrefixKeepsItsOrder(t *testing.T) {
	b := newBench(t)
	b.seam.lead = time.Second
	b.announce(2, 0)
	b.expect(t, east)
	b.Wait(time.Second)
	b.process.ReleaseDue()
	b.expect(t, west)
}

func TestAWithdrawalDoesNotWait(t *testing.T) {
	b := newBench(t)
	b.moveWestInASecond(t)
	b.announce(2, 0)
	b.announce(3, 0)
	b.expect(t)
	if !b.process.Queue.Empty() {
		t.Error("the route still waits")
	}
}

func TestDroppingALevelWithdrawsItsRoutes(t *testing.T) {
	b := newBench(t)
	b.process.SetLevels(0)
	b.expect(t)
}
