// Package neighbor owns the one description of how other routers behave, where
// that differs from what the standards let one expect. It holds no state.
//
// A neighbour is either recognised as ttzd, which has none of these traits, or
// is taken to have them all. "FRR" below means both 8.4 and 10, the versions that
// the labs run, unless one is named.
//
// Some habits of FRR are allowed for on every circuit, because they matter before
// the neighbour is known, or anywhere in the network:
//
//   - FRR takes the first address of a hello as its next hop and its BFD peer, and keeps
//     BFD on it. So hellos wait for the configured address, and list the best one first.
//   - FRR sends its first LSP before it has read its password. So a problem with a key
//     ends when the same LSP comes with the right one.
//   - FRR takes no purge with a wrong checksum. So such a purge is made anew.
//   - FRR routers whose purges of one LSP differ in their checksums send them to and fro.
//     So the originator replaces them by a newer one.
//   - FRR drops routes when the DIS of a LAN changes, and when their best path leads to a
//     node of a LAN that it has no adjacency with. So the edge of a zone never stands as DIS
//     on its boundary, and the virtual node leaves a LAN only once it is withdrawn.
package neighbor

import (
	"time"

	"isis-ttz/router/internal/pdu"
)

// Traits are the habits of a neighbour that this router allows for. The zero value is ttzd.
type Traits struct {
	// ComputesForEveryLSP is set if any LSP makes it run SPF, as in FRR. Between a change of
	// its adjacency and that of its own LSP, such a run finds no first hop and drops the routes.
	ComputesForEveryLSP bool

	// SpendsFirstHello is set if the first hello from a new system ID only ends its old
	// point-to-point adjacency, and the second starts the new one, as in FRR.
	SpendsFirstHello bool

	// KeepsAdjacencyLevels is set if its point-to-point adjacency keeps the levels that it
	// came up with. FRR would never flood in a level that is added.
	KeepsAdjacencyLevels bool

	// SharesBFDSession is set if it has one BFD session for two routers of a LAN with one
	// address. FRR makes the session anew for the one that joins, and that ends the other's adjacency.
	SharesBFDSession bool

	// SendsStrayLANHello is set if it sends one LAN hello on a point-to-point circuit.
	// FRR 10 does as it reads its configuration, before it gets to the circuit's type.
	SendsStrayLANHello bool
}

// Unrecognised returns the traits of any router but ttzd.
func Unrecognised() Traits {
	return Traits{
		ComputesForEveryLSP:  true,
		SpendsFirstHello:     true,
		KeepsAdjacencyLevels: true,
		SharesBFDSession:     true,
		SendsStrayLANHello:   true,
	}
}

// Of returns the traits of the sender of a hello. IS-IS has no TLV that names an
// implementation, so ttzd is recognised by what its hellos have on default
// settings: the Restart TLV, and exactly [OwnFlooding].
func Of(hello []pdu.TLV) Traits {
	flooding, _ := pdu.Find[pdu.Flooding](hello)
	_, signalsRestart := pdu.Find[pdu.Restart](hello)
	if signalsRestart && flooding == OwnFlooding() {
		return Traits{}
	}
	return Unrecognised()
}

// FollowTime is how long routers need to follow an LSP. FRR runs SPF once a second.
const FollowTime = 2 * time.Second

// HoldDown is the least time that FRR lets pass between two versions of its LSP, its lsp-gen-interval.
// It uses a first hop only while that LSP agrees with the adjacency. All edges of a zone must wait alike
// for it, so they know a ttzd by its LSP and not by its hellos: see package zone.
const HoldDown = 30 * time.Second
