package pdu

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
)

// Areas lists a router's area addresses (ISO 10589).
type Areas []Area

// Shares reports whether two routers have an area in common.
func (a Areas) Shares(other Areas) bool {
	return slices.ContainsFunc(a, func(area Area) bool { return slices.Contains(other, area) })
}

// Excludes reports whether two routers are known to have no area in common.
func (a Areas) Excludes(other Areas) bool { return len(a) > 0 && len(other) > 0 && !a.Shares(other) }

// Code implements [TLV].
func (Areas) Code() Code { return CodeAreas }

func (a Areas) items(list []item) []item {
	for _, area := range a {
		list = entry(list, CodeAreas, append([]byte{byte(len(area.octets))}, area.octets...))
	}
	return list
}

func decodeAreas(_ Code, r *reader) TLV {
	var areas Areas
	for r.more() {
		octets := r.counted()
		if len(octets) == 0 || len(octets) > maxAreaLen {
			r.fail(fmt.Sprintf("an area address has %d bytes", len(octets)))
		}
		areas = append(areas, Area{string(octets)})
	}
	return areas
}

// Protocol is a network layer protocol ID.
type Protocol uint8

// The protocols that we route.
const (
	IPv4 Protocol = 0xCC
	IPv6 Protocol = 0x8E
)

func (p Protocol) String() string {
	switch p {
	case IPv4:
		return "IPv4"
	case IPv6:
		return "IPv6"
	}
	return fmt.Sprintf("0x%02x", uint8(p))
}

// Protocols lists the protocols that a router forwards (RFC 1195).
type Protocols []Protocol

// Code implements [TLV].
func (Protocols) Code() Code { return CodeProtocols }

func (p Protocols) items(list []item) []item {
	for _, protocol := range p {
		list = entry(list, CodeProtocols, []byte{byte(protocol)})
	}
	return list
}

func decodeProtocols(_ Code, r *reader) TLV {
	var protocols Protocols
	for r.more() {
		protocols = append(protocols, Protocol(r.byte()))
	}
	return protocols
}

// Hostname is a router's name (RFC 5301). It can hold any bytes.
type Hostname string

// Code implements [TLV].
func (Hostname) Code() Code { return CodeHostname }

func (h Hostname) items(list []item) []item {
	if h == "" {
		return list
	}
	return whole(list, CodeHostname, []byte(h[:min(len(h), maxTLVValue)]))
}

func decodeHostname(_ Code, r *reader) TLV { return Hostname(r.rest()) }

// Addresses lists interface addresses of one family (RFC 1195, 5308, 6119).
type Addresses struct {
	Type Code
	List []netip.Addr
}

// Code implements [TLV].
func (a Addresses) Code() Code { return a.Type }

func (a Addresses) items(list []item) []item {
	for _, addr := range a.List {
		list = entry(list, a.Type, addr.AsSlice())
	}
	return list
}

func decodeAddresses(code Code, r *reader) TLV {
	a := Addresses{Type: code}
	for r.more() {
		a.List = append(a.List, r.addr(code != CodeIPv4Addresses))
	}
	return a
}

// RouterID is the traffic-engineering router ID, IPv4 (RFC 5305) or IPv6 (RFC 6119).
type RouterID struct{ Addr netip.Addr }

// Code implements [TLV].
func (id RouterID) Code() Code {
	if id.Addr.Is6() {
		return CodeIPv6RouterID
	}
	return CodeRouterID
}

func (id RouterID) items(list []item) []item {
	if !id.Addr.IsValid() {
		return list
	}
	return whole(list, id.Code(), id.Addr.AsSlice())
}

func decodeRouterID(code Code, r *reader) TLV { return RouterID{r.addr(code == CodeIPv6RouterID)} }

// BufferSize is the largest LSP that a router originates (ISO 10589).
type BufferSize uint16

// Code implements [TLV].
func (BufferSize) Code() Code { return CodeBufferSize }

func (s BufferSize) items(list []item) []item {
	return whole(list, CodeBufferSize, binary.BigEndian.AppendUint16(nil, uint16(s)))
}

func decodeBufferSize(_ Code, r *reader) TLV { return BufferSize(r.uint16()) }

// Topologies lists the topologies that a router or circuit is in (RFC 5120).
type Topologies []TopologyEntry

// TopologyEntry is one topology. In the standard one the LSP header's bits count.
type TopologyEntry struct {
	ID                 Topology
	Overload, Attached bool
}

const (
	topologyMask     = 0x0FFF
	topologyOverload = 0x80
	topologyAttached = 0x40
)

// Code implements [TLV].
func (Topologies) Code() Code { return CodeTopologies }

func (t Topologies) items(list []item) []item {
	for _, e := range t {
		flags := bit(e.Overload, topologyOverload) | bit(e.Attached, topologyAttached)
		list = entry(list, CodeTopologies, []byte{flags | byte(e.ID>>8), byte(e.ID)})
	}
	return list
}

func decodeTopologies(_ Code, r *reader) TLV {
	var t Topologies
	for r.more() {
		v := r.uint16()
		t = append(t, TopologyEntry{Topology(v & topologyMask), v>>8&topologyOverload != 0, v>>8&topologyAttached != 0})
	}
	return t
}

// Instance says which IS-IS instance a PDU belongs to (RFC 8202).
type Instance struct {
	ID         uint16
	Topologies []uint16
}

// Code implements [TLV].
func (Instance) Code() Code { return CodeInstance }

func (i Instance) items(list []item) []item {
	b := binary.BigEndian.AppendUint16(nil, i.ID)
	for _, t := range i.Topologies {
		b = binary.BigEndian.AppendUint16(b, t)
	}
	return whole(list, CodeInstance, b)
}

func decodeInstance(_ Code, r *reader) TLV {
	i := Instance{ID: r.uint16()}
	for r.more() {
		i.Topologies = append(i.Topologies, r.uint16())
	}
	return i
}

// PurgeOriginator names the router that purged an LSP (RFC 6232).
type PurgeOriginator struct {
	Originator SystemID
	// ReceivedFrom is set when Originator only passed on a purge that named no one.
	ReceivedFrom *SystemID
}

// Code implements [TLV].
func (PurgeOriginator) Code() Code { return CodePurgeOriginator }

func (p PurgeOriginator) items(list []item) []item {
	b := append([]byte{1}, p.Originator[:]...)
	if p.ReceivedFrom != nil {
		b = append(b, p.ReceivedFrom[:]...)
		b[0] = 2
	}
	return whole(list, CodePurgeOriginator, b)
}

func decodePurgeOriginator(_ Code, r *reader) TLV {
	count := r.byte()
	p := PurgeOriginator{Originator: r.systemID()}
	switch count {
	case 1:
	case 2:
		p.ReceivedFrom = new(r.systemID())
	default:
		r.fail(fmt.Sprintf("it counts %d system IDs", count))
	}
	return p
}
