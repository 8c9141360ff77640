package pdu

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strings"
)

// SystemID names one router.
type SystemID [6]byte

// ParseSystemID reads the usual form, 0000.0000.0061.
func ParseSystemID(s string) (SystemID, error) {
	b, err := parseDottedHex(s)
	if err != nil || len(b) != len(SystemID{}) {
		return SystemID{}, fmt.Errorf("system ID %q is not 12 hex digits, as in 0000.0000.0061", s)
	}
	return SystemID(b), nil
}

func (s SystemID) String() string { return fmt.Sprintf("%x.%x.%x", s[0:2], s[2:4], s[4:6]) }

// Compare orders system IDs as unsigned numbers.
func (s SystemID) Compare(o SystemID) int { return bytes.Compare(s[:], o[:]) }

// Node is the router itself as a vertex of the topology.
func (s SystemID) Node() NodeID { return NodeID{System: s} }

// NodeID names a vertex of the topology: a router, or a LAN that it speaks for.
type NodeID struct {
	System     SystemID
	Pseudonode uint8
}

func (n NodeID) String() string { return fmt.Sprintf("%s.%02x", n.System, n.Pseudonode) }

// IsPseudonode reports whether n stands for a LAN.
func (n NodeID) IsPseudonode() bool { return n.Pseudonode != 0 }

// Compare orders node IDs as unsigned numbers.
func (n NodeID) Compare(o NodeID) int { return n.LSP(0).Compare(o.LSP(0)) }

// LSP names one fragment of the node's link state.
func (n NodeID) LSP(fragment uint8) LSPID { return LSPID{NodeID: n, Fragment: fragment} }

// LSPID names one fragment of a node's link state.
type LSPID struct {
	NodeID
	Fragment uint8
}

// ParseLSPID reads the usual form, 0000.0000.0061.00-00.
func ParseLSPID(s string) (LSPID, error) {
	b, err := parseDottedHex(strings.Replace(s, "-", ".", 1))
	if err != nil || len(b) != lspIDLen {
		return LSPID{}, fmt.Errorf("LSP ID %q is not 16 hex digits, as in 0000.0000.0061.00-00", s)
	}
	return LSPIDOf(binary.BigEndian.Uint64(b)), nil
}

// LSPIDOf is the inverse of [LSPID.Number].
func LSPIDOf(n uint64) LSPID {
	var b [lspIDLen]byte
	binary.BigEndian.PutUint64(b[:], n)
	return LSPID{NodeID{SystemID(b[:6]), b[6]}, b[7]}
}

// Number is the ID's place in the order that CSNP ranges use.
func (l LSPID) Number() uint64 {
	system := uint64(binary.BigEndian.Uint32(l.System[:4]))<<16 | uint64(binary.BigEndian.Uint16(l.System[4:]))
	return system<<16 | uint64(l.Pseudonode)<<8 | uint64(l.Fragment)
}

// Compare orders LSP IDs as unsigned numbers.
func (l LSPID) Compare(o LSPID) int { return cmp.Compare(l.Number(), o.Number()) }

func (l LSPID) String() string { return fmt.Sprintf("%s-%02x", l.NodeID, l.Fragment) }

const (
	lspIDLen   = 8
	maxAreaLen = 13
)

// Area is an area address of 1 to 13 bytes. Areas compare with ==.
type Area struct{ octets string }

// ParseNET splits a network entity title, 49.0001.0000.0000.0061.00.
func ParseNET(s string) (Area, SystemID, error) {
	const tail = len(SystemID{}) + 1
	b, err := parseDottedHex(s)
	if err != nil || len(b) <= tail || len(b) > maxAreaLen+tail {
		return Area{}, SystemID{}, fmt.Errorf("NET %q is not 8 to 20 bytes in hex, as in 49.0001.0000.0000.0061.00", s)
	}
	if b[len(b)-1] != 0 {
		return Area{}, SystemID{}, fmt.Errorf("NET %q must end in the selector 00", s)
	}
	return Area{string(b[:len(b)-tail])}, SystemID(b[len(b)-tail:]), nil
}

