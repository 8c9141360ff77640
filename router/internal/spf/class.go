package spf

import "isis-ttz/router/internal/pdu"

// Class ranks routes before any metric does: the lower wins. The first six are
// those of RFC 5302 section 3.2, which RFC 7775 keeps for wide metrics and IPv6.
type Class uint8

// The classes of route. The zero value is no route.
const (
	Level1Route Class = iota + 1
	Level2Route
	LeakedRoute // It has come from level 2 into level 1.
	Level1ExternalMetric
	Level2ExternalMetric
	LeakedExternalMetric
	AttachedDefault // It leads to the nearest attached router.
)

// ClassOf ranks a prefix that is announced in a level. The up/down bit means
// nothing in level 2 (RFC 5302 section 3.3).
func ClassOf(level pdu.Level, p pdu.Prefix) Class {
	class := Level1Route
	if level == pdu.Level2 {
		class = Level2Route
	} else if p.Down {
		class = LeakedRoute
	}
	if p.ExternalMetric {
		class += Level1ExternalMetric - Level1Route
	}
	return class
}

// ExternalMetric reports whether the metric is not comparable with link metrics.
func (c Class) ExternalMetric() bool { return c >= Level1ExternalMetric && c <= LeakedExternalMetric }

// Leaked reports whether the route came down from level 2.
func (c Class) Leaked() bool { return c == LeakedRoute || c == LeakedExternalMetric }

// InternalMetric reports whether the route has a metric that adds to those of the links.
// The attached bit has no metric at all.
func (c Class) InternalMetric() bool { return c >= Level1Route && c <= LeakedRoute }
