package isis

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/spf"
)

func otherLevel(l pdu.Level) pdu.Level { return pdu.Level1 + pdu.Level2 - l }

// leak passes a prefix of the other level through the filter into this one.
// What goes down is marked, so that it never goes up again (RFC 5302 section 2).
func (r *Router) leak(into pdu.Level, p pdu.Prefix) (pdu.Prefix, bool) {
	filter := r.config.Up
	if into == pdu.Level1 {
		filter = r.config.Down
	}
	if r.config.Levels != pdu.BothLevels || len(filter.Statements) == 0 && !filter.AcceptByDefault {
		return p, false
	}
	attributes := p.Attributes()
	route, accepted := policy.Apply(filter, policy.Route{
		Prefix: p.Prefix, Metric: p.Metric, Tags: attributes.Tags, ExternalMetric: p.ExternalMetric, Levels: into.Set(),
	})
	attributes.Readvertised = true
	p = announce(route, p.External || attributes.External, attributes)
	p.Down = into == pdu.Level1
	return p, accepted && route.Levels.Has(into)
}

// propagate offers the other level the route in use to a prefix, and only that
// (RFC 5302 section 3.3). From is nil when there is none.
func (r *Router) propagate(prefix netip.Prefix, from *level, route *spf.Route) {
	for _, l := range r.levels {
		var p pdu.Prefix
		ok := from != nil && from != l && !route.Class.Leaked() && route.Class != spf.AttachedDefault
		if ok {
			p, ok = r.leak(l.number, pdu.Prefix{
				Prefix: prefix, Metric: pdu.Metric(min(route.PlainMetric, uint64(pdu.MaxPathMetric))),
				External: route.External, ExternalMetric: route.Class.ExternalMetric(), Sub: passOnSIDs(route.Sub),
			})
		}
		if ok {
			r.propagateLocator(l, prefix, route.Locator)
		} else {
			r.propagateLocator(l, prefix, nil)
		}
		switch old, had := l.leaked[prefix]; {
		case ok && p != old:
			l.leaked[prefix] = p
			r.scheduleGeneration(l)
		case had && !ok:
			delete(l.leaked, prefix)
			r.scheduleGeneration(l)
		}
	}
}

// propagateCapabilities passes on those that are for the whole domain, from
// routers that can be reached (RFC 7981 section 3).
func (r *Router) propagateCapabilities(from *level) {
	into := r.level(otherLevel(from.number))
	if into == nil {
		return
	}
	var list []pdu.Capability
	for router := range from.table.Routers(pdu.Standard) {
		for _, c := range router.Capabilities {
			if !c.Down && c.RouterID != r.routerID(into) {
				c.Down = into.number == pdu.Level1
				list = append(list, c)
			}
		}
	}
	slices.SortFunc(list, func(a, b pdu.Capability) int {
		return cmp.Or(a.RouterID.Compare(b.RouterID), cmp.Compare(a.Sub, b.Sub))
	})
	if list = slices.Compact(list); !slices.Equal(list, into.capabilities) {
		into.capabilities = list
		r.scheduleGeneration(into)
	}
}

// announcements are the router's prefixes in a level, in order. An overloaded
// router leaks nothing, since that would invite transit traffic.
func (r *Router) announcements(l *level) []pdu.Prefix {
	entering := prefixSet{}
	maps.Copy(entering, r.sources.imported[l.number.Index()])
	if !r.forbidsTransit() {
		for _, p := range l.leaked {
			entering.add(l.number, p)
		}
	}
	if from := r.level(otherLevel(l.number)); from != nil && from.zone != nil {
		maps.DeleteFunc(entering, func(prefix netip.Prefix, _ pdu.Prefix) bool { return from.zone.Withholds(prefix) })
	}
	r.summarise(l, entering)
	maps.Copy(entering, r.sources.native[l.number.Index()])
	return slices.SortedFunc(maps.Values(entering), func(a, b pdu.Prefix) int { return a.Prefix.Compare(b.Prefix) })
}

// summarise replaces prefixes by the summaries that cover them, and has a
// discard route installed for each of those.
func (r *Router) summarise(l *level, prefixes prefixSet) {
	summaries := prefixSet{}
	for prefix, p := range prefixes {
		for _, s := range l.config.Summaries {
			if !policy.Covers(s.Prefix, prefix) {
				continue
			}
			sum, ok := summaries[s.Prefix]
			if !ok {
				sum = pdu.Prefix{Prefix: s.Prefix, Metric: p.Metric, External: true}
			}
			sum.Metric, sum.Down, sum.External = s.Metric.Or(min(sum.Metric, p.Metric)), sum.Down || p.Down, sum.External && p.External
			summaries[s.Prefix] = sum
			delete(prefixes, prefix)
		}
	}
	old := l.summaries
	l.summaries = map[netip.Prefix]bool{}
	for prefix, sum := range summaries {
		sum.Sub = pdu.PrefixAttributes{External: sum.External && prefix.Addr().Is4()}.Encode()
		prefixes[prefix], l.summaries[prefix] = sum, true
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(old), netip.Prefix.Compare) {
		if !l.summaries[prefix] {
			r.reselect(prefix)
		}
	}
	for _, s := range l.config.Summaries {
		if l.summaries[s.Prefix] && !old[s.Prefix] {
			r.reselect(s.Prefix)
		}
	}
}
