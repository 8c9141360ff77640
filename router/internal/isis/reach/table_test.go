package reach_test

import (
	"net/netip"
	"slices"
	"testing"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/isis/parttest"
	"isis-ttz/router/internal/isis/reach"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

type changes struct {
	levels   []pdu.Level
	prefixes []netip.Prefix
}

func (c *changes) AdvertisementsChanged(level pdu.Level) { c.levels = append(c.levels, level) }
func (c *changes) PrefixChanged(prefix netip.Prefix)     { c.prefixes = append(c.prefixes, prefix) }

// newTable returns that of a router in both levels, once it has its own prefixes.
func newTable(adjust func(*config.ISIS)) (*reach.Table, *changes) {
	r := parttest.New(func(cfg *config.ISIS) {
		cfg.Levels = pdu.BothLevels
		adjust(cfg)
	}).Start()
	heard := new(changes)
	table := reach.New(r.Instance, r.Circuits, heard)
	table.Review()
	*heard = changes{}
	return table, heard
}

// advertised looks a prefix up in what level 2 gets.
func advertised(table *reach.Table, limits reach.Limits, prefix netip.Prefix) (pdu.Prefix, bool) {
	all := table.Advertise(pdu.Level2, limits)
	if i := slices.IndexFunc(all, func(p pdu.Prefix) bool { return p.Prefix == prefix }); i >= 0 {
		return all[i], true
	}
	return pdu.Prefix{}, false
}

func TestOnlyARouteInUseGoesUp(t *testing.T) {
	prefix := netip.MustParsePrefix("192.0.2.0/24")
	table, heard := newTable(func(*config.ISIS) {})
	table.FollowRoute(prefix, pdu.Level1, &spf.Route{Class: spf.Level1Route, PlainMetric: 25})
	p, up := advertised(table, reach.Limits{}, prefix)
	if !up || p.Metric != 25 || !slices.Equal(heard.levels, []pdu.Level{pdu.Level2}) {
		t.Fatalf("level 2 has %+v, after changes in %v", p, heard.levels)
	}
	if _, up := advertised(table, reach.Limits{NoLeaks: true}, prefix); up {
		t.Error("it goes up although nothing may")
	}
	table.FollowRoute(prefix, pdu.Level1, &spf.Route{Class: spf.LeakedRoute})
	if _, up := advertised(table, reach.Limits{}, prefix); up {
		t.Error("a route that came down goes up again")
	}
}

func TestASummaryLastsAsLongAsWhatItCovers(t *testing.T) {
	summary, prefix := netip.MustParsePrefix("192.0.0.0/16"), netip.MustParsePrefix("192.0.2.0/24")
	table, heard := newTable(func(cfg *config.ISIS) {
		cfg.Level[pdu.Level2.Index()].Summaries = []config.Summary{{Prefix: summary}}
	})
	for _, from := range []pdu.Level{pdu.Level1, 0} {
		table.FollowRoute(prefix, from, &spf.Route{Class: spf.Level1Route})
		_, hasPrefix := advertised(table, reach.Limits{}, prefix)
		_, hasSummary := advertised(table, reach.Limits{}, summary)
		if hasPrefix || hasSummary != (from != 0) || table.Summarised(pdu.Level2, summary) != hasSummary {
			t.Errorf("with a route from level %d: prefix %t, summary %t", from, hasPrefix, hasSummary)
		}
	}
	if !slices.Equal(heard.prefixes, []netip.Prefix{summary, summary}) {
		t.Errorf("the listener heard of %v, want the summary as it came and went", heard.prefixes)
	}
}

// A locator has a discard route, which must go when IS-IS is turned off.
func TestTheEndOfALocatorIsTold(t *testing.T) {
	locator := netip.MustParsePrefix("2001:db8:5::/48")
	table, heard := newTable(func(cfg *config.ISIS) {
		cfg.SRv6 = &config.SRv6{Locators: []config.Locator{{Prefix: locator}}}
	})
	wasLocator := table.Locator(locator)
	table.Clear()
	if !wasLocator || table.Locator(locator) || !slices.Contains(heard.prefixes, locator) {
		t.Errorf("the listener heard of %v", heard.prefixes)
	}
}
