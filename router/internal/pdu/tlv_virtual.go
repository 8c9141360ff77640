package pdu

import "encoding/binary"

// Virtual is our TLV in fragment 0 of a virtual node, and of each edge of a
// mesh. It tells other zones when to wait; every other router ignores it.
type Virtual struct {
	Type         Code
	Zone         ZoneID
	CrossingCost Metric
	Turn         Turn
	SettleMillis uint32 // what the members need to follow a step of another zone
	Priority     uint8  // the leader's priority
	Token        ZoneToken
}

// Turn says whether a zone is walking. One zone of a level walks at a time.
type Turn uint8

// The states of a zone's turn.
const (
	TurnIdle Turn = iota
	TurnClaimed
	TurnHeld
)

func (t Turn) String() string { return [...]string{"idle", "claimed", "held"}[t] }

// Code implements [TLV].
func (v Virtual) Code() Code { return v.Type }

func (v Virtual) items(list []item) []item {
	b := append(appendUint24(binary.BigEndian.AppendUint32(nil, uint32(v.Zone)), v.CrossingCost), byte(v.Turn))
	b = append(binary.BigEndian.AppendUint32(b, v.SettleMillis), v.Priority)
	return whole(list, v.Type, binary.BigEndian.AppendUint64(b, uint64(v.Token)))
}

func decodeVirtual(code Code, r *reader) TLV {
	v := Virtual{
		Type:         code,
		Zone:         ZoneID(r.uint32()),
		CrossingCost: r.uint24(),
		Turn:         Turn(r.byte()),
		SettleMillis: r.uint32(),
		Priority:     r.byte(),
		Token:        ZoneToken(r.uint64()),
	}
	if v.Turn > TurnHeld {
		r.fail("the turn is unknown")
	}
	r.rest() // room to grow
	return v
}
