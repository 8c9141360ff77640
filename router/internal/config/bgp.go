package config

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"
)

// MaxBGPPassword is the longest key that Linux takes for TCP-MD5.
const MaxBGPPassword = 80

// ASN is the number of an autonomous system.
type ASN uint32

// Family is an address family. It indexes the arrays that have a value for each.
type Family uint8

// The families.
const (
	IPv4 Family = iota
	IPv6
)

// FamilyOf is the family of an address.
func FamilyOf(a netip.Addr) Family {
	if a.Is4() {
		return IPv4
	}
	return IPv6
}

// BGP configures the one BGP instance.
type BGP struct {
	AS       ASN
	RouterID netip.Addr

	ExternalDistance, InternalDistance uint8
	AlwaysCompareMED                   bool

	Neighbors  []Neighbor
	Collectors []Collector

	Originate []Redistribution // into BGP
	IntoISIS  [2]Filter        // indexed by Family
	// PrefixLimit is the most prefixes that IntoISIS lets in.
	PrefixLimit int
}

// Neighbor is a BGP peer.
type Neighbor struct {
	Session
	Timers      SessionTimers
	MaxPrefixes [2]uint32 // indexed by Family; 0 is no limit

	Import, Export Filter
}

// Session is the settings of a neighbour that only a new connection can change.
type Session struct {
	Address, LocalAddress netip.Addr
	AS                    ASN
	Disabled, Passive     bool
	Password              string
	MultihopTTL           uint8   // 0 keeps an eBGP neighbour to one hop
	Families              [2]bool // indexed by Family
	// Cluster is valid if the neighbour is a client of this route reflector.
	Cluster netip.Addr
}

// SessionTimers are those of RFC 4271 section 10.
type SessionTimers struct{ ConnectRetry, Hold, Keepalive time.Duration }

// BGPActions are what a statement does to a route that is in BGP, or enters it.
type BGPActions struct {
	LocalPref   Optional[uint32]
	MED         Optional[MED]
	NextHopSelf bool
	Prepend     uint8
}

// MED is a MULTI_EXIT_DISC: a value, or else the route's interior metric.
type MED struct {
	Value   uint32
	FromIGP bool
}

func (c *BGP) validate() error {
	switch {
	case c.AS == 0:
		return errors.New("as is missing")
	case !c.RouterID.Is4() || c.RouterID.IsUnspecified():
		return errors.New("it needs a router-id, other than 0.0.0.0")
	}
	for _, n := range c.Neighbors {
		if err := n.validate(n.AS == c.AS); err != nil {
			return &Error{Part: InNeighbor, Neighbor: n.Address, Cause: err}
		}
	}
	for _, n := range c.Collectors {
		if err := n.validate(n.AS == c.AS); err != nil {
			return &Error{Part: InNeighbor, Neighbor: n.Address, Cause: err}
		}
	}
	return nil
}

func (n Neighbor) validate(internal bool) error {
	switch err := n.Session.validate(n.Timers, internal); {
	case err != nil:
		return err
	case n.Families == [2]bool{}:
		return errors.New("no afi-safi is enabled")
	case slices.ContainsFunc(n.Import.Statements, Statement.onlyForExport):
		return errors.New("an import policy cannot set the next hop, prepend, or take the MED from the IGP")
	}
	return nil
}

func (n Session) validate(timers SessionTimers, internal bool) error {
	unicast := func(a netip.Addr) bool { return !a.Is4In6() && (a.IsGlobalUnicast() || a.IsLoopback()) }
	switch {
	case n.AS == 0:
		return errors.New("peer-as is missing")
	case !unicast(n.Address):
		return errors.New("its address must be unicast, and not link-local")
	case n.LocalAddress.IsValid() && (!unicast(n.LocalAddress) || n.LocalAddress.Is4() != n.Address.Is4()):
		return fmt.Errorf("local-address %s must be a unicast address of the neighbour's family, and not link-local",
			n.LocalAddress)
	case n.LocalAddress == n.Address:
		return errors.New("local-address is the neighbour's own")
	case len(n.Password) > MaxBGPPassword:
		return fmt.Errorf("auth-password has more than %d bytes", MaxBGPPassword)
	case timers.Keepalive >= timers.Hold:
		return fmt.Errorf("keepalive-interval (%v) must be below hold-time (%v)", timers.Keepalive, timers.Hold)
	case n.Cluster.IsValid() && !internal:
		return errors.New("only an iBGP neighbour can be a route reflector's client")
	case n.MultihopTTL != 0 && internal:
		return errors.New("ebgp-multihop is for eBGP: an iBGP neighbour may be any number of hops away")
	}
	return nil
}

func (s Statement) onlyForExport() bool {
	return s.BGP.NextHopSelf || s.BGP.Prepend > 0 || s.BGP.MED.Value.FromIGP
}
