package state

import (
	"net/netip"
	"slices"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Segments is the state of segment routing for MPLS.
type Segments struct {
	Labels []LabelRoute // sorted by label
	// Problems say which SIDs have no label, and why.
	Problems []string
	// NotInstalled says why the kernel lacks labels. It is empty while all is well.
	NotInstalled string
}

// SegmentKind says what a label leads to.
type SegmentKind uint8

// The kinds of segment. Where they claim one label, the first wins (RFC 8660 section 2.5.1).
const (
	PrefixSegment SegmentKind = iota
	AreaSegment               // it leads to any edge of an area with a proxy
	AdjacencySegment
)

func (k SegmentKind) String() string { return [...]string{"prefix", "area", "adjacency"}[k] }

// LabelRoute says what to do with a packet whose top label is Label.
type LabelRoute struct {
	Label  pdu.Label
	Kind   SegmentKind
	Prefix netip.Prefix // only a prefix or area segment has one
	// Local says that the segment ends here: the label is popped, and what is
	// under it is looked up. With no next hop either, the route is a withdrawal.
	Local    bool
	NextHops []LabelHop // sorted
}

// LabelHop is a next hop, and the label that it gets in place of the top one.
type LabelHop struct {
	NextHop
	Interface config.InterfaceName
	Out       pdu.Label // pdu.ImplicitNull pops
}

// Withdrawn reports whether r takes its label out of the table.
func (r LabelRoute) Withdrawn() bool { return len(r.NextHops) == 0 && !r.Local }

// Equal reports whether two routes are the same in every field.
func (r LabelRoute) Equal(o LabelRoute) bool {
	return r.Label == o.Label && r.Kind == o.Kind && r.Prefix == o.Prefix && r.Local == o.Local &&
		slices.Equal(r.NextHops, o.NextHops)
}
