package state

import (
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
	"isis-ttz/router/internal/pdu"
)

// Detail is what only BGP needs to know of a route.
type Detail struct {
	// Outside says how near an exit behind an IS-IS route is, and Inside breaks
	// ties. See spf.Route.Exit.
	Outside, Inside uint64
	// PlainMetric is the metric of an IS-IS route as it would be with no zone.
	PlainMetric uint64
	Sub         pdu.SubTLVs // the sub-TLVs of the announcement, with its tags
	// Pending marks an IS-IS route that is computed, and waits for other members
	// of the zone to go first. It is not to be installed, nor any route through it.
	Pending bool
	// Exit is the NEXT_HOP of a BGP route.
	Exit netip.Addr
}

// Details are the route's, or zero if it has none.
func (r Route) Details() Detail {
	if r.Detail == nil {
		return Detail{}
	}
	return *r.Detail
}

// BGP is the status of the BGP speaker.
type BGP struct {
	Problem         string // why it is not running
	Paths, Prefixes int
	// Redistributed prefixes are in IS-IS, and Refused ones are kept out by the limit.
	Redistributed, Refused int
	Neighbors              []Neighbor
}

// Neighbor is the status of a BGP peer.
type Neighbor struct {
	Address        netip.Addr
	Session        SessionState
	Problem        string    // why the router keeps the session down
	Established    time.Time // when the session last came up
	Transitions    uint64    // how often it has come up
	HoldTime       time.Duration
	Sent, Received Messages
	Prefixes       [2]config.Optional[PrefixCounts] // indexed by config.Family
	LinkState      config.Optional[int]             // the nodes, links and prefixes that a collector is told
}

// SessionState is a state of RFC 4271 section 8.
type SessionState uint8

// The states of a session.
const (
	SessionIdle SessionState = iota
	SessionConnect
	SessionActive
	SessionOpenSent
	SessionOpenConfirm
	SessionEstablished
)

// Messages counts the BGP messages of one direction.
type Messages struct{ Updates, Notifications uint64 }

// PrefixCounts counts the prefixes of one neighbour in one family.
type PrefixCounts struct{ Received, Accepted, Best, Sent int }
