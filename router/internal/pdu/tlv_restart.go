package pdu

import "encoding/binary"

// RestartFlags are the bits of the Restart TLV.
type RestartFlags uint8

// The flags, which RFC 8706 section 3.2 calls RR, RA, SA, PR and PA.
const (
	RestartRequest RestartFlags = 1 << iota
	RestartAck
	SuppressAdjacency
	RestartPlanned
	PlannedAck

	restartFlagsMask = 1<<iota - 1
)

// Has reports whether any of the given flags is set.
func (f RestartFlags) Has(flags RestartFlags) bool { return f&flags != 0 }

// Valid reports whether the flags may be set together.
func (f RestartFlags) Valid() bool { return f&(f-1) == 0 || f == RestartRequest|SuppressAdjacency }

// Restart is in every hello of a router that supports graceful restart
// (RFC 8706). It may stop after any field.
type Restart struct {
	Flags RestartFlags

	HasRemaining bool
	Remaining    uint16 // seconds for which the adjacency is, or is to be, held

	HasNeighbor bool
	Neighbor    SystemID // whom an acknowledgement is for
}

// Code implements [TLV].
func (Restart) Code() Code { return CodeRestart }

func (t Restart) items(list []item) []item {
	b := []byte{byte(t.Flags)}
	if t.HasRemaining {
		b = binary.BigEndian.AppendUint16(b, t.Remaining)
	}
	if t.HasNeighbor {
		b = append(b, t.Neighbor[:]...)
	}
	return whole(list, CodeRestart, b)
}

func decodeRestart(_ Code, r *reader) TLV {
	t := Restart{Flags: RestartFlags(r.byte()) & restartFlagsMask}
	t.HasRemaining = r.more()
	if t.HasRemaining {
		t.Remaining = r.uint16()
	}
	t.HasNeighbor = r.more()
	if t.HasNeighbor {
		t.Neighbor = r.systemID()
	}
	return t
}
