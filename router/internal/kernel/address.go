package kernel

import (
	"encoding/binary"
	"math"
	"net/netip"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/state"
)

// ifaProto is IFA_PROTO, which records who added an address. Linux has it from
// 5.18, and ignores it before.
const ifaProto = 11

// An address is one address of a link.
type address struct {
	link      state.LinkIndex
	prefix    netip.Prefix
	tentative bool
	marked    bool // this ttzd or an earlier one added it
}

func listAddresses() ([]address, error) {
	return dump(unix.RTM_GETADDR, unix.RTM_NEWADDR, unix.SizeofIfAddrmsg, parseAddress)
}

func parseAddress(m []byte) (address, bool) {
	header := nl.DeserializeIfAddrmsg(m)
	a := address{link: state.LinkIndex(header.Index), tentative: header.Flags&unix.IFA_F_TENTATIVE != 0}
	var local, peer netip.Addr
	for kind, value := range attributes(m[unix.SizeofIfAddrmsg:]) {
		switch kind {
		case unix.IFA_LOCAL:
			local = parseAddr(value)
		case unix.IFA_ADDRESS:
			peer = parseAddr(value)
		case ifaProto:
			a.marked = value[0] == unix.RTPROT_ISIS
		}
	}
	if local.IsValid() && local != peer {
		a.prefix = netip.PrefixFrom(local, local.BitLen()) // the length belongs to the peer
	} else {
		a.prefix = netip.PrefixFrom(peer, int(header.Prefixlen))
	}
	return a, a.prefix.IsValid()
}

// An addressChange adds an address to a link, or removes it.
type addressChange struct {
	link   state.LinkIndex
	prefix netip.Prefix
	remove bool
}

func (c addressChange) String() string {
	if c.remove {
		return "remove the address " + c.prefix.String()
	}
	return "add the address " + c.prefix.String()
}

func (c addressChange) encode(e *encoder) {
	ip := c.prefix.Addr()
	header := nl.NewIfAddrmsg(int(familyOf(ip)))
	header.Index = uint32(c.link)
	header.Prefixlen = uint8(c.prefix.Bits())
	if ip.Is6() {
		header.Flags = unix.IFA_F_NODAD
	} else if ip.IsLoopback() {
		header.Scope = unix.RT_SCOPE_HOST
	}
	if c.remove {
		e.begin(unix.RTM_DELADDR, 0, header.Serialize())
	} else {
		e.begin(unix.RTM_NEWADDR, unix.NLM_F_CREATE|unix.NLM_F_EXCL, header.Serialize())
		e.bytes(ifaProto, unix.RTPROT_ISIS)
		if ip.Is4() && c.prefix.Bits() < 31 { // a /31 has no broadcast address (RFC 3021)
			broadcast := binary.BigEndian.Uint32(ip.AsSlice()) | math.MaxUint32>>c.prefix.Bits()
			e.bytes(unix.IFA_BROADCAST, binary.BigEndian.AppendUint32(nil, broadcast)...)
		}
	}
	e.address(unix.IFA_LOCAL, ip)
	e.address(unix.IFA_ADDRESS, ip)
}
