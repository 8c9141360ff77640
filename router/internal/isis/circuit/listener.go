package circuit

import "isis-ttz/router/internal/pdu"

// Listener is told at once of what happens on the circuits.
type Listener interface {
	// CircuitsChanged says that [Set.All] is new.
	CircuitsChanged()
	// Closed says that a circuit has gone down.
	Closed(c *Circuit)
	// AdjacenciesMayHaveChanged says that a circuit's neighbours, or its link, may have changed.
	AdjacenciesMayHaveChanged(c *Circuit)
	// LevelMayHaveChanged follows that for each level in which the circuit is adjacent, or just was.
	// The election is up to date by then. Flipped is set for the first adjacency, and for the end of the last.
	LevelMayHaveChanged(c *Circuit, level pdu.Level, flipped bool)
	// DatabaseRequested says that a neighbour restarts, and needs a level's whole database (RFC 8706 section 3.2.1).
	DatabaseRequested(c *Circuit, level pdu.Level)
	// HandOverAnswered says that the neighbour has a new adjacency, to the circuit's new identity.
	HandOverAnswered(c *Circuit)
}

// Restarter is the router's own graceful restart, as far as it shows in hellos.
type Restarter interface {
	// Resume gives a circuit that opens what it had before the restart, and reports whether it did.
	Resume(c *Circuit) bool
	// ReservedPseudonode returns the pseudonode number that a closed circuit is yet to resume, or 0.
	ReservedPseudonode(c *Circuit) uint8
	// WithholdsHellos reports whether the router must not be heard on a circuit yet.
	WithholdsHellos(c *Circuit) bool
	// Signal returns the Restart TLV for a hello, whose holding time it may raise.
	Signal(c *Circuit, h *pdu.Hello) pdu.Restart
	// Heard takes a neighbour's hello, with its Restart TLV or a zero one.
	Heard(c *Circuit, a *Adjacency, h *pdu.Hello, t pdu.Restart)
}
