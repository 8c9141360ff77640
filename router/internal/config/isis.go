package config

import (
	"cmp"
	"net/netip"
	"time"

	"isis-ttz/router/internal/pdu"
)

// ISIS configures the one IS-IS instance.
type ISIS struct {
	SystemID pdu.SystemID
	Areas    []pdu.Area
	Levels   pdu.Levels
	Level    [2]Level // indexed by pdu.Level.Index

	IPv4, IPv6    bool
	MultiTopology bool // IPv6 has its own topology (RFC 5120)
	MaxPaths      int  // next hops in one route
	PurgeOrigin   bool // purges name their originator (RFC 6232)

	Restart          Restart
	Limits           Limits
	Overload         Overload
	IgnoreAttached   bool // take no default route from the attached bit
	SuppressAttached bool // never set the attached bit

	LSPSize       int
	LSPLifetime   time.Duration
	LSPRefresh    time.Duration
	LSPGeneration GenerationDelay
	SPF           SPFDelay

	// Level1To2 and Level2To1 filter what is leaked between the levels (RFC 5302).
	Level1To2, Level2To1 Filter
	Redistribute         []Redistribution

	Circuits []Circuit

	Segments *Segments // nil while segment routing for MPLS is off
	SRv6     *SRv6     // nil while SRv6 is off

	Zone      *Zone // nil when the router is in no zone
	ZoneCodes pdu.ZoneCodes
	// LeavesZone says that Zone is nil because the router's membership was
	// turned off, which is how it leaves a zone that is hidden.
	LeavesZone bool
}

// DefaultISIS has every default and no identity.
func DefaultISIS() *ISIS {
	return &ISIS{
		Levels:        pdu.BothLevels,
		IPv4:          true,
		IPv6:          true,
		MaxPaths:      64,
		Restart:       DefaultRestart(),
		Overload:      Overload{StartDelay: 2 * time.Minute},
		LSPSize:       1492,
		LSPLifetime:   1200 * time.Second,
		LSPRefresh:    900 * time.Second,
		LSPGeneration: GenerationDelay{Second: 20 * time.Millisecond, Max: time.Second},
		SPF: SPFDelay{
			Short:       20 * time.Millisecond,
			Long:        200 * time.Millisecond,
			TimeToLearn: 500 * time.Millisecond,
			HoldDown:    time.Second,
		},
		Level1To2: Filter{AcceptByDefault: true},
		ZoneCodes: pdu.DefaultZoneCodes(),
	}
}

// Level is what differs between the two levels.
type Level struct {
	MetricStyle MetricStyle

	// Authentication covers the level's LSPs, purges and SNPs, less the kinds
	// that are exempt.
	Authentication                    Authentication
	ExemptLSP, ExemptCSNP, ExemptPSNP bool

	TrafficEngineering     bool
	RouterID, IPv6RouterID netip.Addr

	// Summaries replace the prefixes that they cover, among those that enter
	// this level from the other one or by redistribution.
	Summaries []Summary
	// Defaults are the default routes originated into this level.
	Defaults []DefaultRoute
}

// MetricStyle chooses the TLVs that are sent. Both kinds are always understood.
type MetricStyle uint8

// The metric styles.
const (
	Wide MetricStyle = iota
	Narrow
	Transition
)

// Summary is an aggregate prefix.
type Summary struct {
	Prefix netip.Prefix
	Metric Optional[pdu.Metric] // unset: the lowest among the covered prefixes
}

// DefaultRoute originates 0.0.0.0/0 or ::/0.
type DefaultRoute struct {
	IPv6   bool
	Metric pdu.Metric
	Always bool // otherwise only while a static default route is usable
}

// Limits bound what the neighbours can make the router hold and do. Zero is the default.
type Limits struct {
	LSPs    int   // LSPs in a level's database
	Bytes   int64 // the size of those LSPs together
	Entries int   // links and prefixes that they list
	PDURate int   // PDUs from one link in a second, hellos aside
}

// OrDefaults fills in those that are not set.
func (l Limits) OrDefaults() Limits {
	return Limits{
		LSPs:    cmp.Or(l.LSPs, 500_000),
		Bytes:   cmp.Or(l.Bytes, 128<<20),
		Entries: cmp.Or(l.Entries, 3_000_000),
		PDURate: cmp.Or(l.PDURate, 250_000),
	}
}

// Overload says when the router asks to carry no transit traffic.
type Overload struct {
	Set        bool
	OnStart    bool
	StartDelay time.Duration
	// HighMetric advertises the highest usable link metrics in place of the
	// bit. By itself, it does so always.
	HighMetric bool
}

// GenerationDelay spaces new LSPs: First after a quiet time, then Second,
// doubling up to Max.
type GenerationDelay struct{ First, Second, Max time.Duration }

// SPFDelay holds the timers of RFC 8405.
type SPFDelay struct{ Initial, Short, Long, TimeToLearn, HoldDown time.Duration }

// Optional is a value that may be left unset.
type Optional[T comparable] struct {
	Value T
	Set   bool
}

// Some is an Optional that is set.
func Some[T comparable](v T) Optional[T] { return Optional[T]{Value: v, Set: true} }

// Or is the value if it is set, and fallback if not.
func (o Optional[T]) Or(fallback T) T {
	if o.Set {
		return o.Value
	}
	return fallback
}
