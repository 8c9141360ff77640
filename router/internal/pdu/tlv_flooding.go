package pdu

import (
	"cmp"
	"encoding/binary"
	"time"
)

// CodeFlooding is the type of [Flooding]. A zone may be configured to use it
// for a TLV of its own, so it is read by [ZoneCodes.Interpret].
const CodeFlooding Code = 21

// Flooding says, in a hello or a PSNP, how fast its sender takes LSPs in
// (RFC 9681 section 4). A field that is zero is not sent.
type Flooding struct {
	Burst        uint32        // LSPs that may come back to back
	Interval     time.Duration // the time between the LSPs that follow a burst
	PerPSNP      uint16        // LSPs that it acknowledges at once
	PSNPInterval time.Duration // the time within which the sender acknowledges fewer than PerPSNP
	Window       uint16        // LSPs that may await their acknowledgement
}

const (
	subBurst        = 1
	subInterval     = 2
	subPerPSNP      = 3
	subPSNPInterval = 5
	subWindow       = 6
)

// Code implements [TLV].
func (Flooding) Code() Code { return CodeFlooding }

// Or fills in from o what f does not say.
func (f Flooding) Or(o Flooding) Flooding {
	return Flooding{
		Burst:        cmp.Or(f.Burst, o.Burst),
		Interval:     cmp.Or(f.Interval, o.Interval),
		PerPSNP:      cmp.Or(f.PerPSNP, o.PerPSNP),
		PSNPInterval: cmp.Or(f.PSNPInterval, o.PSNPInterval),
		Window:       cmp.Or(f.Window, o.Window),
	}
}

func (f Flooding) items(list []item) []item {
	var b []byte
	add := func(code Code, size int, value uint32) {
		if value != 0 {
			b = appendSub(b, code, binary.BigEndian.AppendUint32(nil, value)[4-size:])
		}
	}
	add(subBurst, 4, f.Burst)
	add(subInterval, 4, uint32(f.Interval/time.Microsecond))
	add(subPerPSNP, 2, uint32(f.PerPSNP))
	add(subPSNPInterval, 2, uint32(f.PSNPInterval/time.Millisecond))
	add(subWindow, 2, uint32(f.Window))
	return whole(list, CodeFlooding, b)
}

func decodeFlooding(_ Code, r *reader) TLV {
	var f Flooding
	for code, sub := range r.subTLVs {
		switch code {
		case subBurst:
			f.Burst = sub.uint32()
		case subInterval:
			f.Interval = time.Duration(sub.uint32()) * time.Microsecond
		case subPerPSNP:
			f.PerPSNP = sub.uint16()
		case subPSNPInterval:
			f.PSNPInterval = time.Duration(sub.uint16()) * time.Millisecond
		case subWindow:
			f.Window = sub.uint16()
		}
	}
	return f
}
