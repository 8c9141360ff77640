package config

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"isis-ttz/router/internal/pdu"
)

// Segments configures segment routing for MPLS (RFC 8667).
type Segments struct {
	Global   pdu.Block      // the SRGB
	Local    pdu.LabelRange // the SRLB
	MaxDepth Optional[uint8]
}

// DefaultSegments has the blocks that most routers use.
func DefaultSegments() *Segments {
	return &Segments{Global: pdu.Block{{First: 16000, Size: 8000}}, Local: pdu.LabelRange{First: 15000, Size: 1000}}
}

// PrefixSID gives a subnet of a circuit an index into the global block.
type PrefixSID struct {
	Prefix  netip.Prefix
	Index   uint32
	LastHop LastHop
	Anycast bool // other routers have it too, so it is no node SID
}

// LastHop is what the router before a prefix's owner does with its label.
type LastHop uint8

// The choices for the last hop.
const (
	PopLabel LastHop = iota
	KeepLabel
	SwapForNull
)

// AdjacencySID fixes the SID of the adjacency to the neighbour with an address,
// for that address's family. Adjacencies with the same SID share its traffic.
type AdjacencySID struct {
	Neighbor netip.Addr
	SID      pdu.SID
	Group    bool // it may be shared
}

// SRv6 configures segment routing over IPv6 (RFC 9352).
type SRv6 struct{ Locators []Locator }

// Locator is a prefix that holds the router's SRv6 SIDs.
type Locator struct {
	Prefix netip.Prefix
	Metric pdu.Metric
}

// maxGlobalRanges leaves room for the rest of the router capability TLV.
const maxGlobalRanges = 16

func (c *ISIS) validateSegments() error {
	if err := c.validateLocators(); err != nil || c.Segments == nil {
		return err
	}
	for level := range c.Levels.All {
		if c.Level[level.Index()].MetricStyle == Narrow {
			return &Error{Part: InLevel, Level: level, Cause: errors.New("segment routing needs wide metrics")}
		}
	}
	s := c.Segments
	if len(s.Global) == 0 || len(s.Global) > maxGlobalRanges {
		return fmt.Errorf("the SRGB needs 1 to %d label blocks, and has %d", maxGlobalRanges, len(s.Global))
	}
	if !append(slices.Clip(s.Global), s.Local).Usable() {
		return fmt.Errorf("the SRGB (%v) and the SRLB (%v) must not overlap, and must have labels from %d to %d",
			s.Global, s.Local, pdu.MinLabel, pdu.MaxLabel)
	}
	used := usedSIDs{Segments: s, users: map[pdu.SID]string{}, prefixes: map[netip.Prefix]PrefixSID{}}
	for _, circuit := range c.Circuits {
		if err := used.add(circuit); err != nil {
			return &Error{Part: InCircuit, Interface: circuit.Interface, Cause: err}
		}
	}
	return nil
}

// usedSIDs is the SIDs of the circuits that have been checked.
type usedSIDs struct {
	*Segments
	users    map[pdu.SID]string
	prefixes map[netip.Prefix]PrefixSID
}

func (u usedSIDs) add(c Circuit) error {
	for _, p := range c.PrefixSIDs {
		if other, ok := u.prefixes[p.Prefix]; ok && other != p {
			return fmt.Errorf("%s has two SIDs that differ; give it one, which serves both levels", p.Prefix)
		}
		u.prefixes[p.Prefix] = p
		sid := pdu.SID{Value: p.Index}
		if err := errors.Join(validateMasked(p.Prefix), u.take(sid, p.Prefix.String())); err != nil {
			return err
		}
	}
	for _, a := range c.AdjacencySIDs {
		user := fmt.Sprintf("the adjacency to %s on %s", a.Neighbor, c.Interface)
		if a.Group {
			user = "a group of IPv6 adjacencies"
			if a.Neighbor.Is4() {
				user = "a group of IPv4 adjacencies"
			}
		}
		if err := u.take(a.SID, user); err != nil {
			return err
		}
	}
	return nil
}

func (u usedSIDs) take(sid pdu.SID, user string) error {
	label, ok := u.Global.Resolve(sid)
	switch other, taken := u.users[sid]; {
	case !ok:
		return fmt.Errorf("index %d of %s is past the SRGB, which ends at index %d", sid.Value, user, u.Global.Size()-1)
	case sid.Local && !u.Local.Contains(label):
		return fmt.Errorf("label %d of %s is in neither the SRLB (%v) nor the SRGB (%v)",
			label, user, u.Local, u.Global)
	case taken && other != user:
		return fmt.Errorf("label %d is given to both %s and %s", label, other, user)
	}
	u.users[sid] = user
	return nil
}

func (c *ISIS) validateLocators() error {
	if c.SRv6 == nil {
		return nil
	}
	if !c.IPv6 {
		return errors.New("SRv6 needs the address family IPV6")
	}
	for _, l := range c.SRv6.Locators {
		if addr := l.Prefix.Addr(); !addr.Is6() || addr.Is4In6() || !addr.IsGlobalUnicast() {
			return fmt.Errorf("locator %s is no IPv6 unicast prefix that can be routed", l.Prefix)
		}
		if err := validateMasked(l.Prefix); err != nil {
			return fmt.Errorf("locator: %w", err)
		}
	}
	return nil
}
