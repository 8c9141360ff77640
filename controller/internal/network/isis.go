package network

import (
	"net/netip"
	"slices"
	"time"
)

// ISIS is a router's identity and circuits.
type ISIS struct {
	System   SystemID
	Hostname string
	// Areas are the router's area addresses. Only ttzd reports them.
	Areas []string
	// Levels are those that the router runs. Only ttzd reports them.
	Levels Levels
	// Busy is set if the router says that it has work left, which FRR never does.
	Busy bool
	// Overloaded is the overload bit. Only ttzd reports it here; see [View.Overloaded].
	Overloaded bool
	Interfaces []Interface
	// Unused are adjacencies that FRR 8.4 shows in a level that the link does not serve, as level 1
	// with a neighbour in another area. They are in no Interface, but the router's LSP may list them.
	Unused []Adjacency
}

// Neighbors returns the router's adjacencies that are up.
func (i *ISIS) Neighbors() []Adjacency {
	var all []Adjacency
	for _, circuit := range i.Interfaces {
		all = append(all, circuit.Neighbors()...)
	}
	return all
}

// Interface is a circuit.
type Interface struct {
	Name    string `json:"name"`
	Up      bool   `json:"up"`
	Passive bool   `json:"passive"`
	LAN     bool   `json:"lan"`
	// Metric is the circuit's metric in its highest level.
	Metric    uint32         `json:"metric"`
	Addresses []netip.Prefix `json:"addresses,omitempty"`
	// ZoneRole is [ZoneLink] or "boundary". It is empty for a circuit that is in no level of a zone.
	ZoneRole    string      `json:"zone_role,omitempty"`
	SpeaksAs    SystemID    `json:"speaks_as,omitzero"`
	Problem     string      `json:"problem,omitempty"`
	Adjacencies []Adjacency `json:"-"`
	// NoLevel1 is set if the circuit's configuration turns level 1 off. Only ttzd reports it.
	NoLevel1 bool `json:"-"`
}

// ZoneLink is the ZoneRole of a link between members.
const ZoneLink = "zone"

// Neighbors returns the adjacencies of the circuit that are up.
func (i *Interface) Neighbors() []Adjacency {
	return slices.DeleteFunc(slices.Clone(i.Adjacencies), func(a Adjacency) bool { return a.State != "up" })
}

// InHandshake reports whether a neighbour is heard on the circuit, and has yet to show that it hears this router.
func (i *Interface) InHandshake() bool {
	return slices.ContainsFunc(i.Adjacencies, func(a Adjacency) bool { return a.State == "init" })
}

// Adjacency is a neighbour at one level.
type Adjacency struct {
	Interface string   `json:"interface"`
	Level     Level    `json:"level"`
	System    SystemID `json:"system_id"`
	Hostname  string   `json:"hostname,omitempty"`
	// State is "up", "init" or "down".
	State     string       `json:"state"`
	HoldTime  uint16       `json:"hold_time"`
	Areas     []string     `json:"areas,omitempty"`
	Addresses []netip.Addr `json:"addresses,omitempty"`
}

// NeighborDatabase is what a neighbour outside a zone holds of that zone, by the last complete set of CSNPs that
// an edge has had from it since the zone's last step.
type NeighborDatabase struct {
	Interface string
	Level     Level
	Neighbor  SystemID
	// Age is how old the CSNPs were when the edge was read.
	Age time.Duration
	// LSPs are the live ones of members and of the virtual node, with no content and a lifetime of 1.
	LSPs []LSP
	// Truncated is set if the CSNPs listed more LSPs than the edge keeps.
	Truncated bool
}