// Compare orders areas by their bytes.
func (a Area) Compare(o Area) int { return strings.Compare(a.octets, o.octets) }

// Bytes is the address as it is on the wire.
func (a Area) Bytes() []byte { return []byte(a.octets) }

func (a Area) String() string {
	if a.octets == "" {
		return ""
	}
	s := fmt.Appendf(nil, "%x", a.octets[:1])
	for i := 1; i < len(a.octets); i += 2 {
		s = fmt.Appendf(s, ".%x", a.octets[i:min(i+2, len(a.octets))])
	}
	return string(s)
}

func parseDottedHex(s string) ([]byte, error) {
	return hex.DecodeString(strings.ReplaceAll(s, ".", ""))
}

// MAC is an Ethernet address; ISO 10589 calls it the SNPA.
type MAC [6]byte

func (m MAC) String() string { return strings.ReplaceAll(fmt.Sprintf("% x", m[:]), " ", ":") }

// Level is 1 or 2.
type Level uint8

// The two levels of the hierarchy.
const (
	Level1 Level = 1
	Level2 Level = 2
)

// Index is the level's place in a two-element array.
func (l Level) Index() int { return int(l) - 1 }

// Set is the set that holds only l.
func (l Level) Set() Levels { return Levels(l) }

func (l Level) String() string { return fmt.Sprintf("L%d", uint8(l)) }

// Levels is a set of levels, encoded as a hello's circuit type.
type Levels uint8

// The non-empty sets of levels.
const (
	Level1Only Levels = 1
	Level2Only Levels = 2
	BothLevels Levels = 3
)

// Has reports whether l is in the set.
func (s Levels) Has(l Level) bool { return s&l.Set() != 0 }

// Lowest is level 1 if the set has it, and else level 2.
func (s Levels) Lowest() Level {
	if s.Has(Level1) {
		return Level1
	}
	return Level2
}

// All yields the levels of the set, level 1 first.
func (s Levels) All(yield func(Level) bool) {
	for l := Level1; l <= Level2; l++ {
		if s.Has(l) && !yield(l) {
			return
		}
	}
}

func (s Levels) String() string { return [...]string{"no level", "L1", "L2", "L1L2"}[s&BothLevels] }

// Metric is the cost of a link or a prefix as it is advertised.
type Metric uint32

const (
	// MaxNarrowMetric is the largest metric of the original TLVs.
	MaxNarrowMetric Metric = 63
	// MaxLinkMetric marks a link that SPF must not use (RFC 5305 section 3).
	MaxLinkMetric Metric = 1<<24 - 1
	// MaxPathMetric is the largest usable prefix metric (RFC 5305 section 4).
	MaxPathMetric Metric = 0xFE000000
)

// Topology is a multi-topology ID (RFC 5120).
type Topology uint16

// The topologies that carry unicast routes.
const (
	Standard    Topology = 0
	IPv6Unicast Topology = 2
)

// UnicastTopologies returns [Standard] and [IPv6Unicast], each at its [Topology.Index].
func UnicastTopologies() [2]Topology { return [2]Topology{Standard, IPv6Unicast} }

// Index is a unicast topology's place in a two-element array.
func (t Topology) Index() int { return int(t / IPv6Unicast) }

// ZoneID names a Topology-Transparent Zone. Zero is no zone.
type ZoneID uint32

// VirtualID is the system ID of the zone's virtual node: the zone ID written as
// an IPv4 address with three digits a byte, read as hex. Zone 600 is 0.0.2.88,
// so 0000.0000.2088 (draft-ietf-lsr-isis-ttz-07 section 4.1).
func (z ZoneID) VirtualID() SystemID {
	var id SystemID
	digits := fmt.Sprintf("%03d%03d%03d%03d", byte(z>>24), byte(z>>16), byte(z>>8), byte(z))
	for i := range id {
		id[i] = (digits[2*i]-'0')<<4 | (digits[2*i+1] - '0')
	}
	return id
}
