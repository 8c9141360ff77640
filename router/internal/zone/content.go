package zone

import (
	"net/netip"

	"isis-ttz/router/internal/pdu"
)

// Content is a node's link state, ready to be packed into fragments.
type Content struct {
	Flags pdu.LSPFlags
	First []pdu.TLV // These go into fragment 0.
	Rest  []pdu.TLV
	Spare int // See [pdu.Packer.Spare].
}

func (c *Content) add(more Content) {
	c.First = append(c.First, more.First...)
	c.Rest = append(c.Rest, more.Rest...)
}

// LinkState is link state whose links and prefixes are not yet in TLVs.
type LinkState struct {
	Content
	Links    [2][]pdu.Neighbor // They are in the order of [pdu.UnicastTopologies].
	Prefixes []pdu.Prefix
}

// Own is what the router would originate in a level if it were in no zone, and what it knows of its zone links.
type Own struct {
	LinkState
	RouterID netip.Addr
	// ZoneLinks are the far ends of its zone links, and Subnets those of all its zone links, up or down.
	ZoneLinks []pdu.ZoneNeighbor
	Subnets   []netip.Prefix
	// Incomplete is set if a zone link of the level leads nowhere, so that members may lie beyond it.
	Incomplete bool
}

// Range is a run of the router's fragments, and what goes in them.
type Range struct {
	Kind  RangeKind
	First uint8
	End   int // End is not included.
	LinkState
}

// RangeKind says whom a [Range] is for.
type RangeKind uint8

// The kinds of range.
const (
	Public   RangeKind = iota // The router's own link state, from fragment 0 on.
	Private                   // What only members may see.
	Exported                  // What stands for the zone outside: an edge's share of a mesh, or the virtual node.
)

// Fills has the fill of each kind of range that the router has originated in a level.
type Fills [Exported + 1]Fill

func oneRange(own LinkState) []Range { return []Range{{End: pdu.MaxFragments, LinkState: own}} }

// Fill is how much of its fragments a virtual node or an edge's share of a mesh takes.
type Fill uint8

// The fills, in rising order.
const (
	Roomy       Fill = iota
	NearlyFull       // Four fifths of the bytes are in use.
	Overflowing      // Entries were left out.
)

// FillOf judges the result of [pdu.Packer.Pack], which had capacity bytes for it.
func FillOf(fragments [][]byte, dropped, capacity int) Fill {
	used := 0
	for _, fragment := range fragments {
		used += len(fragment)
	}
	switch {
	case dropped > 0:
		return Overflowing
	case used > capacity*4/5:
		return NearlyFull
	}
	return Roomy
}
