package kernel

import (
	"encoding/binary"
	"iter"
	"net/netip"

	"golang.org/x/sys/unix"
)

// An encoder appends netlink messages to one buffer. The nl package allocates
// for every attribute, which would cost more than the kernel's own work.
type encoder struct {
	buffer []byte
	start  int // where the current message begins
}

// begin starts a message with the fixed header of its kind.
func (e *encoder) begin(kind, flags uint16, header []byte) {
	e.start = len(e.buffer)
	e.buffer = append(e.buffer, make([]byte, unix.SizeofNlMsghdr)...)
	binary.NativeEndian.PutUint16(e.buffer[e.start+4:], kind)
	binary.NativeEndian.PutUint16(e.buffer[e.start+6:], flags|unix.NLM_F_REQUEST)
	e.buffer = append(e.buffer, header...)
}

// end completes the current message.
func (e *encoder) end(sequence uint32) {
	binary.NativeEndian.PutUint32(e.buffer[e.start:], uint32(len(e.buffer)-e.start))
	binary.NativeEndian.PutUint32(e.buffer[e.start+8:], sequence)
}

// open starts an attribute, whose value is all that is appended until close.
func (e *encoder) open(kind uint16) (start int) {
	start = len(e.buffer)
	e.buffer = binary.NativeEndian.AppendUint16(append(e.buffer, 0, 0), kind)
	return start
}

func (e *encoder) close(start int) {
	binary.NativeEndian.PutUint16(e.buffer[start:], uint16(len(e.buffer)-start))
	for len(e.buffer)%unix.NLA_ALIGNTO != 0 {
		e.buffer = append(e.buffer, 0)
	}
}

func (e *encoder) bytes(kind uint16, value ...byte) {
	start := e.open(kind)
	e.buffer = append(e.buffer, value...)
	e.close(start)
}

func (e *encoder) uint32(kind uint16, value uint32) {
	start := e.open(kind)
	e.buffer = binary.NativeEndian.AppendUint32(e.buffer, value)
	e.close(start)
}

func (e *encoder) address(kind uint16, a netip.Addr) {
	b := a.As16()
	e.bytes(kind, b[len(b)-a.BitLen()/8:]...)
}

// via adds RTA_VIA: a gateway that may be of another family than its route.
func (e *encoder) via(family uint8, gateway netip.Addr) {
	e.bytes(unix.RTA_VIA, append(binary.NativeEndian.AppendUint16(nil, uint16(family)), gateway.AsSlice()...)...)
}

// records splits a run of aligned records that each begin with their length
// in 16 bits: attributes, and the hops of a multipath route.
func records(b []byte, headerLen int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(b) >= headerLen {
			n := int(binary.NativeEndian.Uint16(b))
			if n < headerLen || n > len(b) || !yield(b[:n]) {
				return
			}
			b = b[min(len(b), (n+unix.NLA_ALIGNTO-1)&^(unix.NLA_ALIGNTO-1)):]
		}
	}
}

// attributes yields the kind and the value of each attribute.
func attributes(b []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for a := range records(b, unix.SizeofNlAttr) {
			if !yield(binary.NativeEndian.Uint16(a[2:])&^unix.NLA_F_NESTED, a[unix.SizeofNlAttr:]) {
				return
			}
		}
	}
}

func parseAddr(b []byte) netip.Addr {
	a, _ := netip.AddrFromSlice(b)
	return a
}

func familyOf(a netip.Addr) uint8 {
	if a.Is4() {
		return unix.AF_INET
	}
	return unix.AF_INET6
}
