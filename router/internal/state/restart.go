package state

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Lifecycle is where the router is between its start and its stop.
type Lifecycle uint8

// The values of Lifecycle.
const (
	Running          Lifecycle = iota
	Starting                   // it has no routes in place, and not yet the whole database
	Restarting                 // it forwards on the routes of its last run
	RestartAnnounced           // it has announced a restart
	Draining
)

func (l Lifecycle) String() string {
	return [...]string{"running", "starting", "restarting", "pausing", "draining"}[l]
}

// Memory is what a router that restarts cannot learn from its neighbours without
// disturbing them. It is of use only while its routes are still in place. The
// zero value remembers nothing.
type Memory struct {
	System   pdu.SystemID
	Started  time.Time
	Levels   [2]LevelMemory  // indexed by pdu.Level.Index
	Circuits []CircuitMemory // those with a neighbour
}

// LevelMemory is about the LSPs that the router originates in a level.
type LevelMemory struct {
	// Refresh is when they are due. Their lifetimes do not tell, as a neighbour
	// may have raised those (RFC 7987).
	Refresh     time.Time
	WritesAlias bool // those of its zone's virtual node are among them
}

// CircuitMemory is what the router's hellos said on a circuit.
type CircuitMemory struct {
	Interface  config.InterfaceName
	Link       LinkIndex
	Identity   pdu.SystemID
	Pseudonode uint8
	LANID      [2]pdu.NodeID // indexed by pdu.Level.Index
	IPv4, IPv6 netip.Addr    // the addresses that they listed first; zero is none
	// On a boundary LAN the virtual node is the router's alias. It may be present there,
	// the router may speak for it, and the router may speak as nothing else.
	AliasPresent, AliasSpeaks, AliasOnly bool
	Neighbors                            []NeighborMemory
}

// NeighborMemory is an adjacency that was up.
type NeighborMemory struct {
	System     pdu.SystemID
	MAC        pdu.MAC
	Levels     pdu.Levels
	HasCircuit bool
	Circuit    uint32 // its extended circuit ID
	// The labels of the adjacency's SIDs; zero is none.
	IPv4Label, IPv6Label pdu.Label
}
