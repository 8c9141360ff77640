package route

import (
	"time"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/spf"
)

// Seam is a zone's say in how routes are computed, and in when they are installed.
// With no zone every computation is plain, no LSP is muted, and an exit costs what its path does.
type Seam interface {
	// BeginComputation is called before each computation of a level, and returns what bears on it.
	BeginComputation(l *Level) Computation
	// Mutes reports whether an LSP is left out of a level's graph.
	Mutes(level pdu.Level, id pdu.LSPID) bool
	// ExitCost returns the cost by which BGP compares an exit, given that of the path to it.
	ExitCost(class spf.Class, cost spf.Cost) spf.Cost
}

// Computation is how one computation differs from plain IS-IS. The zero value does not.
type Computation struct {
	// Rule ranks the paths, unless it is nil.
	Rule *spf.Rule
	// A route that changes is installed after Lead, and a further Step for each unit of its [spf.Route.Rank].
	// Neither counts if the level has lost a link since its last computation.
	Lead, Step time.Duration
}
