package state

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// ISIS is the protocol's state, less the database and the routes, which are
// large and are read by themselves.
type ISIS struct {
	SystemID   pdu.SystemID
	Converged  bool // no LSP is waiting to be built or acknowledged, and the routes are installed
	Lifecycle  Lifecycle
	Overloaded bool
	Attached   bool
	Levels     []Level
	Circuits   []Circuit
	Zone       *Zone
	Segments   *Segments // nil while segment routing is off
	Listings   []Listing
	BFD        []BFDSession // the daemon adds them
}

// Level counts what happened in one level.
type Level struct {
	Level pdu.Level
	LevelCounters
}

// LevelCounters are the system counters of ISO 10589.
type LevelCounters struct {
	LSPs              uint32
	SPFRuns           uint32
	DatabaseOverloads uint32
	DatabaseFull      bool   // an LSP has found no room of late
	CorruptedLSPs     uint32 // a wrong checksum
	LSPErrors         uint32 // a TLV with bad content
	SequenceSkips     uint32
	SequenceExhausted uint32
	OwnLSPPurges      uint32
	AuthFails         uint32
	AuthTypeFails     uint32
}

// Circuit is IS-IS on one configured interface.
type Circuit struct {
	Interface config.InterfaceName
	Up        bool
	// Problem says why the circuit is down, or why it last refused a
	// neighbour. It is empty while all is well.
	Problem  string
	Role     LinkRole
	SpeaksAs pdu.SystemID // the source of its hellos
	Levels   []CircuitLevel
	CircuitCounters
}

// LinkRole is a link's place in the router's zone.
type LinkRole uint8

// The roles of a link.
const (
	PlainLink LinkRole = iota
	ZoneLink
	BoundaryLink
)

// CircuitCounters are the circuit counters of ISO 10589.
type CircuitCounters struct {
	AdjacencyChanges    uint32
	RejectedAdjacencies uint32
	IDLengthMismatches  uint32
	MaxAreaMismatches   uint32
	AuthFails           uint32
	AuthTypeFails       uint32
	DISChanges          uint32
	RateLimitedPDUs     uint32
	MalformedPDUs       uint32
	LastMalformed       string // what was wrong, and at which byte
}

// CircuitLevel is one level of a circuit.
type CircuitLevel struct {
	Level       pdu.Level
	DIS         pdu.NodeID // zero on a point-to-point circuit, and before the election
	Adjacencies []Adjacency
	Packets
}

// Packets counts PDUs by kind. A point-to-point hello counts in every level
// that the circuit runs.
type Packets struct{ Hello, LSP, CSNP, PSNP PacketCounters }

// PacketCounters counts one kind of PDU. Received is Processed plus Dropped.
type PacketCounters struct{ Received, Processed, Dropped, Sent, Retransmitted uint32 }

// Adjacency is a neighbour on a circuit.
type Adjacency struct {
	SystemID          pdu.SystemID
	Hostname          string // the name in the neighbour's LSP, which is text from the network
	State             pdu.AdjacencyState
	Levels            pdu.Levels // the levels that the adjacency is used in
	NeighborLevels    pdu.Levels // the levels that the neighbour's hellos offer
	MAC               pdu.MAC
	IPv4, IPv6        netip.Addr
	Areas             []pdu.Area
	Protocols         []pdu.Protocol
	Topologies        []pdu.Topology // empty without multi-topology
	Priority          uint8
	LocalCircuitID    uint32
	NeighborCircuitID uint32
	CanRestart        bool // its hellos have the Restart TLV
	Restarting        bool // the neighbour is restarting, or has announced a restart
	Suppressed        bool // it is starting, and asks not to be advertised
	UpSince           time.Time
	Expires           time.Time
}

// LSP is one entry of a database. Decode reads its content.
type LSP struct {
	Level   pdu.Level
	ID      pdu.LSPID
	PDU     []byte    // the bytes as received; nil in a list of changes when the entry is gone
	Expires time.Time // zero for a purge
}

// Event is something that an operator should find in the log.
type Event struct {
	Severity  config.LogLevel
	Interface config.InterfaceName // empty when it concerns no circuit
	Message   string               // text from the network is quoted in it
}
