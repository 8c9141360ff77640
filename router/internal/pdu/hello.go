package pdu

import "encoding/binary"

// Hello is an IS-IS hello, on a LAN or point to point (ISO 10589 sections 9.5 to 9.7).
type Hello struct {
	Level       Level  // the level of a LAN hello; 0 in a point-to-point one
	CircuitType Levels // the levels that the sender runs on the circuit
	Source      SystemID
	HoldingTime uint16 // seconds

	LocalCircuit uint8  // only in a point-to-point hello
	Priority     uint8  // only in a LAN hello
	LANID        NodeID // only in a LAN hello

	TLVs []TLV
}

const (
	p2pHelloHeaderLen = 20
	lanHelloHeaderLen = 27

	// MaxPriority is the highest priority in the election of a LAN's DIS.
	MaxPriority = 127
)

// Type implements [PDU].
func (h *Hello) Type() Type { return [...]Type{TypeP2PHello, TypeL1Hello, TypeL2Hello}[h.Level] }

// Content implements [PDU].
func (h *Hello) Content() []TLV { return h.TLVs }

// Encode returns the hello, padded to size if it is shorter, and signed with
// key unless that is nil.
func (h *Hello) Encode(size int, key *Key) []byte {
	b := append(begin(h.Type(), max(size, 128)), byte(h.CircuitType))
	b = binary.BigEndian.AppendUint16(append(b, h.Source[:]...), h.HoldingTime)
	b = append(b, 0, 0)
	if h.Level == 0 {
		b = append(b, h.LocalCircuit)
	} else {
		b = appendNodeID(append(b, h.Priority), h.LANID)
	}
	b = appendItems(key.appendTLV(b), itemsOf(h.TLVs))
	return finish(appendPadding(b, size), key)
}

func decodeHello(level Level, r *reader, tlvs []TLV) *Hello {
	h := &Hello{
		Level:       level,
		CircuitType: Levels(r.byte()) & BothLevels,
		Source:      r.systemID(),
		HoldingTime: r.uint16(),
		TLVs:        tlvs,
	}
	r.uint16() // the length
	if level == 0 {
		h.LocalCircuit = r.byte()
	} else {
		h.Priority = r.byte() & MaxPriority
		h.LANID = r.nodeID()
	}
	return h
}
