package config

import (
	"time"

	"isis-ttz/router/internal/pdu"
)

// Circuit runs IS-IS on one interface. A loopback is always passive.
type Circuit struct {
	Interface    InterfaceName
	Passive      bool
	PointToPoint bool
	Padding      Padding
	IPv4, IPv6   bool
	Levels       pdu.Levels      // the circuit runs those of them that the instance runs too
	Level        [2]CircuitLevel // indexed by pdu.Level.Index

	CSNPInterval time.Duration
	LSPPacing    time.Duration // least time between two LSPs; 0 is no limit

	// These take the place of [Restart.T1] and [Restart.T1Expirations].
	RestartT1            Optional[time.Duration]
	RestartT1Expirations Optional[int]

	BFD                BFD
	TrafficEngineering LinkAttributes
	PrefixSIDs         []PrefixSID
	AdjacencySIDs      []AdjacencySID

	// Zone makes this a zone link of an edge.
	Zone pdu.ZoneID
	// ResetGeneration clears the circuit's adjacencies whenever it changes.
	ResetGeneration uint32
}

// CircuitLevel is what differs between a circuit's levels. A point-to-point
// circuit has one hello for both, and takes its hello settings from the lowest
// level that it runs.
type CircuitLevel struct {
	Metric          pdu.Metric // the metric of the link, and of its IPv4 prefixes
	IPv6Metric      pdu.Metric // the metric of its IPv6 prefixes, and of the link in the IPv6 topology
	Priority        uint8
	HelloInterval   time.Duration
	HelloMultiplier int
	Authentication  Authentication // it covers the hellos
}

// DefaultCircuit has every default.
func DefaultCircuit(name InterfaceName) Circuit {
	level := CircuitLevel{Metric: 10, IPv6Metric: 10, Priority: 64, HelloInterval: 3 * time.Second, HelloMultiplier: 10}
	return Circuit{
		Interface:    name,
		IPv4:         true,
		IPv6:         true,
		Levels:       pdu.BothLevels,
		Level:        [2]CircuitLevel{level, level},
		CSNPInterval: 10 * time.Second,
	}
}

// Padding says when hellos are padded to the MTU.
type Padding uint8

// The padding modes.
const (
	PadAlways     Padding = iota // OpenConfig's STRICT
	PadUntilHeard                // LOOSE: until a neighbour is heard, and in the answer to it
	PadUntilUp                   // ADAPTIVE: until every neighbour reports the adjacency up
	PadNever                     // DISABLE
)

// LinkAttributes are the traffic-engineering attributes of RFC 5305, advertised
// in the levels that have traffic engineering on. Bandwidths are in bits a second.
type LinkAttributes struct {
	AdminGroup          Optional[uint32]
	Metric              Optional[pdu.Metric]
	MaxBandwidth        Optional[uint64]
	ReservableBandwidth Optional[uint64] // also advertised as unreserved, at all eight priorities
}
