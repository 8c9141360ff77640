package network

import (
	"net/netip"
	"slices"
	"time"
)

// ISIS is a router's identity and circuits.
type ISIS struct {
	System     SystemID
	Hostname   string
	Areas      []string // only ttzd tells
	Levels     Levels   // the same
	Busy       bool     // it says that it has work left; FRR never says
	Overloaded bool     // only ttzd tells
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
	Name        string         `json:"name"`
	Up          bool           `json:"up"`
	Passive     bool           `json:"passive"`
	LAN         bool           `json:"lan"`
	Metric      uint32         `json:"metric"` // of the highest level
	Addresses   []netip.Prefix `json:"addresses,omitempty"`
	ZoneRole    string         `json:"zone_role,omitempty"` // ZoneLink, or "boundary"
	SpeaksAs    SystemID       `json:"speaks_as,omitzero"`
	Problem     string         `json:"problem,omitempty"`
	Adjacencies []Adjacency    `json:"-"`
	NoLevel1    bool           `json:"-"` // its configuration turns that level off; only ttzd tells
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
	Interface string       `json:"interface"`
	Level     Level        `json:"level"`
	System    SystemID     `json:"system_id"`
	Hostname  string       `json:"hostname,omitempty"`
	State     string       `json:"state"` // up, init or down
	HoldTime  uint16       `json:"hold_time"`
	Areas     []string     `json:"areas,omitempty"`
	Addresses []netip.Addr `json:"addresses,omitempty"`
}

// NeighborDatabase is what a neighbour outside a zone holds of it, by the last complete
// set of CSNPs that an edge has had from it since the zone's last step.
type NeighborDatabase struct {
	Interface string
	Level     Level
	Neighbor  SystemID
	Age       time.Duration // when the edge was read
	LSPs      []LSP         // the live ones of members and of the virtual node, with no content and a lifetime of 1
	Truncated bool          // there were more
}
