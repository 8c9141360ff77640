package bfd

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"

	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/state"
)

// The ports of RFC 5881 section 4.
const (
	controlPort     = 3784
	firstSourcePort = 49152
	sourcePorts     = 1<<16 - firstSourcePort
)

// networkControl is the class of service CS6, as the second byte of an IPv4 header has it.
const networkControl = 0xC0

// A socket is UDP that never blocks.
type socket int

type option struct{ level, name, value int }

// family is what differs between the sockets of IPv4 and IPv6.
type family struct {
	domain             int
	unspecified        netip.Addr
	receiving, sending []option
}

func familyOf(addr netip.Addr) family {
	if addr.Is4() {
		return family{
			unix.AF_INET, netip.IPv4Unspecified(),
			[]option{{unix.SOL_IP, unix.IP_RECVTTL, 1}, {unix.SOL_IP, unix.IP_PKTINFO, 1}},
			[]option{{unix.SOL_IP, unix.IP_TTL, hopLimit}, {unix.SOL_IP, unix.IP_TOS, networkControl}},
		}
	}
	onlyIPv6 := option{unix.SOL_IPV6, unix.IPV6_V6ONLY, 1}
	return family{
		unix.AF_INET6, netip.IPv6Unspecified(),
		[]option{onlyIPv6, {unix.SOL_IPV6, unix.IPV6_RECVHOPLIMIT, 1}, {unix.SOL_IPV6, unix.IPV6_RECVPKTINFO, 1}},
		[]option{
			onlyIPv6,
			{unix.SOL_IPV6, unix.IPV6_UNICAST_HOPS, hopLimit}, {unix.SOL_IPV6, unix.IPV6_TCLASS, networkControl},
		},
	}
}

func sockaddr(addr netip.Addr, port int, link state.LinkIndex) unix.Sockaddr {
	if addr.Is4() {
		return &unix.SockaddrInet4{Addr: addr.As4(), Port: port}
	}
	return &unix.SockaddrInet6{Addr: addr.As16(), Port: port, ZoneId: uint32(link)}
}

func open(domain int, options []option, bind func(fd int) error) (socket, error) {
	fd, err := unix.Socket(domain, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, err
	}
	for _, o := range options {
		err = errors.Join(err, unix.SetsockoptInt(fd, o.level, o.name, o.value))
	}
	if err == nil {
		err = bind(fd)
	}
	if err != nil {
		socket(fd).close()
	}
	return socket(fd), err
}

func (s socket) close() { _ = unix.Close(int(s)) } // nothing waits in it to be written

// listen opens the control port of a family, for all links.
func listen(f family) (socket, error) {
	s, err := open(f.domain, f.receiving, func(fd int) error {
		return unix.Bind(fd, sockaddr(f.unspecified, controlPort, 0))
	})
	if errors.Is(err, unix.EADDRINUSE) {
		return s, fmt.Errorf("another program has UDP port %d: stop the other BFD daemon", controlPort)
	}
	if err != nil {
		return s, fmt.Errorf("listen on UDP port %d: %w", controlPort, err)
	}
	return s, nil
}

// sender is the socket that one session sends from, for as long as it lasts.
// Each has its own, for a source port of its own, and so that packets that wait
// for ARP hold up no other.
//
// It is bound to no address, and each packet names its source. So the port stays
// when the session's address changes, as RFC 5881 section 4 demands.
type sender struct {
	socket
	port int
}

// openSender picks a source port that is not taken, by a session or by another program.
func openSender(path state.BFDPath, taken map[int]bool) (sender, error) {
	f := familyOf(path.Remote)
	// Whatever the routes say, the packets go over the link that they test.
	f.sending = append(f.sending,
		option{unix.SOL_SOCKET, unix.SO_BINDTOIFINDEX, int(path.Link)}, option{unix.SOL_SOCKET, unix.SO_DONTROUTE, 1},
		option{unix.SOL_SOCKET, unix.SO_RCVBUF, 0}) // it is never read
	var port int
	s, err := open(f.domain, f.sending, func(fd int) error {
		first := rand.IntN(sourcePorts) // any port will do
		for i := range sourcePorts {
			port = firstSourcePort + (first+i)%sourcePorts
			if taken[port] {
				continue
			}
			err := unix.Bind(fd, sockaddr(f.unspecified, port, 0))
			if !errors.Is(err, unix.EADDRINUSE) {
				return err
			}
		}
		return fmt.Errorf("every port from %d up is in use", firstSourcePort)
	})
	if err != nil {
		return sender{}, fmt.Errorf("open a UDP socket: %w", err)
	}
	return sender{s, port}, nil
}

func (s sender) send(p outgoing) error {
	destination := sockaddr(p.to.Remote, controlPort, p.to.Link)
	err := unix.Sendmsg(int(s.socket), p.encode(), sourceMessage(p.to), destination, 0)
	if err != nil {
		return fmt.Errorf("send from %s: %w", p.to.Local, err)
	}
	return nil
}

// sourceMessage is the control message that gives a packet its source address and link.
func sourceMessage(peer state.BFDPeer) []byte {
	if peer.Local.Is4() {
		return unix.PktInfo4(&unix.Inet4Pktinfo{Ifindex: int32(peer.Link), Spec_dst: peer.Local.As4()})
	}
	return unix.PktInfo6(&unix.Inet6Pktinfo{Ifindex: uint32(peer.Link), Addr: peer.Local.As16()})
}

// buffers hold one datagram. A packet's length is one byte, so no more of it counts.
type buffers struct{ payload, control [256]byte }

// read returns a datagram, in the buffers, unless none is waiting.
func (s socket) read(b *buffers) (d datagram, ok bool) {
	n, controlLength, _, from, err := unix.Recvmsg(int(s), b.payload[:], b.control[:], 0)
	if err != nil {
		return d, false
	}
	d.payload = b.payload[:n]
	switch from := from.(type) {
	case *unix.SockaddrInet4:
		d.from.Remote = netip.AddrFrom4(from.Addr)
	case *unix.SockaddrInet6:
		d.from.Remote = netip.AddrFrom16(from.Addr)
	}
	messages, _ := unix.ParseSocketControlMessage(b.control[:controlLength]) // with none, the hop limit is wrong
	for _, m := range messages {
		switch [2]int32{m.Header.Level, m.Header.Type} {
		case [2]int32{unix.SOL_IP, unix.IP_TTL}, [2]int32{unix.SOL_IPV6, unix.IPV6_HOPLIMIT}:
			d.hopLimit = int(binary.NativeEndian.Uint32(m.Data))
		case [2]int32{unix.SOL_IP, unix.IP_PKTINFO}:
			d.from.Link = state.LinkIndex(binary.NativeEndian.Uint32(m.Data))
		case [2]int32{unix.SOL_IPV6, unix.IPV6_PKTINFO}: // the index follows the address
			d.from.Link = state.LinkIndex(binary.NativeEndian.Uint32(m.Data[16:]))
		}
	}
	return d, true
}
