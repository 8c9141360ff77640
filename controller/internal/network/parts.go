package network

// Parts says what to read of a router.
type Parts uint8

// The parts of a View.
const (
	WithISIS Parts = 1 << iota
	WithZone
	WithDatabase
	WithRoutes // the router's own word
	WithTable  // the kernel's, where a command can be run
	WithBFD
	// WithPhase is WithZone at a cost that does not grow with the zone: it has
	// no members or alarms, and no settings of an area proxy.
	WithPhase
	// WithUnconfigured, beside WithISIS, asks a router that runs no IS-IS whether it has any configuration.
	WithUnconfigured
)
