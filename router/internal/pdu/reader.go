package pdu

import (
	"encoding/binary"
	"fmt"
	"net/netip"
)

// reader takes fields off the front of a TLV's value. After the first failure
// it yields zeros, so a decoder reads straight through, and its caller checks problem once.
type reader struct {
	data    []byte
	problem string
}

func (r *reader) fail(problem string) {
	if r.problem == "" {
		r.problem = problem
	}
	r.data = nil
}

func (r *reader) more() bool { return len(r.data) > 0 }

func (r *reader) bytes(n int) []byte {
	if n > len(r.data) {
		r.fail(fmt.Sprintf("a field of %d bytes has only %d", n, len(r.data)))
		return make([]byte, n)
	}
	b := r.data[:n:n]
	r.data = r.data[n:]
	return b
}

func (r *reader) rest() []byte       { return r.bytes(len(r.data)) }
func (r *reader) counted() []byte    { return r.bytes(int(r.byte())) }
func (r *reader) byte() byte         { return r.bytes(1)[0] }
func (r *reader) uint16() uint16     { return binary.BigEndian.Uint16(r.bytes(2)) }
func (r *reader) uint24() Metric     { return Metric(r.byte())<<16 | Metric(r.uint16()) }
func (r *reader) uint32() uint32     { return binary.BigEndian.Uint32(r.bytes(4)) }
func (r *reader) uint64() uint64     { return binary.BigEndian.Uint64(r.bytes(8)) }
func (r *reader) systemID() SystemID { return SystemID(r.bytes(len(SystemID{}))) }
func (r *reader) nodeID() NodeID     { return NodeID{r.systemID(), r.byte()} }
func (r *reader) lspID() LSPID       { return LSPID{r.nodeID(), r.byte()} }

func (r *reader) addr(ipv6 bool) netip.Addr {
	if ipv6 {
		return netip.AddrFrom16([16]byte(r.bytes(16)))
	}
	return netip.AddrFrom4([4]byte(r.bytes(4)))
}

// prefix reads the significant bytes of a prefix, and clears the bits past its length.
func (r *reader) prefix(ipv6 bool, bits int) netip.Prefix {
	if bits > 128 || (!ipv6 && bits > 32) {
		r.fail(fmt.Sprintf("prefix length %d is too long", bits))
		return netip.Prefix{}
	}
	var b [16]byte
	copy(b[:], r.bytes((bits+7)/8))
	addr := netip.AddrFrom16(b)
	if !ipv6 {
		addr = netip.AddrFrom4([4]byte(b[:4]))
	}
	return netip.PrefixFrom(addr, bits).Masked()
}

// subTLVs yields the rest of the value as sub-TLVs. A failure in one is r's.
func (r *reader) subTLVs(yield func(Code, *reader) bool) {
	var sub reader
	for r.more() {
		code := Code(r.byte())
		sub = reader{data: r.counted()}
		if r.problem != "" || !yield(code, &sub) {
			return
		}
		if sub.problem != "" {
			r.fail(fmt.Sprintf("sub-TLV %d: %s", code, sub.problem))
		}
	}
}

// framed checks that b is a whole number of sub-TLVs.
func (r *reader) framed(b []byte) SubTLVs {
	for rest := b; len(rest) > 0; rest = rest[2+int(rest[1]):] {
		if len(rest) < 2 || 2+int(rest[1]) > len(rest) {
			r.fail(fmt.Sprintf("sub-TLV %d runs past its end", rest[0]))
			return ""
		}
	}
	return SubTLVs(b)
}

func bit(on bool, mask byte) byte {
	if on {
		return mask
	}
	return 0
}

func appendUint24(b []byte, m Metric) []byte { return append(b, byte(m>>16), byte(m>>8), byte(m)) }

func appendNodeID(b []byte, n NodeID) []byte { return append(append(b, n.System[:]...), n.Pseudonode) }

func appendLSPID(b []byte, l LSPID) []byte { return append(appendNodeID(b, l.NodeID), l.Fragment) }

func appendSub(b []byte, code Code, value []byte) []byte {
	return append(append(b, byte(code), byte(len(value))), value...)
}

func appendPrefixBytes(b []byte, p netip.Prefix) []byte {
	return append(b, p.Addr().AsSlice()[:(p.Bits()+7)/8]...)
}
