package state

import (
	"cmp"
	"fmt"
	"net/netip"
	"time"

	"isis-ttz/router/internal/config"
)

// BFDPath is what one BFD session watches: a neighbour's address on a link.
type BFDPath struct {
	Link   LinkIndex
	Remote netip.Addr
}

// Compare orders paths by link, and then by address.
func (p BFDPath) Compare(o BFDPath) int {
	return cmp.Or(cmp.Compare(p.Link, o.Link), p.Remote.Compare(o.Remote))
}

// BFDPeer asks for a session.
type BFDPeer struct {
	BFDPath
	Interface    config.InterfaceName
	PointToPoint bool // the link has no other neighbour
	Local        netip.Addr
	Settings     config.BFD
}

// BFDState is the state of one end of a session.
type BFDState uint8

// The states, with their values on the wire (RFC 5880 section 4.1).
const (
	BFDAdminDown BFDState = iota
	BFDDown
	BFDInit
	BFDUp
)

// BFDDiagnostic is why an end last changed its state.
type BFDDiagnostic uint8

// The diagnostics, with their values on the wire.
const (
	BFDNoDiagnostic BFDDiagnostic = iota
	BFDTimeout
	BFDEchoFailed
	BFDNeighborDown
	BFDForwardingReset
	BFDPathDown
	BFDConcatenatedPathDown
	BFDDisabled
	BFDReversePathDown
)

// BFDSession describes a session.
type BFDSession struct {
	BFDPeer
	Discriminator, RemoteDiscriminator uint32
	State, RemoteState                 BFDState
	Diagnostic, RemoteDiagnostic       BFDDiagnostic

	Ending                  bool // it is no longer wanted, and is telling the neighbour so
	RemoteReceive           time.Duration
	RemoteDemand            bool
	RemoteIndependent       bool          // the neighbour's BFD is independent of its control plane
	Interval, DetectionTime time.Duration // both are as negotiated; the second is 0 while the neighbour is not heard
	Problem                 string        // why packets cannot be sent, or are discarded
	BFDCounters
}

// BFDCounters count what happened on a path. After a failure the next session carries them on.
type BFDCounters struct {
	Sent, Received, Discarded           uint64
	Ups, Failures                       uint64
	LastSent, LastReceived, LastFailure time.Time
}

// BFDChange is a session's coming up, or its leaving that state.
type BFDChange struct {
	BFDPath
	Outcome BFDOutcome
	// Independent is the neighbour's word that its BFD outlives its control plane.
	Independent bool
}

// BFDOutcome is what a change says of the path.
type BFDOutcome uint8

// The outcomes.
const (
	BFDWorks         BFDOutcome = iota
	BFDStopped                  // one end is administratively down, which says nothing of the path
	BFDTimedOut                 // the neighbour is not heard
	BFDRemoteFailure            // the neighbour reports that the path has failed
	BFDRemoteDown               // the neighbour reports that the session is down, and no fault of the path
)

// Failed reports whether the path must be taken for broken (RFC 5882 section 3.2).
func (o BFDOutcome) Failed() bool { return o >= BFDTimedOut }

func (c BFDChange) String() string {
	return fmt.Sprintf("BFD to %s %s", c.Remote, [...]string{
		BFDWorks:         "is up",
		BFDStopped:       "was turned off",
		BFDTimedOut:      "timed out",
		BFDRemoteFailure: "failed at the neighbour",
		BFDRemoteDown:    "was ended by the neighbour",
	}[c.Outcome])
}
