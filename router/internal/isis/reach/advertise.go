package reach

import (
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
)

// Limits hold back some of what would enter a level.
type Limits struct {
	// NoLeaks leaves out all routes of the other level.
	NoLeaks bool
	// Withholds reports whether a prefix is left out. It may be nil.
	Withholds func(netip.Prefix) bool
}

// Advertise returns the router's prefixes for a new LSP of a level, in order.
// It also puts the summaries among them in force: the listener hears of those that
// have come or gone, so that their discard routes follow.
func (t *Table) Advertise(number pdu.Level, limits Limits) []pdu.Prefix {
	l := &t.levels[number.Index()]
	prefixes := prefixSet{}
	maps.Copy(prefixes, t.sources.imported[number.Index()])
	if !limits.NoLeaks {
		for _, p := range l.leaked {
			prefixes.add(number, p)
		}
	}
	if limits.Withholds != nil {
		maps.DeleteFunc(prefixes, func(prefix netip.Prefix, _ pdu.Prefix) bool { return limits.Withholds(prefix) })
	}

	old := l.summaries
	l.summaries = prefixes.summarise(t.is.Level(number).Summaries)
	for _, prefix := range Differing(old, l.summaries) {
		t.listener.PrefixChanged(prefix)
	}

	maps.Copy(prefixes, t.sources.native[number.Index()])
	return slices.SortedFunc(maps.Values(prefixes), func(a, b pdu.Prefix) int { return a.Prefix.Compare(b.Prefix) })
}

// summarise replaces prefixes by the summaries that cover them, and returns those summaries.
func (s prefixSet) summarise(configured []config.Summary) map[netip.Prefix]bool {
	summaries := prefixSet{}
	for prefix, p := range s {
		for _, c := range configured {
			if !policy.Covers(c.Prefix, prefix) {
				continue
			}
			summary, begun := summaries[c.Prefix]
			if !begun {
				summary = pdu.Prefix{Prefix: c.Prefix, Metric: p.Metric, External: true}
			}
			summary.Metric = c.Metric.Or(min(summary.Metric, p.Metric))
			summary.Down = summary.Down || p.Down
			summary.External = summary.External && p.External
			summaries[c.Prefix] = summary
			delete(s, prefix)
		}
	}
	used := map[netip.Prefix]bool{}
	for prefix, summary := range summaries {
		summary.Sub = pdu.PrefixAttributes{External: summary.External && prefix.Addr().Is4()}.Encode()
		s[prefix] = summary
		used[prefix] = true
	}
	return used
}

// LocatorTLVs lists the SRv6 locators among a level's advertised prefixes. So a
// locator goes wherever its prefix does, and a filter or summary holds back both.
func (t *Table) LocatorTLVs(number pdu.Level, advertised []pdu.Prefix) []pdu.TLV {
	l := &t.levels[number.Index()]
	if len(l.leakedLocators) == 0 && len(t.sources.locators) == 0 {
		return nil
	}
	var locators pdu.Locators
	if t.is.Config.MultiTopology {
		locators.Topology = pdu.IPv6Unicast
	}
	for _, p := range advertised {
		sub, leaked := l.leakedLocators[p.Prefix]
		if leaked && p == l.leaked[p.Prefix] || t.sources.locators[p.Prefix] {
			locator := pdu.Locator{Prefix: p.Prefix, Metric: p.Metric, Down: p.Down, Sub: sub}
			locators.List = append(locators.List, locator)
		}
	}
	return []pdu.TLV{locators}
}
