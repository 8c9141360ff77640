// Package bfd owns single-hop Bidirectional Forwarding Detection (RFC 5880 and
// RFC 5881), in asynchronous mode. It is told which neighbours to watch, and
// knows nothing of the protocol that wants them watched.
//
// A session, and the table of all sessions, are state machines with no socket
// or clock. A [Service] drives them. Section numbers are those of RFC 5880
// unless they name another.
package bfd

import (
	"encoding/binary"
	"errors"
	"time"

	"isis-ttz/router/internal/state"
)

const (
	version      = 1
	packetLength = 24
	// hopLimit is sent and demanded: no packet that was routed has it (RFC 5881 section 5).
	hopLimit = 255
)

// flags share a byte with the state.
type flags uint8

const (
	flagMultipoint flags = 1 << iota
	flagDemand
	flagAuthenticated
	flagIndependent
	flagFinal
	flagPoll
)

func (f flags) has(flag flags) bool { return f&flag != 0 }

// packet is a control packet (4.1). Its echo interval is sent as zero, which
// refuses echo packets, and is not read.
type packet struct {
	diagnostic        state.BFDDiagnostic
	state             state.BFDState
	flags             flags
	multiplier        uint8
	myDiscriminator   uint32 // the sender's
	yourDiscriminator uint32 // the receiver's, or 0 while the sender does not know it
	intervals
}

// intervals are Desired Min TX and Required Min RX.
type intervals struct{ transmit, receive time.Duration }

func (p packet) encode() []byte {
	b := make([]byte, 0, packetLength)
	b = append(b, version<<5|byte(p.diagnostic), byte(p.state)<<6|byte(p.flags), p.multiplier, packetLength)
	for _, word := range [...]uint32{
		p.myDiscriminator,
		p.yourDiscriminator,
		uint32(p.transmit.Microseconds()),
		uint32(p.receive.Microseconds()),
		0,
	} {
		b = binary.BigEndian.AppendUint32(b, word)
	}
	return b
}

// Why a packet is discarded (6.8.6).
var (
	errHopLimit      = errors.New("its TTL or hop limit is not 255")
	errVersion       = errors.New("its version is not 1")
	errLength        = errors.New("its length is wrong")
	errMultiplier    = errors.New("its detection multiplier is 0")
	errMultipoint    = errors.New("it has the multipoint bit")
	errAnonymous     = errors.New("its own discriminator is 0")
	errUnaddressed   = errors.New("it is past the state Down, and names no session")
	errAuthenticated = errors.New("it is authenticated, which this router does not support")
	errNoSession     = errors.New("it is for no session of this router")
)

// decode makes all the checks that need no session.
func decode(b []byte) (packet, error) {
	if len(b) < packetLength {
		return packet{}, errLength
	}
	word := func(at int) uint32 { return binary.BigEndian.Uint32(b[at:]) }
	p := packet{
		diagnostic:        state.BFDDiagnostic(b[0] & 0x1F),
		state:             state.BFDState(b[1] >> 6),
		flags:             flags(b[1] & 0x3F),
		multiplier:        b[2],
		myDiscriminator:   word(4),
		yourDiscriminator: word(8),
		intervals: intervals{
			time.Duration(word(12)) * time.Microsecond,
			time.Duration(word(16)) * time.Microsecond,
		},
	}
	switch length := int(b[3]); {
	case b[0]>>5 != version:
		return p, errVersion
	case length < packetLength || length > len(b):
		return p, errLength
	case p.multiplier == 0:
		return p, errMultiplier
	case p.flags.has(flagMultipoint):
		return p, errMultipoint
	case p.myDiscriminator == 0:
		return p, errAnonymous
	case p.yourDiscriminator == 0 && p.state > state.BFDDown:
		return p, errUnaddressed
	case p.flags.has(flagAuthenticated):
		return p, errAuthenticated
	}
	return p, nil
}
