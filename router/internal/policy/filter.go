// Package policy owns the choice of routes: which ones a filter lets through
// and with what changes, and which static routes are usable. It holds no state,
// and knows nothing of LSPs or the database.
package policy

import (
	"cmp"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Route is what a filter can see of a route, and change.
type Route struct {
	Prefix         netip.Prefix
	Metric         pdu.Metric
	Tags           []uint32
	ExternalMetric bool
	Levels         pdu.Levels        // the levels that the route may enter
	BGP            config.BGPActions // the actions that the statements have asked for
}

// Apply runs the route through the filter's statements, until one decides.
// Each sees the changes of those before it.
func Apply(f config.Filter, r Route) (_ Route, accepted bool) {
	for _, s := range f.Statements {
		if !matches(s, r) {
			continue
		}
		r.Metric = s.SetMetric.Or(r.Metric)
		r.ExternalMetric = s.SetExternalMetric.Or(r.ExternalMetric)
		if s.SetTag.Set {
			r.Tags = []uint32{s.SetTag.Value}
		}
		if s.SetLevel.Set {
			r.Levels = s.SetLevel.Value.Set()
		}
		r.BGP = overlay(r.BGP, s.BGP)
		if s.Result != config.NextStatement {
			return r, s.Result == config.Accept
		}
	}
	return r, f.AcceptByDefault
}

func overlay(old, next config.BGPActions) config.BGPActions {
	return config.BGPActions{
		LocalPref:   cmp.Or(next.LocalPref, old.LocalPref),
		MED:         cmp.Or(next.MED, old.MED),
		NextHopSelf: next.NextHopSelf || old.NextHopSelf,
		Prepend:     cmp.Or(next.Prepend, old.Prepend),
	}
}

func matches(s config.Statement, r Route) bool {
	if set := s.Prefixes.Value; s.Prefixes.Set {
		inRange := func(in config.PrefixRange) bool {
			return Covers(in.Prefix, r.Prefix) && r.Prefix.Bits() >= in.Min && r.Prefix.Bits() <= in.Max
		}
		if slices.ContainsFunc(set.Ranges, inRange) == set.Invert {
			return false
		}
	}
	if set := s.Tags.Value; s.Tags.Set {
		inSet := func(tag uint32) bool { return slices.Contains(set.Tags, tag) }
		return slices.ContainsFunc(r.Tags, inSet) != set.Invert
	}
	return true
}

// Covers reports whether inner is outer, or a part of it.
func Covers(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}
