package sim_test

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/sim"
	"isis-ttz/router/internal/zone/alarm"
)

// mostHosts is how many IPv6 host prefixes fit on the virtual node of a
// [crowdedZone] beside the rest, in fragments of the default size.
const mostHosts = 16566

// crowdedZone is X - A - B, with A and B as a zone. They share some hosts, which fit their own LSPs.
type crowdedZone struct {
	*testing.T
	*sim.Network
	zone       *sim.Zone
	x, a, b    *sim.Router
	hosts      []netip.Prefix
	allOfHosts netip.Prefix
}

func newCrowdedZone(t *testing.T, hosts int) *crowdedZone {
	t.Helper()
	n := sim.New(sim.Options{Seed: 1})
	c := &crowdedZone{
		T:          t,
		Network:    n,
		x:          n.Add("X", 1),
		a:          n.Add("A", 2),
		b:          n.Add("B", 3),
		allOfHosts: netip.MustParsePrefix("2001:db8:1::/112"),
	}
	n.Connect(c.x, c.a, 10, 10)
	n.Connect(c.a, c.b, 10, 10)
	for a := c.allOfHosts.Addr(); len(c.hosts) < hosts; a = a.Next() {
		c.hosts = append(c.hosts, netip.PrefixFrom(a, 128))
	}
	c.a.Announce(c.hosts[:hosts/2]...)
	c.b.Announce(c.hosts[hosts/2:]...)
	c.zone = n.Zone(600, []*sim.Router{c.a, c.b}, nil)
	n.Start()
	c.settle()
	return c
}

func (c *crowdedZone) settle() {
	c.Helper()
	if !c.Settle(waitLimit) {
		c.Fatal("the network does not settle")
	}
}

func (c *crowdedZone) fragments() int { return len(liveLSPs(c.x, new(c.zone.ID.VirtualID()))) }

// wantHidden wants the zone to hide, with every host still within reach.
func (c *crowdedZone) wantHidden(fragments int) {
	c.Helper()
	f := forecastOf(c.T, c.Network, c.zone)
	if f.Obstacle != "" || f.Levels[0].Paths.Lost > 0 || len(f.Levels[0].Withdrawn) != 2 {
		c.Fatalf("the dry run has the obstacle %q, %d lost paths and %d withdrawn prefixes; want a zone link's two",
			f.Obstacle, f.Levels[0].Paths.Lost, len(f.Levels[0].Withdrawn))
	}
	if !c.zone.Walk(config.Hidden, waitLimit) {
		c.Fatalf("the zone does not hide: %+v", c.zone.Status())
	}
	c.settle()
	if c.fragments() != fragments || c.x.LiveNodes(pdu.Level2) != 2 {
		c.Errorf("X holds %d nodes, and %d fragments of the virtual node; want 2 and %d",
			c.x.LiveNodes(pdu.Level2), c.fragments(), fragments)
	}
	for i, host := range c.hosts {
		_, lostOutside := c.x.Forward(host)
		if _, lostInside := c.a.Forward(host); lostOutside || lostInside && i >= len(c.hosts)/2 {
			c.Fatalf("traffic to %s is lost", host)
		}
	}
}

// wantRefused wants the dry run and the alarm to name the remedy, and nothing of the virtual node outside.
func (c *crowdedZone) wantRefused() {
	c.Helper()
	const want = "would pass 256 fragments, with no room for 1 of its links and prefixes; set summaries on the zone"
	if obstacle := forecastOf(c.T, c.Network, c.zone).Obstacle; !strings.Contains(obstacle, want) {
		c.Errorf("the dry run has the obstacle %q, want %q", obstacle, want)
	}
	c.zone.Command(c.a, config.Hidden)
	c.Network.Run(time.Minute)
	s := c.zone.Status()
	if len(s.Alarms) != 1 || s.Alarms[0].Name != alarm.TooLarge || !strings.Contains(s.Alarms[0].Text, want) {
		c.Errorf("the alarms are %v, want %q", s.Alarms, want)
	}
	if !c.zone.Members[0].Stored.Command.Hide || c.b.Stored.Order != (pdu.ZoneOrder{}) || c.fragments() > 0 {
		c.Errorf("the zone has got to %+v, and X holds %d fragments of the virtual node", c.b.Stored, c.fragments())
	}
}

func TestAVirtualNodeFillsAllFragmentsButOne(t *testing.T) {
	t.Parallel()
	newCrowdedZone(t, mostHosts).wantHidden(pdu.MaxFragments - 1)
}

func TestOnePrefixMoreIsRefusedUntilItIsSummarised(t *testing.T) {
	t.Parallel()
	c := newCrowdedZone(t, mostHosts+1)
	c.wantRefused()
	c.a.Configure(func(r *config.Router) { r.ISIS.Zone.Summaries = []netip.Prefix{c.allOfHosts} })
	c.settle()
	c.wantHidden(1)
}

// The virtual node gets a prefix with an external metric only late in the walk, when it is too late to refuse.
func TestPrefixesWithExternalMetricsCountFromTheStart(t *testing.T) {
	t.Parallel()
	c := newCrowdedZone(t, mostHosts)
	c.b.Configure(func(r *config.Router) {
		for i := range byte(20) {
			host := netip.PrefixFrom(netip.AddrFrom4([4]byte{192, 0, 2, i}), 32)
			r.Statics = append(r.Statics, config.StaticRoute{Prefix: host})
		}
		external := config.Statement{Result: config.Accept, SetExternalMetric: config.Some(true)}
		filter := config.Filter{Statements: []config.Statement{external}}
		r.ISIS.Redistribute = []config.Redistribution{{Source: config.Static, Filter: filter}}
	})
	c.settle()
	if obstacle := forecastOf(t, c.Network, c.zone).Obstacle; !strings.Contains(obstacle, "would pass 256 fragments") {
		t.Errorf("the dry run has the obstacle %q", obstacle)
	}
}
