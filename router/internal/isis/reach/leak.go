package reach

import (
	"cmp"
	"iter"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/policy"
	"isis-ttz/router/internal/spf"
)

// Leak passes a prefix of the other level through the configured filter into a level.
// What goes down is marked, so that it never goes up again (RFC 5302 section 2).
func Leak(cfg *config.ISIS, into pdu.Level, p pdu.Prefix) (_ pdu.Prefix, passes bool) {
	filter := cfg.Level1To2
	if into == pdu.Level1 {
		filter = cfg.Level2To1
	}
	if cfg.Levels != pdu.BothLevels || len(filter.Statements) == 0 && !filter.AcceptByDefault {
		return p, false
	}
	attributes := p.Attributes()
	route, accepted := policy.Apply(filter, policy.Route{
		Prefix:         p.Prefix,
		Metric:         p.Metric,
		Tags:           attributes.Tags,
		ExternalMetric: p.ExternalMetric,
		Levels:         into.Set(),
	})
	attributes.Readvertised = true
	p = advertisement(route, p.External || attributes.External, attributes)
	p.Down = into == pdu.Level1
	return p, accepted && route.Levels.Has(into)
}

// FollowRoute offers the other level the route in use to a prefix, and only that
// (RFC 5302 section 3.3). From is the route's level, and zero if the route is nil.
func (t *Table) FollowRoute(prefix netip.Prefix, from pdu.Level, route *spf.Route) {
	for into := range pdu.BothLevels.All {
		var p pdu.Prefix
		passes := from == otherLevel(into) && !route.Class.Leaked() && route.Class != spf.AttachedDefault
		if passes {
			p, passes = Leak(t.is.Config, into, pdu.Prefix{
				Prefix:         prefix,
				Metric:         pdu.Metric(min(route.PlainMetric, uint64(pdu.MaxPathMetric))),
				External:       route.External,
				ExternalMetric: route.Class.ExternalMetric(),
				Sub:            readvertiseSIDs(route.Sub),
			})
		}
		var locator pdu.SubTLVs
		isLocator := passes && route.Locator != nil
		if isLocator {
			locator = readvertiseLocator(*route.Locator)
		}
		l := &t.levels[into.Index()]
		prefixChanged := update(l.leaked, prefix, p, passes)
		locatorChanged := update(l.leakedLocators, prefix, locator, isLocator)
		if prefixChanged || locatorChanged {
			t.listener.AdvertisementsChanged(into)
		}
	}
}

// update gives a prefix a value or takes it out, and reports whether that is a change.
func update[V comparable](values map[netip.Prefix]V, prefix netip.Prefix, value V, present bool) (changed bool) {
	old, had := values[prefix]
	if !present {
		delete(values, prefix)
		return had
	}
	values[prefix] = value
	return !had || value != old
}

// readvertiseSIDs readies another router's SIDs for the other level, where their path
// does not end at this router (RFC 8667 sections 2.1.1.2 and 2.1.1.3). A label
// would mean nothing here, and an SRv6 SID belongs in a locator.
func readvertiseSIDs(sub pdu.SubTLVs) pdu.SubTLVs {
	a := pdu.Prefix{Sub: sub.Without(pdu.SubEndSID)}.Attributes()
	a.SIDs = slices.DeleteFunc(a.SIDs, func(s pdu.PrefixSID) bool { return s.Local })
	for i := range a.SIDs {
		a.SIDs[i].Readvertised = true
		a.SIDs[i].NoPHP = true
		a.SIDs[i].ExplicitNull = false
	}
	return a.Encode()
}

func readvertiseLocator(sub pdu.SubTLVs) pdu.SubTLVs {
	a := pdu.Prefix{Sub: sub}.Attributes()
	a.Readvertised = true
	return a.Encode()
}

// FollowCapabilities offers the other level those capabilities that are for the whole
// domain, of the routers that a level reaches (RFC 7981 section 3).
func (t *Table) FollowCapabilities(from pdu.Level, reached iter.Seq[spf.Router]) {
	into := otherLevel(from)
	var list []pdu.Capability
	for router := range reached {
		for _, c := range router.Capabilities {
			if !c.Down && c.RouterID != t.RouterID(into) {
				c.Down = into == pdu.Level1
				list = append(list, c)
			}
		}
	}
	slices.SortFunc(list, func(a, b pdu.Capability) int {
		return cmp.Or(a.RouterID.Compare(b.RouterID), cmp.Compare(a.Sub, b.Sub))
	})
	list = slices.Compact(list)
	if l := &t.levels[into.Index()]; !slices.Equal(list, l.capabilities) {
		l.capabilities = list
		t.listener.AdvertisementsChanged(into)
	}
}

// Capabilities returns other routers' capabilities that are leaked into a level.
func (t *Table) Capabilities(number pdu.Level) []pdu.Capability {
	return t.levels[number.Index()].capabilities
}
