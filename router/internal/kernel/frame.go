package kernel

import (
	"encoding/binary"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

// IS-IS travels in IEEE 802.3 frames with an LLC header.
const (
	lengthOffset = 12
	ethernetLen  = 14
	llcLen       = 3
	headerLen    = ethernetLen + llcLen
	minFrameLen  = 60

	maxLength    = 1500   // the most that the length field may say
	minEtherType = 0x0600 // from here on, the field is a type
	jumboLLC     = 0x8870 // the type of an LLC frame that is too long for a length

	osiSAP            = 0xFE
	unnumberedInfo    = 0x03
	isisDiscriminator = 0x83
)

// frameHeader is what precedes a PDU on the wire.
func frameHeader(source, destination pdu.MAC, pduLen int) (h [headerLen]byte) {
	length := llcLen + pduLen
	if length > maxLength {
		length = jumboLLC
	}
	copy(h[:], destination[:])
	copy(h[len(destination):], source[:])
	binary.BigEndian.PutUint16(h[lengthOffset:], uint16(length))
	h[ethernetLen] = osiSAP
	h[ethernetLen+1] = osiSAP
	h[ethernetLen+2] = unnumberedInfo
	return h
}

// parseFrame takes the headers and the padding off a frame that passed
// [frameFilter]. A frame that is shorter than its length field says yields
// what it has, so that the protocol counts it as malformed.
func parseFrame(link state.LinkIndex, b []byte) state.Frame {
	// Lengths from 1501 to 1535 are undefined, but some routers send them.
	if length := int(binary.BigEndian.Uint16(b[lengthOffset:])); length < minEtherType {
		b = b[:min(len(b), ethernetLen+max(length, llcLen))]
	}
	return state.Frame{
		Link:        link,
		Destination: pdu.MAC(b),
		Source:      pdu.MAC(b[len(pdu.MAC{}):]),
		PDU:         b[headerLen:],
	}
}

// frameFilter passes the IS-IS frames that were sent to us. It drops our own,
// and those of a VLAN, which belong to that VLAN's interface.
func frameFilter() []bpf.Instruction {
	const (
		vlanID    = 0x0FFF
		signature = osiSAP<<24 | osiSAP<<16 | unnumberedInfo<<8 | isisDiscriminator
	)
	return []bpf.Instruction{
		bpf.LoadAbsolute{Off: lengthOffset, Size: 2},
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: jumboLLC, SkipTrue: 1},
		bpf.JumpIf{Cond: bpf.JumpGreaterOrEqual, Val: minEtherType, SkipTrue: 9},
		bpf.LoadAbsolute{Off: ethernetLen, Size: 4},
		bpf.JumpIf{Cond: bpf.JumpNotEqual, Val: signature, SkipTrue: 7},
		bpf.LoadExtension{Num: bpf.ExtType},
		bpf.JumpIf{Cond: bpf.JumpGreaterThan, Val: unix.PACKET_MULTICAST, SkipTrue: 5},
		bpf.LoadExtension{Num: bpf.ExtVLANTagPresent},
		bpf.JumpIf{Cond: bpf.JumpEqual, Val: 0, SkipTrue: 2},
		bpf.LoadExtension{Num: bpf.ExtVLANTag},
		bpf.JumpIf{Cond: bpf.JumpBitsSet, Val: vlanID, SkipTrue: 1},
		bpf.RetConstant{Val: keepPacket},
		bpf.RetConstant{Val: dropPacket},
	}
}
