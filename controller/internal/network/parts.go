package network

// Parts says what to read of a router.
type Parts uint8

// The parts of a View.
const (
	// WithISIS reads the identity, the circuits and their adjacencies.
	WithISIS Parts = 1 << iota
	// WithZone reads the zone, with its members and alarms.
	WithZone
	// WithDatabase reads the link-state database.
	WithDatabase
	// WithRoutes reads the routes that the router itself reports.
	WithRoutes
	// WithTable reads the kernel's table. Where no command can be run, the reported routes stand in for it.
	WithTable
	// WithBFD reads the BFD sessions.
	WithBFD
	// WithPhase is WithZone at a cost that does not grow with the zone: it has
	// no members or alarms, and no settings of an area proxy.
	WithPhase
	// WithUnconfigured, beside WithISIS, asks a router that runs no IS-IS whether it has any configuration.
	WithUnconfigured
)
