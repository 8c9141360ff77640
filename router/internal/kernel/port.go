package kernel

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"unsafe"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"isis-ttz/router/internal/pdu"
	"isis-ttz/router/internal/state"
)

const (
	// portBuffer holds a neighbour's database of some 10,000 LSPs, sent at once.
	portBuffer = 16 << 20
	// burst is the number of frames in one system call, and so the most that
	// one link may deliver before the others have their turn.
	burst = 32
)

// A port is the packet socket of one link. Each link has its own, so that a
// flood fills only that link's buffer. A single socket for both frame formats
// keeps a neighbour's PDUs in order: the hello that brings an adjacency up must
// not be overtaken by the LSPs that follow it.
type port struct {
	fd      int
	link    state.Link
	lastErr error // the last error in sending, which is logged only once
}

func openPort(link state.Link) (*port, error) {
	if link.MAC == (pdu.MAC{}) {
		return nil, errors.New("it is not an Ethernet link; make it passive, or use an Ethernet tunnel such as VXLAN")
	}
	// With protocol 0 nothing arrives before the filter is in place.
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, fmt.Errorf("open a packet socket (needs CAP_NET_RAW): %w", err)
	}
	p := &port{fd: fd, link: link}
	if err := p.bind(); err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

func (p *port) bind() error {
	if err := attachFilter(p.fd, frameFilter()); err != nil {
		return err
	}
	growBuffers(p.fd, portBuffer)
	// This spares the kernel a copy of every packet that leaves. Before Linux
	// 4.20 there is no such option, and the filter drops the copies.
	_ = unix.SetsockoptInt(p.fd, unix.SOL_PACKET, unix.PACKET_IGNORE_OUTGOING, 1)

	for _, group := range []pdu.MAC{pdu.AllL1ISs(), pdu.AllL2ISs(), pdu.AllISs()} {
		request := unix.PacketMreq{
			Ifindex: int32(p.link.Index),
			Type:    unix.PACKET_MR_MULTICAST,
			Alen:    uint16(len(group)),
		}
		copy(request.Address[:], group[:])
		if err := unix.SetsockoptPacketMreq(p.fd, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP, &request); err != nil {
			return fmt.Errorf("join %s: %w", group, err)
		}
	}
	address := &unix.SockaddrLinklayer{Protocol: nl.Swap16(unix.ETH_P_ALL), Ifindex: int(p.link.Index)}
	return os.NewSyscallError("bind", unix.Bind(p.fd, address))
}

// bound is false once the link has left the namespace, even if it, or another
// link with its index, has come back since.
func (p *port) bound() bool {
	name, err := unix.Getsockname(p.fd)
	address, ok := name.(*unix.SockaddrLinklayer)
	return err == nil && ok && address.Ifindex == int(p.link.Index)
}

func (p *port) close() { _ = unix.Close(p.fd) }

// mmsghdr is the kernel's struct of that name.
type mmsghdr struct {
	header unix.Msghdr
	length uint32
}

// transfer calls recvmmsg or sendmmsg, and returns how many frames it moved.
// Neither blocks, so the scheduler is not told: it would hand the thread's work to another.
func (p *port) transfer(call uintptr, messages []mmsghdr) (int, error) {
	n, _, errno := unix.RawSyscall6(call, uintptr(p.fd), uintptr(unsafe.Pointer(&messages[0])),
		uintptr(len(messages)), 0, 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}

func iovec(b []byte) unix.Iovec {
	v := unix.Iovec{Base: unsafe.SliceData(b)}
	v.SetLen(len(b))
	return v
}

// An inbox is the room for one burst of received frames. All ports share it.
type inbox struct {
	frameLen int
	buffer   []byte
	vectors  [burst]unix.Iovec
	messages [burst]mmsghdr
}

func (in *inbox) fit(frameLen int) {
	if frameLen <= in.frameLen {
		return
	}
	in.frameLen = frameLen
	in.buffer = make([]byte, burst*frameLen)
	for i := range burst {
		in.vectors[i] = iovec(in.buffer[i*frameLen:][:frameLen])
		in.messages[i].header.Iov = &in.vectors[i]
		in.messages[i].header.SetIovlen(1)
	}
}

// receive appends at most one burst to frames, each with its own bytes.
func (p *port) receive(in *inbox, frames []state.Frame) []state.Frame {
	const vlanTagLen = 4 // links accept that much beyond their MTU
	in.fit(ethernetLen + vlanTagLen + p.link.MTU)
	// The errors are EAGAIN and, once, ENETDOWN, which netlink reports too.
	n, _ := p.transfer(unix.SYS_RECVMMSG, in.messages[:])
	for i, m := range in.messages[:n] {
		frame := parseFrame(p.link.Index, in.buffer[i*in.frameLen:][:m.length])
		frame.PDU = bytes.Clone(frame.PDU)
		frames = append(frames, frame)
	}
	return frames
}

// An outbox is the room for one burst of frames to send. All ports share it.
type outbox struct {
	address  unix.RawSockaddrLinklayer
	headers  [burst][headerLen]byte
	padding  [minFrameLen]byte
	vectors  [burst][3]unix.Iovec
	messages [burst]mmsghdr
}

// send transmits at most one burst. It never waits: a frame that the kernel
// refuses is lost as it might be on the wire, and the protocol sends it again.
func (p *port) send(out *outbox, frames []state.Frame) (err error) {
	// Without a protocol the kernel takes the length for one, and Wireshark
	// cannot read our frames in a capture on "any".
	out.address = unix.RawSockaddrLinklayer{
		Family:   unix.AF_PACKET,
		Protocol: nl.Swap16(unix.ETH_P_802_2),
		Ifindex:  int32(p.link.Index),
	}
	for i, f := range frames {
		if f.Source == (pdu.MAC{}) {
			f.Source = p.link.MAC
		}
		out.headers[i] = frameHeader(f.Source, f.Destination, len(f.PDU))
		padding := out.padding[:max(0, minFrameLen-headerLen-len(f.PDU))]
		out.vectors[i] = [...]unix.Iovec{iovec(out.headers[i][:]), iovec(f.PDU), iovec(padding)}
		out.messages[i].header = unix.Msghdr{
			Name:    (*byte)(unsafe.Pointer(&out.address)),
			Namelen: unix.SizeofSockaddrLinklayer,
			Iov:     &out.vectors[i][0],
		}
		out.messages[i].header.SetIovlen(len(out.vectors[i]))
	}
	for rest := out.messages[:len(frames)]; len(rest) > 0; {
		n, failure := p.transfer(unix.SYS_SENDMMSG, rest)
		if failure != nil {
			err = failure
			n = 1
		}
		rest = rest[n:]
	}
	if errors.Is(err, unix.ENETDOWN) || errors.Is(err, unix.ENXIO) {
		return nil // the link has just gone, and netlink is about to say so
	}
	return err
}
