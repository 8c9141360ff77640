package network

import "net/netip"

// Labels is a router's segment routing for MPLS.
type Labels struct {
	Enabled bool `json:"enabled"`
	// NotInstalled says why its kernel lacks labels.
	NotInstalled string   `json:"not_installed,omitempty"`
	Problems     []string `json:"problems"` // the SIDs that have no label
	Entries      []Label  `json:"labels"`
}

// Label is what a router does with a packet's top label.
type Label struct {
	Label    uint32       `json:"label"`
	Segment  string       `json:"segment"` // prefix, adjacency or area
	Prefix   netip.Prefix `json:"prefix,omitzero"`
	NextHops []LabelHop   `json:"next_hops"` // none: the segment ends at the router
}

// LabelHop is a next hop of a label.
type LabelHop struct {
	NextHop
	Out *uint32 `json:"out_label,omitempty"` // nil: the label is popped
}
