package network

import "net/netip"

// Labels is a router's segment routing for MPLS.
type Labels struct {
	Enabled bool `json:"enabled"`
	// NotInstalled says why its kernel lacks labels.
	NotInstalled string `json:"not_installed,omitempty"`
	// Problems tells of the SIDs that have no label.
	Problems []string `json:"problems"`
	Entries  []Label  `json:"labels"`
}

// Label is what a router does with a packet's top label.
type Label struct {
	Label uint32 `json:"label"`
	// Segment is "prefix", "adjacency" or "area".
	Segment string       `json:"segment"`
	Prefix  netip.Prefix `json:"prefix,omitzero"`
	// NextHops is empty if the segment ends at the router.
	NextHops []LabelHop `json:"next_hops"`
}

// LabelHop is a next hop of a label.
type LabelHop struct {
	NextHop
	// Out is the outgoing label, or nil if the label is popped.
	Out *uint32 `json:"out_label,omitempty"`
}
