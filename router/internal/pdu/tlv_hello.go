package pdu

import (
	"encoding/binary"
	"fmt"
)

// LANNeighbors lists the routers that the sender hears on a LAN (ISO 10589).
type LANNeighbors []MAC

// Code implements [TLV].
func (LANNeighbors) Code() Code { return CodeLANNeighbors }

func (n LANNeighbors) items(list []item) []item {
	for _, mac := range n {
		list = entry(list, CodeLANNeighbors, mac[:])
	}
	return list
}

func decodeLANNeighbors(_ Code, r *reader) TLV {
	var n LANNeighbors
	for r.more() {
		n = append(n, MAC(r.bytes(len(MAC{}))))
	}
	return n
}

// Padding is that many bytes of no meaning, 255 at most.
type Padding uint8

// Code implements [TLV].
func (Padding) Code() Code { return CodePadding }

func (p Padding) items(list []item) []item { return whole(list, CodePadding, make([]byte, p)) }

func decodePadding(_ Code, r *reader) TLV { return Padding(len(r.rest())) }

// appendPadding fills b to size, or to one byte short when only that is missing.
func appendPadding(b []byte, size int) []byte {
	for size-len(b) >= 2 {
		n := min(size-len(b)-2, maxTLVValue)
		if size-len(b)-2-n == 1 {
			n-- // leave room for a last, empty TLV
		}
		b = append(append(b, byte(CodePadding), byte(n)), make([]byte, n)...)
	}
	return b
}

// AdjacencyState is a state of the three-way handshake, with its value on the wire.
type AdjacencyState uint8

// The states of RFC 5303.
const (
	Up AdjacencyState = iota
	Initializing
	Down
)

func (s AdjacencyState) String() string { return [...]string{"up", "initializing", "down"}[s] }

// ThreeWay is the point-to-point handshake (RFC 5303). Early implementations
// stop after any field.
type ThreeWay struct {
	State AdjacencyState

	HasCircuit bool
	Circuit    uint32

	HasNeighbor bool
	Neighbor    SystemID

	HasNeighborCircuit bool
	NeighborCircuit    uint32
}

// Code implements [TLV].
func (ThreeWay) Code() Code { return CodeThreeWay }

func (t ThreeWay) items(list []item) []item {
	b := []byte{byte(t.State)}
	if t.HasCircuit {
		b = binary.BigEndian.AppendUint32(b, t.Circuit)
	}
	if t.HasNeighbor {
		b = append(b, t.Neighbor[:]...)
	}
	if t.HasNeighborCircuit {
		b = binary.BigEndian.AppendUint32(b, t.NeighborCircuit)
	}
	return whole(list, CodeThreeWay, b)
}

func decodeThreeWay(_ Code, r *reader) TLV {
	t := ThreeWay{State: AdjacencyState(r.byte())}
	if t.State > Down {
		r.fail(fmt.Sprintf("state %d is unknown", uint8(t.State)))
	}
	t.HasCircuit = r.more()
	if t.HasCircuit {
		t.Circuit = r.uint32()
	}
	t.HasNeighbor = r.more()
	if t.HasNeighbor {
		t.Neighbor = r.systemID()
	}
	t.HasNeighborCircuit = r.more()
	if t.HasNeighborCircuit {
		t.NeighborCircuit = r.uint32()
	}
	return t
}
